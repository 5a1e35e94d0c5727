"""A filter's options, outputs and exit statuses."""
import json
import os
import pty
import re
import select
import signal
import subprocess
import time

import pytest
from conftest import BUILD, run

MUXQ = BUILD / "bin" / "muxq"
MIXED = '<?p 1?><a k="v">x<b/><!--c--><c><b/></c>y<b z="1">é</b><?p 2?></a>'
NESTED = '{"a/b": [10, {"~": null}], "": {"k": "x\\ny"}}'
RECORDS = '<l id="7">\n<h/><r><b>1</b></r>\n<g><r><b>2</b><b>3</b></r></g>\n<r><b>4</b></r></l>'


@pytest.mark.parametrize("options, xpath, document, lines", [
    (["--path"], "//b", MIXED, ["/a[1]/b[1]", "/a[1]/c[1]/b[1]", "/a[1]/b[2]"]),
    (["--path"], "/ | //@* | /a/text() | //comment() | //processing-instruction()", MIXED,
     ["/", "/processing-instruction('p')[1]", "/a[1]/@k", "/a[1]/text()[1]", "/a[1]/comment()[1]",
      "/a[1]/text()[2]", "/a[1]/b[2]/@z", "/a[1]/processing-instruction('p')[1]"]),
    (["--path"], "/a/*", '<a xmlns:p="u"><b/><p:b/><b xmlns="u"/></a>',
     ["/a[1]/b[1]", "/a[1]/p:b[1]", "/a[1]/b[2]"]),
    (["--path"], "/ | //*", NESTED, ["", "/a~1b", "/a~1b/0", "/a~1b/1", "/a~1b/1/~0", "/", "//k"]),
    (["--path"], "/*", "[1,2]\n[3]\n", ["/0", "/1", "/0"]),
    (["--index"], "//b", MIXED, ["1", "3", "4"]),
    (["--index"], "/ | //b | //@z | /a/text()", MIXED, ["-1", "0", "1", "3", "0", "4", "4"]),
    (["--index"], "//k", NESTED, ["6"]),
    (["--index"], "/*", "[1,2]\n[3]\n", ["1", "2", "1"]),
    (["--jsonl"], "//k", NESTED, ['{"file":"-","line":1,"path":"//k","text":"x\\ny"}']),
    (["--jsonl"], "//g//b[2]", RECORDS,
     ['{"file":"-","line":3,"path":"/l[1]/g[1]/r[1]/b[2]","text":"3"}']),
    (["-t", "-m2"], "//b", RECORDS, ["1", "2"]),
    (["-c", "-m3"], "//b", RECORDS, ["3"]),
    (["-c", "-m0"], "//b", RECORDS, ["0"]),
    (["-c", "--records=r"], "//*", RECORDS, ["7"]),
    (["-t", "--param", "k=2", "--param", "p=^[23]"], "//b[. > $k][matches(., $p)]", RECORDS, ["3"]),
    (["--param", "k=a=b"], "//*[. = $k]", '["a=b", "a"]', ['"a=b"']),
    ([], "/*[. = 1000]", "[1e3, 1000.0, 100]", ["1e3", "1000.0"]),
    (["-c", "--format=jsonl"], "/", "", ["0"]),
])
def test_output(options, xpath, document, lines):
    done = run("muxq", *options, "-x", xpath, stdin=document)
    assert (done.out.splitlines(), done.err) == (lines, "")


@pytest.mark.parametrize("output", ["--index", "--path", "--jsonl"])
@pytest.mark.parametrize("records, xpath, document", [
    ("r", "//r | //r//node()", RECORDS), ("/a~1b", "/*/*[@type != 'string'] | /*/*/*", NESTED)])
def test_records_keep_their_places(output, records, xpath, document):
    whole = run("muxq", output, "-x", xpath, stdin=document).out
    assert whole
    assert run("muxq", output, "--records", records, "-x", xpath, stdin=document).out == whole


@pytest.mark.parametrize("query, warns", [
    (["-x", "/l//r[b]/b"], False), (["-x", "//r", "--field", "id=ancestor::l/@id"], False),
    (["-x", "//r[preceding-sibling::h]"], True), (["-x", "(//b)[2]"], True),
    (["-x", "//r", "--field", "h=../h"], True)])
def test_streaming_warns_if_it_may_change_the_answer(query, warns):
    done = run("muxq", "--records", "r", *query, stdin=RECORDS)
    assert ("may change the answer" in done.err) == warns


@pytest.mark.parametrize("options, message", [
    (["-t", "-c"], "--text and --count are different outputs"),
    (["--path", "--field", "a=."], "--path and --field are different outputs"),
    (["-m", "-1"], "-m: expected a whole number"),
    (["-j0"], "-j: expected a whole number"),
    (["--split", "3"], "expected K/N"),
    (["--split", "0/2"], "from 1 to 2"),
    (["--split", "3/2"], "from 1 to 2"),
    (["--resume", "x"], "needs the --split"),
    (["--plan", "2", "a", "b"], "one file"),
    (["--plan", "2", "-q"], "--plan only prints tokens"),
    (["--records", "a", "--records", "b"], "--records once"),
    (["--format", "yaml"], "expected xml, json, jsonl or html"),
    (["--param", "k"], "expected NAME=VALUE"),
    (["--param", "k=\udcff"], "not UTF-8"),
    (["--field", "a=@b = $k"], "--param k=VALUE"),
    (["--cuont"], "did you mean --count"),
])
def test_refused(options, message):
    done = run("muxq", "-x", "//a", *options, stdin="<a/>", status=2)
    assert message in done.err and not done.out


@pytest.mark.parametrize("options, xpath, status, out", [
    ([], "//b", 0, ""), (["-q"], "//b", 1, ""), (["-q", "-c"], "//a", 0, ""),
    (["--exit-status", "-c"], "//b", 1, "0\n"), (["--exit-status"], "//a", 0, "<a/>\n")])
def test_exit_status(options, xpath, status, out):
    assert run("muxq", *options, "-x", xpath, stdin="<a/>", status=status).out == out


@pytest.fixture
def files(tmp_path):
    for name, text in [("one", "<a><b>1</b><b>2</b></a>"), ("none", "<a/>"),
                       ("bad", "<a>\n<b></a>"), ("lines", '{"b":3}\n{"b":4}\n'),
                       ("\udcff\"", "<b/>")]:
        (tmp_path / name).write_text(text)
    return lambda *arguments, **how: run("muxq", "-x", "//b", *arguments, cwd=tmp_path, **how)


def test_several_files(files):
    assert files("-t", "lines", "-", "one", stdin="<b>5</b>").out == "3\n4\n5\n1\n2\n"
    assert files("-t", "-m3", "one", "none", "lines", "bad").out == "1\n2\n3\n"
    assert files("-l0", "one", "none", "lines").out == "one\0lines\0"
    assert json.loads(files("--jsonl", "\udcff\"").stdout)["file"] == "\ufffd\""


def test_bad_files(files):
    done = files("-t", "one", "bad", "lines", status=2)
    assert done.out == "1\n2\n" and re.fullmatch(r"bad:2:\d+: .*\n", done.err)
    assert files("-c", "one", "bad", status=2).out == ""
    done = files("-c", "--keep-going", "bad", "one", "absent", "lines", status=2)
    assert done.out == "4\n" and re.fullmatch(r"bad:.*\nmuxq: absent: .*No such file.*\n", done.err)


def test_stats(files):
    forced = {"MUX_LOADER": "libxml2", "MUX_ISA": "portable"}
    stats = json.loads(files("--stats", "one", env=forced).err)
    assert [stats[key] for key in ("bytes", "nodes", "matches", "loader", "isa")] == [
        23, 4, 2, "libxml2", "portable"]
    assert stats["total_ms"] >= stats["compile_ms"] > 0
    assert json.loads(files("--stats", "one", "lines").err)["loader"] == "mixed"


@pytest.mark.parametrize("text, syntax", [
    ("<r>" + "<a><b>1</b></a>" * 999 + "</r>", "XML"),
    ('{"r": {\n' + ",\n".join(['"a": {"b": 1}'] * 999) + "}}", "JSON")], ids=["XML", "JSON"])
@pytest.mark.parametrize("query, reading, words", [
    ("//a[b]", "parts", "streams, keeping whole each a"),
    ("(//a)[3]", "documents", "counts places"),
    ("//a[b = following::b]", "documents", "the root can be a match")])
def test_stats_and_explain_agree_on_streaming(text, syntax, query, reading, words):
    done = run("muxq", "-c", "--stats", "-x", query, stdin=text, env={"MUX_PIECE_SIZE": "500"})
    stats = json.loads(done.err)
    lines = run("muxc", "--explain", "-x", query).out.splitlines()
    (line,) = [line for line in lines if line.startswith(syntax)]
    assert stats["reading"] == reading and words in line
    assert line.endswith(stats["reason"]) == (reading == "documents")


def test_a_pattern_that_gives_up_is_an_error():
    done = run("muxq", "-x", "/a[matches(., '^(a|aa)+b')]", stdin=f"<a>{'a' * 60}!b</a>", status=2)
    assert "gave up" in done.err


@pytest.fixture(scope="module")
def deep(tmp_path_factory):
    """Its elements print as 14 MB."""
    path = tmp_path_factory.mktemp("deep") / "deep.xml"
    path.write_text("<a>" * 2000 + "x" + "</a>" * 2000)
    return path


@pytest.mark.parametrize("limit", [1500, 2700, 6000])
def test_large_outputs_keep_their_order(deep, limit):
    lines = [b"<a>" * depth + b"x" + b"</a>" * depth for depth in range(2000, 0, -1)]
    done = run("muxq", "-j3", "-m", limit, "-x", "//a", deep, deep, deep)
    assert done.stdout.splitlines() == (lines * 3)[:limit]


@pytest.mark.parametrize("ignores_signal", [False, True])
def test_a_closed_pipe(deep, ignores_signal):
    with subprocess.Popen([MUXQ, "-x", "//a", deep, deep], stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, restore_signals=not ignores_signal) as process:
        process.stdout.read(1)
        process.stdout.close()
        assert (process.stderr.read(), process.wait(60)) == (
            (b"muxq: write error: Broken pipe\n", 2) if ignores_signal else (b"", -signal.SIGPIPE))


@pytest.mark.parametrize("options", [[], ["-c"], ["-l"]])
def test_a_full_disk(deep, options):
    with open("/dev/full", "wb") as full:
        done = subprocess.run([MUXQ, *options, "-x", "//a", deep, deep], stdout=full,
                              stderr=subprocess.PIPE, timeout=60)
    assert (done.stderr, done.returncode) == (b"muxq: write error: No space left on device\n", 2)


def test_an_input_is_not_appended_to(tmp_path):
    path = tmp_path / "a.jsonl"
    path.write_text("[1]\n")
    with open(path, "ab") as out:
        done = subprocess.run([MUXQ, "-x", "/", path], stdout=out, stderr=subprocess.PIPE)
    assert (done.returncode, path.read_text()) == (2, "[1]\n")


@pytest.mark.parametrize("options, start, out", [
    (["-q"], b'{"b":1}\n', b""), (["-m1"], b'{"b":1}\n{"b":2}\n', b"1\n"),
    (["-m1", "--records=b"], b"<a><b/><b/>", b"<b/>\n")])
def test_stops_before_the_input_ends(options, start, out):
    with subprocess.Popen([MUXQ, *options, "-x", "//b"], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, bufsize=0) as process:
        process.stdin.write(start)
        assert (process.wait(60), process.stdout.read()) == (0, out)


def test_a_terminal_gets_progress_and_is_left_clean():
    ours, theirs = pty.openpty()
    with subprocess.Popen([MUXQ, "-c", "-x", "/b"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=theirs, bufsize=0, env={**os.environ, "TERM": "xterm"}) as process:
        lines, deadline = 0, time.monotonic() + 60
        while not select.select([ours], [], [], 0.1)[0] and time.monotonic() < deadline:
            process.stdin.write(b'{"b":1}\n')
            lines += 1
        assert int(process.communicate()[0]) == lines
    os.write(theirs, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"MB/s" in shown and shown.endswith(b"\r\033[Kend")


def test_a_compiled_filter_describes_itself(tmp_path):
    program = tmp_path / "rows"
    run("muxc", "-o", program, "-x", "//a[@n > $least]", "--field", "b[]=b")
    usage = run(program, "--help").out
    assert re.search(r"Usage: rows .*--param least=VALUE.*fields b\[\]", usage, re.S)
    assert run(program, "--version").out.startswith("rows (mux) ")
    done = run(program, "--param=least=1", "--param=most=2", stdin="<a n='2'><b/></a>")
    assert (done.out, done.err) == ('{"b":[""]}\n', "rows: warning: the query has no $most\n")
    assert "rows: unknown option" in run(program, "--nothing", status=2).err
