"""Typed fields, tables and --json, against Python's own readers of each form."""
import csv
import datetime
import decimal
import io
import json
import random
from xml.sax.saxutils import escape, quoteattr

import duckdb
import lxml.etree
import pandas
import polars
import pyarrow.csv
import pytest
import xmltodict

from conftest import run


def typed(kind, text, **options):
    return run("muxq", "-x", "/a", "--field", "v=.", "--type", f"v={kind}",
               stdin=f"<a>{text}</a>", **options)


@pytest.mark.parametrize("kind, text, written", [
    ("int", " +007\n", "7"), ("int", "-9223372036854775808", "-9223372036854775808"),
    ("int", "9223372036854775807", "9223372036854775807"), ("int", " ", "null"),
    ("float", "3", "3.0"), ("float", "-1.5e3", "-1500.0"), ("float", ".1", "0.1"),
    ("float", "0.30000000000000004", "0.30000000000000004"), ("float", "-INF", "-Infinity"),
    ("decimal", "012.50", "12.5"), ("decimal", "-.5", "-0.5"),
    ("decimal", "9" * 20 + "." + "9" * 18, "9" * 20 + "." + "9" * 18),
    ("bool", "True", "true"), ("bool", "0", "false"), ("bool", "", "null"),
    ("date", "2024-02-29", '"2024-02-29"'), ("date", "0001-01-01+02:00", '"0001-01-01"'),
    ("timestamp", "2024-01-01T00:30:00+01:00", '"2023-12-31T23:30:00Z"'),
    ("timestamp", "1969-12-31 23:59:59.25", '"1969-12-31T23:59:59.250000Z"'),
    ("timestamp", "2024-01-01", '"2024-01-01T00:00:00Z"'),
    ("string", " 007 ", '" 007 "'), ("json", "x<b/>", '{"b":null,"#text":"x"}')])
def test_a_value_of_each_type(kind, text, written):
    assert typed(kind, text).out == f'{{"v":{written}}}\n'


@pytest.mark.parametrize("kind, text", [
    ("int", "9223372036854775808"), ("int", "1.0"), ("int", "-"), ("int", "1 2"),
    ("float", "1e999"), ("float", "1,5"), ("float", "--1"), ("float", "- 1"),
    ("decimal", "1" * 21), ("decimal", "." + "1" * 19), ("decimal", "1e3"), ("bool", "yes"),
    ("date", "2023-02-29"), ("date", "31.01.2024"), ("date", "10000-01-01"),
    ("timestamp", "2024-01-01T25:00:00"), ("timestamp", "0001-01-01T00:00:00+01:00")])
def test_a_misfit_is_an_error(kind, text):
    done = typed(kind, text, status=2)
    assert not done.out and done.err.startswith(f'<stdin>:1:1: field v: "{text}" is not ')


@pytest.mark.parametrize("piece_size", ["40", "1000000"])
@pytest.mark.parametrize("form", ["xml", "jsonl"])
def test_a_misfit_ends_the_rows_or_is_a_reported_null(form, piece_size):
    values = [["1", "2"]] * 30 + [["3", "x"]] + [["4"]] * 30
    if form == "xml":
        query, path = "//r", "b"
        text = "<l>" + "\n".join("<r>" + "".join(f"<b><n>{n}</n></b>" for n in row) + "</r>"
                                 for row in values) + "</l>"
    else:
        query, path = "/", "b/*"
        text = "".join(json.dumps({"b": [{"n": n} for n in row]}) + "\n" for row in values)
    arguments = ["-x", query, "--field", f"b[]={path}", "--field", "b[].n=n", "--type", "b[].n=int"]
    options = dict(stdin=text, status=2, env={"MUX_PIECE_SIZE": piece_size})
    rows = [{"b": [{"n": int(n) if n.isdigit() else None} for n in row]} for row in values]
    for flags, expected in ([], rows[:30]), (["--keep-going"], rows):
        done = run("muxq", *arguments, *flags, **options)
        assert [json.loads(line) for line in done.out.splitlines()] == expected
        assert done.err == '<stdin>:31:1: field n: "x" is not an int of 64 bits\n'


def test_the_json_type_keeps_values_as_they_are():
    fields = {"all[]": "*", "s": "s", "n": "count(*) + 1", "b": "s = 1", "t": "name(*)",
              "size": "string-length(s)"}
    flags = [flag for name, xpath in fields.items()
             for flag in ("--field", f"{name}={xpath}", "--type", f"{name}=json")]
    done = run("muxq", "-x", "/", *flags,
               stdin='{"s": "1", "o": {"k" : [1.50, "a \\" b"]}, "z": null}')
    assert done.out == ('{"all":["1",{"k":[1.50,"a \\" b"]},null],"s":"1","n":4,"b":true,"t":"s",'
                        '"size":1}\n')


@pytest.mark.parametrize("flags, message", [
    (["--type", "v=integer"], "expected NAME="), (["--type", "w=int"], "no such field"),
    (["--field", "o[]=*", "--field", "o[].k=.", "--type", "o=int"], "holds objects"),
    (["--csv", "-0"], "leave out -0"), (["--csv", "--tsv"], "different outputs")])
def test_refusals(flags, message):
    assert message in run("muxq", "-x", "/a", "--field", "v=.", *flags, status=2).err


def random_text(seeded):
    return "".join(seeded.choices(["a", "é", ",", '"', "\n", "\r", "\t", " ", "0", "'"],
                                  k=seeded.randrange(5)))


@pytest.mark.parametrize("flag, separator", [("--csv", ","), ("--tsv", "\t")])
def test_tables_read_back_from_splits_too(tmp_path, flag, separator):
    seeded = random.Random(1)
    rows = [[random_text(seeded), [random_text(seeded) for _ in range(seeded.randrange(3))]]
            for _ in range(300)]
    (tmp_path / "a.jsonl").write_text("".join(json.dumps({"s": s, "l": x}) + "\n" for s, x in rows))
    arguments = ["-x", "/", flag, "--field", 's,"=s', "--field", "l[]=l/*", tmp_path / "a.jsonl"]
    whole = run("muxq", *arguments).out
    header, *found = csv.reader(io.StringIO(whole, newline=""), delimiter=separator)
    assert header == ['s,"', "l"] and [[s, json.loads(x)] for s, x in found] == rows
    assert "".join(run("muxq", *arguments, f"--split={k}/3").out for k in (1, 2, 3)) == whole


def test_formulas_get_a_warning_or_a_quote():
    arguments = ["-x", "//a", "--field", "v=.", "--field", "n=@n", "--type", "n=int"]
    text = "<l><a n='-1'>=1,2</a><a>@x</a><a>-5</a></l>"
    plain = run("muxq", "--csv", *arguments, stdin=text)
    assert plain.out == 'v,n\n"=1,2",-1\n@x,\n-5,\n' and plain.err.count("--excel") == 1
    excel = run("muxq", "--excel", *arguments, stdin=text)
    assert excel.out == "\ufeffv,n\r\n\"'=1,2\",-1\r\n'@x,\r\n'-5,\r\n" and not excel.err
    assert not run("muxq", "--csv", *arguments, stdin="<a>-5</a>").err


def test_data_tools_read_the_same_values(tmp_path):
    text = ("<l><r n='9007199254740993' d='2024-02-29' p='0.10'><z>007</z></r>"
            "<r><z>a,\"b\"</z></r></l>")
    arguments = ["-x", "//r", "--field", "z=z"]
    for name, kind in ("n", "int"), ("d", "date"), ("p", "decimal"):
        arguments += ["--field", f"{name}=@{name}", "--type", f"{name}={kind}"]
    table, lines = tmp_path / "t.csv", tmp_path / "t.jsonl"
    table.write_bytes(run("muxq", "--csv", *arguments, stdin=text).stdout)
    lines.write_bytes(run("muxq", *arguments, stdin=text).stdout)
    expected = [("007", 9007199254740993), ('a,"b"', None)]
    frame = pandas.read_csv(table, dtype={"n": "Int64"}).astype(object)
    assert list(zip(frame.z, frame.n.where(frame.n.notna(), None))) == expected
    assert [(row["z"], row["n"]) for row in pyarrow.csv.read_csv(table).to_pylist()] == expected
    assert polars.read_csv(table).select("z", "n").rows() == expected
    assert polars.read_ndjson(lines).select("z", "n").rows() == expected
    for path in table, lines:
        found = duckdb.execute(f"select z, n, d, p::decimal(9, 2) from '{path}'").fetchall()
        assert [row[:2] for row in found] == expected
        assert found[0][2:] == (datetime.date(2024, 2, 29), decimal.Decimal("0.1"))


def random_element(seeded, depth):
    name = seeded.choice("abc")
    attributes = "".join(f" {key}={quoteattr(random_text(seeded))}"
                         for key in seeded.sample("kl", seeded.choice([0, 0, 1, 2])))
    parts = [seeded.choice([escape(random_text(seeded)), "<!--<c>-->", "<![CDATA[<x>]]>", ""]) +
             (random_element(seeded, depth - 1) if depth and seeded.random() < 0.7 else "")
             for _ in range(seeded.randrange(5))]
    return f"<{name}{attributes}>{''.join(parts)}</{name}>" if parts else f"<{name}{attributes}/>"


def test_json_is_xmltodicts():
    seeded = random.Random(2)
    text = "<l>" + "".join(random_element(seeded, 4) for _ in range(200)) + "</l>"
    expected = [next(iter(xmltodict.parse(lxml.etree.tostring(element, with_tail=False)).values()))
                for element in lxml.etree.fromstring(text)]
    found = run("muxq", "--json", "-x", "/l/*", stdin=text).out.split("\n")[:-1]
    assert found == [json.dumps(each, ensure_ascii=False, separators=(",", ":"))
                     for each in expected]
    assert json.loads(run("muxq", "--json", "-x", "/", stdin=text).out) == xmltodict.parse(text)


@pytest.mark.parametrize("xpath, text, written", [
    ("//@k | //text()", "<a k='\"'>x</a>", '"\\""\n"x"\n'),
    ("(1, 'a', 1 = 1)", "<a/>", '1\n"a"\ntrue\n'),
    ("//ul", "<!DOCTYPE html><ul id=u><li>a<li><b>b</b><br></ul>",
     '{"@id":"u","li":["a",{"b":"b","br":null}]}\n'),
    ("/a", "<a>" * 50000 + "</a>" * 50000, '{"a":' * 49999 + "null" + "}" * 49999 + "\n")],
    ids=["leaves", "values", "html", "deep"])
def test_json_of_other_matches(xpath, text, written):
    assert run("muxq", "--json", "-x", xpath, stdin=text).out == written


@pytest.mark.parametrize("piece_size", ["40", "333", "1000000"])
@pytest.mark.parametrize("start, row, end, query", [
    ("<r>\n", "<skip>\n</skip><a>\n<n>%s</n></a>\n", "</r>", ["//a"]),
    ("<r>\n", "<skip>\n</skip><a>\n<n>%s</n></a>\n", "</r>", ["//a", "--records", "a"]),
    ("[\n", '{"skip":\n1, "a": {\n"n": "%s"}},\n', "0]", ["//a"]),
    ("\n", '\n{"a": {"n": "%s"}}\n\n', "", ["//a"])])
def test_a_misfit_has_its_line_in_any_piece(start, row, end, query, piece_size, tmp_path):
    (tmp_path / "input").write_text(
        start + "".join(row % (i if i % 7 else "x") for i in range(200)) + end)
    done = run("muxq", "--keep-going", "--field=n=n", "--type=n=int", "-x", *query, "input",
               cwd=tmp_path, env={"MUX_PIECE_SIZE": piece_size}, status=2)
    lines = [int(line.split(":")[1]) for line in done.err.splitlines() if line.startswith("input:")]
    assert lines == [3 + 3 * i for i in range(0, 200, 7)]
