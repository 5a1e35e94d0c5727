"""muxq --describe: its counts against Python's own parsers, and its command in a real shell."""
import gzip
import json
import os
import random
import subprocess
from collections import Counter
from xml.etree import ElementTree

import pytest

from conftest import BUILD, run

WAYS = [("1", "1"), ("7", "3"), ("100", "2"), ("3000", "4")]


def describe(tmp_path, text, *flags, status=0):
    """The table and the rows. The output must be the same however the input is read."""
    (tmp_path / "it's").write_text(text, encoding="utf-8")
    out = run("muxq", "--describe", *flags, "it's", cwd=tmp_path, status=status).out
    for size, threads in WAYS:
        assert run("muxq", "--describe", "-j", threads, *flags, "it's", cwd=tmp_path,
                   env={"MUX_PIECE_SIZE": size}, status=status).out == out, size
    table, command = out.split("\n\nmuxq")
    for loader in ["auto"] + ["libxml2"] * (not flags):
        piped = run("muxq", "--describe", *flags, stdin=gzip.compress(text.encode()),
                    env={"MUX_PIECE_SIZE": "50", "MUX_LOADER": loader}, status=status)
        assert piped.out.split("\n\nmuxq")[0] == table
    rows = subprocess.run("muxq" + command, shell=True, cwd=tmp_path, capture_output=True,
                          env=os.environ | {"PATH": str(BUILD / "bin")})
    assert rows.returncode == status, rows.stderr
    return table.split("\n")[1:], [json.loads(line) for line in rows.stdout.splitlines()]


def counts(table):
    found, way = {}, []
    for line in table:
        name, count = line.split()[:2]
        way[(len(line) - len(line.lstrip())) // 2:] = [name]
        found[tuple(way[1:])] = int(count)
    return found


VALUES = ["1", "-20", "1.5", "007", "true", "2024-02-29", "2024-01-01 10:00:00", "x", "", "1e3"]


def random_element(r, depth):
    name = r.choice("abc")
    attributes = "".join(f' {key}="{r.choice(VALUES[:3])}"' for key in r.sample("xy", depth % 3))
    content = (r.choice(["", " ", "<!-- <z> -->"]).join(
        random_element(r, depth - 1) for _ in range(r.randint(0, 5))) if depth
        else r.choice(["{}", "<![CDATA[{}]]>", " {}\r\n", "&#49;{}"]).format(
            r.choice(VALUES[:r.choice([2, 2, 2, 3, 10])])))
    return f"<{name}{attributes}>{content}</{name}>" if content else f"<{name}{attributes}/>"


def xml_paths(element, way):
    way += (element.tag,)
    yield way
    yield from (way + ("@" + name,) for name in element.attrib)
    for child in element:
        yield from xml_paths(child, way)


@pytest.mark.parametrize("seed", range(6))
def test_each_element_is_counted_once(seed, tmp_path):
    r = random.Random(seed)
    texts = [random_element(r, r.randint(2, 3)) for _ in range(1 + seed % 3)]
    table, rows = describe(tmp_path, "".join(f'<?xml version="1.0"?>\n{t}\n' for t in texts))
    assert rows and counts(table) == Counter(
        path for text in texts for path in [(), *xml_paths(ElementTree.fromstring(text), ())])


def random_value(r, depth):
    if depth and r.random() < 0.9:
        values = [random_value(r, depth - 1) for _ in range(r.randint(0, 4))]
        return values if (depth + (r.random() < 0.05)) % 2 else dict(zip("abcd", values))
    return r.choice([1, 2.5, None, None, True, "s"][:r.choice([1, 3, 4, 6])])


def json_paths(value, way):
    yield way
    for key, child in (value.items() if isinstance(value, dict)
                       else [("*", item) for item in value] if isinstance(value, list) else []):
        yield from json_paths(child, way + (key,))


@pytest.mark.parametrize("seed", range(6))
def test_each_value_is_counted_once(seed, tmp_path):
    r = random.Random(seed)
    values = [random_value(r, 4 + seed % 2) for _ in range(1 + seed % 3)]
    table, rows = describe(tmp_path, "\n".join(json.dumps(v, indent=seed or None) for v in values))
    assert rows and counts(table) == Counter(path for v in values for path in json_paths(v, ()))


@pytest.mark.parametrize("texts, values", [
    (["1", " -2 ", ""], [1, -2, None]), (["1", "007"], ["1", "007"]), (["+49", "1"], ["+49", "1"]),
    (["1", "0.5"], [1.0, 0.5]), (["true", "False"], [True, False]), (["1", "true"], ["1", "true"]),
    (["1", "9" * 20], [1, 10 ** 20 - 1]), (["1", "9" * 30], ["1", "9" * 30]),
    (["1", "1" + " " * 300 + "1"], ["1", "1" + " " * 300 + "1"]), (["1", "1<b/>"], ["1", "1"]),
    (["2024-01-31", "2024-01-31 12:00:00"], ["2024-01-31T00:00:00Z", "2024-01-31T12:00:00Z"]),
    (["2024-01-31", "2023-02-29"], ["2024-01-31", "2023-02-29"])])
def test_a_type_fits_all_and_loses_nothing(texts, values, tmp_path):
    _, rows = describe(tmp_path, "<l>" + "".join(f"<r><v>{t}</v></r>" for t in texts) + "</l>")
    assert repr(rows) == repr([{"v": value} for value in values])


def test_strings_of_json_stay_strings(tmp_path):
    rows = [{"empty": "", "digits": "12", "word": "true"}] * 2
    assert describe(tmp_path, json.dumps(rows))[1] == rows


def test_repeats_become_arrays(tmp_path):
    _, rows = describe(tmp_path, '<l xmlns:p="u"><r id="1"><id>a</id><t>1</t><p:b n="2">x</p:b></r>'
                                 '<r><t>2</t><t>3</t><p:b/><p:b/><div><if>4</if></div></r></l>')
    assert rows[0] == {"id": 1, "id_2": "a", "t": [1], "p_b": [{"n": 2, "value": "x"}],
                       "div_if": None}
    assert rows[1]["t"] == [2, 3] and rows[1]["div_if"] == 4


def test_any_key_survives_the_shell(tmp_path):
    keys = ["it's \"$HOME\"", "a=b.c[]", "", "`x`", "-x", "é", "_:a", "a:b", "text", "1"]
    _, rows = describe(tmp_path, json.dumps([dict(zip(keys, range(10)))] * 2))
    assert list(rows[0].values()) == list(range(10))


@pytest.mark.parametrize("key", [
    str, "user{:04}".format, lambda n: "k" * (n % 30) + "z" * (n // 30)])
def test_ids_are_folded(key, tmp_path):
    users = {key(n): {"n": n, "tags": {key(m): m for m in range(n % 3)}} for n in range(300)}
    table, rows = describe(tmp_path, json.dumps({"users": users}))
    assert counts(table[:4]) == {(): 1, ("users",): 1, ("users", "*"): 300,
                                 ("users", "*", "n"): 300}
    assert [(row["key"], row["n"]) for row in rows] == [(key(n), n) for n in range(300)]


def test_what_is_too_deep_is_left_out(tmp_path):
    table, rows = describe(tmp_path, "<a>" * 100 + "1" + "</a>" * 100)
    assert len(table) == 64 and table[-1].endswith("left out)") and [*rows[0].values()] == ["1"]


def test_html(tmp_path):
    _, rows = describe(tmp_path, "<html><ul><li><a href=x>1</a><li><a href=y>2</a></ul>")
    assert rows == [{"a_href": "x", "a": 1}, {"a_href": "y", "a": 2}]


def test_damage(tmp_path):
    text = "<l><r>a & b</r><r>&eacute;</r></l>"
    assert describe(tmp_path, text, "--recover")[1] == [{"value": "a & b"}, {"value": "é"}]
    assert describe(tmp_path, '{"a":1}\n{"a":\n{"a":2}\n', "--keep-going", status=2)[1] == [
        {"a": 1}, {"a": 2}]
    done = run("muxq", "--describe", stdin=text, status=2)
    assert not done.out and done.err.startswith("<stdin>:1:")


def test_a_folder(tmp_path):
    for n in range(3):
        (tmp_path / f"{n}.xml").write_text(f'<order id="{n}"><a>1</a><b>2</b></order>')
    out = run("muxq", "--describe", tmp_path).out
    assert counts(out.split("\n")[1:6])["order", "@id"] == 3 and "-x /order " in out


@pytest.mark.parametrize("flags", [["-x", "a"], ["--records", "a"], ["-c"]])
def test_options_of_a_query_are_refused(flags):
    assert "leave out" in run("muxq", "--describe", *flags, stdin="<a/>", status=2).err
