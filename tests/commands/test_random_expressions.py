"""Seeded random expressions: XPath 1.0 against libxml2, and the later constructs against Saxon.

MUX_ROUNDS multiplies their number, and MUX_SEED draws others.
"""
import json
import math
import os
from random import Random

import pytest
from conftest import run
from lxml import etree
from random_xpath import XPath1, XPath2, document

ROUNDS = float(os.environ.get("MUX_ROUNDS", 1))
FIRST_SEED = int(os.environ.get("MUX_SEED", 0)) * 100000
FIELDS_A_RUN = 12
NAME_TAG = "concat(name({0}), {0}/@id, '|', {0}/../@id, '|', {0})"


def seeds(count):
    return range(FIRST_SEED, FIRST_SEED + math.ceil(count * ROUNDS))


def rows_of(xml, query, fields, *flags):
    arguments = [word for field in fields for word in ["--field", field]]
    done = run("muxq", "-x", query, *arguments, "--param", "n=2", *flags, stdin=xml)
    return [json.loads(line) for line in done.out.splitlines()]


def tags_by_libxml2(context, nodes):
    return [{"tag": context.xpath(NAME_TAG.format(f"({nodes})[{place + 1}]"), n="2")}
            for place in range(int(context.xpath(f"count({nodes})", n="2")))]


def agrees(found, expected):
    if isinstance(expected, bool):
        return found == str(expected).lower()
    if isinstance(expected, float):
        return found == "NaN" if math.isnan(expected) else float(found) == expected
    return found == expected


@pytest.mark.parametrize("seed", seeds(25))
def test_fields_hold_what_libxml2_computes(seed):
    random = Random(seed)
    xml, grammar = document(random, random.choice([5, 12, 25])), XPath1(random)
    kinds = random.choices(["nodes", "number", "string", "boolean"], k=FIELDS_A_RUN)
    texts = [grammar[kind] for kind in kinds]
    fields = []
    for number, (kind, text) in enumerate(zip(kinds, texts)):
        fields += ([f"{number}[]={text}", f"{number}[].tag={NAME_TAG.format('.')}"]
                   if kind == "nodes" else [f"{number}={text}"])
    elements = etree.fromstring(xml).xpath("//*")
    for element, row in zip(elements, rows_of(xml, "//*", fields), strict=True):
        for kind, text, found in zip(kinds, texts, row.values()):
            expected = (tags_by_libxml2(element, text) if kind == "nodes"
                        else element.xpath(text, n="2"))
            assert agrees(found, expected), (text, element.get("id"), expected, xml)


@pytest.mark.parametrize("seed", seeds(100))
def test_queries_give_what_libxml2_does(seed):
    random = Random(seed)
    xml, grammar = document(random, random.choice([8, 20, 40])), XPath1(random)
    root = etree.fromstring(xml)
    nodes = random.choice(["//*{predicate}", "//{step}{predicate}/{step}", "(//*){predicate}/@x",
                           "//*[{boolean}]", "/*/{step}{predicate}"]).format_map(grammar)
    if random.random() < 0.7:
        found = rows_of(xml, nodes, ["tag=" + NAME_TAG.format(".")])
        assert found == tags_by_libxml2(root, nodes), (nodes, xml)
        return
    text = random.choice(["count({})", "sum({})", "string({})", "boolean({})", "{} = //@y",
                          "name({})", "count({}) * 2"]).format(nodes)
    found = run("muxq", "-x", text, "--param", "n=2", stdin=xml).out
    assert agrees(found[:-1], root.xpath(text, n="2")), (text, found, xml)


@pytest.fixture(scope="module")
def saxon():
    """A function from a document, its context nodes and an expression to each one's strings."""
    saxonche = pytest.importorskip("saxonche")
    processor = saxonche.PySaxonProcessor(license=False)

    def evaluate(xml, contexts, text):
        xpath = processor.new_xpath_processor()
        xpath.declare_namespace("xs", "http://www.w3.org/2001/XMLSchema")
        xpath.declare_namespace("array", "http://www.w3.org/2005/xpath-functions/array")
        xpath.set_context(xdm_item=processor.parse_xml(xml_text=xml))
        try:
            lists = xpath.evaluate_single(
                f"serialize(array {{ {contexts} ! array:for-each(array {{ {text} }}, string#1) }},"
                " map { 'method': 'json' })")
        except saxonche.PySaxonApiError:
            return None
        return json.loads(lists.string_value)
    return evaluate


def numeric_document(random):
    return document(random, random.choice([4, 10, 16]), values=["1", "2", "3", "2.5", "10"])


@pytest.mark.parametrize("seed", seeds(25))
def test_later_constructs_give_what_saxon_does(seed, saxon):
    random = Random(seed)
    xml, grammar = numeric_document(random), XPath2(random)
    forms = ["({value}, ())", "({value}, ())", "({integers}, {strings})", "{elements} ! @id",
             "({boolean}, ())", "//*[{boolean}]/@id"]
    texts = [random.choice(forms).format_map(grammar) for _ in range(FIELDS_A_RUN)]
    rows = rows_of(xml, "//*", [f"{i}[]={text}" for i, text in enumerate(texts)], "--xpath2")
    for number, text in enumerate(texts):
        assert [row[str(number)] for row in rows] == saxon(xml, "//*", text), (text, xml)


@pytest.mark.parametrize("seed", seeds(100))
def test_errors_are_saxons(seed, saxon):
    random = Random(seed)
    xml, grammar = numeric_document(random), XPath2(random)
    grammar.depth = 3
    text, operands = grammar.risky()
    expected = saxon(xml, "/*", text)
    done = run("muxq", "--xpath2", "-t", "-x", f"/* ! ({text})", stdin=xml, status=None)
    # Beside an empty operand, XPath leaves it open whether a faulty one raises its error.
    if any(saxon(xml, "/*", operand) == [[]] for operand in operands):
        assert done.returncode in (0, 2) and not done.out, (text, xml)
        return
    assert done.returncode == (2 if expected is None else 0), (text, done.err, expected, xml)
    assert expected is None or done.out.split("\n")[:-1] == expected[0], (text, xml)
