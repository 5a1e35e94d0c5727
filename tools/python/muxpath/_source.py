"""What a query is compiled from, and the cache of what has been compiled."""
from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple, Union

from . import _native
from ._errors import QueryError
from ._types import code_of
from ._variables import parameters_in

if TYPE_CHECKING:
    from ._native import QueryHandle, Settings

Param = Union[str, int, float, Decimal, bool]
Pairs = tuple[tuple[str, str], ...]

MX, XPATH, RULES, SCHEMATRON = 1, 2, 9, 10  # as in mux_language


class Source(NamedTuple):
    text: str
    language: int = XPATH
    namespaces: Pairs = ()
    strict_namespaces: bool = False
    xpath2: bool = False
    linear: bool = False
    fields: Pairs = ()
    types: Pairs = ()


EXAMPLES = {"namespaces": {"p": "urn:example"}, "fields": {"id": "@id"}, "types": {"year": "int"},
            "rules": {"big": "//total > 9"}}


def pairs(mapping: Mapping[str, str] | None, argument: str) -> Pairs:
    if mapping is None:
        return ()
    if hasattr(mapping, "items") and all(isinstance(key, str) and isinstance(value, str)
                                         for key, value in mapping.items()):
        return tuple(mapping.items())
    raise TypeError(f"{argument} is a dict of strings, such as {EXAMPLES[argument]}, "
                    f"not {mapping!r:.200}")


def bind(params: Mapping[str, Param]) -> tuple[Settings, Pairs]:
    """Returns the settings, and a cast for each number and Boolean. The library's parameters are
    strings, so the query is compiled with the cast, such as number($n), in place of $n."""
    settings: Settings = []
    casts = []
    for name, value in params.items():
        if isinstance(value, str):
            pass
        elif str(value) in ("True", "False"):  # NumPy's Booleans too
            casts.append((name, f"(${name} = 'True')"))
        elif not isinstance(value, (Real, Decimal)):
            raise TypeError(f"${name} is a {type(value).__name__}, not a str, number or bool")
        elif (number := Decimal(str(float(value) if "/" in str(value) else value))).is_infinite():
            casts.append((name, f"(number(${name}) div 0)"))
            value = -1 if number < 0 else 1
        else:
            casts.append((name, f"number(${name})"))
            value = format(number, "f")  # XPath's numbers have no exponent
        settings.append(("param", (name, str(value))))
    return settings, tuple(casts)


def with_casts(xpath: str, casts: Pairs) -> str:
    for found in reversed(list(parameters_in(xpath)) if casts else []):
        cast = dict(casts).get(found["variable"], found[0])
        xpath = xpath[:found.start()] + cast + xpath[found.end():]
    return xpath


def compile_source(source: Source, context_kinds: int) -> QueryHandle:
    settings: Settings = [("strict_namespaces", (source.strict_namespaces,)),
                          ("xpath2", (source.xpath2,)), ("linear", (source.linear,)),
                          ("context_kinds", (context_kinds,))]
    settings += [("namespace", pair) for pair in source.namespaces]
    settings += [("field", pair) for pair in source.fields]
    settings += [("type", (name, code_of(type))) for name, type in source.types]
    return _native.compile(source.language, source.text, settings)


@lru_cache(maxsize=512)
def compiled(source: Source, casts: Pairs = (), context_kinds: int = 0) -> QueryHandle:
    if not isinstance(source.text, str):
        raise TypeError(f"a query's text is a str, not a {type(source.text).__name__}")
    xpaths = source.text.split("\n") if source.language == RULES else [source.text]
    typed = source._replace(
        text="\n".join(with_casts(xpath, casts if source.language != MX else ())
                       for xpath in xpaths),
        fields=tuple((name, with_casts(xpath, casts)) for name, xpath in source.fields))
    try:
        return compile_source(typed, context_kinds)
    except QueryError as error:
        if typed != source:
            compiled(source, (), context_kinds)  # if this fails too, it points at the user's text
        point_at(error, typed)
        raise


def point_at(error: QueryError, source: Source) -> None:
    """Adds the faulty line, and a caret, to the traceback."""
    text = next((xpath for name, xpath in source.fields
                 if error.message.startswith(f"field {name}: ")), source.text)
    lines = text.split("\n")
    if error.line and error.column and error.line <= len(lines):
        error.add_note(f"    {lines[error.line - 1]}\n    {'^':>{error.column}}")
