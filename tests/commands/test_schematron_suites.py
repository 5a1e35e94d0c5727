"""Schematron against outside suites and validators."""
import copy
import json
import random
import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest
import saxon
from conftest import BUILD, run
from lxml import etree, isoschematron
from saxonche import PySaxonApiError

UNIT = "{http://difi.no/xsd/vefa/validator/1.0}"
SUITE = "{tag:dmaus@dmaus.name,2019:Schematron:Testsuite}"
DOCBOOK = Path("/usr/share/xml/docbook/schema/schematron/5.0/docbook.sch")

# The conformance tests of what mux refuses, and what it says.
REFUSED = {
    "let-reference-undefined-07": "the attribute 'documents'",
    "let-value-element-content-01": "<let> with content",
    "pattern-subordinate-document-01": "the attribute 'documents'",
    "pattern-subordinate-document-02": "the attribute 'documents'",
    "svrl-property-copy-of": "xsl:copy-of",
    "xslt-key-element-content-01": "a key with content",
}
# These forbid a pattern's variable to hide the schema's, which let-scope-pattern-01 requires.
CONTRADICTED = {"let-name-collision-error-05", "let-name-collision-error-06"}


def unpack(archive, folder):
    shutil.unpack_archive(archive, folder)
    return folder / archive.name.split(".")[0]


@pytest.fixture(scope="module")
def invoices(data, tmp_path_factory):
    return unpack(data / "EN16931.tar.gz", tmp_path_factory.mktemp("invoices"))


@pytest.fixture(scope="module")
def validator(invoices):
    run("muxc", "--schematron", invoices / "rules" / "EN16931-UBL-validation.sch",
        "-o", invoices / "validate")
    return invoices / "validate"


def findings_by_file(done):
    assert done.err == ""
    found = defaultdict(list)
    for finding in map(json.loads, done.out.splitlines()):
        found[Path(finding["file"]).name].append(finding)
    return found


def test_the_invoice_rules_pass_their_unit_tests(invoices, validator, tmp_path):
    expected = {}
    for path in sorted((invoices / "unit").glob("*.xml")):
        for number, test in enumerate(etree.parse(path).iter(UNIT + "test")):
            verdicts, invoice = test.iterchildren(etree.Element)
            name = f"{path.stem}-{number}.xml"
            (tmp_path / name).write_bytes(etree.tostring(invoice, with_tail=False))
            expected[name] = [(etree.QName(verdict).localname, verdict.text.strip())
                              for verdict in verdicts.iter(UNIT + "success", UNIT + "error",
                                                           UNIT + "warning")]
    assert len(expected) == 915
    found = findings_by_file(run(validator, "--jsonl", tmp_path, status=1))
    wrong = [(name, verdict, rule) for name, verdicts in expected.items()
             for verdict, rule in verdicts
             if any(one["id"] == rule for one in found[name]) == (verdict == "success")]
    assert wrong == []


def mutate(chance, root):
    elements = list(root.iter(etree.Element))
    element, other = chance.choice(elements[1:]), chance.choice(elements[1:])
    leaves = [one for one in elements if len(one) == 0]
    way = chance.randrange(7)
    if way <= 1:
        element.getparent().remove(element)
    elif way == 2:
        chance.choice([element, other]).addnext(copy.deepcopy(element))
    elif way == 3:
        chance.choice(leaves).text = chance.choice(leaves).text
    elif way == 4:
        chance.choice(leaves).text = chance.choice(["", "0", "-1", "0.005", " S ", "E", "true"])
    else:
        holder = chance.choice([one for one in leaves if one.attrib])
        name = chance.choice(holder.keys())
        holder.set(chance.choice([name, "schemeID", "listID"]), holder.attrib.pop(name) + "X")


@pytest.mark.skipif(not shutil.which("mvn"), reason="there is no Maven to fetch SchXslt")
def test_invoices_get_the_findings_that_saxon_gives(invoices, validator, tmp_path):
    chance = random.Random(1)
    for example in sorted((invoices / "examples").glob("*.xml")):
        for number in range(40):
            tree = etree.parse(example)
            for _ in range(number and chance.randint(1, 4)):
                mutate(chance, tree.getroot())
            tree.write(tmp_path / f"{example.stem}-{number}.xml")
    found = findings_by_file(run(validator, "--jsonl", tmp_path, status=2))
    peer = saxon.Validator(invoices / saxon.FLAT_INVOICE_RULES, BUILD / "schxslt")
    wrong, rules = [], set()
    for path in sorted(tmp_path.iterdir()):
        ours = sorted((one["id"], saxon.plain_path(one["path"]), one["text"])
                      for one in found[path.name])
        errors = [one["text"] for one in found[path.name] if one["kind"] == "error"]
        try:
            theirs = sorted(saxon.findings_in(peer.report(path)))
        except PySaxonApiError as error:  # one faulty test ends Saxon's whole run
            if not errors:
                wrong.append((path.name, str(error)))
            continue
        rules |= {finding[0] for finding in theirs}
        if ours != theirs:
            wrong.append((path.name, set(ours) ^ set(theirs)))
    assert wrong == []
    assert len(rules) > 80


def random_book(chance, names):
    space = "http://docbook.org/ns/docbook"
    elements = [etree.Element(f"{{{space}}}book", nsmap={None: space})]
    for number in range(60):
        element = etree.SubElement(chance.choice(elements), f"{{{space}}}{chance.choice(names)}")
        element.set("{http://www.w3.org/XML/1998/namespace}id", f"n{number}")
        for name in "linkend", "otherterm", "version", "class", "startref":
            if chance.random() < 0.4:
                element.set(name, f"n{chance.randrange(60)}")
        elements.append(element)
    return elements[0].getroottree()


@pytest.mark.skipif(not DOCBOOK.exists(), reason="docbook5-xml is not installed")
def test_docbook_agrees_with_lxml(tmp_path):
    text = DOCBOOK.read_bytes()
    iso = etree.fromstring(text.replace(b"http://www.ascc.net/xml/schematron",
                                        b"http://purl.oclc.org/dsdl/schematron"))
    for pattern in iso.iter("{*}pattern"):
        del pattern.attrib["name"]
    peer = isoschematron.Schematron(iso, store_report=True)
    names = sorted(set(re.findall(r"db:([a-z0-9]+)", text.decode())))
    chance, expected = random.Random(1), {}
    for number in range(60):
        book = random_book(chance, chance.sample(names, 12))
        book.write(tmp_path / f"{number}.xml")
        peer.validate(book)
        expected[f"{number}.xml"] = sorted(
            (" ".join(failure.findtext("{*}text").split()),
             book.xpath(failure.get("location"))[0].xpath("count(preceding::* | ancestor::*)"))
            for failure in peer.validation_report.iter("{*}failed-assert"))
    found = findings_by_file(run("muxq", "--schematron", DOCBOOK, "--jsonl", tmp_path, status=1))
    indexes = run("muxq", "--schematron", DOCBOOK, "--index", tmp_path, status=1).out
    places = map(int, indexes.split()[1::2])
    ours = {name: sorted((one["text"], next(places)) for one in findings)
            for name, findings in found.items()}
    assert ours == {name: failures for name, failures in expected.items() if failures}
    assert len({text for failures in ours.values() for text, _ in failures}) > 20


def write_element(holder, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(etree.tostring(holder, with_tail=False))


def check_conformance(case, folder):
    name = Path(case.base).stem
    for document in case.iter(SUITE + "primary", SUITE + "secondary"):
        write_element(document.find("*"), folder / document.get("filename"))
    schemas = case.find(SUITE + "schemas")
    phase = ["--phase", schemas.get("phase")] if schemas.get("phase") else []
    for schema in schemas.findall("*"):
        write_element(schema, folder / "schema.sch")
        done = run("muxq", "--schematron", "schema.sch", *phase, "--svrl",
                   case.find(f".//{SUITE}primary").get("filename"), cwd=folder, status=None)
        if name in REFUSED:
            assert done.returncode == 2 and REFUSED[name] in done.err, name
            continue
        verdict = "valid" if name in CONTRADICTED else case.get("expect")
        assert done.returncode == ["valid", "invalid", "error"].index(verdict), (name, done.err)
        assert verdict != "error" or "schema.sch:" in done.err, name
        for expectation in case.iter(SUITE + "expectation"):
            assert etree.fromstring(done.stdout).xpath(
                expectation.get("test"), namespaces={"svrl": saxon.SVRL.strip("{}")}), name


def test_conformance(data, tmp_path):
    cases = sorted(unpack(data / "schematron-conformance.tar.gz", tmp_path).glob("*/*.xml"))
    assert len(cases) == 50
    for path in cases:
        check_conformance(etree.parse(path).getroot(), tmp_path / path.stem)
