"""Documents in memory, their nodes, and queries on them."""
from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from itertools import repeat
from typing import TYPE_CHECKING, Any, Literal, NoReturn, Union

from . import _native
from ._errors import DocumentError
from ._source import MX, XPATH, Pairs, Param, Source, bind, compiled, pairs

if TYPE_CHECKING:
    from ._native import DocHandle, QueryHandle, Settings

AnyPath = Union[str, "os.PathLike[str]"]
Format = Literal["xml", "json", "jsonl", "html"]
Kind = Literal["element", "document", "attribute", "text", "comment", "instruction"]

# As in mux_format, mux_kind, mux_shape and mux_item_type.
FORMATS = {None: 0, "xml": 1, "json": 2, "jsonl": 3, "html": 4}
KINDS: dict[int, Kind] = {1: "element", 2: "document", 4: "attribute", 8: "text", 16: "comment",
                          32: "instruction"}
NODES, VALUE, SEQUENCE = range(3)
VALUES: dict[int, Callable[[str, float], object]] = {
    1: lambda text, number: text,
    2: lambda text, number: bool(number),
    3: lambda text, number: int(text),
    4: lambda text, number: Decimal(text),
    5: lambda text, number: number,
    6: lambda text, number: date.fromisoformat(text[:10]),
    7: lambda text, number: datetime.fromisoformat(text)}

TOP = -1  # in place of a context node


def loading(format: Format | None, load_dtd: bool, recover: bool) -> Settings:
    if format not in FORMATS:
        raise ValueError(f"the format is xml, json, jsonl or html, not {format!r}")
    return [("format", (FORMATS[format],)), ("load_dtd", (load_dtd,)), ("recover", (recover,))]


def open(path: AnyPath, *, format: Format | None = None, load_dtd: bool = False,
         recover: bool = False) -> Document:
    """Loads a file, compressed or not. It may be mapped, so do not change it in place meanwhile."""
    os.stat(os.fspath(path))  # for Python's own FileNotFoundError
    return Document(_native.open(os.fsencode(path), loading(format, load_dtd, recover)))


def parse(data: str | bytes | bytearray | memoryview, *, format: Format | None = None,
          load_dtd: bool = False, recover: bool = False) -> Document:
    """Loads a copy of some bytes or text."""
    # The byte-order mark overrules any encoding that the text declares.
    content = data.removeprefix("\ufeff").encode("utf-8-sig") if isinstance(data, str) else data
    try:
        return Document(_native.parse(content, loading(format, load_dtd, recover)))
    except (DocumentError, TypeError) as error:
        if isinstance(data, (str, os.PathLike)) and os.path.isfile(data):
            error.add_note(f"To load the file of that name: muxpath.open({os.fspath(data)!r})")
        raise


class Searchable:
    """What documents and nodes share."""
    __slots__ = ()

    def xpath(self, xpath: str, /, namespaces: Mapping[str, str] | None = None,
              **params: Param) -> Any:
        """A list of nodes or values, or a str, float or bool. Each of `params` is a $variable."""
        settings, casts = bind(params)
        source = Source(xpath, XPATH, pairs(namespaces, "namespaces"))
        return self._evaluate(compiled(source, casts, self._context_kind()), settings)

    def _context_kind(self) -> int:
        raise NotImplementedError

    def _evaluate(self, query: QueryHandle, settings: Settings) -> Any:
        raise NotImplementedError


class Document(Searchable):
    """It never changes, so threads may share it."""
    __slots__ = ("_handle", "__weakref__")

    def __init__(self, handle: DocHandle) -> None:
        self._handle = handle

    @property
    def root(self) -> Node | None:
        """The root element; in JSON Lines, that of the first line."""
        return self._node(_native.root(self._handle))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Document or a Node cannot be pickled; use a node's text, source or path")

    def _node(self, number: int | None) -> Node | None:
        return None if number is None else Node(self, number)

    def _nodes(self, numbers: list[int]) -> list[Node]:
        return list(map(Node, repeat(self), numbers))

    def _context_kind(self) -> int:
        return 0

    def _evaluate(self, query: QueryHandle, settings: Settings, context: int = TOP) -> Any:
        shape, items = _native.evaluate(query, self._handle, context, settings)
        if shape == NODES:
            return self._nodes(items)
        items = [Node(self, item) if isinstance(item, int) else VALUES[item[0]](*item[1:])
                 for item in items]
        if shape == SEQUENCE or len(items) > 1:  # JSON Lines has a value for each line
            return items
        return items[0] if items else None


class Node(Searchable):
    """A node of XML or a value of JSON. It keeps its document alive."""
    __slots__ = ("document", "_number")

    def __init__(self, document: Document, number: int) -> None:
        self.document = document
        self._number = number

    @property
    def kind(self) -> Kind:
        return KINDS[self._context_kind()]

    @property
    def name(self) -> str:
        """As it is written, with any prefix; in JSON, the key."""
        return _native.name(self.document._handle, self._number)

    @property
    def namespace(self) -> str | None:
        return _native.namespace(self.document._handle, self._number) or None

    @property
    def text(self) -> str:
        """XPath's string value: all the text within the node."""
        return _native.text(self.document._handle, self._number)

    @property
    def attrib(self) -> dict[str, str]:
        return _native.attributes(self.document._handle, self._number)

    @property
    def source(self) -> str:
        """XML that stands alone, or JSON as it is written."""
        return _native.source(self.document._handle, self._number)

    @property
    def path(self) -> str:
        """An XPath, or a JSON Pointer."""
        return _native.path(self.document._handle, self._number)

    @property
    def line(self) -> int:
        return _native.line(self.document._handle, self._number)

    @property
    def parent(self) -> Node | None:
        return self.document._node(_native.parent(self.document._handle, self._number))

    @property
    def children(self) -> list[Node]:
        """The child elements."""
        return self.document._nodes(_native.children(self.document._handle, self._number))

    def __eq__(self, other: object) -> bool:
        return (isinstance(other, Node) and self.document is other.document
                and self._number == other._number)

    def __hash__(self) -> int:
        return hash((self.document, self._number))

    def __repr__(self) -> str:
        return f"<muxpath.Node {self.path}>"

    def _context_kind(self) -> int:
        return _native.kind(self.document._handle, self._number)

    def _evaluate(self, query: QueryHandle, settings: Settings) -> Any:
        return self.document._evaluate(query, settings, self._number)


class Query:
    """Call it on a document or a node. It is pickled as its text, and compiled again."""

    def __init__(self, source: Source) -> None:
        if not isinstance(source, Source):
            raise TypeError("a Query is made by muxpath.compile")
        self._source = source
        self._variants: dict[tuple[Pairs, int], QueryHandle] = {((), 0): compiled(source)}

    def __call__(self, target: Document | Node, /, **params: Param) -> Any:
        if not isinstance(target, Searchable):
            raise TypeError(f"a Query takes a Document or a Node, not a {type(target).__name__}; "
                            "load one with muxpath.open or muxpath.parse")
        settings, casts = bind(params)
        return target._evaluate(self._variant(casts, target._context_kind()), settings)

    def _variant(self, casts: Pairs, context_kind: int) -> QueryHandle:
        if (key := (casts, context_kind)) not in self._variants:
            self._variants[key] = compiled(self._source, *key)
        return self._variants[key]

    def __reduce__(self) -> tuple[type[Query], tuple[Source]]:
        return Query, (self._source,)

    def __repr__(self) -> str:
        return f"muxpath.compile({'mx=' * (self._source.language == MX)}{self._source.text!r})"


def compile(xpath: str | None = None, *, mx: str | None = None,
            namespaces: Mapping[str, str] | None = None, strict_namespaces: bool = False,
            xpath2: bool = False, linear: bool = False) -> Query:
    """Compiles an XPath, or a μXPath, to native code."""
    texts = {language: text for language, text in ((XPATH, xpath), (MX, mx)) if text is not None}
    if len(texts) != 1:
        raise TypeError("give either an XPath or mx=")
    language, text = texts.popitem()
    return Query(Source(text, language, pairs(namespaces, "namespaces"), strict_namespaces, xpath2,
                        linear))
