"""Telling how far a reading has come."""
from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Sequence
from itertools import accumulate

Progress = Callable[[int, int], object]


def size_of(input: str | bytes) -> int:
    """0 for a pipe, a folder or a file that has gone."""
    if isinstance(input, bytes):
        return len(input)
    return os.path.getsize(input) if os.path.isfile(input) else 0


def follow(inputs: Sequence[str | bytes], tell: Progress) -> Callable[..., None]:
    """The extension calls the result with a place in one input, and at the end with nothing."""
    starts = [0, *accumulate(map(size_of, inputs))]

    def on_progress(number: int = len(inputs), offset: int = 0) -> None:
        tell(min(starts[number] + offset, starts[-1]), starts[-1])
    return on_progress


class Bar:
    """One line on stderr, which a terminal or a notebook draws over again and again."""

    def __init__(self) -> None:
        self.next_draw = 0.0
        self.has_ended = False

    def __call__(self, done: int, total: int) -> None:
        if self.has_ended or done < total and time.monotonic() < self.next_draw:
            return
        self.next_draw, self.has_ended = time.monotonic() + 0.2, done == total
        share = done / total if total else 1
        print(f"\r[{'#' * int(share * 24):24}] {share:4.0%} of {total / 1e6:,.0f} MB",
              end="\n" * self.has_ended, file=sys.stderr, flush=True)
