"""Rows as a Spark data source. Executors need muxpath, and the files at the same paths."""
# mypy: no-warn-unused-ignores
from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pyspark.sql.datasource import DataSource, DataSourceReader, InputPartition
from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
from pyspark.sql.types import StructType

from . import _rows
from ._splits import SPLIT_BYTES, Share, share_out

if TYPE_CHECKING:
    import pyarrow
    from pyspark.sql import SparkSession

__all__ = ["register"]

# Each is a JSON object, or has an option for each member, as in field.id.
MAPPINGS = ("fields", "types", "params", "namespaces")
TEXTS = ("records", "format", "include")
FLAGS = ("load_dtd", "recover", "keep_going")
OTHERS = ("path", "paths", "query", "threads", "splits", "split_bytes")


def register(spark: SparkSession) -> None:
    spark.dataSource.register(Source)


def flag_of(name: str, word: str) -> bool:
    if word.lower() not in ("true", "false"):
        raise ValueError(f"the option {name} is true or false, not {word!r}")
    return word.lower() == "true"


def respell(name: str, spellings: list[str]) -> str:
    """Spark puts the names of options in lower case, so their case must come from their use."""
    alike = (word for word in spellings if word.lower() == name.lower())
    return name if name in spellings else next(alike, name)


def rows_of(options: Mapping[str, str]) -> _rows.Rows:
    arguments: dict[str, Any] = {name: json.loads(options.get(name, "{}")) for name in MAPPINGS}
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
        splits = self.options.get("splits")
        return Reader(share_out(self.rows, None if splits is None else int(splits),
                                int(self.options.get("split_bytes", SPLIT_BYTES))), schema)


class Reader(DataSourceReader):  # type: ignore[misc]
    def __init__(self, shares: list[Share], schema: StructType) -> None:
        self.shares = shares
        self.schema = to_arrow_schema(schema, timezone="UTC")
        # A schema from the user picks the columns, and gives their order, spelling and types.
        fields = shares[0].rows.schema.names
        self.columns = [respell(name, fields) for name in self.schema.names]

    def partitions(self) -> list[InputPartition]:
        with ThreadPoolExecutor() as threads:
            return [InputPartition(rows) for plan in threads.map(Share.cut, self.shares)
                    for rows in plan]

    def read(self, partition: InputPartition) -> Iterator[pyarrow.RecordBatch]:
        for batch in partition.value.to_batches():
            yield batch.select(self.columns).rename_columns(self.schema.names).cast(self.schema)
