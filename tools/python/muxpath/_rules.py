"""Many questions about a document, in one pass."""
from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Literal, NamedTuple, Union

from . import _native
from ._document import AnyPath, Document, Node, Query, open, parse
from ._errors import DocumentError, QueryError
from ._source import RULES, SCHEMATRON, Param, Source, bind, pairs
from ._variables import QUOTED

Message = Union[Document, str, bytes, "os.PathLike[str]"]

ASSERT = 1  # as in mux_rule_kind


def document_of(message: Message) -> Document:
    if isinstance(message, Document):
        return message
    try:
        return open(message) if isinstance(message, os.PathLike) else parse(message)
    except DocumentError as error:
        if "=True" in error.message:
            error.add_note("Give that to muxpath.open or muxpath.parse, and pass the Document.")
        raise


def on_one_line(name: str, xpath: str) -> str:
    if any(token[0] != "(" and re.search("[\r\n]", token) for token in re.findall(QUOTED, xpath)):
        raise QueryError(f"rule {name}: a string cannot hold a line break; make it a parameter")
    return re.sub("[\r\n]", " ", xpath)


class Rules:
    """Named XPaths. Each selects nodes, or is true or false."""

    def __init__(self, rules: Mapping[str, str], *,
                 namespaces: Mapping[str, str] | None = None) -> None:
        # They are compiled as a file of rules, named by number, since a key may be any text.
        named = pairs(rules, "rules")
        self._names = [name for name, _ in named]
        lines = [f"{number}={on_one_line(*rule)}" for number, rule in enumerate(named)]
        try:
            self._query = Query(Source("\n".join(lines), RULES, pairs(namespaces, "namespaces")))
        except QueryError as error:
            if not error.line or not error.column:
                raise
            number = error.line - 1
            raise QueryError(f"rule {self._names[number]}: {error.message}", None, 1,
                             error.column - len(f"{number}=")) from None

    def match(self, message: Message, /, **params: Param) -> list[str]:
        """The names of the rules that match a document, its text or its Path, in their order."""
        settings, casts = bind(params)
        found = _native.matches(self._query._variant(casts, 0), document_of(message)._handle,
                                settings)
        return [self._names[number] for number in sorted({match[0] for match in found})]


class Finding(NamedTuple):
    """A failed assertion, a successful report, or a test that could not be evaluated."""
    kind: Literal["assert", "report", "error"]
    id: str | None
    flag: str | None
    role: str | None
    test: str
    text: str
    is_warning: bool  # it leaves the document valid
    node: Node

    @property
    def line(self) -> int:
        return self.node.line

    @property
    def path(self) -> str:
        return self.node.path


class Schematron:
    """A compiled schema. It is pickled as its path, and compiled again."""

    def __init__(self, path: AnyPath, phase: str | None = None) -> None:
        os.stat(path)  # for Python's own FileNotFoundError
        self._path, self._phase = os.path.abspath(path), phase
        self._handle = _native.compile_file(SCHEMATRON, os.fsencode(path),
                                            [("phase", (phase,))] * (phase is not None))
        self._rules = _native.rules(self._handle)

    def validate(self, document: Message, /) -> list[Finding]:
        """The findings in a document, its text or its Path, in document order."""
        document = document_of(document)
        findings = []
        for number, node, text, is_error in _native.matches(self._handle, document._handle, []):
            kind, id, flag, role, test, is_warning = self._rules[number]
            findings.append(Finding(
                "error" if is_error else "assert" if kind == ASSERT else "report", id, flag, role,
                test, text, is_warning and not is_error, Node(document, node)))
        return findings

    def __reduce__(self) -> tuple[type[Schematron], tuple[str, str | None]]:
        return Schematron, (self._path, self._phase)
