"""Sharing one reading out among tasks. Their rows, joined in order, are those of the whole."""
from __future__ import annotations

import os
from dataclasses import dataclass, replace

from . import _native
from ._errors import Error
from ._progress import size_of
from ._rows import Rows

SPLIT_BYTES = 128 << 20
BYTES_TO_OPEN = 64 << 10  # what a file costs beside its bytes, so that tiny ones are shared out too


@dataclass(frozen=True)
class Share:
    """One file to cut into `count` splits, or some whole ones."""
    rows: Rows
    count: int
    may_be_whole: bool = True

    def cut(self) -> list[Rows]:
        """Skims the file. One that cannot be cut gives a single split, if that is allowed."""
        rows = self.rows
        if self.count == 1:
            return [rows]
        try:
            tokens = _native.plan(rows._query(), os.fsencode(rows._inputs[0]), rows._settings,
                                  self.count)
        except Error as error:
            if self.may_be_whole and error.message.startswith("cannot split"):
                return [rows]
            raise
        return [replace(rows, _settings=[*rows._settings, ("split", (number, self.count, token))])
                for number, token in enumerate(tokens.split(), 1)]


def share_out(rows: Rows, splits: int | None, split_bytes: int) -> list[Share]:
    """With `splits`, each file is cut into that many. Otherwise each task gets about `split_bytes`:
    a part of a large file, or several small ones."""
    if split_bytes < 1 or splits is not None and splits < 1:
        raise ValueError("splits and split_bytes must be at least 1")
    groups: list[tuple[list[str], int]] = []
    room = 0
    for path in rows._inputs:
        if isinstance(path, bytes):
            raise TypeError("tasks read files, not bytes")
        size = size_of(path)
        count = splits or max(1, -(-size // split_bytes))
        if splits or size > room or not room:
            groups.append(([], count))
            room = split_bytes
        groups[-1][0].append(path)
        room = max(0, room - size - BYTES_TO_OPEN)
    return [Share(replace(rows, _inputs=tuple(paths)), count, not splits)
            for paths, count in groups or [([], 1)]]
