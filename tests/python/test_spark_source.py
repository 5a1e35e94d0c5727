"""The data source as Spark's Python workers call it, without a JVM. slow/ has Spark itself."""
from datetime import datetime, timezone

import pytest
from pyspark import cloudpickle
from pyspark.sql import types
from pyspark.sql.datasource import CaseInsensitiveDict
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.worker.plan_data_source_read import records_to_arrow_batches

import muxpath.spark

FIELDS = '{"N": "@n", "at": "@at", "c[]": "c", "c[].k": "@k"}'
SCHEMA = (types.StructType().add("n", types.IntegerType()).add("at", types.TimestampType())
          .add("c", types.ArrayType(types.StructType().add("k", types.DoubleType()))))
ROWS = [{"n": 7, "at": datetime(2024, 1, 31, 12, tzinfo=timezone.utc), "c": [{"k": 0.5}]},
        {"n": None, "at": None, "c": []}]


@pytest.fixture
def load(tmp_path):
    (tmp_path / "a.xml").write_text(
        "<r><a n=' 7 ' at='2024-01-31 12:00:00'><c k=' .5'/></a>\n<a n=''/></r>")

    def load(schema, fields=FIELDS):
        source = muxpath.spark.Source(
            CaseInsensitiveDict(path=str(tmp_path / "a.xml"), query="//a", fields=fields))
        reader = source.reader(schema)
        reader, parts = cloudpickle.loads(cloudpickle.dumps((reader, reader.partitions())))
        return [row for part in parts
                for batch in records_to_arrow_batches(reader.read(part), 100, schema, source)
                for row in batch.to_pylist()]
    return load


def test_a_schema_converts_text_as_types_do(load):
    assert load(SCHEMA) == ROWS
    with pytest.raises(muxpath.DocumentError, match=r"a\.xml:1: field n: "):
        load(types.StructType().add("n", types.LongType()), '{"n": "@at"}')


def test_spark_4_1_takes_no_time_zone(load, monkeypatch):
    monkeypatch.setattr(muxpath.spark, "to_arrow_schema",
                        lambda schema, timestamp_utc=True: to_arrow_schema(schema, timezone="UTC"))
    assert load(SCHEMA) == ROWS


def test_mistakes_show_while_planning(load):
    with pytest.raises(ValueError, match=r"the schema has \['m'\]"):
        load(types.StructType().add("m", types.StringType()))
    with pytest.raises(ValueError, match="fields is a JSON object"):
        load(SCHEMA, str({"n": "@n"}))
