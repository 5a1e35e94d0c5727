"""Documents, nodes and queries, against lxml where it has the same."""
import gc
import pickle
import weakref
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, timezone
from decimal import Decimal

import pytest
from conftest import SOURCE, python
from lxml import etree

import muxpath

LIBRARY = SOURCE / "docs" / "examples" / "library.xml"
NUMBERS = "<r><a n='2.0'>$x</a><a n='100000000000000000000'/><a n='-1'/><a/></r>"


def plain(item):
    """What a result of lxml and one of ours have in common."""
    if isinstance(item, list):
        return [plain(each) for each in item]
    if isinstance(item, muxpath.Node):
        return (item.name, item.line, item.text) if item.kind == "element" else item.text
    return (item.tag, item.sourceline, "".join(item.itertext())) if etree.iselement(item) else item


@pytest.mark.parametrize("xpath", ["//book[author]", "//@id", "//note/text()", "//nothing",
                                   "count(//book)", "string(//title)", "boolean(//x)", "1 div 0",
                                   "//book[@id = //book[note]/@id]"])
def test_a_document_answers_as_lxml_does(xpath):
    found, expected = muxpath.open(LIBRARY).xpath(xpath), etree.parse(LIBRARY).xpath(xpath)
    assert plain(found) == plain(expected) and isinstance(expected, type(found))


@pytest.mark.parametrize("xpath", ["title", "../@id", "following::author[1]", "/library/@city",
                                   "string(title)", "count(author) * 2", "@year < 1880"])
def test_a_node_answers_as_lxml_does(xpath):
    found = [book.xpath(xpath) for book in muxpath.open(LIBRARY).xpath("//book")]
    assert plain(found) == plain([book.xpath(xpath) for book in etree.parse(LIBRARY).iter("book")])


@pytest.mark.parametrize("value", [2, 2.0, "2", "2.0", 1e20, -1, True, False, float("inf"),
                                   float("-inf"), float("nan")])
@pytest.mark.parametrize("xpath", ["//a[@n = $x]", "//a[@n < $x]", "//a[. = '$x' or @n = $x]",
                                   "boolean($x)"])
def test_a_parameter_keeps_its_type(xpath, value):
    expected = plain(etree.fromstring(NUMBERS).xpath(xpath, x=value))
    doc = muxpath.parse(NUMBERS)
    assert plain(doc.xpath(xpath, x=value)) == expected
    assert plain(muxpath.compile(xpath)(doc, x=value)) == expected


@pytest.mark.parametrize("xpath", [
    "for $V in ('a', 'b') return $V", "($P, for $V in ('a', $P) return $V, $P)",
    "for $a in ('a', $P), $V in ($a, $P), $b in $V return ($V, $b)",
    "let $V:='a' return let $V := ($V, 1) return $V", "(some $V in 'a' satisfies $V = 'a', $P)",
    "for $a in for $V in 'a' return $V return ($a, $P)",
    "if (/r) then for $V in 'a' return $V else $P", "if (/s) then for $V in 1 return $V else $P",
    "for $V in 'a' return if (/s) then 1 else $V", "(/r[every $V in * satisfies $V]/name(), $P)",
    "for $V (: $V :) in 'a' return r/return/else ! $V", "($P (: a :), (: b :) in)",
    "for $V in count(r/*) * $P cast as xs:integer? return concat($V, '') ! ($V, 'return')",
    "for $V in r/* return $V/name()", "for $V in r/. return $V/name()",
])
@pytest.mark.parametrize("value, literal", [(2, "2e0"), (True, "true()")])
def test_a_bound_variable_hides_a_parameter(xpath, value, literal):
    doc = muxpath.parse("<r><return><else/></return></r>")
    found = doc.xpath(xpath.replace("$V", "$n").replace("$P", "$n"), n=value)
    assert repr(found) == repr(doc.xpath(xpath.replace("$P", literal)))


def test_a_variable_is_bound_in_its_own_rule_only():
    rules = muxpath.Rules({"bound": "some $n in /* satisfies $n/b", "free": "$n = '2.0'"})
    assert rules.match("<a><b/></a>", n=2) == ["bound", "free"]


def test_a_number_is_a_position():
    assert [a.text for a in muxpath.parse(NUMBERS).xpath("//a[$n]/@n", n=3)] == ["-1"]


def test_values_have_their_types():
    doc = muxpath.parse("<a n='9007199254740993'/>")
    found = doc.xpath("(/a, xs:integer(/a/@n), xs:decimal('0.1'), 1e0, true(), 'é',"
                      " xs:date('2024-02-29Z'), xs:dateTime('2024-02-29T01:00:00.5+01:00'))")
    expected = [doc.root, 2**53 + 1, Decimal("0.1"), 1.0, True, "é", date(2024, 2, 29),
                datetime(2024, 2, 29, 0, 0, 0, 500000, timezone.utc)]
    assert [(each, type(each)) for each in found] == [(each, type(each)) for each in expected]
    assert doc.xpath("xs:integer(/a/@none)") is None
    assert doc.xpath("for $a in /a return name($a)") == ["a"]
    assert muxpath.compile("0.1 + 0.2", xpath2=True)(doc) == Decimal("0.3")
    with pytest.raises(muxpath.DocumentError):
        doc.xpath("xs:date(/a/@n)")
    with pytest.raises(muxpath.QueryError, match="linear"):
        muxpath.compile("//a[some $b in //b satisfies contains(., $b)]", linear=True)


def test_json_lines_have_a_value_each():
    doc = muxpath.parse('{"a": [1]}\n{"a": [2, 3]}\n')
    assert doc.xpath("sum(/a/*)") == [1, 5]
    assert [a.xpath("sum(*)") for a in doc.xpath("/a")] == [1, 5]


def test_faulty_parameters():
    doc = muxpath.parse(NUMBERS)
    assert len(doc.xpath("//a[@n = $x]", x=Decimal("2"))) == 1
    with pytest.raises(TypeError, match=r"\$x is a list"):
        doc.xpath("//a[@n = $x]", x=[1])
    with pytest.raises(muxpath.Error, match=r"\$x"):
        doc.xpath("//a[@n = $x]")
    with pytest.raises(ValueError, match="null"):
        doc.xpath("//a[@n = $x]", x="2.0\0 and more")


def test_what_a_node_tells():
    doc = muxpath.parse(b"<r xmlns:p='urn:p'>\n<p:a k='&lt;'>x<b>y</b><c/></p:a></r>")
    [a] = doc.xpath("//q:a", namespaces={"q": "urn:p"})
    assert (a.kind, a.name, a.namespace, a.text, a.attrib, a.line) == (
        "element", "p:a", "urn:p", "xy", {"k": "<"}, 2)
    assert etree.fromstring(a.source).tag == "{urn:p}a"
    assert [child.name for child in a.children] == ["b", "c"]
    assert a.parent == doc.root != a and doc.root.parent.parent is None
    [k] = doc.xpath("//@k")
    assert k.kind == "attribute" and {*k.xpath(".."), a, *doc.xpath(a.path)} == {a}


def test_json_keeps_its_nuls():
    [value] = muxpath.parse('{"a\\u0000": "é\\u0000z"}').root.children
    assert (value.name, value.text) == ("a\0", "é\0z")


@pytest.mark.parametrize("label", ["ISO-8859-1", "UTF-16", "UTF-8"])
def test_text_is_not_decoded_twice(label):
    assert muxpath.parse(f"<?xml version='1.0' encoding='{label}'?><a>é€</a>").root.text == "é€"


def test_a_node_keeps_its_document_and_no_longer():
    data = bytearray(b"<a><b>text</b></a>")
    doc = muxpath.parse(data)
    node, alive = doc.xpath("//b")[0], weakref.ref(doc)
    data[:] = b"?" * len(data)
    del doc
    gc.collect()
    assert node.text == "text"
    del node
    assert alive() is None


def test_a_query_pickles_into_another_process():
    query = muxpath.compile(mx="book & <child>author")
    assert [book.attrib["id"] for book in query(muxpath.open(LIBRARY))] == ["b1", "b2"]
    done = python("import muxpath, pickle, sys;"
                  "print(len(pickle.loads(bytes.fromhex(sys.argv[1]))(muxpath.open(sys.argv[2]))))",
                  pickle.dumps(query).hex(), LIBRARY)
    assert done.stdout == "2\n", done.stderr


def test_threads_share_a_document():
    doc = muxpath.open(LIBRARY)
    with ThreadPoolExecutor(4) as threads:
        found = threads.map(lambda n: doc.xpath("//book[@id = $id]/@id", id=f"b{n % 3 + 1}"),
                            range(300))
        assert [each.text for [each] in found] == ["b1", "b2", "b3"] * 100


def test_errors_have_positions(tmp_path):
    with pytest.raises(muxpath.QueryError) as caught:
        muxpath.parse("<a/>").xpath("//a[$n = 1 and\n é = ]", n=1)
    assert (caught.value.line, caught.value.column) == (2, 6)
    assert caught.value.__notes__ == ["     é = ]\n         ^"]

    (tmp_path / "bad.json").write_text('{"a":\n oops}')
    with pytest.raises(muxpath.DocumentError, match=r"bad\.json:2:2: ") as caught:
        muxpath.open(tmp_path / "bad.json")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.file, copy.line, copy.column) == (str(tmp_path / "bad.json"), 2, 2)
    with pytest.raises(FileNotFoundError):
        muxpath.open(tmp_path / "none.xml")
    with pytest.raises(ValueError, match="not 'yaml'"):
        muxpath.parse("a: 1", format="yaml")
    with pytest.raises(TypeError):
        muxpath.compile("//a", mx="a")
