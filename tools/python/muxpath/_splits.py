"""Sharing one reading out among tasks. Their rows, joined in order, are those of the whole."""
from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

from . import _native
from ._errors import Error
from ._progress import size_of
from ._rows import Rows

SPLIT_BYTES = 128 << 20
BYTES_TO_OPEN = 64 << 10  # added to each file's size, so that no task gets countless tiny ones
USUAL_NAME = re.compile(r"(?!\._).*\.(xml|jsonl?|ndjson|html?)(\.(gz|zst|xz|bz2))?", re.I | re.S)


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


def files_below(folder: str, entered: set[str]) -> Iterator[str]:
    if (real := os.path.realpath(folder)) in entered:
        return
    entered.add(real)
    for entry in sorted(os.scandir(folder), key=lambda e: os.fsencode(e.name) + b"/" * e.is_dir()):
        if entry.is_dir():
            yield from files_below(entry.path, entered)
        elif entry.is_file() or not os.path.exists(entry):
            yield entry.path


def members(folder: str, globs: list[str]) -> list[str]:
    """The files that the library would read, in its order."""
    def is_chosen(path: str) -> bool:
        name, within = os.path.basename(path), os.path.relpath(path, folder)
        parts = [(within if "/" in glob else name, glob) for glob in globs]
        return (any(part == glob or fnmatchcase(part, glob) for part, glob in parts) if globs
                else bool(USUAL_NAME.fullmatch(name)))
    return list(filter(is_chosen, files_below(folder, set())))


def files_of(rows: Rows) -> Iterator[str]:
    globs = [str(arguments[0]) for name, arguments in rows._settings if name == "include"]
    for path in rows._inputs:
        if isinstance(path, bytes):
            raise TypeError("tasks read files, not bytes")
        # The library says what is wrong with a folder that has no members.
        yield from os.path.isdir(path) and members(path, globs) or [path]


def share_out(rows: Rows, splits: int | None, split_bytes: int) -> list[Share]:
    """With `splits`, each file is cut into that many. Otherwise each task gets about `split_bytes`:
    a part of a large file, or several small ones."""
    if split_bytes < 1 or splits is not None and splits < 1:
        raise ValueError("splits and split_bytes must be at least 1")
    groups: list[tuple[list[str], int]] = []
    room = 0
    for path in files_of(rows):
        size = size_of(path) or 0
        count = splits or max(1, -(-size // split_bytes))
        if splits or size > room or not room:
            groups.append(([], count))
            room = split_bytes
        groups[-1][0].append(path)
        room = max(0, room - size - BYTES_TO_OPEN)
    return [Share(replace(rows, _inputs=tuple(paths)), count, not splits)
            for paths, count in groups or [([], 1)]]
