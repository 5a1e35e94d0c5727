"""muxcheck compatible. Each breaking document is checked again with xmllint."""
import json
import subprocess
from pathlib import Path

import pytest
from conftest import run

DOCBOOK = Path("/usr/share/xml/docbook/schema/dtd")
XHTML = Path("/usr/share/xml/w3c-sgml-lib/schema/dtd/REC-xhtml1-20020801")


def accepts(schema, document):
    flag = "--dtdvalid" if schema.suffix == ".dtd" else "--schema"
    return not subprocess.run(["xmllint", "--nonet", "--noout", flag, schema, "-"], input=document,
                              text=True, capture_output=True).returncode


def compare(old, new):
    done = run("muxcheck", "compatible", "--json", f"--{old.suffix[1:]}", old,
               f"--{new.suffix[1:]}", new, status=None)
    reply = json.loads(done.out)
    assert done.returncode == {"yes": 0, "no": 1, "unknown": 3}[reply["answer"]]
    if reply["answer"] == "no":
        assert accepts(old, reply["witness"]) and not accepts(new, reply["witness"])
        assert reply["violation"]
    return reply["answer"]


def element(content, more=""):
    return f'<element name="r"><complexType>{content}</complexType>{more}</element>'


def restricted(base, facet, value):
    return (f'<element name="r"><simpleType><restriction base="{base}"><{facet} value="{value}"/>'
            "</restriction></simpleType></element>")


def members(order, required=""):
    return "".join(f'<element name="e{n}" type="int" minOccurs="{int(n == required)}"/>'
                   for n in order)


ITEMS = ('<sequence><element name="e" maxOccurs="unbounded"><complexType>'
         '<attribute name="n" type="int"/></complexType></element></sequence>')
UNIQUE = '<unique name="u"><selector xpath="e"/><field xpath="@n"/></unique>'
BASE = '<element name="r" type="t:base"/><complexType name="base"/>'
DERIVED = ('<complexType name="more"><complexContent><extension base="t:base"/></complexContent>'
           "</complexType>")
KEY = UNIQUE.replace("unique", "key")
DEFAULTED = ITEMS.replace('type="int"', 'type="int" default="1"')
DIGITS = ITEMS.replace(' type="int"/>', '><simpleType><restriction base="{}"><pattern '
                       'value="[0-9]+"/></restriction></simpleType></attribute>')
UNION = element('<attribute name="n"><simpleType><union memberTypes="{} int"/></simpleType>'
                "</attribute>")
LEAVES = '<sequence><element name="e" type="int" maxOccurs="unbounded" {}/></sequence>'
OWN_VALUE = UNIQUE.replace("@n", ".")
PICTURE = '<!NOTATION g SYSTEM "g"> <!ENTITY p SYSTEM "p" NDATA g> '
ALL = element(f"<all>{members(range(30))}</all>")
LINKS = "<!ELEMENT r (e*)> <!ELEMENT e EMPTY> <!ATTLIST e k {} #IMPLIED>"


@pytest.mark.parametrize("old, new, forwards, backwards", [
    ('<element name="r" type="int"/>', '<element name="r" type="decimal"/>', "yes", "no"),
    ('<element name="r" type="date"/>', '<element name="r" type="string"/>', "yes", "no"),
    ('<element name="r" type="anyURI"/>', '<element name="r" type="string"/>', "yes", "no"),
    ('<element name="r" type="int"/>', '<element name="r" type="int" default="1"/>', "yes", "no"),
    ('<element name="r" type="int"/>', '<element name="r" type="int" nillable="1"/>', "yes", "no"),
    (restricted("string", "pattern", "[A-Z]{2}"), restricted("string", "maxLength", 2),
     "yes", "no"),
    (restricted("double", "maxInclusive", 9), restricted("double", "maxInclusive", 10),
     "yes", "no"),
    (restricted("date", "minInclusive", "2020-06-01"),
     restricted("date", "minInclusive", "2020-01-01"), "yes", "no"),
    (element(ITEMS, UNIQUE), element(ITEMS), "yes", "no"),
    (BASE, BASE + DERIVED, "yes", "no"),
    (element('<sequence><any namespace="urn:x" processContents="skip"/></sequence>'),
     element('<sequence><any namespace="##other" processContents="skip"/></sequence>'),
     "yes", "no"),
    (element('<sequence><any processContents="lax"/></sequence>'),
     element('<sequence><any processContents="skip"/></sequence>'), "yes", "no"),
    (element('<attribute name="k" type="int"/>'),
     element('<anyAttribute processContents="lax"/>'), "yes", "no"),
    (ALL, element(f"<all>{members(reversed(range(31)))}</all>"), "yes", "no"),
    (element(f"<all>{members(range(30), 17)}</all>"), ALL, "yes", "no"),
    (element(f"<sequence>{members(range(30))}</sequence>"), ALL, "yes", "no"),
    (ALL, element(f'<choice maxOccurs="unbounded">{members(range(30))}</choice>'), "yes", "no"),
    (LINKS.format("ID"), LINKS.format("NMTOKEN"), "yes", "no"),
    (LINKS.format("ID"), LINKS.format("IDREF"), "no", "unknown"),
    (element(ITEMS, UNIQUE), element(DEFAULTED, UNIQUE), "no", "unknown"),
    (element(ITEMS, KEY), element(DEFAULTED, KEY), "unknown", "unknown"),
    (element(ITEMS), element(DEFAULTED), "yes", "yes"),
    (element(LEAVES.format('default="1"'), OWN_VALUE),
     element(LEAVES.format('default="2"'), OWN_VALUE), "unknown", "unknown"),
    (element(DIGITS.format("token"), UNIQUE), element(DIGITS.format("double"), UNIQUE),
     "unknown", "unknown"),
    (element(LEAVES.format(""), KEY.replace("@n", ".")),
     element(LEAVES.format('nillable="1"'), KEY.replace("@n", ".")), "unknown", "unknown"),
    (UNION.format("NCName"), UNION.format("IDREF"), "unknown", "yes"),
    (LINKS.format("IDREF"), LINKS.format("IDREF").replace("#IMPLIED", '"x"'), "unknown", "yes"),
    (LINKS.format("CDATA").replace("#IMPLIED", '#FIXED "x"'),
     LINKS.format("IDREF").replace("#IMPLIED", '#FIXED "x"'), "no", "unknown"),
    (PICTURE + LINKS.format("ENTITY"), LINKS.format("ENTITY"), "no", "yes"),
    ("<!ELEMENT r EMPTY>", "<!ELEMENT r EMPTY> <!ATTLIST r xmlns:x CDATA #IMPLIED>", "yes", "no"),
    ("<!ELEMENT r (#PCDATA)>", '<element name="r" type="int"/>', "no", "yes"),
])
def test_changes(old, new, forwards, backwards, tmp_path):
    paths = []
    for name, text in ("old", old), ("new", new):
        paths.append(tmp_path / f"{name}.{'dtd' if text[1] == '!' else 'xsd'}")
        target = ' xmlns:t="urn:t" targetNamespace="urn:t"' if "t:base" in text else ""
        paths[-1].write_text(text if text[1] == "!" else
                             f'<schema xmlns="http://www.w3.org/2001/XMLSchema"{target}>{text}'
                             "</schema>")
    assert (compare(*paths), compare(*reversed(paths))) == (forwards, backwards)
    assert compare(paths[0], paths[0]) == compare(paths[1], paths[1]) == "yes"


def test_a_reference_is_compared_with_a_key_that_is_declared_elsewhere(tmp_path):
    paths = []
    for first, second in ("a", "b"), ("b", "a"):
        keys = "".join(f'<unique name="{name}"><selector xpath="."/><field xpath="@{field}"/>'
                       "</unique>" for name, field in (("k", first), ("other", second)))
        paths.append(tmp_path / f"{first}.xsd")
        paths[-1].write_text(
            '<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" '
            'targetNamespace="urn:t">' + element(
                '<sequence><element name="e"><complexType><attribute name="a" type="int"/>'
                f'<attribute name="b" type="int"/></complexType>{keys}</element></sequence>'
                '<attribute name="to" type="int"/>',
                '<keyref name="ref" refer="t:k"><selector xpath="."/><field xpath="@to"/></keyref>')
            + "</schema>")
    document = '<t:r xmlns:t="urn:t" to="1"><e a="1" b="2"/></t:r>'
    assert [accepts(path, document) for path in paths] == [True, False]
    assert compare(*paths) != "yes"
    assert compare(paths[0], paths[0]) == "yes"


@pytest.mark.parametrize("old, new, forwards, backwards", [
    (DOCBOOK / "4.4/docbookx.dtd", DOCBOOK / "4.5/docbookx.dtd", "yes", "no"),
    (XHTML / "xhtml1-strict.dtd", XHTML / "xhtml1-transitional.dtd", "no", "no"),
])
def test_real_versions(old, new, forwards, backwards):
    if not old.exists():
        pytest.skip(f"there is no {old}")
    assert (compare(old, new), compare(new, old)) == (forwards, backwards)


@pytest.mark.parametrize("arguments, message", [
    (["compatible", "--dtd", "a.dtd"], "the old schema and then the new"),
    (["compatible", "--dtd", "a.dtd", "--dtd", "b.dtd"], "a.dtd"),
    (["sat", "-e", "a", "--dtd", "a.dtd", "--xsd", "b.xsd"], "only one of"),
])
def test_errors(arguments, message):
    assert message in run("muxcheck", *arguments, status=2).err
