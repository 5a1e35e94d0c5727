"""muxcheck lint."""
import json
import re
from pathlib import Path

import pytest
from conftest import SOURCE, run

MEMO = ["--dtd", SOURCE / "docs/examples/memo.dtd", "--root", "memo"]


def sheet(path, *lines):
    """The first of `lines` is line 2. One that is no tag is a template's attributes."""
    body = [line if line[0] == "<" else f"<xsl:template {line}/>" for line in lines]
    path.write_text("\n".join(['<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" '
                               'xmlns:p="urn:p" xmlns:q="urn:p">', *body, "</xsl:stylesheet>"]))
    return path


def findings(*arguments, undecided=0):
    done = run("muxcheck", "lint", "--json", *arguments, status=None)
    found = [json.loads(line) for line in done.out.splitlines()]
    assert done.returncode == bool(found), done.err
    assert re.fullmatch(rf"muxcheck: {undecided} of \d+ rules could not be decided\n", done.err)
    return [(Path(one["file"]).name, one["line"], one["kind"]) for one in found]


@pytest.mark.parametrize("templates, options, expected", [
    (['match="to"', 'match="memo/to[1]"', 'match="*"', 'name="n"'], MEMO, []),
    (['match="to | body/to"', 'match="memo[@priority = \'a|b\']"'], MEMO, ["2 dead", "3 dead"]),
    (['match="@a/b"'], [], ["2 dead"]),
    (['match="to"', 'match="memo/to"'], MEMO, ["2 shadowed"]),
    (['match="to"', 'match="memo/to"'], [], []),
    (['match="a"', 'match="a[@k]"', 'match="a[not(@k)]"'], [], ["2 shadowed"]),
    (['match="*"', 'match="memo | to | body"', 'match="subject"'], MEMO, ["2 shadowed"]),
    (['match="p:a"', 'match="p:*" priority="1"', 'match="a"'], [], ["2 shadowed"]),
    (['match="a[1]"', 'match="b/a"', 'match="c//a" mode="m"'], [], ["3 competing"]),
    (['match="b/a"', 'match="c//a"', 'match="c/a" priority="2"'], [], ["3 competing"]),
    (['match="a" mode="p:m"', 'match="child::a" mode="q:m"'], [], ["3 competing"]),
    (['match="node()"', 'match="text()"', 'match="@*"'], [], ["3 competing"]),
    (['match="a[@n > 5]"', 'match="a[@n &lt; 3]"', 'match="b/a | a/a" priority="-1"'], [], []),
])
def test_findings(templates, options, expected, tmp_path):
    found = findings(sheet(tmp_path / "s.xsl", *templates), *options)
    assert [f"{line} {kind}" for _, line, kind in found] == expected


def test_imports_rank_below_and_includes_beside(tmp_path):
    (tmp_path / "my parts").mkdir()
    sheet(tmp_path / "my parts/low.xsl", 'match="a" priority="9"', 'match="b"', 'match="c"')
    sheet(tmp_path / "my parts/same.xsl", '<xsl:import href="low.xsl"/>', 'match="d"')
    top = sheet(tmp_path / "top.xsl", '<xsl:import href="my%20parts/low.xsl"/>',
                '<xsl:include href="my%20parts/same.xsl"/>', 'match="a | d"',
                '<xsl:template match="b"><p><xsl:apply-imports/></p></xsl:template>')
    assert findings(top) == [("low.xsl", 2, "shadowed"), ("top.xsl", 4, "competing")]


def test_what_cannot_be_read_is_counted(tmp_path):
    top = sheet(tmp_path / "s.xsl", "match=\"key('k', 'v')\"", 'match="a[$v = 1][$v = 2]"')
    assert findings(top, undecided=2) == []


def test_a_name_that_only_a_wildcard_admits(tmp_path):
    (tmp_path / "r.xsd").write_text("""<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="r"><complexType><sequence><element name="any"/>
        <element name="text" type="string"/></sequence></complexType></element></schema>""")
    top = sheet(tmp_path / "s.xsl", 'match="text"', 'match="txet"', 'match="any/text[1]"')
    assert findings(top, "--xsd", tmp_path / "r.xsd") == [
        ("s.xsl", 3, "wildcard-only"), ("s.xsl", 4, "wildcard-only")]


def test_a_file_of_rules(tmp_path):
    (tmp_path / "alerts").write_text("# memos\nlate = //body/\n  following-sibling::to\n"
                                     "any = //to[. = $who]\nsame = //to\n")
    assert findings("--rules", tmp_path / "alerts", *MEMO) == [("alerts", 2, "dead")]
    (tmp_path / "alerts").write_text("good = //a\nbad = //a[\n")
    assert "alerts:2: " in run("muxcheck", "lint", "--rules", tmp_path / "alerts", status=2).err


@pytest.mark.parametrize("name", ["rules.sch", "rules.xml"])
def test_schematron(name, tmp_path):
    (tmp_path / name).write_text("""<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
        <rule context="memo"><assert test="subject"/>
          <assert test="to"/>
          <report test="@priority = 'soon'"/></rule>
        <rule context="memo[subject]"><assert test="to[2]"/></rule>
        <rule context="to/to"><assert test="@k"/></rule>
      </pattern><pattern><rule context="memo"><report test="to[3]"/></rule></pattern></schema>""")
    assert [found[1:] for found in findings(tmp_path / name, *MEMO)] == [
        (3, "vacuous"), (4, "vacuous"), (5, "shadowed"), (6, "dead")]


def test_docbook_has_a_dead_template():
    sheets = Path("/usr/share/xml/docbook/stylesheet/docbook-xsl/fo/graphics.xsl")
    dtd = Path("/usr/share/xml/docbook/schema/dtd/4.5/docbookx.dtd")
    if not sheets.exists() or not dtd.exists():
        pytest.skip("DocBook's stylesheets or DTD are not installed")
    out = run("muxcheck", "lint", sheets, "--dtd", dtd, status=1).out
    assert re.search(r"graphics\.xsl:\d+: dead: 'figure/caption'", out)
    assert "'mediaobject/caption'" not in out


@pytest.mark.parametrize("line, message", [
    ('<xsl:include href="s.xsl"/>', "s.xsl:2: this stylesheet includes or imports itself"),
    ('<xsl:import href="absent.xsl"/>', "absent.xsl"),
    ('match="a" priority="high"', "s.xsl:2: the priority is not a number"),
    ("<open>", "s.xsl:3: "),
])
def test_errors(line, message, tmp_path):
    done = run("muxcheck", "lint", sheet(tmp_path / "s.xsl", line), status=2)
    assert message in done.err and not done.out
