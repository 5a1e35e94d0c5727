"""--schematron, on small schemas. The outside suites are in test_schematron_suites.py."""
import json

import pytest
from conftest import run
from lxml import etree, isoschematron
from test_rules import compile_filter

ISO = 'xmlns="http://purl.oclc.org/dsdl/schematron"'
XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
ORDER = """<order limit="5">
<item id="a" unit="kg" n="2"/>
<item id="b" unit="oz" n="9" after="a"/>
<item id="b" unit="m" n="1" after="z"/>
</order>"""
CODES = """<codes><code id="kg" label="kilo's"/><code id="m" label="metre"/><code/></codes>"""


def schema_of(body, binding):
    return f'<schema {ISO} {XSL} queryBinding="{binding}">\n{body}</schema>'


def validate(folder, body, *arguments, binding="xslt", document=ORDER, status=1):
    (folder / "s.sch").write_text(schema_of(body, binding))
    (folder / "codes.xml").write_text(CODES)
    return run("muxq", "--schematron", "s.sch", *arguments, stdin=document, cwd=folder,
               status=status)


def rule(context, body):
    return f'<pattern><rule context="{context}">{body}</rule></pattern>'


def check(test, message='<value-of select="@unit"/>', more=""):
    return f'<assert test="{test}" {more}>{message}</assert>'


# Each has some findings in ORDER, and lxml must give the same.
FEATURES = {
    "first rule wins": '<pattern><rule context="item[@n = 9]"/><rule context="item | order">'
                       + check("false()", "<name/>: <emph>is\n here</emph>") + "</rule></pattern>",
    "attribute": rule("item[last()]/@unit", check(". = 'kg'", '<name/>=<value-of select="."/>')),
    "number as test": rule("item", check("@n - 1")),
    "current": rule("item[@after]", check("../item[@id = current()/@after]")),
    "lets": (
        '<let name="limit" value="order/@limit"/><let name="one" value="1"/>'
        + rule("item", '<let name="n" value="@n + $one"/><let name="m" value="$n * 1"/>'
               + check("$m &lt; $limit", '<value-of select="$m"/>\'s "&lt;"'))),
    "key": (
        '<xsl:key name="ids" match="item" use="@id"/>'
        + rule("item", check("generate-id() = generate-id(key('ids', @id))")
               + check("not(@after) or key('ids', @after)"))),
    "abstract": (
        '<pattern abstract="true" id="p"><rule context="$what">' + check("$count &gt; 1")
        + '</rule></pattern><pattern is-a="p" id="q"><param name="what" value="item"/>'
        '<param name="count" value="@n"/></pattern>'),
    "extends": (
        '<pattern><rule abstract="true" id="r">' + check("@after")
        + '</rule><rule context="item"><extends rule="r"/></rule></pattern>'),
    "first node as value": rule("order", check("false()", '<value-of select="item/@id"/>')),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_agrees_with_lxml(feature, tmp_path):
    peer = isoschematron.Schematron(etree.fromstring(schema_of(FEATURES[feature], "xslt")),
                                    store_report=True, validate_schema=False)
    assert not peer.validate(etree.fromstring(ORDER))
    expected = [" ".join(text.text.split()) for text in peer.validation_report.iter("{*}text")]
    found = validate(tmp_path, FEATURES[feature], "--jsonl").out.splitlines()
    assert [json.loads(line)["text"] for line in found] == expected


@pytest.mark.parametrize("binding", ["xslt", "xslt2"])
@pytest.mark.parametrize("body, messages", [
    (rule("item", check("@unit = document('codes.xml')//code/@id")), ["oz"]),
    ('<let name="codes" value="document(\'codes.xml\')/codes"/>'
     + rule("item", '<let name="code" value="$codes/code[@id = current()/@unit]"/>'
            + check("not($code)", '<value-of select="$code/@label"/>')), ["kilo's", "metre"]),
    (rule("order", check("count(document('codes.xml')//code) = 0 or document('codes.xml')//z",
                         "none")), ["none"]),
    (rule("item[@id = ../item[@n &lt; current()/@n]/@id]", check("false()")), ["oz"]),
    ('<let name="x" value="1 + 1"/><let name="y" value="$x"/>'
     + rule("order", '<let name="x" value="3 + 0"/>' + check(
         "false()", '<value-of select="concat($x, $y, \'$x\', for $x in 7 return $x)"/>')),
     ["32$x7"]),
])
def test_what_lxml_lacks(body, messages, binding, tmp_path):
    done = validate(tmp_path, body, binding=binding)
    assert [line.split(": ", 2)[2] for line in done.out.splitlines()] == messages


def test_outputs(tmp_path):
    body = rule("item", check("@n &lt; 5", more='id="few" flag="fatal" diagnostics="d"')
                + '<report test="@after = \'z\'" role="Warning"/>') + (
        '<diagnostics><diagnostic id="d">&lt;<value-of select="@n"/></diagnostic></diagnostics>')
    assert validate(tmp_path, body).out == "-:3: few: oz\n-:4: report: @after = 'z'\n"
    assert json.loads(validate(tmp_path, body, "--jsonl").out.splitlines()[0]) == {
        "file": "-", "line": 3, "path": "/order[1]/item[2]", "id": "few", "kind": "assert",
        "flag": "fatal", "role": None, "test": "@n < 5", "text": "oz"}
    assert validate(tmp_path, body, "-c").out == "2\n"
    assert validate(tmp_path, body, "-l").out == "-\n"
    report = etree.fromstring(validate(tmp_path, body, "--svrl").stdout)
    assert [etree.QName(part).localname for part in report] == [
        "active-pattern", "fired-rule", "fired-rule", "failed-assert", "fired-rule",
        "successful-report"]
    assert [text.text for text in report[3].iter("{*}text")] == ["<9", "oz"]
    twice = validate(tmp_path, body, "--svrl", document="<a/>\n<a/>", status=0).out
    assert twice.count("<svrl:active-pattern/>\n</svrl:schematron-output>") == 2


@pytest.mark.parametrize("quiet", [[], ["-q"]])
def test_only_an_error_makes_a_document_invalid(quiet, tmp_path):
    warning = rule("order", check("false()", more='flag="warning"'))
    validate(tmp_path, warning, *quiet, status=0)
    validate(tmp_path, warning + rule("item", check("false()")), *quiet, status=1)


def test_a_test_that_cannot_be_evaluated_stops_no_other(tmp_path):
    body = rule("n", check("xs:decimal(.) gt 1", "small", 'id="a"') + check(". != 'x'", "x"))
    body += rule("n[. > 1]", check("false()", "large"))
    done = validate(tmp_path, body, "--jsonl", binding="xslt2", status=2,
                    document="<r><n>1</n>\n<n>x</n>\n<n>0</n><n>2</n></r>")
    found = [json.loads(line) for line in done.out.splitlines()]
    assert [(one["line"], one["kind"], one["text"].split(":")[0]) for one in found] == [
        (1, "assert", "small"), (2, "error", "cannot be evaluated"), (2, "assert", "x"),
        (3, "assert", "small"), (3, "assert", "large")]


def test_phases(tmp_path):
    body = '<phase id="one"><active pattern="a"/></phase>' + "".join(
        rule("order", check("false()", name)).replace("<pattern", f'<pattern id="{name}"')
        for name in "ab")
    assert validate(tmp_path, body, "-c").out == "2\n"
    assert validate(tmp_path, body, "--phase", "one").out == "-:1: assert: a\n"
    assert "no phase with the id 'two'" in validate(tmp_path, body, "--phase", "two", status=2).err


@pytest.mark.parametrize("body, message", [
    ('<xsl:function name="f"/>', "xsl:function is not supported"),
    (rule("a", "<asert/>"), "<asert> is not supported"),
    (rule("a", '<assert xmlns="" test="b"/>'), "<assert> is not in Schematron's namespace"),
    (rule("a", '<o:x xmlns:o="urn:o"><assert test="b"/></o:x>'), "<x> is not in Schematron's"),
    ('<pattern><assert test="b"/></pattern>', "<assert> is not supported here"),
    (rule("a", check("b", more='subject="c"')), "the attribute 'subject'"),
    (rule("a", "<assert/>"), "<assert> needs the attribute 'test'"),
    (rule("a", check("b) or (c")), "a bracket, quote or comment"),
    (rule("a", check("p:b")), ""),
    (rule("a", check("format-number(b, '0')")), ""),
    (rule("a", check("key('k', b)")), "there is no key named 'k'"),
    (rule("a", check("document(@href)")), "document() is read when compiling"),
    (rule("a", check("name(document('codes.xml')/*)")), "nodes from document() can only"),
    (rule("a", check("document('codes.xml')//*[@id > current()]")), "after document()"),
    (rule("a", check("document('none.xml')")), "document('none.xml'): "),
    (rule("a = 1", ""), "expected a match pattern"),
    (rule("a[current()]/b", ""), "in a pattern, current()"),
    ('<let name="x" value="$y"/><let name="y" value="$x"/>' + rule("a", check("$x")),
     "$x depends on itself"),
    ('<pattern><rule abstract="true" id="r"><extends rule="r"/></rule><rule context="a">'
     '<extends rule="r"/></rule></pattern>', "this rule extends itself"),
    ('<include id="i" href="#i"/>', "this includes itself"),
    ('<include href="none.sch"/>', ""),
])
def test_a_refusal_names_the_line(body, message, tmp_path):
    done = validate(tmp_path, body, status=2)
    assert f"s.sch:2: {message}" in done.err and done.out == ""


def test_an_included_file_is_blamed(tmp_path):
    (tmp_path / "a b").mkdir()
    (tmp_path / "a b" / "p.sch").write_text(
        f'<pattern {ISO}>\n\n<rule context="a">{check("b c")}</rule></pattern>')
    assert "a b/p.sch:3: " in validate(tmp_path, '<include href="a b/p.sch"/>', status=2).err


@pytest.mark.parametrize("through_c", [False, True])
def test_a_validator_needs_nothing_else(through_c, tmp_path):
    body = rule("item", check("@unit = document('codes.xml')//@id", '<value-of select="@n"/>"*/'))
    expected = validate(tmp_path, body).out
    compile_filter(tmp_path, ["--schematron", "s.sch"], through_c)
    (tmp_path / "s.sch").unlink()
    (tmp_path / "codes.xml").unlink()
    assert run(tmp_path / "filter", stdin=ORDER, status=1).out == expected == '-:3: assert: 9"*/\n'
