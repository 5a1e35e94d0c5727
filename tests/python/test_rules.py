"""Sets of rules, and Schematron."""
import json
import pickle
import subprocess

import pytest
from conftest import BUILD, SOURCE

import muxpath

EXAMPLES = SOURCE / "docs" / "examples"


def test_rules_match_as_each_would_alone():
    xpaths = {"a name = with 'anything'\n": "//b", "two lines": "//c[@n > $n (: it's\n:)\nor d]",
              "json": "/a/c = 5", "none": "//z", "named": "//p:b"}
    rules = pickle.loads(pickle.dumps(muxpath.Rules(xpaths, namespaces={"p": "urn:p"})))
    counts = []
    for message in "<a><c n='3'/><b/><b/></a>", b'{"a": {"c": 5}}', "<b xmlns='urn:p'/>", "<y/>":
        doc = muxpath.parse(message)
        alone = [name for name, xpath in xpaths.items() if doc.xpath(xpath, {"p": "urn:p"}, n=2)]
        assert rules.match(message, n=2) == rules.match(doc, n=2) == alone
        counts.append(len(alone))
    assert counts == [2, 1, 2, 0]


def test_a_faulty_rule_is_named():
    with pytest.raises(muxpath.QueryError, match="rule second: ") as caught:
        muxpath.Rules({"first": "//a\n/b", "second": "//a[]"})
    assert caught.value.column == 5
    with pytest.raises(muxpath.QueryError, match="line break"):
        muxpath.Rules({"a": "//a[. = '\n']"})


def test_findings_are_those_of_the_command():
    schema, document = EXAMPLES / "library.sch", EXAMPLES / "library.xml"
    done = subprocess.run([BUILD / "bin" / "muxq", "--schematron", schema, "--jsonl", document],
                          capture_output=True)
    expected = [json.loads(line) for line in done.stdout.splitlines()]
    found = pickle.loads(pickle.dumps(muxpath.Schematron(schema))).validate(document)
    assert [{key: getattr(finding, key, str(document)) for key in expected[0]}
            for finding in found] == expected
    assert [(each.is_warning, each.node.attrib["id"]) for each in found] == [
        (True, "b2"), (False, "b3")]


def test_phases_and_faults(tmp_path):
    text = """<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
        <phase id="one"><active pattern="p"/></phase>
        <pattern id="p"><rule context="a"><assert test="xs:decimal(.) > 0"/></rule></pattern>
        <pattern><rule context="a"><report test="true()">seen</report></rule></pattern></schema>"""
    (tmp_path / "a.sch").write_text(text)
    for phase, kinds in (None, ["error", "report"]), ("one", ["error"]):
        findings = muxpath.Schematron(tmp_path / "a.sch", phase).validate("<a>x</a>")
        assert [each.kind for each in findings] == kinds
    (tmp_path / "a.sch").write_text(text.replace("true()", "true("))
    with pytest.raises(muxpath.QueryError, match=r"a\.sch:4:"):
        muxpath.Schematron(tmp_path / "a.sch")
