"""Rows as a Dask DataFrame. Workers need muxpath, and must see the files at the same paths."""
# mypy: no-warn-unused-ignores
from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from . import _rows
from ._document import Query
from ._splits import SPLIT_BYTES, share_out
from ._tables import frame_of, needed

if TYPE_CHECKING:
    import pandas
    from dask.dataframe import DataFrame  # type: ignore[attr-defined]

__all__ = ["read"]


def read(paths: _rows.Inputs, query: str | Query | None = None,
         fields: Mapping[str, str] | None = None, *, splits: int | None = None,
         split_bytes: int = SPLIT_BYTES, threads: int | None = 1, **options: Any) -> DataFrame:
    """Like muxpath.read, with a partition a split. Each large file is planned by a task of its own.

    Files are cut every `split_bytes` where they can be, or each into `splits`.
    """
    delayed = needed("dask", "dask[dataframe]").delayed
    rows = _rows.read(paths, query, fields, threads=threads, **options)
    empty = frame_of(rows.schema.empty_table())
    partitions = []
    for share in share_out(rows, splits, split_bytes):
        # Bound methods, since Dask would take a dataclass apart in search of tasks.
        plan = delayed(share.cut, pure=False)()
        partitions += [delayed(_read_split, pure=False)(plan, i) for i in range(share.count)]
    frame: DataFrame = needed("dask.dataframe", "dask[dataframe]").from_delayed(partitions, empty)
    return frame


def _read_split(plan: list[_rows.Rows], index: int) -> pandas.DataFrame:
    """The first split has all of a file that could not be cut."""
    if index < len(plan):
        return plan[index].to_pandas()
    return frame_of(plan[0].schema.empty_table())
