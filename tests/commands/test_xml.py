"""What XML may and may not reach outside its file, and how it streams."""
import gzip
import json
import os
import select
import socket
import subprocess

import pytest
from conftest import BUILD, run

MODES = [[], ["--records", "r"]]


@pytest.mark.parametrize("mode", MODES)
def test_load_dtd_reads_beside_the_document(mode, tmp_path):
    folder = tmp_path / "é 100%20 #1"
    (folder / "parts").mkdir(parents=True)
    (folder / "l.dtd").write_text('<!ENTITY % more SYSTEM "parts/more.ent">%more;'
                                  '<!ATTLIST r k CDATA "d">')
    (folder / "parts" / "more.ent").write_text('<!ENTITY ouml "&#246;"><!ENTITY r SYSTEM "r.xml">')
    (folder / "parts" / "r.xml").write_text("<r>2</r>")
    document = folder / "l.xml"
    document.write_bytes(b'<?xml version="1.0" encoding="ISO-8859-1"?>\n'
                         b'<!DOCTYPE l SYSTEM "l.dtd">\n<l xmlns="u"><r>\xe9&ouml;</r>&r;</l>')
    query = [*mode, "-N", "p=u", "-x", "//p:r", document]
    assert run("muxq", "--load-dtd", *query).out == (
        '<r xmlns="u" k="d">éö</r>\n<r xmlns="u" k="d">2</r>\n')
    assert "l.xml:3:24: entity 'ouml' is not declared" in run("muxq", *query, status=2).err


def write_bibliography(folder, middle):
    (folder / "l.dtd").write_text('<!ENTITY ouml "&#246;"><!ENTITY amp "&#38;#38;">')
    record = b"<r k='&ouml;'>\xa9\xe9 G&ouml;del</r>"
    (folder / "l.xml").write_bytes(
        b'<?xml version="1.0" encoding="windows-1252"?>\n<!DOCTYPE l SYSTEM "l.dtd">\n<l n="\xe9">'
        + record * 10000 + middle + record * 10000 + b"</l>")
    return ["--load-dtd", folder / "l.xml"]


def test_a_planned_split_in_a_code_page_with_entities_skips_what_precedes_it(tmp_path):
    query = ["--records", "r", "-x", "/l[@n = 'é']/r[@k = 'ö'][contains(., 'ödel')]",
             *write_bibliography(tmp_path, b"<x/>")]
    token = run("muxq", *query, "--plan", 4).out.split()[3]
    write_bibliography(tmp_path, b"<<<<")
    done = run("muxq", *query, "-c", "--split", "4/4", "--resume", token, "--stats")
    assert abs(int(done.out) - 5000) < 5 and json.loads(done.err)["loader"] == "scanner"


@pytest.mark.parametrize("fault", [b"\x81", b"&ouml;&uuml;", b"<\xe9 k='&ouml;' k=''/>"])
def test_faults_among_entities_read_the_same_when_streamed(fault, tmp_path):
    query = ["-c", "-e", "r", *write_bibliography(tmp_path, fault)]
    whole = run("muxq", *query, status=2, env={"MUX_PIECE_SIZE": "9999999"}).err
    assert run("muxq", *query, status=2).err == whole
    assert run("muxq", "--records", "r", *query, status=2).err.startswith(whole.rstrip())


def test_a_dtd_that_is_missing_or_broken_is_named(tmp_path):
    (tmp_path / "broken.dtd").write_text("\n\n<!ELEMENT>")
    for name, words in [("absent.dtd", "absent.dtd"), ("broken.dtd", "broken.dtd, line 3")]:
        done = run("muxq", "--load-dtd", "-e", "a", stdin=f'<!DOCTYPE a SYSTEM "{name}"><a/>',
                   cwd=tmp_path, status=2)
        assert words in done.err


def test_the_catalog_gives_local_copies(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ENTITY e "local">')
    catalog = tmp_path / "catalog.xml"
    catalog.write_text('<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
                       '<public publicId="-//T//A//EN" uri="a.dtd"/></catalog>')
    done = run("muxq", "--load-dtd", "-t", "-e", "a", env={"XML_CATALOG_FILES": str(catalog)},
               stdin='<!DOCTYPE a PUBLIC "-//T//A//EN" "elsewhere.dtd"><a>&e;</a>')
    assert done.out == "local\n"


def test_threads_share_the_catalog(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ENTITY e "local">')
    (tmp_path / "a.xml").write_text('<!DOCTYPE a PUBLIC "-//T//A//EN" "elsewhere.dtd"><a>&e;</a>')
    (tmp_path / "catalog").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<public publicId="-//T//A//EN" uri="a.dtd"/></catalog>')
    done = run("muxq", "--load-dtd", "-j", 8, "-t", "-e", "a", *["a.xml"] * 200, cwd=tmp_path,
               env={"XML_CATALOG_FILES": "catalog"})
    assert done.out == "local\n" * 200


@pytest.mark.parametrize("document", [
    '<!DOCTYPE a SYSTEM "URL"><a/>',
    '<!DOCTYPE a [<!ENTITY e SYSTEM "URL">]><a>&e;</a>',
    '<!DOCTYPE a [<!ENTITY e SYSTEM "URL"><!ENTITY f "&e;">]><a>&f;</a>',
    '<!DOCTYPE a [<!ENTITY % e SYSTEM "URL">%e;]><a/>',
    '<?oasis-xml-catalog catalog="URL"?><!DOCTYPE a SYSTEM "absent"><a/>',
    '<!DOCTYPE a SYSTEM "absent" [<?oasis-xml-catalog catalog="URL"?>]><a/>',
    '<!DOCTYPE a [<!ENTITY e SYSTEM "absent">]><?oasis-xml-catalog catalog="URL"?><a>&e;</a>'])
def test_nothing_touches_the_network(document):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/x"
        run("muxq", "--load-dtd", "-e", "a", stdin=document.replace("URL", url), status=2,
            env={"no_proxy": "*", "XML_CATALOG_FILES": ""})
        assert not select.select([server], [], [], 0)[0]


def test_rereading_an_external_entity_counts_as_expansion(tmp_path):
    (tmp_path / "e").write_text("x" * 1000000)
    done = run("muxq", "--load-dtd", "-e", "a", cwd=tmp_path, status=2,
               stdin='<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>' + "&e;" * 1000 + "</a>")
    assert "expand past the limit" in done.err


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
def test_records_see_their_ancestors_but_not_their_siblings(loader):
    document = ('<l xmlns:p="1" p:k="a">x<g xmlns:p="2" p:k="b"><r>1</r>y<r>2</r></g>'
                '<g p:k="c"><r>3</r></g></l>')
    done = run("muxq", "--records", "r", "-N", "one=1", "-N", "two=2", "-x", "//r",
               "--field", "one[]=ancestor::*/@one:k", "--field", "two=../@two:k",
               "--field", "all=/l", stdin=gzip.compress(document.encode()),
               env={"MUX_LOADER": loader})
    assert done.out == ('{"one":["a"],"two":"b","all":"1"}\n{"one":["a"],"two":"b","all":"2"}\n'
                        '{"one":["a","c"],"two":null,"all":"3"}\n')


@pytest.mark.parametrize("encoding, padding", [("UTF-8", 0), ("Shift_JIS", 20000)])
def test_a_record_leaves_while_the_pipe_is_open(encoding, padding):
    with subprocess.Popen([BUILD / "bin" / "muxq", "--records", "r", "-t", "-e", "r"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(
            f'<?xml version="1.0" encoding="{encoding}"?><l><r>1</r>{" " * padding}'.encode())
        assert select.select([process.stdout], [], [], 30)[0]
        assert os.read(process.stdout.fileno(), 100) == b"1\n"
        assert process.communicate(b"<r>2</r></l>")[0] == b"2\n"
    assert process.returncode == 0


def test_records_takes_a_name():
    assert "name of an element" in run("muxq", "--records", "//r", "-e", "r", stdin="<r/>",
                                       status=2).err


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
@pytest.mark.parametrize("query", [["-N", "p=u", "-x", "//p:r[p:n = 1]/p:n"],
                                   ["-e", "namespace p = 'u' p:n & <parent>(p:r & <child>p:n)"]])
def test_a_bound_prefix_names_records_by_uri(query, loader):
    document = ('<l xmlns="u" xmlns:q="u" xmlns:p="v"><r><n>1</n></r>'
                '<p:r><q:r><n>1</n></q:r></p:r></l>')
    done = run("muxq", "--records", "p:r", "--path", *query, stdin=document,
               env={"MUX_LOADER": loader})
    assert (done.out.split(), done.err) == (
        ["/l[1]/r[1]/n[1]", "/l[1]/p:r[1]/q:r[1]/n[1]"], "")


def test_an_ancestor_may_be_written_like_a_bound_record():
    done = run("muxq", "--records", "p:r", "-N", "p=u", "-x", "//r[n]/*",
               stdin='<r><n/><r xmlns="u"/></r>')
    assert "may change" in done.err


@pytest.mark.parametrize("subset, words", [
    ("<!ELEMENT a " + "(" * 2049 + "b" + ")" * 2049 + "><!ENTITY e0 ''>", "2048 deep"),
    ("".join(f"<!ENTITY e{i} '&e{i + 1};'>" for i in range(512)) + "<!ENTITY e512 ''>",
     "in a loop, or more than")], ids=["model", "entities"])
def test_limits_on_nesting_in_a_dtd_are_named(subset, words):
    assert words in run("muxq", "-e", "a", stdin=f"<!DOCTYPE a [{subset}]><a>&e0;</a>",
                        status=2).err


@pytest.mark.parametrize("mode", MODES)
def test_ascii_does_not_end_at_a_bad_byte(mode):
    document = b'<?xml version="1.0" encoding="US-ASCII"?>\n<r/>\n\xe9<r/>'
    assert ":3:1: byte 0xE9" in run("muxq", *mode, "-e", "r", stdin=document, status=2).err


USES = {"subset": ('<!DOCTYPE l SYSTEM "part"><l><r>&d;</r></l>', "<!ENTITY d '{}'>"),
        "parameter": ('<!DOCTYPE l [<!ENTITY % p SYSTEM "part">%p;]><l><r>&d;</r></l>',
                      "<!ENTITY d '{}'>"),
        "general": ('<!DOCTYPE l [<!ENTITY e SYSTEM "part">]><l><r>&e;</r></l>', "{}")}


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>'


# Each spoils a file after a start that would do as all of it.
FAULTS = {
    "missing": lambda path, text: None,
    "folder": lambda path, text: path.mkdir(),
    "ascii": lambda path, text: path.write_bytes((declared("US-ASCII") + text).encode() + b"\xe9"),
    "code page": lambda path, text: path.write_bytes(
        (declared("windows-1252") + text).encode() + b"\x81 "),
    "cut Shift_JIS": lambda path, text: path.write_bytes(
        (declared("Shift_JIS") + text).encode() + b"\x88"),
    "cut UTF-8": lambda path, text: path.write_bytes(text.encode() + b"\xe2\x82"),
    "cut UTF-16": lambda path, text: path.write_bytes((text + " ").encode("utf-16")[:-1]),
    "NUL": lambda path, text: path.write_bytes(text.encode() + b"\0 "),
    "cut gzip": lambda path, text: path.write_bytes(gzip.compress(text.encode())[:-6])}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("use", USES)
def test_an_external_file_is_read_whole_or_not_at_all(use, fault, tmp_path):
    document, text = USES[use]
    FAULTS[fault](tmp_path / "part", text.format("one"))
    for mode in MODES:
        done = run("muxq", "--load-dtd", *mode, "-t", "-e", "r", stdin=document, cwd=tmp_path,
                   status=2)
        assert done.out == "" and "part" in done.err


@pytest.mark.parametrize("fault", FAULTS)
def test_so_is_a_part_of_a_schema(fault, tmp_path):
    FAULTS[fault](tmp_path / "part", "<!-- one -->")
    (tmp_path / "a.dtd").write_text('<!ELEMENT a EMPTY><!ENTITY % p SYSTEM "part">%p;')
    (tmp_path / "a.xsd").write_text(
        '<!DOCTYPE schema [<!ENTITY e SYSTEM "part">]>'
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/>&e;</schema>')
    for schema in [["--dtd", "a.dtd"], ["--xsd", "a.xsd"], ["--dtd", "part"]]:
        assert "part" in run("muxcheck", "sat", *schema, "-e", "a", cwd=tmp_path, status=2).err


def test_a_parameter_entity_whose_name_is_no_uri_is_not_passed_over(tmp_path):
    (tmp_path / "a b").write_text("<!ATTLIST r k CDATA 'd'>")
    done = run("muxq", "--load-dtd", "-e", "r", cwd=tmp_path, status=None,
               stdin='<!DOCTYPE r [<!ENTITY % p SYSTEM "a b">%p;]><r/>')
    assert done.out == '<r k="d"/>\n' or (done.returncode == 2 and "%20" in done.err)


MARKED = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("use", USES)
def test_external_files_however_they_were_saved(use, tmp_path):
    document, text = USES[use]
    text = text.format("café\r\n€")
    for saved in [gzip.compress(text.encode()), (declared("windows-1252") + text).encode("cp1252"),
                  *[("\ufeff" + declared("KOI8-R") + text).encode(code) for code in MARKED]]:
        (tmp_path / "part").write_bytes(saved)
        assert run("muxq", "--load-dtd", "-t", "-e", "r", stdin="\ufeff" + document,
                   cwd=tmp_path).out == "café\n€\n"


@pytest.mark.parametrize("encoding", MARKED)
@pytest.mark.parametrize("loader", ["auto", "libxml2"])
def test_a_byte_order_mark_decides(loader, encoding):
    for name in ["windows-1252", "UTF-8", "UTF-16", "Shift_JIS", "unknown"]:
        document = f"\ufeff{declared(name)}\r\n<l><r>café</r></l>".encode(encoding)
        for mode in MODES:
            assert run("muxq", *mode, "-t", "-e", "r", stdin=document,
                       env={"MUX_LOADER": loader}).out == "café\n"


@pytest.mark.parametrize("mode", MODES)
def test_a_carriage_return_in_an_entity_is_data(mode):
    document = ('<!DOCTYPE l [<!ENTITY e "a&#13;&#10;b"><!ENTITY f "<b&#13;k=\'>&#13;&#10;&e;\'>'
                '&#13;<![CDATA[<&#13;]]>&e;</b>">]><l><r k="&e;"> &e;&f; </r></l>')
    done = run("muxq", *mode, "-x", "//r", "--field", "text=.", "--field", "k[]=.//@k",
               stdin=document)
    assert json.loads(done.out) == {"text": " a\r\nb\r<\ra\r\nb ", "k": ["a  b", ">  a  b"]}
