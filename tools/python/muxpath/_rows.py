"""Rows from inputs of any size."""
from __future__ import annotations

import errno
import glob
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING, Any, Union

from . import _native, _tables
from ._document import AnyPath, Format, Query, loading
from ._errors import Code, Error
from ._progress import Bar, Follower, Progress
from ._source import XPATH, Pairs, Param, Source, bind, compiled, pairs
from ._types import COLUMNS, CONVERTERS

if TYPE_CHECKING:
    import pandas
    import pyarrow

    from ._native import QueryHandle, Settings

Input = Union[AnyPath, bytes, bytearray, memoryview]
Inputs = Union[Input, Iterable[Input]]

DICTS_AT_ONCE = 1024


@dataclass(frozen=True, repr=False, eq=False)
class Rows:
    """What `read` returns. Each use reads the inputs anew, in bounded memory."""

    _inputs: tuple[str | bytes, ...]
    _source: Source
    _casts: Pairs
    _settings: Settings
    _passed_codes: int  # a bit for each Code that is only a warning
    _progress: Progress | bool

    def __iter__(self) -> Iterator[dict[str, Any]]:
        query = self._query()
        for array in self._arrays():
            for first in count(0, DICTS_AT_ONCE):
                dicts = _native.dicts(query, array, first, first + DICTS_AT_ONCE, CONVERTERS)
                if not dicts:
                    break
                yield from dicts

    def __arrow_c_schema__(self) -> object:
        return _native.schema(self._query())

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        """The protocol lets a producer keep its own types, but not give other columns."""
        if requested_schema is not None:
            wanted, given = map(_native.field_count, (requested_schema, self.__arrow_c_schema__()))
            if wanted != given:
                raise ValueError(f"the schema has {wanted} fields, and the rows have {given}")
        return self._open(self._follower())

    def __repr__(self) -> str:
        return f"<muxpath.Rows of {self.query}: {', '.join(self.fields)}>"

    @property
    def query(self) -> str:
        return self._source.text

    @property
    def fields(self) -> dict[str, str]:
        return dict(self._source.fields)

    @property
    def types(self) -> dict[str, str]:
        return dict(self._source.types)

    @property
    def schema(self) -> pyarrow.Schema:
        """It is known before any row."""
        return _tables.arrow().schema(self)

    def to_batches(self) -> Iterator[pyarrow.RecordBatch]:
        for array in self._arrays():
            yield _tables.batch_of(self.__arrow_c_schema__(), array)

    def to_arrow(self) -> pyarrow.Table:
        return _tables.arrow().Table.from_batches(self.to_batches(), self.schema)

    def to_pandas(self) -> pandas.DataFrame:
        """With types that lose nothing: an integer column stays one, even with nulls."""
        return _tables.frame_of(self.to_arrow())

    def to_parquet(self, path: AnyPath, **options: Any) -> None:
        """The file appears whole or not at all. `options` go to pyarrow's ParquetWriter."""
        _tables.write_parquet(self.to_batches(), self.schema, path, options)

    def _query(self) -> QueryHandle:
        return compiled(self._source, self._casts)

    def _follower(self) -> Follower | None:
        tell = Bar() if self._progress is True else self._progress
        return Follower(self._inputs, tell) if tell else None

    def _open(self, follower: Follower | None) -> object:
        return _native.open_stream(self._query(), self._inputs, self._settings, self._passed_codes,
                                   follower)

    def _arrays(self) -> Iterator[object]:
        # The follower is held here, where the garbage collector sees it, and not by the capsule.
        stream, follower = self._open(None), self._follower()
        while (array := _native.next_array(stream, follower)) is not None:
            yield array


def expand(inputs: Inputs) -> Iterator[str | bytes]:
    """Paths become absolute, since the reading comes later, and perhaps in another process."""
    # An open file is iterable too, but its lines are not inputs.
    is_one = isinstance(inputs, (str, bytes, bytearray, memoryview)) or hasattr(inputs, "read")
    given: Iterable[object] = [inputs]
    if isinstance(inputs, Iterable) and not is_one:
        given = inputs
    for each in given:
        if isinstance(each, (bytes, bytearray, memoryview)):
            yield bytes(each)
        elif not isinstance(each, (str, os.PathLike)):
            raise TypeError("an input is a path, or the content as bytes, "
                            f"not a {type(each).__name__}")
        elif os.path.exists(each):
            yield os.path.abspath(each)
        elif matches := sorted(glob.glob(os.fspath(each), recursive=True)):
            yield from (os.path.abspath(match) for match in matches)
        else:
            error = FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(each)[:4096])
            if str(each).lstrip().startswith(("<", "{")):
                error.add_note("A str is a path. To read the text itself, give text.encode().")
            raise error


def suggested(rows: Rows) -> Rows:
    """With the fields that a pass over the inputs suggests, and a query too if there is none."""
    for each in rows._inputs:
        if isinstance(each, str) and not os.path.isfile(each) and not os.path.isdir(each):
            raise Error("it can be read only once, so give the fields", each)
    source = rows._source
    query = compiled(source._replace(types=()), rows._casts) if source.text else None
    xpath, fields = _native.describe(query, rows._inputs, rows._settings, rows._passed_codes)
    if not fields:
        raise Error("there is nothing to suggest fields from; give them")
    given = {name.removesuffix("[]") for name, _ in source.types}
    types = [(name, list(COLUMNS)[type]) for name, _, type in fields
             if type and name.removesuffix("[]") not in given]
    return replace(rows, _source=source._replace(
        text=xpath or source.text, fields=tuple(field[:2] for field in fields),
        types=(*types, *source.types)))


def read(paths: Inputs, query: str | Query | None = None, fields: Mapping[str, str] | None = None,
         *, types: Mapping[str, str] | None = None, params: Mapping[str, Param] | None = None,
         namespaces: Mapping[str, str] | None = None, records: str | None = None,
         format: Format | None = None, include: str | Iterable[str] = (), load_dtd: bool = False,
         recover: bool = False, keep_going: bool = False, threads: int | None = None,
         progress: Progress | bool = False) -> Rows:
    """A row for each match of the query, with a column for each field: a name and an XPath.

    `paths` is a file, folder, archive or glob, or bytes with the content, or several of those.
    `progress` is True for a bar, or a function of the bytes read and their total. The other options
    are those of muxq. Nothing is read until the rows are used, unless there are no fields: then a
    first pass finds them, as muxq --describe does.
    """
    if threads is not None and threads < 1:
        raise ValueError("threads must be at least 1")
    if query is None and fields is not None:
        raise TypeError("fields need a query, whose matches they start from")
    settings, casts = bind(params or {})
    settings += loading(format, load_dtd, recover)
    settings += [("records", (records,))] * (records is not None)
    settings += [("include", (each,))
                 for each in ([include] if isinstance(include, str) else include)]
    # Whatever is only a warning must not end the reading.
    passed = ([Code.DOCUMENT, Code.VALUE, Code.IO, Code.LIMIT] if keep_going
              else [Code.DOCUMENT] * recover)
    settings += [("keep_going", (bool(passed),)), ("threads", (threads or 0,))]

    source = query._source if isinstance(query, Query) else Source(query or "", XPATH)
    source = source._replace(namespaces=source.namespaces + pairs(namespaces, "namespaces"),
                             fields=pairs(fields, "fields"), types=pairs(types, "types"))
    rows = Rows(tuple(expand(paths)), source, casts, settings, sum(1 << code for code in passed),
                progress)
    if fields is None:
        rows = suggested(rows)
    rows.__arrow_c_schema__()  # so that a faulty query fails here
    return replace(rows, _settings=[*settings, ("places", (False,)), ("subtrees", (False,))])
