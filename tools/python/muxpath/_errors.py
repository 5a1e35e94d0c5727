"""The package's exceptions. The extension calls `fail` and `warn` with a mux_error's members."""
from __future__ import annotations

import os
import re
import sys
import warnings
from enum import IntEnum
from types import FrameType
from typing import NoReturn


class Code(IntEnum):
    """Those of mux_code that the package tells apart."""
    MEMORY = 1
    IO = 2
    QUERY = 3
    UNSUPPORTED = 4
    DOCUMENT = 5
    LIMIT = 6
    VALUE = 12


class Error(Exception):
    """`file`, `line` and `column` are None where they are unknown. Both numbers count from 1."""

    def __init__(self, message: str, file: str | None = None, line: int | None = None,
                 column: int | None = None) -> None:
        super().__init__(message, file, line, column)
        self.message, self.file, self.line, self.column = message, file, line, column

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


class QueryError(Error, ValueError):
    """A query is not well formed, or mux cannot run it."""


class DocumentError(Error, ValueError):
    """An input is faulty, or has a value that a field or an expression cannot take."""


class MuxWarning(Error, UserWarning):
    """Something is legal but may not be meant, or an error was passed over as was asked."""


for public in Error, QueryError, DocumentError, MuxWarning:
    public.__module__ = "muxpath"  # as tracebacks show it

KINDS: dict[int, type[Error]] = {Code.QUERY: QueryError, Code.UNSUPPORTED: QueryError,
                                 Code.DOCUMENT: DocumentError, Code.VALUE: DocumentError}

# The library's hints name its C functions. These say the same in Python.
HINTS = {r"^\$(\S+) has no value;.*":
         r"$\1 has no value; give \1=VALUE, or to read(), params={'\1': VALUE}",
         r"mux_options_set_(recover|load_dtd)": r"\1=True",
         r"mux_options_set_namespace": "namespaces={PREFIX: URI}",
         r"mux_compile_xpath": "muxpath.compile(xpath)"}


def make(kind: type[Error], message: bytes, file: bytes | None, line: int, column: int) -> Error:
    # A schema may have several files, so its messages start with their own position.
    if file and (found := re.match(re.escape(file) + rb":(\d+):(?:(\d+):)? ", message)):
        message, line, column = message[found.end():], int(found[1]), int(found[2] or 0)
    text = message.decode(errors="replace")
    for in_c, in_python in HINTS.items():
        text = re.sub(in_c, in_python, text)
    return kind(text, os.fsdecode(file) if file else None, line or None, column or None)


def fail(code: int, message: bytes, file: bytes | None, line: int, column: int) -> NoReturn:
    if code == Code.MEMORY:
        raise MemoryError
    raise make(KINDS.get(code, Error), message, file, line, column)


def warn(code: int, message: bytes, file: bytes | None, line: int, column: int) -> None:
    """The warning points at the caller's code, not the package's."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warning = make(MuxWarning, message, file, line, column)
    assert isinstance(warning, Warning)
    warnings.warn(warning, stacklevel=level)
