"""The expression tier from outside: results, errors, costs, nested fields and muxcheck."""
import itertools
import json
import os
import resource

import pytest
from conftest import run
from lxml import etree

SHOP = """<shop xmlns:m="urn:m" xml:lang="en-GB">
<order id="o1" day="2024-02-29"><line n="2">0.1</line><line n="3">0.2</line></order>
<order id="o2" day="2024-03-01" xmlns="urn:d"><line n="x">5</line></order>
</shop>"""
DEAREST = "//order[not(sum(line) < //order/sum(line))]/@id"


@pytest.mark.parametrize("query, lines", [
    ("sum(//line[. < 1])", ["0.30000000000000004"]),
    ("xs:decimal(//line[. = 0.1]) * 3", ["0.3"]),
    ("xs:integer('12345678901234567890') + 1", ["12345678901234567891"]),
    ("xs:decimal(//none) + 1", []),
    ("//none + 1", ["NaN"]),
    ("1500000 * 1, xs:double(1500000), 1 div 0, 1e3", ["1500000", "1.5E6", "Infinity", "1000"]),
    ("xs:integer(1) div 3", ["0.333333333333333333"]),
    (DEAREST, ["o2"]),
    ("//order[xs:date(@day) > xs:date('2024-02-29')]/@id", ["o2"]),
    ("//line[@n castable as xs:integer][xs:integer(@n) > 2]", ["0.2"]),
    ("//line[@n != 'x' and xs:integer(@n) > 2] | //order[xs:integer(@n) > 2]", ["0.2"]),
    ("/shop/order[1]/line[xs:integer(@n) > 2]", ["0.2"]),
    ("//line[position() = number($n)]", ["0.2"]),
    ("reverse(//line)[position() < 3], 'end'", ["5", "0.2", "end"]),
    ("for $i in 1 to $n return (//order)[$i]/@id", ["o1", "o2"]),
    ("id('o2 none o1')/@day", ["2024-02-29", "2024-03-01"]),
    ("//order[mx('<child>(line & @n = 3)')]/@id (: a (: nested :) comment :)", ["o1"]),
    ("//line[lang(substring(../@id, 9) || 'en')]/line-number()", ["2", "2", "3"]),
    ("file-name(), (//line)[2]/path()", ["-", "/shop[1]/order[1]/line[2]"]),
    ("//order ! count(namespace::*)", ["2", "3"]),
    ("//order[2]/namespace::m", ["urn:m"]),
    ("//*[namespace::*[not(name())]]/name()", ["order", "line"]),
    ("//order[1]/namespace::m/(../@id, following::line[1], ancestor::*[2]/@xml:lang)",
     ["en-GB", "o1", "0.1"]),
    ("count(//namespace::m/self::node() | //namespace::*[. = 'urn:m'])", ["6"]),
])
def test_results(query, lines):
    done = run("muxq", "-t", "-x", query, *["--param", "n=2"] * ("$n" in query), stdin=SHOP)
    assert (done.out.splitlines(), done.err) == (lines, "")


@pytest.mark.parametrize("query, plain, strict", [
    ("0.1 + 0.2", "0.30000000000000004", "0.3"),
    ("count(//order[@day > '2024-02-30'])", "0", "1"),
    ("number('1e2')", "NaN", "100"),
    ("string(//line)", "0.1", None),
    ("count(//line[@n > 2])", "1", None),
])
def test_xpath2_changes_the_rules(query, plain, strict):
    assert run("muxq", "-x", query, stdin=SHOP).out == plain + "\n"
    done = run("muxq", "--xpath2", "-x", query, stdin=SHOP, status=0 if strict else 2)
    assert done.out == (strict + "\n" if strict else "")


@pytest.mark.parametrize("arguments, message", [
    (["-x", "//line[xs:integer(@n) > 0]"], ":3:1: xs:integer(@n): expected an integer"),
    (["-x", "//order", "--field", "n=line/@n eq 'x'"], ":2:1: line/@n eq 'x': expected one item"),
    (["-x", "//order[1 idiv (count(line) - 1) = 1]", "--records", "order"],
     ":3:1: 1 idiv (count(line) - 1): division by zero"),
    (["-x", f"xs:integer('{'9' * 38}') + 1"], "more than 38 digits"),
])
def test_an_error_names_its_expression_file_and_line(arguments, message, tmp_path):
    (tmp_path / "shop.xml").write_text(SHOP)
    done = run("muxq", *arguments, "shop.xml", cwd=tmp_path, status=2)
    assert done.err.startswith("shop.xml:") and message in done.err


@pytest.mark.parametrize("query, printed", [
    ("not(//none[xs:integer(@n) > 0]/line) or xs:integer('x') > 0", "true"),
    ("//line[xs:integer(@n) > 0]/none = 1", None),
    ("not(//line[xs:integer(@n) > 0]/none)", None),
    ("xs:integer('x') > 0 and //none[@n = @m]", None),
    ("(1, 2)[none = ../none]", None),
])
def test_a_name_that_the_document_lacks_hides_no_error(query, printed):
    done = run("muxq", "--xpath2", "-x", query, stdin=SHOP, status=0 if printed else 2)
    assert done.out == (printed + "\n" if printed else "")


@pytest.mark.parametrize("test", [
    "string-length({0}) > 1", "substring({0}, 33) = 'b'", "normalize-space({0}) = ''",
    "not({0} != 'a')", "boolean({0}) != (1 = $n)"])
@pytest.mark.parametrize("subject", ["@k", "."])
def test_a_value_like_the_last_gets_its_own_verdict(test, subject):
    values = [None, "", "a", "b", "ab", "&#97;", "x" * 32 + "a", "x" * 32 + "b"]
    xml = "<r>%s</r>" % "".join("<e/>" if value is None else f'<e k="{value}">{value}</e>'
                                for pair in itertools.product(values, repeat=2) for value in pair)
    query, root = f"/r/e[{test.format(subject)}]", etree.fromstring(xml)
    expected = [f"/r[1]/e[{root.index(found) + 1}]" for found in root.xpath(query, n="0")]
    given = ["--param", "n=0"] if "$" in test else []
    assert run("muxq", "--path", "-x", query, *given, stdin=xml).out.split() == expected


@pytest.mark.parametrize("flags, query, printed, status", [
    ([], "a = b", "false\ntrue\n", 0),
    (["-c"], "a = b", "2\n", 0),
    (["-c"], "a, b, 1", "6\n", 0),
    (["-m", "1"], "a + b", "3\n", 0),
    (["-q"], "a = b", "", 0),
    (["-q"], "a > b", "", 1),
    (["-q"], "count(c)", "", 0),
    (["-q"], "xs:integer(c)", "", 1),
    (["-l"], "a > b", "", 0),
    (["--exit-status"], "a > b", "false\nfalse\n", 1),
    ([], "sum(//a) * 10 + count(//*[. = /b])", "11\n32\n", 0),
])
def test_each_line_of_json_has_its_value(flags, query, printed, status):
    lines = '{"a":1,"b":2}\n{"a":3,"b":3}\n'
    assert run("muxq", *flags, "-x", query, stdin=lines, status=status).out == printed


def test_fields_nest_to_any_depth_in_a_compiled_filter(tmp_path):
    fields = ["o[]=order", "o[].id=@id", "o[].l[]=line", "o[].l[].at=position()",
              "o[].l[].parts[]=tokenize(., '[.]')", "o[].l[].parts[].n=. + 1", "o[].ns[]=line/@n"]
    run("muxc", "-o", tmp_path / "rows", "-x", "/shop", *(f"--field={field}" for field in fields))
    first, second = json.loads(run(tmp_path / "rows", stdin=SHOP).out)["o"]
    assert first["l"][1] == {"at": "2", "parts": [{"n": "1"}, {"n": "3"}]}
    assert second == {"id": "o2", "l": [{"at": "1", "parts": [{"n": "6"}]}], "ns": ["x"]}


@pytest.mark.parametrize("query, underlined", [
    ("//a[b = 1]", None),
    ("//person[@id = //closed_auction/buyer/@person]", None),
    ("//open_auction[sum(bidder/increase) > 100]", None),
    ("//closed_auction[not(price < //closed_auction/price)]", None),
    ("//listitem[count(.//keyword) > count(.//bold)]", None),
    ("//mail[date = preceding::mail/date]", None),
    ("//a[position() < last() div 2][@n > sum(../a/@n) div 2]", None),
    ("string-join(for $a in //a return concat($a/b, $a/c))", None),
    ("//a[sum(../../*/@n) = @n]", None),
    ("//a[sum((.. | .)/*/@n) = 1]", "(.. | .)/*/@n"),
    ("//a[sum(../(..)/*/@n) = 1]", "../(..)/*/@n"),
    ("//a[for $p in .. return sum($p/*/@n) = @n]", "$p/*/@n"),
    ("//a[sum(.//b) > 1]", ".//b"),
    ("//a[@n < following::a/@n]", "following::a/@n"),
    ("for $a in //a return count(//b[. > $a])", "//b[. > $a]"),
])
def test_explain_and_linear(query, underlined):
    lines = run("muxc", "--explain", "-x", query).out.splitlines()
    assert lines[0].startswith("time: linear") == (underlined is None)
    done = run("muxc", "--linear", "--emit", "ir", "-x", query, status=2 if underlined else 0)
    if underlined:
        assert lines[2:4] == done.err.splitlines()[1:]
        assert "".join(letter for letter, mark in zip(*lines[2:4]) if mark in "^~") == underlined


@pytest.mark.parametrize("growth, arguments", [
    ("linear", ["-x", "//a", "--field=p[]=*", "--field=p[].n=sum(*/@n)"]),
    ("linear", ["-x", "//a", "--field=p[]=..", "--field=p[].id=@id"]),
    ("square", ["-x", "//a", "--field=p[]=..", "--field=p[].n=sum(*/@n)"]),
    ("depth", ["-x", "//a[sum(ancestor::*/@n) = @n]"]),
    ("square", ["-x", "//a[sum(ancestor::*/*/@n) = @n]"]),
])
def test_nodes_that_many_contexts_share_count_for_each(growth, arguments):
    assert growth in run("muxc", "--explain", *arguments).out.splitlines()[0]


@pytest.mark.parametrize("growth, value", [("linear", "@n"), ("square", "sum(following::a/@n)")])
def test_the_message_of_an_assertion_counts_towards_its_time(tmp_path, growth, value):
    (tmp_path / "s.sch").write_text(
        '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="a">'
        f'<report test="@n"><value-of select="{value}"/></report></rule></pattern></schema>')
    assert growth in run("muxc", "--explain", "--schematron", tmp_path / "s.sch").out.split("\n")[0]


def flat(count):
    return "<r>" + "".join(f'<a k="{i % 1000}" n="{i}"/>' for i in range(count)) + "</r>"


@pytest.mark.parametrize("test, count", [
    ("@k = preceding-sibling::a/@k", 199000), ("@n = ../a/@k", 1000), ("@n >= //a/@n + 0", 200000),
    ("count(following::a) = @n + 1", 1), ("not(@n < //a/@n)", 1), ("@k != /r/a/@k", 200000)])
def test_joins_finish_where_every_pair_would_not(test, count):
    assert run("muxq", "-c", "-x", f"//a[{test}]", stdin=flat(200000)).out == f"{count}\n"


def test_loops_within_loops_are_not_exponential():
    test = "1"
    for _ in range(30):
        test = f"count(../a[position() <= {test}])"
    assert run("muxq", "-c", "-x", f"//a[position() = {test}]", stdin=flat(20)).out == "1\n"


def test_a_quadratic_query_takes_little_memory():
    """All the pairs at once would take 300 MB."""
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (200 << 20,) * 2)

    is_sanitized = bool(os.environ.get("MUX_SANITIZE"))
    done = run("muxq", "-c", "-j1", "-x", "//a[sum(following::a/@k) > 0]", stdin=flat(5000),
               preexec_fn=None if is_sanitized else limit)
    assert done.out == "4999\n"


@pytest.mark.parametrize("question, queries, is_proved", [
    ("subset", ["//a[b = c][d]", "//*[b = c]"], True),
    ("subset", ["//a[b][c]", "//a[b = c]"], False),
    ("subset", ["//a[b = c]", "//a[not(b != c)]"], False),
    ("equiv", ["//a[@x = ../@x]", "//a[@x = ../@y]"], False),
    ("equiv", ["//a[sum(b) > 1]/c", "//a/c[sum(b) > 1]"], False),
    ("equiv", ["count(//a)", "count(//b)"], False),
    ("subset", ["//a[@x = //b/@x]", "//a[//b][false()]"], False),
])
def test_muxcheck_proves_no_more_than_it_knows(question, queries, is_proved):
    done = run("muxcheck", question, "-x", queries[0], "-x", queries[1], status=None)
    assert done.out or "a set of nodes is needed" in done.err
    assert (done.out.split()[:1] == ["yes"]) == is_proved, done.out + done.err


@pytest.mark.parametrize("kind", ["mx", "2wata", "nsta", "mona"])
def test_an_automaton_cannot_hold_an_expression(kind):
    assert "regular" in run("muxc", "--emit", kind, "-x", "//a[b = c]", status=2).err


@pytest.mark.parametrize("piece_size", ["30", "700", "1000000"])
@pytest.mark.parametrize("query, good, bad", [
    (["/a[xs:integer(.) >= 0]", "-t"], "{0}\n", ""),
    (["xs:integer(/a)"], "{0}\n", ""),
    (["/a", "--field=n=xs:integer(.)", "--field=a=string(.)"],
     '{{"n":"{0}","a":"{0}"}}\n', '{"n":null,"a":"x"}\n'),
    (["/a", "--field=r[]=.", "--field=r[].n=xs:integer(.)"],
     '{{"r":[{{"n":"{0}"}}]}}\n', '{"r":[]}\n')])
def test_keep_going_loses_only_the_values_that_do_not_suit(query, good, bad, piece_size):
    values = [i if i % 97 != 5 else "x" for i in range(600)]
    done = run("muxq", "--keep-going", "-x", *query, env={"MUX_PIECE_SIZE": piece_size}, status=2,
               stdin="".join(f'{{"a": "{value}"}}\n' for value in values))
    assert done.out == "".join(bad if value == "x" else good.format(value) for value in values)
    assert [int(line.split(":")[1]) for line in done.err.splitlines() if "integer" in line] == [
        number for number, value in enumerate(values, 1) if value == "x"]
