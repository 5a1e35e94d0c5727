"""Rows as a Spark data source. Executors need muxpath, and the files at the same paths."""
# mypy: no-warn-unused-ignores
from __future__ import annotations

import inspect
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pyarrow
from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from . import _rows
from ._splits import SPLIT_BYTES, Share, share_out

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

__all__ = ["register"]

# Each is a JSON object, or has an option for each member, as in field.id.
MAPPINGS = ("fields", "types", "params", "namespaces")
TEXTS = ("records", "format", "include")
FLAGS = ("load_dtd", "recover", "keep_going")
OTHERS = ("path", "paths", "query", "threads", "splits", "split_bytes")

FIELD_TYPES = {"int": pyarrow.types.is_integer, "float": pyarrow.types.is_floating,
               "bool": pyarrow.types.is_boolean, "decimal": pyarrow.types.is_decimal,
               "date": pyarrow.types.is_date, "timestamp": pyarrow.types.is_timestamp}


def register(spark: SparkSession) -> None:
    spark.dataSource.register(Source)


def flag_of(name: str, word: str) -> bool:
    if word.lower() not in ("true", "false"):
        raise ValueError(f"the option {name} is true or false, not {word!r}")
    return word.lower() == "true"


def mapping_of(name: str, text: str) -> dict[str, Any]:
    try:
        return {**json.loads(text)}
    except (ValueError, TypeError):
        raise ValueError(f"the option {name} is a JSON object, as json.dumps makes of a dict, "
                         f"not {text!r}") from None


def respell(name: str, spellings: list[str]) -> str:
    """Spark puts the names of options in lower case, so their case must come from their use."""
    alike = (word for word in spellings if word.lower() == name.lower())
    return name if name in spellings else next(alike, name)


def rows_of(options: Mapping[str, str]) -> _rows.Rows:
    arguments: dict[str, Any] = {name: mapping_of(name, options.get(name, "{}"))
                                 for name in MAPPINGS}
    for name, value in sorted(options.items()):  # Spark does not keep their order
        kind, dot, member = name.partition(".")
        if dot and kind + "s" in MAPPINGS:
            arguments[kind + "s"][member] = value
        elif name in TEXTS + FLAGS:
            arguments[name] = flag_of(name, value) if name in FLAGS else value
        elif name not in MAPPINGS + OTHERS:
            raise ValueError(f"muxpath has no option {name!r}")
    if "path" not in options and "paths" not in options:
        raise ValueError("muxpath needs a path to load")

    xpaths = " ".join([options.get("query", ""), *arguments["fields"].values()])
    uses = {"params": re.findall(r"\$([\w.-]+)", xpaths),
            "namespaces": re.findall(r"([\w.-]+):", xpaths),
            "types": [name.removesuffix(end) for name in arguments["fields"] for end in ("", "[]")]}
    for kind, spellings in uses.items():
        arguments[kind] = {respell(key, spellings): each for key, each in arguments[kind].items()}
    paths = json.loads(options["paths"]) if "paths" in options else [options["path"]]
    arguments["fields"] = arguments["fields"] or None
    return _rows.read([re.sub("^file:(//)?", "", path) for path in paths], options.get("query"),
                      threads=int(options.get("threads", 1)), **arguments)


def arrow_schema_of(schema: StructType) -> pyarrow.Schema:
    """With timestamps in UTC. Spark 4.1 takes no zone, and gives that anyway."""
    takes_zone = "timezone" in inspect.signature(to_arrow_schema).parameters
    return to_arrow_schema(schema, timezone="UTC") if takes_zone else to_arrow_schema(schema)


def field_types(fields: Iterable[pyarrow.Field], prefix: str = "") -> Iterator[tuple[str, str]]:
    """The fields of a schema that are not text: each one's name in lower case, and its type."""
    for field in fields:
        name = prefix + field.name.lower()
        type = field.type.value_type if pyarrow.types.is_list(field.type) else field.type
        if pyarrow.types.is_struct(type):
            yield from field_types(type, name + "[].")
        yield from ((name, word) for word, fits in FIELD_TYPES.items() if fits(type))


def typed_as(schema: pyarrow.Schema, rows: _rows.Rows) -> _rows.Rows:
    """Lets mux convert the text: Arrow's cast refuses blanks, and would not say where."""
    wanted, given = dict(field_types(schema)), {name.removesuffix("[]") for name in rows.types}
    names = [name.removesuffix("[]") for name in rows.fields]
    types = tuple((name, wanted[name.lower()]) for name in names
                  if name not in given and name.lower() in wanted)
    return replace(rows, _source=rows._source._replace(types=rows._source.types + types))


class Source(DataSource):  # type: ignore[misc]
    @classmethod
    def name(cls) -> str:
        return "muxpath"

    @cached_property
    def rows(self) -> _rows.Rows:
        return rows_of(self.options)

    def schema(self) -> StructType:
        return from_arrow_schema(self.rows.schema)

    def reader(self, schema: StructType) -> Reader:
        splits, wanted = self.options.get("splits"), arrow_schema_of(schema)
        shares = share_out(typed_as(wanted, self.rows), None if splits is None else int(splits),
                           int(self.options.get("split_bytes", SPLIT_BYTES)))
        return Reader(shares, wanted)


class Reader(DataSourceReader):  # type: ignore[misc]
    def __init__(self, shares: list[Share], schema: pyarrow.Schema) -> None:
        self.shares, self.schema = shares, schema
        # A schema from the user picks the columns, and gives their order, spelling and types.
        fields = shares[0].rows.schema.names
        self.columns = [respell(name, fields) for name in schema.names]
        if unknown := [name for name in self.columns if name not in fields]:
            raise ValueError(f"the schema has {unknown}, but the fields are {fields}")

    def partitions(self) -> list[InputPartition]:
        with ThreadPoolExecutor() as threads:
            return [InputPartition(rows) for plan in threads.map(Share.cut, self.shares)
                    for rows in plan]

    def read(self, partition: InputPartition) -> Iterator[pyarrow.RecordBatch]:
        for batch in partition.value.to_batches():
            yield batch.select(self.columns).rename_columns(self.schema.names).cast(self.schema)
