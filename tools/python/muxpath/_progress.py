"""Telling how far a reading has come."""
from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Optional

Progress = Callable[[int, Optional[int]], object]


def size_of(input: str | bytes) -> int | None:
    """None for a pipe or a folder."""
    if isinstance(input, bytes):
        return len(input)
    return os.path.getsize(input) if os.path.isfile(input) else None


class Follower:
    """Turns the members of a mux_progress into bytes read and their total. At the end, the
    extension calls it without arguments."""

    def __init__(self, inputs: Sequence[str | bytes], tell: Progress) -> None:
        sizes = [size_of(each) for each in inputs]
        self.starts = [0, *accumulate(size or 0 for size in sizes)]
        self.total = None if None in sizes else self.starts[-1]
        self.tell, self.done = tell, 0

    def __call__(self, number: int | None = None, offset: int = 0, unpacked: int = 0) -> None:
        if number is None:
            self.done = self.total = self.done if self.total is None else self.total
        elif self.total is None:
            self.done = unpacked
        else:
            self.done = min(self.starts[number] + offset, self.total)
        self.tell(self.done, self.total)


class Bar:
    """One line on stderr, which a terminal or a notebook draws over again and again."""

    def __init__(self) -> None:
        self.next_draw = 0.0
        self.has_ended = False

    def __call__(self, done: int, total: int | None) -> None:
        if self.has_ended or done != total and time.monotonic() < self.next_draw:
            return
        self.next_draw, self.has_ended = time.monotonic() + 0.2, done == total
        share = f"[{'#' * (24 * done // total):24}] {100 * done // total:3}% " if total else ""
        print(f"\r{share}{done / 1e6:,.0f} MB", end="\n" * self.has_ended, file=sys.stderr,
              flush=True)
