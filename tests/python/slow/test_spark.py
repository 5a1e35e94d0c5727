"""The data source on real Spark: a master, two workers and their executors, all on loopback."""
import json
import os
import sys
from pathlib import Path

import pyspark
import pytest
from conftest import ITEM_ROWS, ITEMS
from pyspark.sql import SparkSession

import muxpath


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    """Workers keep their files under SPARK_HOME, so that is a scratch folder with links."""
    home, installed = tmp_path_factory.mktemp("spark"), Path(pyspark.__file__).parent
    for name in "bin", "jars", "python":
        (home / name).symlink_to(installed / name)
    os.environ.update(SPARK_HOME=str(home), SPARK_LOCAL_IP="127.0.0.1", SPARK_SCALA_VERSION="2.13",
                      SPARK_LOCAL_HOSTNAME="127.0.0.1", PYSPARK_PYTHON=sys.executable,
                      JAVA_TOOL_OPTIONS="-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    session = SparkSession.builder.master("local-cluster[2, 1, 1024]").config(map={
        "spark.ui.enabled": False, "spark.ui.showConsoleProgress": False,
        "spark.sql.warehouse.dir": str(home / "warehouse"), "spark.sql.session.timeZone": "UTC",
        "spark.scheduler.minRegisteredResourcesRatio": 1,
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
        "spark.executorEnv.PYTHONPATH": os.environ["PYTHONPATH"]}).getOrCreate()
    muxpath.spark.register(session)
    yield session
    session.stop()


def items(spark):
    return spark.read.format("muxpath").options(
        query="//item", **{name: json.dumps(each) for name, each in ITEMS.items()})


def dicts(frame):
    return [row.asDict(recursive=True) for row in frame.collect()]


def test_two_executors_give_the_rows_of_one_process_though_a_task_fails(spark, dump):
    def fail_once(batches):
        import psutil
        import pyarrow
        from pyspark import TaskContext
        task = TaskContext.get()
        executor = next(each.pid for each in psutil.Process().parents() if each.name() == "java")
        for batch in batches:
            if (task.partitionId(), task.attemptNumber()) == (1, 0):
                raise RuntimeError("this task fails once")
            for name, value in ("executor", executor), ("attempt", task.attemptNumber()):
                batch = batch.append_column(name, pyarrow.repeat(value, len(batch)))
            yield batch

    frame = items(spark).option("splits", 6).load(str(dump))
    assert frame.rdd.getNumPartitions() == 6
    assert dicts(frame) == list(muxpath.read(dump, "//item", **ITEMS)) == ITEM_ROWS
    columns = frame.schema.toDDL() + ", executor long, attempt long"
    marked = dicts(frame.mapInArrow(fail_once, columns))
    assert len({row.pop("executor") for row in marked}) == 2
    assert {row.pop("attempt") for row in marked} == {0, 1}
    assert marked == ITEM_ROWS


def test_options_one_by_one_and_a_schema(spark, tmp_path):
    for n in 1, 2, 3:
        (tmp_path / f"{n}.xml").write_text(f"<a xmlns='urn:a' id='{n}'><b>0{n}</b></a>")
    reader = (spark.read.format("muxpath").option("query", "/My:a[@id != $Not]")
              .option("namespace.My", "urn:a").option("param.Not", "2")
              .option("field.theId", "@id").option("field.b", "My:b")
              .option("type.theId", "int"))
    assert dicts(reader.load([str(tmp_path / "1.xml"), f"file://{tmp_path}/[23].xml"])) == [
        {"b": "01", "theid": 1}, {"b": "03", "theid": 3}]
    assert dicts(reader.schema("theId int").load(f"{tmp_path}/3.xml")) == [{"theId": 3}]
    guessed = spark.read.format("muxpath").load(str(tmp_path))
    assert dicts(guessed) == list(muxpath.read(tmp_path)) != []


def test_each_type_at_each_depth(spark, tmp_path):
    values = {"int": 2**63 - 1, "float": 0.1, "bool": True, "date": "1969-12-31", "json": [1],
              "timestamp": "2024-02-29T00:00:00.000001Z", "decimal": "9" * 20 + "." + "9" * 18}
    (tmp_path / "a.jsonl").write_text(json.dumps({**values, "c": [values, {}]}) + "\n{}\n")
    types = {prefix + name: name for prefix in ("", "c[].") for name in values}
    fields = {"c[]": "c/*", **types}
    frame = spark.read.format("muxpath").options(
        query="/self::*", fields=json.dumps(fields), types=json.dumps(types)).load(str(tmp_path))
    alone = muxpath.read(tmp_path, "/self::*", fields, types=types).to_arrow().to_pylist()
    assert frame.toArrow().to_pylist() == alone and alone[0]["c"][0]["int"] == 2**63 - 1


def test_mistakes_are_named(spark, dump, tmp_path):
    with pytest.raises(Exception, match="no option 'feild.id'"):
        items(spark).option("feild.id", "@id").load(str(dump))
    (tmp_path / "bad.xml").write_text("<r>\n<item></r>")
    with pytest.raises(Exception, match=r"bad\.xml:2:"):
        items(spark).load(str(tmp_path / "bad.xml")).collect()
