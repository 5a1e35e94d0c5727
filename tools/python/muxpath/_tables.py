"""The uses of pyarrow and pandas, which are imported only when they are needed."""
from __future__ import annotations

import importlib
import os
from collections.abc import Iterable, Iterator, Mapping
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas
    import pyarrow

ROW_GROUP_ROWS, ROW_GROUP_BYTES = 1 << 20, 32 << 20


def needed(module: str, requirement: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        error.add_note(f"To get it: pip install '{requirement}'")
        raise


def arrow() -> Any:
    return needed("pyarrow", "pyarrow")


def batch_of(schema: object, array: object) -> pyarrow.RecordBatch:
    """From their capsules."""
    return arrow().record_batch(SimpleNamespace(__arrow_c_array__=lambda *_, **__: (schema, array)))


def frame_of(table: pyarrow.Table) -> pandas.DataFrame:
    pd, types = needed("pandas", "pandas"), arrow().types

    def dtype_of(type: pyarrow.DataType) -> object:
        """pyarrow's own choice would round integers to floats wherever one is null."""
        if types.is_string(type) or types.is_floating(type) or types.is_timestamp(type):
            return None
        if types.is_integer(type):
            return pd.Int64Dtype()
        return pd.BooleanDtype() if types.is_boolean(type) else pd.ArrowDtype(type)
    return table.to_pandas(types_mapper=dtype_of)


def row_groups(batches: Iterable[pyarrow.RecordBatch]) -> Iterator[pyarrow.Table]:
    group, rows, size = [], 0, 0
    for batch in batches:
        group.append(batch)
        rows, size = rows + batch.num_rows, size + batch.get_total_buffer_size()
        if rows >= ROW_GROUP_ROWS or size >= ROW_GROUP_BYTES:
            yield arrow().Table.from_batches(group)
            group, rows, size = [], 0, 0
    if group:
        yield arrow().Table.from_batches(group)


def write_parquet(batches: Iterable[pyarrow.RecordBatch], schema: pyarrow.Schema,
                  path: str | os.PathLike[str], options: Mapping[str, Any]) -> None:
    """Writes under a hidden name, which readers of a Parquet folder ignore, and then renames."""
    parquet = needed("pyarrow.parquet", "pyarrow")
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise FileExistsError(f"{os.fspath(path)} is not a regular file, so it cannot be replaced")
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.parquet.part")
    try:
        out = open(draft, "xb")
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    with out:
        try:
            if os.path.exists(target):
                os.chmod(draft, os.stat(target).st_mode)
            with parquet.ParquetWriter(out, schema, **options) as writer:
                for group in row_groups(batches):
                    writer.write_table(group)
            out.flush()
            os.fsync(out.fileno())
            os.replace(draft, target)
        except BaseException:
            os.unlink(draft)
            raise
