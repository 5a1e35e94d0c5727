"""The jobs of frames.py, in the tests' Python environment.

    frame_makers.py pandas|Spark FILE ROUNDS    prints each reader's runs, as JSON
    frame_makers.py parquet FILE OUT            prints the number of rows
"""
import json
import os
import sys
import tempfile
import time
from typing import Any, Callable

import psutil

import muxpath

FIELDS = {"id": "@id", "location": "location", "quantity": "quantity", "name": "name",
          "payment": "payment"}
TYPES = {"quantity": "int"}
Readers = dict[str, Callable[[str], Any]]


def cpu_ms() -> float:
    """Of this process and all below it, such as Spark's."""
    own = psutil.Process()
    others = sum(sum(each.cpu_times()[:4]) for each in own.children(recursive=True))
    return float(time.process_time() + others) * 1000


def time_all(readers: Readers, answer_of: Callable[[Any], str], path: str, rounds: int) -> None:
    """The readers take turns. The first round warms them up, and does not count."""
    runs: dict[str, list[object]] = {name: [] for name in readers}
    for _ in range(rounds + 1):
        for name, read in readers.items():
            cpu, start = cpu_ms(), time.perf_counter()
            table = read(path)
            runs[name].append({"ms": (time.perf_counter() - start) * 1000, "cpu_ms": cpu_ms() - cpu,
                               "answer": answer_of(table)})
    print(json.dumps({name: each[1:] for name, each in runs.items()}))


def in_pandas(path: str, rounds: int) -> None:
    import pandas
    from lxml import etree

    def iterparse(path: str) -> Any:
        rows = []
        for _, item in etree.iterparse(path, tag="item"):
            rows.append((item.get("id"), item.findtext("location"), int(item.findtext("quantity")),
                         item.findtext("name"), item.findtext("payment")))
            item.clear()
        return pandas.DataFrame(rows, columns=list(FIELDS))

    def answer_of(frame: Any) -> str:
        """read_xml strips text, and makes an empty one null."""
        texts = frame.fillna("").astype(str).map(str.strip)
        return f"{len(frame)} {pandas.util.hash_pandas_object(texts).sum()}"

    time_all({"muxpath": lambda path: muxpath.read(path, "//item", FIELDS, types=TYPES).to_pandas(),
              "lxml's iterparse": iterparse,
              "pandas.read_xml": lambda path: pandas.read_xml(path, xpath="//item")[list(FIELDS)]},
             answer_of, path, rounds)


def in_spark(path: str, rounds: int, scratch: str) -> None:
    from pyspark.sql import SparkSession
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    spark = SparkSession.builder.master("local[*]").config(map={
        "spark.ui.enabled": False, "spark.sql.warehouse.dir": scratch}).getOrCreate()
    muxpath.spark.register(spark)

    def digest(frame: Any) -> Any:
        """Uses every value. Spark's own source strips text."""
        row = ", ".join(f"trim(coalesce(string({name}), ''))" for name in FIELDS)
        return frame.selectExpr("count(*)", f"sum(hash({row}))").first()

    own = spark.read.format("muxpath").options(query="//item", fields=json.dumps(FIELDS),
                                               types=json.dumps(TYPES))
    peer = spark.read.format("xml").options(rowTag="item", attributePrefix="_").schema(
        "_id string, location string, quantity long, name string, payment string")
    readers: Readers = {
        "muxpath": lambda path: digest(own.load(path)),
        "its XML source": lambda path: digest(peer.load(path).withColumnRenamed("_id", "id"))}
    time_all(readers, str, path, rounds)
    spark.stop()


def to_parquet(path: str, out: str) -> None:
    import pyarrow.parquet
    fields = {**FIELDS, "text": ".", "categories[]": "incategory/@category"}
    muxpath.read(path, "//item", fields, types=TYPES).to_parquet(out)
    print(pyarrow.parquet.read_metadata(out).num_rows)


if __name__ == "__main__":
    if sys.argv[1] == "parquet":
        to_parquet(*sys.argv[2:])
    elif sys.argv[1] == "pandas":
        in_pandas(sys.argv[2], int(sys.argv[3]))
    else:
        with tempfile.TemporaryDirectory() as folder:
            in_spark(sys.argv[2], int(sys.argv[3]), folder)
