"""Rows, as dicts and as each library of tables reads them."""
import gzip
import os
import pickle
import shlex
import subprocess
import warnings
import zipfile
from datetime import date, datetime, timezone
from decimal import Decimal

import duckdb
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest
from conftest import BUILD, ITEM_ROWS, ITEMS, muxq, python

import muxpath

BAD_LINES = b'{"a": 1}\n{"a": oops}\n{"a": 3}\n'


def through_duckdb(rows, folder):
    result = duckdb.sql("select * from rows")
    return [dict(zip(result.columns, values)) for values in result.fetchall()]


def through_pandas(rows, folder):
    frame = rows.to_pandas()
    columns = {name: [None if value is pandas.NA or value != value else value
                      for value in frame[name].tolist()] for name in frame}
    return [dict(zip(columns, values)) for values in zip(*columns.values())]


def through_pyarrow(rows, folder):
    table = pyarrow.table(rows)
    table.validate(full=True)
    return table.to_pylist()


def through_parquet(rows, folder):
    rows.to_parquet(folder / "rows.parquet")
    return pyarrow.parquet.read_table(folder / "rows.parquet").to_pylist()


WAYS = {"dicts": lambda rows, _: list(rows),
        "pickle": lambda rows, _: list(pickle.loads(pickle.dumps(rows))),
        "polars": lambda rows, _: polars.DataFrame(rows).to_dicts(),
        "pyarrow": through_pyarrow, "pandas": through_pandas, "duckdb": through_duckdb,
        "parquet": through_parquet}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("query, expected", [("//item", ITEM_ROWS), ("//nothing", [])],
                         ids=["many", "none"])
def test_each_library_reads_the_same_rows(dump, tmp_path, way, query, expected):
    assert WAYS[way](muxpath.read(dump, query, **ITEMS), tmp_path) == expected


TYPED = {"s": [("007", "007"), ("", ""), ("é", "é")],
         "int": [("007", 7), (2**63 - 1, 2**63 - 1), (-2**63, -2**63), (" ", None)],
         "float": [("0.1", 0.1), ("-1e300", -1e300)],
         "bool": [("true", True), ("0", False), ("false", False)],
         "date": [("1969-12-31", date(1969, 12, 31)), ("2024-02-29", date(2024, 2, 29))],
         "timestamp": [("1970-01-01T00:59:59.000001+01:00",
                        datetime(1969, 12, 31, 23, 59, 59, 1, timezone.utc))],
         "decimal": [(text, Decimal(text)) for text in
                     ("-0.5", "1200", "0", "9" * 20 + "." + "9" * 18, "-0." + "0" * 17 + "1")]}


@pytest.mark.parametrize("way", WAYS)
def test_each_library_reads_each_type_at_each_depth(tmp_path, way):
    """Each input's rows are added to the array apart, so bits are joined at every offset."""
    def values(n, side):
        """For each type, a text or its value; or else None."""
        return {name: [*cases, (None, None)][n % (len(cases) + 1)][side]
                for name, cases in TYPED.items()}

    def element(tag, n, content=""):
        given = " ".join(f"{name}='{text}'" for name, text in values(n, 0).items()
                         if text is not None)
        return f"<{tag} {given}>{content}</{tag}>"

    inputs, expected = [], []
    for first in range(0, 99, 11):
        inputs.append("<l>{}</l>".format("".join(
            element("r", n, "".join(element("c", k) for k in range(n, n + n % 3)))
            for n in range(first, first + 11))).encode())
    for n in range(99):
        children = [values(k, 1) for k in range(n, n + n % 3)]
        expected.append({**values(n, 1), "c": children,
                         "bools": [c["bool"] for c in children if c["bool"] is not None]})
    fields = {name: f"@{name}" for name in TYPED}
    fields |= {"c[]": "c", **{f"c[].{name}": f"@{name}" for name in TYPED}, "bools[]": "c/@bool"}
    types = {prefix + name: name for name in TYPED if name != "s" for prefix in ("", "c[].")}
    rows = muxpath.read(inputs, "//r", fields, types={**types, "bools": "bool"})
    assert WAYS[way](rows, tmp_path) == expected


def test_json_is_a_value_in_a_dict_and_text_in_arrow():
    rows = muxpath.read(b'{"a": {"b":[1.50,null]}}', "/self::*", {"a": "a"}, types={"a": "json"})
    assert list(rows) == [{"a": {"b": [1.5, None]}}]
    assert pyarrow.table(rows).to_pylist() == [{"a": '{"b":[1.50,null]}'}]


def test_a_value_that_does_not_fit_its_type():
    arguments = b"<r>\n<a n='1'/>\n<a n='x7'/></r>", "//a", {"n": "@n"}
    with pytest.raises(muxpath.DocumentError, match="field n") as caught:
        muxpath.read(*arguments, types={"n": "int"}).to_pandas()
    assert caught.value.line == 3
    with pytest.warns(muxpath.MuxWarning, match="<bytes>:3:"):
        rows = list(muxpath.read(*arguments, types={"n": "int"}, keep_going=True))
    assert rows == [{"n": 1}, {"n": None}]
    with pytest.raises(ValueError, match="not 'integer'"):
        muxpath.read(*arguments, types={"n": "integer"})


def test_rows_are_those_of_the_command(dump):
    rows = muxpath.read(dump, muxpath.compile(mx="item & <child>tag"), {"id": "@id", "t[]": "tag"})
    expected = muxq("-e", "item & <child>tag", "--field", "id=@id", "--field", "t[]=tag", dump)
    assert list(rows) == list(rows) == expected and len(expected) == 2000


def test_without_fields_it_takes_what_describe_suggests(dump):
    report = subprocess.run([BUILD / "bin" / "muxq", "--describe", dump], capture_output=True,
                            check=True, text=True).stdout
    command = shlex.split(report.rpartition("\n\n")[2].replace("\\\n", ""))
    assert list(muxpath.read(dump)) == muxq(*command[1:])
    rows = muxpath.read(dump, "//item[@id < $most]", params={"most": 3})
    assert [list(row.values()) for row in rows] == [list(row.values()) for row in ITEM_ROWS[:3]]
    assert [row["n"] for row in muxpath.read(b"<a n='1'/>", "/a", types={"n": "string"})] == ["1"]


def test_what_cannot_be_described(dump, tmp_path):
    with pytest.raises(muxpath.Error, match="nothing to suggest"):
        muxpath.read(dump, "//nothing")
    with pytest.raises(muxpath.DocumentError, match="<bytes>:2:7: "):
        muxpath.read(BAD_LINES)
    with pytest.warns(muxpath.MuxWarning):
        assert list(muxpath.read(BAD_LINES, keep_going=True)) == [{"a": 1}, {"a": 3}]
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(muxpath.Error, match="only once"):
        muxpath.read(tmp_path / "pipe")


def test_inputs_of_each_kind_are_read_late_and_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "b.xml", "a.xml", "[c].xml", os.fsdecode(b"\xff.json"):
        (tmp_path / name).write_text("<a>early</a>")
    (tmp_path / "d.gz").write_bytes(gzip.compress(b"<a>d</a>"))
    rows = muxpath.read(["[ab].xml", "[c].xml", b"<a>bytes</a>", tmp_path / "d.gz", "*.json"],
                        "/a[. != $not]", {"v": "."}, params={"not": "e"})
    for name in "b.xml", "a.xml", "[c].xml":
        (tmp_path / name).write_text(f"<a>{name}</a>")
    (tmp_path / os.fsdecode(b"\xff.json")).write_text('{"a": "json"}')
    monkeypatch.chdir("/")
    assert [row["v"] for row in rows] == ["a.xml", "b.xml", "[c].xml", "bytes", "d", "json"]


def test_html_and_an_archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as site:
        site.writestr("a.html", "<!doctype html><p>one<p>two")
        site.writestr("b.txt", "<p>three</p>")
    rows = muxpath.read(tmp_path / "site.zip", "//p", {"p": "."})
    assert list(rows) == [{"p": "one"}, {"p": "two"}]
    assert list(muxpath.read(tmp_path, "//p", {"p": "."}, include=["*.zip", "*.txt"])) == [
        {"p": "three"}]


def test_many_small_inputs_make_few_batches():
    rows = muxpath.read([b"<a>%d</a>" % n for n in range(2000)], "/a", {"n": "."})
    batches = list(rows.to_batches())
    assert [n for each in batches for n in each["n"].to_pylist()] == list(map(str, range(2000)))
    assert len(batches) < 50


def test_mistakes_show_before_any_reading(dump):
    with pytest.raises(FileNotFoundError, match="none"):
        muxpath.read([dump, "none*.xml"], "//a", {"a": "."})
    with pytest.raises(muxpath.QueryError, match="field b: ") as caught:
        muxpath.read(dump, "//a", {"a": ".", "b": "c["})
    assert caught.value.__notes__ == ["    c[\n      ^"]


def test_an_error_comes_after_the_rows_before_it(tmp_path):
    (tmp_path / "a.jsonl").write_bytes(BAD_LINES)
    rows = muxpath.read([b'{"a": 0}', tmp_path / "a.jsonl"], "/self::*", {"a": "a"})
    found = []
    with pytest.raises(muxpath.DocumentError) as caught:
        found.extend(rows)
    assert found == [{"a": "0"}, {"a": "1"}]
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "a.jsonl"), 2)
    for way in "pyarrow", "polars", "duckdb", "pandas":
        with pytest.raises(Exception, match=r"a\.jsonl:2:7: "):
            WAYS[way](rows, tmp_path)


def test_a_misspelt_parameter_is_a_warning_and_an_error(dump):
    with pytest.warns(muxpath.MuxWarning, match="spare") as caught:
        with pytest.raises(muxpath.Error, match=r"\$x"):
            list(muxpath.read(dump, "//item[@id = $x]", **ITEMS, params={"spare": 1}))
    assert caught[0].filename == __file__


def test_keeping_going_warns_and_counts_what_it_does_not_show():
    rows = muxpath.read(BAD_LINES * 150, "/self::*", {"a": "a"}, format="jsonl", keep_going=True)
    with pytest.warns(muxpath.MuxWarning) as caught:
        assert list(rows) == [{"a": "1"}, {"a": "3"}] * 150
    assert [each.message.line for each in caught] == [*range(2, 300, 3), None]
    assert "50 more" in str(caught[-1].message)
    with warnings.catch_warnings(action="error"), pytest.raises(muxpath.MuxWarning):
        rows.to_arrow()


def test_recovering_reads_on_past_what_it_cannot_mend():
    inputs = [b'{"a": "caf\xe9"}', b"\x00\x01", b'{"a": "last"}']
    with pytest.warns(muxpath.MuxWarning):
        assert [row["a"] for row in muxpath.read(inputs, "/a", {"a": "."}, recover=True)] == [
            "caf\ufffd", "last"]


def test_parquet_is_whole_or_absent(dump, tmp_path):
    bad = muxpath.read([dump, b"<item>"], "//item", **ITEMS)
    with pytest.raises(muxpath.DocumentError):
        bad.to_parquet(tmp_path / "out.parquet")
    assert not list(tmp_path.iterdir())
    muxpath.read(dump, "//item", **ITEMS).to_parquet(tmp_path / "out.parquet", compression="zstd")
    with pytest.raises(muxpath.DocumentError):
        bad.to_parquet(tmp_path / "out.parquet")
    assert pyarrow.parquet.read_table(tmp_path).to_pylist() == ITEM_ROWS
    assert len(list(tmp_path.iterdir())) == 1


def test_progress(dump, capsys):
    calls, total = [], 2 * dump.stat().st_size
    muxpath.read([dump, dump], "//item", **ITEMS, progress=lambda *both: calls.append(both)
                 ).to_arrow()
    assert calls == sorted(calls) and calls[-1] == (total, total) and len(calls) > 1
    muxpath.read(dump, "//item", **ITEMS, progress=True).to_arrow()
    assert capsys.readouterr().err.endswith("] 100% 0 MB\n")
    calls.clear()
    muxpath.read(dump.parent, "//item", **ITEMS, progress=lambda *both: calls.append(both)
                 ).to_arrow()
    assert calls[0][1] is None and calls[-1] == (total // 2, total // 2)
    with pytest.raises(ZeroDivisionError):
        muxpath.read(dump, "//item", **ITEMS, progress=lambda *_: 1 / 0).to_arrow()


def test_an_unfinished_reading_leaves_no_thread_and_does_not_hold_up_the_exit():
    done = python("""
import muxpath, os
rows = muxpath.read(b'{"a": 1}\\n' * 500000, "/self::*", {"a": "a"}, threads=3)
for _ in range(5):
    next(iter(rows))
print(len(os.listdir("/proc/self/task")))
left = iter(rows)
next(left)
""")
    assert (done.returncode, done.stdout, done.stderr) == (0, "1\n", "")


def test_dicts_need_no_other_package():
    done = python("""
import muxpath, sys
sys.modules["pyarrow"] = None
rows = muxpath.read(b"<a>1</a>", "/a", {"a": "."})
print(list(rows))
rows.to_pandas()
""")
    assert done.stdout == "[{'a': '1'}]\n" and "pip install 'pyarrow'" in done.stderr


@pytest.mark.parametrize("work, passed", [
    ("muxpath.open(pipe)", ""), ("list(rows)", ""), ("rows.to_parquet(out)", ""),
    ("pyarrow.table(rows)", "OSError"), ("polars.DataFrame(rows)", "Exception")])
def test_ctrl_c_ends_a_wait_and_other_threads_run_meanwhile(tmp_path, work, passed):
    """The write cannot end until the library reads, and then the signal needs the GIL. Another
    library may raise its own error first."""
    os.mkfifo(tmp_path / "pipe")
    done = python(f"""
import muxpath, os, polars, pyarrow, signal, sys, threading, time
pipe, out = sys.argv[1:]
rows = muxpath.read(pipe, "//a", {{"a": "."}})
def interrupt():
    with open(pipe, "wb") as end:
        end.write(b"<r>" + b" " * 1000000)
        end.flush()
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(200)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
try:
    try:
        {work}
    except ({passed}):
        time.sleep(0)
except KeyboardInterrupt:
    print("interrupted")
""", tmp_path / "pipe", tmp_path / "out")
    assert done.stdout == "interrupted\n", done.stderr
    assert os.listdir(tmp_path) == ["pipe"]
