"""muxcheck compatible never says yes where libxml2 knows a document that a key breaks."""
from itertools import permutations, product

import pytest
from lxml import etree
from test_compatible import compare


def e(inside, more=""):
    return f'<element name="e" minOccurs="0" maxOccurs="unbounded" {more}>{inside}</element>'


def with_attributes(attributes):
    return e(f'<complexType mixed="true">{attributes}</complexType>')


def wildcard(process):
    return f'<any processContents="{process}" minOccurs="0" maxOccurs="unbounded"/>'


def constraint(kind, selector, field, name="k", refer=""):
    return (f'<{kind} name="{name}" {refer}><selector xpath="{selector}"/>'
            f'<field xpath="{field}"/></{kind}>').replace("<", "<xs:").replace("<xs:/", "</xs:")


def reference(selector, field):
    return constraint("keyref", selector, field, "ref", 'refer="k"')


def schema(children, constraints, globals=""):
    text = (f'<schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType>'
            f'<sequence>{children}</sequence><attribute name="to" type="xs:string"/></complexType>'
            f"{constraints}</element>{globals}</schema>")
    return text.replace("<", "<xs:").replace("<xs:/", "</xs:").replace("xs:xs:", "xs:")


# What `r` may contain, and the global declarations.
CONTENTS = [
    *product(map(wildcard, ["skip", "lax", "strict"]), [
        "", '<element name="e"/>', '<element name="e" type="xs:string"/>',
        '<attribute name="n" type="xs:string"/>']),
    *((children, "") for children in [
        e(""), e("", 'type="xs:string"'), e("", 'type="xs:anySimpleType"'), e("<complexType/>"),
        e('<simpleType><restriction base="xs:string"><length value="0"/></restriction>'
          "</simpleType>"),
        e('<complexType><simpleContent><extension base="xs:anySimpleType"/></simpleContent>'
          "</complexType>"),
        with_attributes(""), with_attributes('<attribute name="n"/>'),
        with_attributes('<attribute name="n" type="xs:string"/>'),
        with_attributes('<anyAttribute processContents="skip"/>'),
        with_attributes('<anyAttribute processContents="lax"/>')]),
]
ELEMENTS = ["", "<e/>", "<e>a</e>", '<e n="a"/>', '<e n="b"/>', '<x><e n="a">a</e></x>']
DOCUMENTS = [etree.XML(f"<r{to}>{first}{second}</r>")
             for to, first, second in product(["", ' to="a"'], ELEMENTS, ELEMENTS)]


def accepted(text):
    judge = etree.XMLSchema(etree.XML(text))
    return {number for number, document in enumerate(DOCUMENTS) if judge.validate(document)}


def answer(old, new, folder):
    for name, text in ("old.xsd", old), ("new.xsd", new):
        (folder / name).write_text(text)
    return compare(folder / "old.xsd", folder / "new.xsd")


@pytest.mark.parametrize("constraints", [
    constraint("unique", "e", "@n"), constraint("unique", "e", "."),
    constraint("unique", ".//e", "@n"), constraint("key", "e", "@n"), constraint("key", "*", "."),
    constraint("key", ".", "e"), constraint("key", ".", "e/@n"),
    constraint("unique", "e", "@n") + reference(".", "@to"),
    constraint("unique", ".", "@to") + reference("e", "@n"),
], ids=range(9))
def test_a_constraint_starts_or_ceases_to_see_a_node(constraints, tmp_path):
    texts = [schema(children, constraints, globals) for children, globals in CONTENTS]
    valid = list(map(accepted, texts))
    without = [accepted(schema(children, "", globals)) for children, globals in CONTENTS]
    broken = [(old, new) for old, new in permutations(range(len(texts)), 2)
              if valid[old] - valid[new] and without[old] <= without[new]]
    assert broken
    assert [(CONTENTS[old], CONTENTS[new]) for old, new in broken
            if answer(texts[old], texts[new], tmp_path) == "yes"] == []
    assert {answer(text, text, tmp_path) for text in texts} == {"yes"}


def holder(name, constraints):
    return (f'<element name="{name}" minOccurs="0"><complexType>'
            f'<attribute name="n" type="xs:string"/></complexType>{constraints}</element>')


KEY, TWIN = constraint("unique", ".", "@n"), constraint("unique", ".", "@n", "twin")


@pytest.mark.parametrize("old, new", [
    (holder("e", KEY) + holder("f", TWIN), holder("e", TWIN) + holder("f", KEY)),
    (holder("e", KEY) + holder("f", TWIN), holder("e", "") + holder("f", KEY)),
    (holder("e", KEY), holder("e", "") + holder("f", KEY)),
], ids=["swapped", "dropped", "moved"])
def test_a_reference_loses_its_key(old, new, tmp_path):
    old, new = (schema(children, reference(".", "@to")) for children in (old, new))
    assert accepted(old) - accepted(new)
    assert answer(old, new, tmp_path) != "yes"


def test_an_empty_element_becomes_a_reference(tmp_path):
    """The standard rejects <e/>, whose default names no ID. libxml2 does not check that."""
    old, new = e("<complexType/>"), e("", 'type="xs:IDREF" default="a"')
    assert answer(schema(old, ""), schema(new, ""), tmp_path) != "yes"


def test_a_change_that_no_constraint_sees_is_proved(tmp_path):
    other = '<element name="f" type="xs:string"/>'
    old, new = (schema(holder("e", "") + each, constraint("key", "e", "@n"))
                for each in (other, '<element name="f"/>'))
    assert answer(old, new, tmp_path) == "yes"


def test_an_untyped_field_becomes_equal_to_a_string(tmp_path):
    new = schema(holder("e", "") + holder("f", ""), constraint("unique", "*", "@n"))
    old = new.replace(' type="xs:string"', "", 1)
    document = etree.XML('<r><e n="a"/><f n="a"/></r>')
    assert [etree.XMLSchema(etree.XML(text)).validate(document)
            for text in (old, new)] == [True, False]
    assert answer(old, new, tmp_path) != "yes"
