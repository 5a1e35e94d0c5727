"""XML as people get it: large, in a row, or damaged. No cut and no thread may change the result."""
import json
import os
import re
from random import Random

import pytest
from conftest import run
from lxml import etree

ROUNDS = int(os.environ.get("MUX_ROUNDS", 1))
WHOLE = {"MUX_PIECE_SIZE": str(1 << 30)}
QUERIES = ["//r[n]/n", "/l/g/r/@id", "//g[@k = '1']//n", "//r[last()]", "/l[r]/g/r", "//p:n"]

# An encoding, a prolog, and how it spells "ö".
PROLOGS = [
    ("utf-8", "", "ö"),
    ("utf-8", '<?xml version="1.0"?>\n', "&#246;"),
    ("utf-8-sig", '<?xml version="1.0"?><!-- a -->\n<!DOCTYPE l SYSTEM "l.dtd" [ ]>\n', "ö"),
    ("utf-8", '<?xml version="1.0" encoding="utf-16"?>', "ö"),
    ("utf-8", '<!DOCTYPE l [<!ENTITY o "ö">]>', "&o;"),
    ("utf-8", '<!DOCTYPE l [<!ENTITY o "o"><!ENTITY e "ö">]>', "&e;"),
    ("utf-8", '<!DOCTYPE l [<!ENTITY e "ö"><!ENTITY o "&e;">]>', "&o;"),
    ("utf-8", '<!DOCTYPE l [\n<!ATTLIST x k CDATA "d">]>\n', "ö"),
    ("latin-1", '<?xml version="1.0" encoding="ISO-8859-1"?>\n', "ö"),
    ("shift_jis", '<?xml version="1.0" encoding="Shift_JIS"?>', "&#246;"),
    ("utf-16", '<?xml version="1.0" encoding="UTF-16"?>\r\n', "ö"),
]


@pytest.fixture(scope="module")
def filters(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filters")
    queries = [*QUERIES, "/l/r/@id | /r/@id", "//r"]
    for number, query in enumerate(queries):
        run("muxc", "-o", folder / str(number), "-N", "p=u", "-x", query)
    return {query: folder / str(number) for number, query in enumerate(queries)}


def content(random, letter, depth=0):
    parts = []
    for _ in range(random.randint(0, 9 - 2 * depth)):
        parts.append(random.choice([
            f'<r id="{random.randrange(99)}"><n>{letter}</n>\r\n<p:n/></r>', "\n", "<r/>",
            "<!-- <l> -->", "<![CDATA[</l><?xml ?>]]>", f"<x a='>'>{letter}</x>", "<l><n/></l>",
            f'<g k="{random.randrange(3)}"\n>{content(random, letter, depth + 1)}</g>'
            if depth < 3 else ""]))
    return "".join(parts)


def document(random, prologs=PROLOGS):
    """As stored, and the number of its line ends."""
    encoding, prolog, letter = random.choice(prologs)
    text = (f'{prolog}<l xmlns:p="u">{content(random, letter)}</l>'
            + random.choice(["", "\n", "\r\n<!-- z -->\n"]))
    return text.encode(encoding), text.count("\n")


def in_pieces(random, program, path, *flags):
    """Some way of reading the file that must make no difference."""
    size = random.choice([random.randint(1, 30), random.randint(30, 400), 1 << 18])
    is_piped = random.random() < 0.3 and "--split" not in flags
    with open(path, "rb") as file:
        done = run(program, f"-j{random.randint(1, 4)}", *flags, *[] if is_piped else [path],
                   stdin=file.read() if is_piped else b"", status=None,
                   env={"MUX_PIECE_SIZE": str(size)})
    return (done.out.replace('"file":"-"', f'"file":"{path}"'),
            done.err.replace("<stdin>", str(path)), done.returncode)


def in_splits(random, program, path, *flags):
    total = random.randint(2, 6)
    tokens = run(program, *flags[:flags.index("--")], "--plan", total, path).out.split()
    flags = [flag for flag in flags if flag != "--"]
    parts = [in_pieces(random, program, path, *flags, "--split", f"{k + 1}/{total}",
                       *["--resume", token] * random.randint(0, 1))
             for k, token in enumerate(tokens)]
    return "".join(part[0] for part in parts), max(part[2] for part in parts)


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_documents_in_a_row_are_queried_apart(seed, filters, tmp_path):
    random, path = Random(seed), tmp_path / "a.xml"
    query = random.choice(QUERIES)
    flags = ["--records", "r"] * (query in QUERIES[:2] and seed % 2)
    output = random.choice(["--jsonl", "--index", "-0"])
    prologs = random.sample(PROLOGS, random.choice([1, 1, 2, 5]))
    expected, data, lines = "", b"", 0
    for _ in range(random.randint(2, 7)):
        stored, line_ends = document(random, prologs)
        path.write_bytes(stored)
        expected += re.sub(r'"line":(\d+)', lambda line: f'"line":{int(line[1]) + lines}',
                           run(filters[query], output, path, env=WHOLE).out)
        data, lines = data + stored, lines + line_ends
    path.write_bytes(data)
    for _ in range(4):
        out, _, status = in_pieces(random, filters[query], path, *flags, output)
        assert (out, status) == (expected, 0)
    assert in_splits(random, filters[query], path, *flags, "--", output) == (expected, 0)
    assert run(filters[query], "--format", "xml", path, status=2).out == ""


def damaged(random, data):
    at = random.randrange(len(data))
    return data[:at] + random.choice([b"<", b"&", b"\1", b"\xff", b'"', b">", b"</x>", b"--",
                                      b"", b"q:"]) + data[at + random.choice([0, 1, 1, 9, 999]):]


@pytest.mark.parametrize("seed", range(80 * ROUNDS))
def test_a_fault_reads_the_same_streamed_and_whole(seed, filters, tmp_path):
    random, path = Random(seed), tmp_path / "a.xml"
    program = filters[random.choice(QUERIES)]
    path.write_bytes(damaged(random, document(random)[0]))
    whole = run(program, path, status=None, env=WHOLE)
    for _ in range(3):
        out, err, status = in_pieces(random, program, path)
        errors = [[line for line in text.splitlines() if "warning" not in line]
                  for text in (err, whole.err)]
        assert (errors[0], status) == (errors[1], whole.returncode)
        assert status or out == whole.out


@pytest.mark.parametrize("mode", [[], ["--records", "r"]])
@pytest.mark.parametrize("before", [0, 500])
def test_a_fault_that_depends_on_an_entity_is_named(before, mode, filters):
    text = ('<!DOCTYPE l [<!ENTITY t "~ö">]><l xmlns:a="u~ö" xmlns:b="u&t;">'
            + "<r>&t;</r>\n" * before + '<r a:k="1" b:k="2"/></l>')
    done = run(filters["//r"], *mode, stdin=text, status=2, env={"MUX_PIECE_SIZE": "64"})
    assert f"<stdin>:{before + 1}:" in done.err and "k in 'u~ö' redefined" in done.err


BREAKAGES = [
    lambda record: record.replace("</n>", "</m>"),
    lambda record: record.replace("</r>", ""),
    lambda record: record.replace("<n>", "<n a=b>"),
    lambda record: record.replace("<n>", "<n><!-- "),
    lambda record: record.replace('">', ">"),
    lambda record: record.replace('">', '" id="">'),
    lambda record: record[:record.index("</n>") + 3],
]
REPAIRS = [("\7", "\7"), ("&#x1b;", "\x1b"), ("&#55357;&#56832;", "😀"), ("a & b", "a & b"),
           ("&nbsp;", "\xa0"), ("&what;", "&what;"), ("\udcff", "\ufffd"), ("&#0;", "\ufffd"),
           ("<![CDATA[<\2]]>", "<\2"), ("]]>", "]]>")]


@pytest.mark.parametrize("seed", range(40 * ROUNDS))
def test_recovery_gives_every_sound_record(seed, filters, tmp_path):
    random, path = Random(seed), tmp_path / "a.xml"
    records, sound, broken, repairs = [], [], [], 0
    for number in range(random.randint(1, 40)):
        text = random.choice(REPAIRS)[0] if random.random() < 0.2 else "é"
        record = f'<r id="{number}"><n>{text}</n></r>'
        is_broken = random.random() < 0.15
        records.append(random.choice(BREAKAGES)(record) if is_broken else record)
        (broken if is_broken else sound).append(number)
        repairs += text != "é" and not is_broken
    has_root = seed % 3 > 0
    text = "<l>" * has_root + "\n".join(records) + "</l>" * has_root
    path.write_bytes(text.encode(errors="surrogateescape"))
    program, flags = filters["/l/r/@id | /r/@id"], ["--recover", "--records", "r"]
    expected = ("".join(f"{number}\n" for number in sound), 2 if broken else 0)
    for _ in range(4):
        out, err, status = in_pieces(random, program, path, *flags)
        assert (out, status) == expected
        assert re.findall(r":(\d+):\d+: this record", err) == [str(n + 1) for n in broken]
        assert broken or not repairs or f"in all, {repairs} repaired" in err
    assert in_splits(random, program, path, *flags, "--") == expected


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
@pytest.mark.parametrize("encoding, prolog", [
    ("utf-8", ""), ("utf-16", ""), ("utf-8", "<!DOCTYPE l [<!ATTLIST x k CDATA 'd'>]>"),
    ("utf-8", "<!DOCTYPE l [<!ENTITY e 'open>]>")])
def test_repairs_keep_the_text_and_give_well_formed_elements(encoding, prolog, loader):
    repairs = [pair for pair in REPAIRS if encoding == "utf-8" or pair[0] != "\udcff"]
    text = prolog + "<l>" + "".join(f"\n<r>{spelt}</r>" for spelt, _ in repairs) + "</l>"
    options = {"stdin": text.encode(encoding, "surrogateescape"), "env": {"MUX_LOADER": loader}}
    done = run("muxq", "--recover", "-t", "-e", "r", **options)
    assert done.out == "".join(value + "\n" for _, value in repairs)
    assert "<stdin>:3:4: warning: a control character" in done.err and done.err.count("\n") == 6
    printed = run("muxq", "--recover", "-e", "l", **options).stdout
    assert len(etree.fromstring(printed)) == len(repairs)


@pytest.mark.parametrize("damage", [pair[0] for pair in REPAIRS])
def test_an_error_that_recovery_gets_past_says_so(damage):
    stdin = f"<l><r>{damage}</r></l>".encode(errors="surrogateescape")
    assert "--recover" in run("muxq", "-e", "r", stdin=stdin, status=2).err


@pytest.mark.parametrize("mode", [[], ["--records", "r"]])
def test_a_cut_file_is_never_a_success(mode, filters):
    text = b'<l><r id="1">a &amp; b</r><!-- c --><r id="2"/></l>'
    for size in range(1, len(text)):
        run(filters["//r"], "--recover", *mode, stdin=text[:size], status=2)


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
@pytest.mark.parametrize("mode", [[], ["--records", "r"]])
@pytest.mark.parametrize("text, printed, warnings", [
    ('\r\n <?xml version="1.0"?><r/>', "<r/>", 0),
    ('\ufeff\n<?xml version="1.0"?><r/>', "<r/>", 0),
    ('<?xml version="1.0" encoding="UTF-16"?><r>é</r>', "<r>é</r>", 0),
    ('<?xml version="1.1"?><r k="&#1;">&#x1b;</r>', '<r k="&#1;">&#27;</r>', 0),
    ('<l><r a:k="1" b:k="2"><a:x/></r></l>', '<r a:k="1" b:k="2"><a:x/></r>', 1)])
def test_forms_that_lose_nothing(text, printed, warnings, mode, loader, filters):
    options = {"stdin": text, "env": {"MUX_LOADER": loader}}
    done = run(filters["//r"], *mode, **options)
    assert (done.out, done.err.count("warning")) == (printed + "\n", warnings)
    run(filters["//r"], "--format", "xml", *mode, status=2, **options)


def test_an_undeclared_prefix_has_no_namespace():
    done = run("muxq", "-N", "p=u", "-x", "//b[@p:k]/@n",
               stdin='<l><b q:k="" n="1"/><b xmlns:q="u" q:k="" n="2"/><b q:k="" n="3"/></l>')
    assert done.out == "2\n"


def test_a_token_without_records_is_tied_to_the_query(filters, tmp_path):
    path = tmp_path / "a.xml"
    path.write_text("<l>" + "<g k='1'><r><n/></r></g>" * 9 + "</l>")
    split = ["--split", "2/2", "--resume", run(filters["//r"], "--plan", 2, path).out.split()[1]]
    assert run(filters["//r"], "-c", *split, path).out == "4\n"
    assert "plan again" in run(filters["//g[@k = '1']//n"], *split, path, status=2).err


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1"])
def test_a_record_that_is_most_of_a_file_is_loaded_whole(encoding, filters, tmp_path):
    path, small = tmp_path / "a.xml", "<r><n>é</n></r>" * 99
    text = f'<?xml version="1.0" encoding="{encoding}"?><l>{small}<r>{small * 9}<n/></r>{small}</l>'
    path.write_bytes(text.encode(encoding) * 2)
    done = run(filters["//r[n]/n"], "--path", "--stats", path, env={"MUX_PIECE_SIZE": "100"})
    assert done.out == run(filters["//r[n]/n"], "--path", path, env=WHOLE).out
    stats = json.loads(done.err)
    assert stats["batches"] > 9 and stats["bytes"] == path.stat().st_size
    assert stats["tree_bytes"] > 16 * text.count("</")  # one tree has all of a document


def test_a_broken_document_that_cannot_be_streamed_is_skipped_whole(filters):
    prolog = "<!DOCTYPE l [<!ATTLIST r k CDATA 'd'>]>"
    stdin = f"<r>&</r>\n{prolog}<l><r>&</x></l>\n{prolog}<r>&</r>"
    done = run(filters["//r"], "--recover", "--records", "r", stdin=stdin, status=2)
    assert done.out == '<r>&amp;</r>\n<r k="d">&amp;</r>\n'
    assert ":2:1: this document" in done.err and "2 repaired and 1 skipped" in done.err


def test_a_broken_dtd_takes_no_content_along(filters):
    for stdin in ["<!DOCTYPE l [<!ENTITY e 'a>]>x<l><r/></l><!DOCTYPE l []><l/>",
                  "<!DOCTYPE l [<!ENTITY <l><r/><![CDATA[]]><r/>"]:
        run(filters["//r"], "--recover", stdin=stdin, status=2)
