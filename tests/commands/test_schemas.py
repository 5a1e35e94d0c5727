"""A schema in place of a query."""
import http.server
import threading

import pytest
from conftest import SOURCE, run

SAMPLES = SOURCE / "tests" / "schema" / "samples"
MEMO = SOURCE / "docs" / "examples" / "memo.dtd"
VALID = '<memo priority="low"><to/><body>text</body></memo>'
BARE = "<memo><to/><body/></memo>"


@pytest.mark.parametrize("options, document, count", [
    (["--dtd", MEMO], VALID, 1),
    (["--dtd", MEMO], BARE, 0),
    (["--dtd", MEMO, "--elements-only"], BARE, 1),
    (["--dtd", MEMO], "<to/>", 1),
    (["--dtd", MEMO, "--root", "memo"], "<to/>", 0),
    (["--xsd", SAMPLES / "open.xsd"], '<part xmlns="urn:s"><part/></part>', 1),
    (["--xsd", SAMPLES / "open.xsd"], "<part><part/></part>", 0),
    (["--sdtd", SAMPLES / "dealer.sdtd"], "<dealer><new/><used/></dealer>", 0),
])
def test_the_root_of_a_valid_document_is_selected(options, document, count):
    assert run("muxq", "-c", *options, stdin=document).out == f"{count}\n"


@pytest.mark.parametrize("options, bare", [([], "0\n"), (["--elements-only"], "1\n")])
def test_the_constraint_reads_back(tmp_path, options, bare):
    run("muxc", "--dtd", MEMO, *options, "--emit", "mx", "-o", tmp_path / "memo.mx")
    counts = [run("muxq", "-c", tmp_path / "memo.mx", stdin=document).out
              for document in (VALID, BARE, "<memo priority='low'><body/></memo>")]
    assert counts == ["1\n", bare, "0\n"]


def test_the_constraint_agrees_with_the_automaton(tmp_path):
    """The solver walks the schema's states; the formula is a second route to the same trees."""
    schema, formula = ["--sdtd", SAMPLES / "dealer.sdtd"], tmp_path / "dealer.mx"
    run("muxc", *schema, "--elements-only", "--emit", "mx", "-o", formula)
    run("muxcheck", "implies", *schema, formula)
    for xpath, status in ("//new//year", 1), ("//used/car[3]/year", 0), ("//used/car[4]", 1):
        run("muxcheck", "sat", *schema, "-x", xpath, status=status)
        run("muxcheck", "sat", "--constraint", formula, "-x", xpath, status=status)


@pytest.mark.parametrize("arguments, words", [
    (["--root", "memo", "-e", "a"], "--root goes with --dtd"),
    (["--dtd", MEMO, "--xsd", MEMO], "only one of"),
    (["--dtd", MEMO, "-x", "//a"], "a schema is the query"),
    (["--dtd", MEMO, "--root", "meno"], "did you mean 'memo'?"),
    (["--dtd", SAMPLES], "Is a directory"),
    (["--xsd", MEMO], "memo.dtd:1: "),
])
def test_errors(arguments, words):
    assert words in run("muxc", "--emit", "mx", *arguments, status=2).err


def test_the_schema_is_not_overwritten(tmp_path):
    copy = tmp_path / "memo.dtd"
    copy.write_text(MEMO.read_text())
    run("muxc", "--dtd", copy, "-o", copy, status=2)
    assert copy.read_text() == MEMO.read_text()


def test_a_url_goes_through_the_catalog(tmp_path):
    (tmp_path / "catalog.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        f'<system systemId="file:///nowhere/memo.dtd" uri="{MEMO.as_uri()}"/></catalog>')
    done = run("muxq", "-c", "--dtd", "file:///nowhere/memo.dtd", stdin=VALID,
               env={"XML_CATALOG_FILES": str(tmp_path / "catalog.xml")})
    assert done.out == "1\n"


def xsd(body, target="urn:top"):
    return (f'<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="{target}">'
            f"{body}</schema>")


def test_imports_are_read_in_the_order_of_the_validator(tmp_path):
    (tmp_path / "sub").mkdir()
    for name, text in {
        "top.xsd": xsd('<include xml:base="sub/" schemaLocation="part.xsd"/>'
                       '<import namespace="urn:i" schemaLocation="late.xsd"/>'),
        "sub/part.xsd": xsd('<import namespace="urn:i" schemaLocation="early.xsd"/>'),
        "sub/early.xsd": xsd('<element name="early"/>', "urn:i"),
        "late.xsd": xsd('<element name="late"/>', "urn:i"),
    }.items():
        (tmp_path / name).write_text(text)
    done = run("muxcheck", "consistent", "--xsd", tmp_path / "top.xsd")
    assert done.out.startswith('yes\n<early xmlns="urn:i"/>')


@pytest.fixture
def server():
    """A web server on this machine, which lists what it is asked for."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            web.asked.append(self.path)
            self.send_error(404)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as web:
        web.asked, web.url = [], f"http://127.0.0.1:{web.server_port}"
        threading.Thread(target=web.serve_forever, args=(0.01,)).start()
        yield web
        web.shutdown()


@pytest.mark.parametrize("base, catalog", [("URL/", ""), ("none/", "URL/catalog.xml")])
def test_nothing_is_fetched(tmp_path, server, base, catalog):
    include = f'<include xml:base="{base}" schemaLocation="part.xsd"/>'
    (tmp_path / "top.xsd").write_text(xsd(include.replace("URL", server.url)))
    (tmp_path / "part.xsd").write_text(xsd('<element name="a"/>'))
    done = run("muxcheck", "consistent", "--xsd", tmp_path / "top.xsd", status=None,
               env={"no_proxy": "*", "XML_CATALOG_FILES": catalog.replace("URL", server.url)})
    assert not server.asked
    assert done.returncode == 2 and "never read from the network" in done.err


def test_a_schema_that_the_validator_refuses_is_blamed(tmp_path):
    (tmp_path / "top.xsd").write_text(xsd("""<element name="r"><complexType><sequence>
        <element name="a" minOccurs="0"/><element name="a"/></sequence></complexType></element>"""))
    done = run("muxcheck", "consistent", "--xsd", tmp_path / "top.xsd", status=3)
    assert "refuses the schema itself" in done.out


UNION = """<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
  <simpleType name="amount"><union memberTypes="date int"/></simpleType>
  <simpleType name="any"><union memberTypes="boolean t:amount"/></simpleType>
  <complexType name="money">
    <simpleContent><extension base="int"><attribute name="unit"/></extension></simpleContent>
  </complexType>
  <element name="value" type="t:any"/> MORE
  <element name="list"><complexType><all><element ref="t:value"/></all></complexType></element>
</schema>"""


def test_an_extension_of_a_member_stands_for_its_union(tmp_path):
    schema = tmp_path / "union.xsd"
    schema.write_text(UNION.replace("MORE", ""))
    assert ":money" in run("muxcheck", "sat", "--xsd", schema, "-x", "//value[@unit]").out
    # Only as a filter, since libxml2 2.9 never finishes compiling this schema.
    schema.write_text(UNION.replace(
        "MORE", '<element name="price" type="t:money" substitutionGroup="t:value"/>'))
    document = '<list xmlns="urn:t"><price unit="EUR">1</price></list>'
    assert run("muxq", "-c", "--xsd", schema, stdin=document).out == "1\n"


def test_a_large_schema_tells_types_by_their_parents(tmp_path):
    """Each level has its own type for one name, and one of them may be cast."""
    levels = "".join(f"""<complexType name="t{n}"><sequence><element name="e" type="t:t{n + 1}"
        minOccurs="0"/></sequence><attribute name="a{n}"/></complexType>""" for n in range(60))
    (tmp_path / "top.xsd").write_text(xsd(f"""<element name="e" type="t:t0"/>{levels}
        <complexType name="t60"/><complexType name="wide"><complexContent><extension base="t:t1">
        <attribute name="w"/></extension></complexContent></complexType>""").replace(
            "<schema", '<schema xmlns:t="urn:top"'))
    schema = ["--xsd", tmp_path / "top.xsd"]
    run("muxc", *schema, "--emit", "mx", "-o", tmp_path / "top.mx")
    inners = ['<e a1=""><e a2=""/></e>', '<e i:type="t:wide" w=""><e a2=""/></e>',
              '<e><e a1=""/></e>', '<e w=""/>', '<e i:type="t:wide"><e w=""/></e>']
    for number, inner in enumerate(inners):
        (tmp_path / f"{number}.xml").write_text(
            '<t:e xmlns:t="urn:top" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">'
            f"{inner}</t:e>")
    for query in schema, [tmp_path / "top.mx"]:
        done = run("muxq", "-l", *query, *(f"{n}.xml" for n in range(5)), cwd=tmp_path)
        assert done.out == "0.xml\n1.xml\n"
