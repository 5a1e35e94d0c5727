"""The types of fields, and their values in Python."""
from __future__ import annotations

import json
import sys
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from decimal import Decimal
from typing import Any

EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def date_of(days: int) -> date:
    return EPOCH.date() + timedelta(days)


def timestamp_of(microseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=microseconds)


def decimal_of(stored: bytes) -> Decimal:
    """By way of text, since Decimal's arithmetic rounds to 28 digits."""
    digits = format(Decimal(f"{int.from_bytes(stored, sys.byteorder, signed=True)}E-18"), "f")
    return Decimal(digits.rstrip("0").removesuffix("."))


# In the order of mux_column_type, each with the function that converts the extension's raw value.
COLUMNS: dict[str, Callable[[Any], object] | None] = {
    "string": None, "list": None, "object": None, "int": None, "float": None, "bool": None,
    "date": date_of, "timestamp": timestamp_of, "decimal": decimal_of, "json": json.loads}
CONVERTERS = tuple(COLUMNS.values())
FIELD_TYPES = {name: code for code, name in enumerate(COLUMNS) if name not in ("list", "object")}


def code_of(type: str) -> int:
    if type not in FIELD_TYPES:
        raise ValueError(f"a type is one of {', '.join(FIELD_TYPES)}; not {type!r}")
    return FIELD_TYPES[type]
