"""XPath through the commands. tests/xpath compares the language itself with libxml2."""
import gzip

import pytest
from conftest import SOURCE, run

XPATHMARK = [line.split("\t")
             for line in (SOURCE / "tests" / "cases" / "xpathmark.tsv").read_text().splitlines()
             if not line.startswith("#")]
STORE = '{"meta": 1, "items": [{"a": 1, "b": "x"}, {"b": "y"}], "": {"b": "z"}}'


@pytest.fixture(scope="module")
def xmark(data):
    return gzip.decompress((data / "xmark.xml.gz").read_bytes())


@pytest.mark.parametrize("count, query", [pytest.param(*row[1:], id=row[0]) for row in XPATHMARK])
def test_xpathmark(xmark, count, query):
    assert run("muxq", "-c", "-x", query, stdin=xmark).out == count + "\n"


def test_a_far_position():
    items = "".join(f"<item>{n}</item><gap/>" for n in range(1, 6001))
    query = "/l/item[5000] | /l/item[last() - 5000] | /l/gap[7]/following-sibling::item[3000]"
    assert run("muxq", "-t", "-x", query, stdin=f"<l>{items}</l>").out == "1000\n3007\n5000\n"


@pytest.mark.parametrize("query, values", [
    ("/items/*[2]/b", "y"), ("/items/*[a]/b", "x"), ("//b[../../../meta = 1]", "x y"),
    ("/meta[../@type = 'object']", "1"), ("//*[not(..)] | /meta", "1"), ("(//b)[last()]", "z"),
    ("/*[last()]/b", "z"), ("//a/following::*[@type = 'string']", "x y z"),
])
def test_the_top_of_json_is_the_root(query, values):
    assert run("muxq", "-t", "-x", query, stdin=STORE).out.split() == values.split()


@pytest.mark.parametrize("query, warns", [("/items/*[a]/b", False), ("/items/*[/meta]/b", True)])
def test_streaming_json_warns_only_if_it_must(query, warns):
    done = run("muxq", "--records", "/items", "-t", "-x", query, stdin=STORE)
    assert ("may change the answer" in done.err, done.out) == (warns, "" if warns else "x\n")


def test_the_members_of_an_object_are_records_with_names():
    done = run("muxq", "--records", "/r", "-c", "-x", "//*/following-sibling::a",
               stdin='{"r": {"b": 1, "a": 2}}')
    assert ("may change the answer" in done.err, done.out) == (True, "0\n")


def test_a_refusal_underlines_the_construct():
    done = run("muxq", "--linear", "-x", "//a[b and @x < .//@y]", stdin="<a/>", status=2)
    message, source, marks = done.err.splitlines()
    assert "linear" in message and done.out == ""
    assert "".join(letter for letter, mark in zip(source, marks) if mark in "^~") == ".//@y"
