"""Where bytes come from: archives, pipes and splits, and how much memory they take."""
import bz2
import gzip
import os
import resource
import select
import subprocess

import pytest

from conftest import run

LINES = b"".join(b'{"id":%d,"tags":["a","b"],"text":"%s"}\n' % (i, b"x" * (i % 90))
                 for i in range(20000))
ARRAY = b'{"items":[' + LINES[:-1].replace(b"\n", b",\n") + b"]}"
IDS = "".join(f"{i}\n" for i in range(20000))
SHAPES = [pytest.param(LINES, [], id="lines"),
          pytest.param(ARRAY, ["--records", "/items"], id="array")]

unsanitized = pytest.mark.skipif(bool(os.environ.get("MUX_SANITIZE")),
                                 reason="sanitizers need memory of their own")


@pytest.fixture(scope="module")
def ids(tmp_path_factory):
    """A compiled filter, whose memory is its own and not LLVM's."""
    program = tmp_path_factory.mktemp("filter") / "ids"
    run("muxc", "-o", program, "-e", "id")
    return program


@pytest.mark.parametrize("tool", ["gzip", "zstd", "xz", "bzip2"])
def test_archives_of_the_usual_tools(ids, tool, tmp_path):
    def pack(plain):
        return subprocess.run([tool, "-1c"], input=plain, capture_output=True, check=True).stdout

    packed = pack(LINES[:100001]) + pack(LINES[100001:])
    (tmp_path / "lines").write_bytes(packed)
    (tmp_path / "xml").write_bytes(pack(b"<a><id>last</id></a>"))
    assert run(ids, "-t", "lines", "xml", cwd=tmp_path).out == IDS + "last\n"
    cut = run(ids, stdin=packed[:-3], status=2)
    assert f"the {tool} data is cut short" in cut.err and IDS.startswith(cut.out)


@pytest.mark.parametrize("packer", [["bzip2", "-1"], ["xz", "-0", "-T2", "--block-size=100000"],
                                    ["pzstd", "-1"]], ids=lambda packer: packer[0])
def test_blocks_and_frames_on_several_threads(ids, packer, tmp_path):
    packed = subprocess.run(packer, input=LINES * 2, capture_output=True, check=True).stdout * 4
    (tmp_path / "whole").write_bytes(packed)
    (tmp_path / "cut").write_bytes(packed[:-len(packed) // 9])
    assert run(ids, "-j4", "whole", "-", stdin=packed, cwd=tmp_path).out == IDS * 16
    alone, shared = (run(ids, f"-j{n}", "cut", cwd=tmp_path, status=2) for n in (1, 4))
    assert (shared.out, shared.err) == (alone.out, alone.err) and "is cut short" in alone.err
    assert alone.out.startswith(IDS * 6)


@pytest.mark.parametrize("text, mode", SHAPES)
def test_threads_and_splits_change_nothing(ids, text, mode, tmp_path):
    path = tmp_path / "input"
    path.write_bytes(text)
    whole = run(ids, "--jsonl", "-j1", *mode, path).out
    assert whole.count("\n") == 20000
    assert run(ids, "--jsonl", "-j5", *mode, path).out == whole
    tokens = run(ids, "--plan", 3, *mode, path).out.split()
    parts = [run(ids, "--jsonl", "--split", f"{k}/3", "--resume", token, *mode, path).out
             for k, token in enumerate(tokens, 1)]
    assert all(parts) and "".join(parts) == whole


PAGES = b"<wiki>\n%s</wiki>\n" % b"".join(
    b"<page><id>%d</id>\n<!-- <page> --><text>%s</text></page>\n" % (i, "é".encode() * (i % 90))
    for i in range(6000))
LATIN_PAGES = (b'<?xml version="1.0" encoding="ISO-8859-1"?>\n'
               + PAGES[:PAGES.index(b"<page><id>900<")] + b"</wiki>")


@pytest.mark.parametrize("stream_size", [10**9, 70001], ids=["one stream", "multistream"])
@pytest.mark.parametrize("text, mode", [
    *SHAPES, pytest.param(PAGES, ["--records", "page"], id="XML"),
    pytest.param(PAGES, [], id="XML with no flag"),
    pytest.param(LATIN_PAGES * 7, ["--records", "page"], id="XML in a row"),
    pytest.param(b'<!DOCTYPE wiki [<!ENTITY e "<b/>">]>' + PAGES, ["--records", "page"],
                 id="XML for libxml2")])
def test_bzip2_is_split_as_its_text_is(ids, text, mode, stream_size, tmp_path):
    def parts(name, tokens=None):
        return [run(ids, "--jsonl", f"--split={k + 1}/4", *mode, "input", cwd=tmp_path / name,
                    *([f"--resume={tokens[k]}"] if tokens else []), env=pieces).out
                for k in range(4)]

    pieces = {"MUX_PIECE_SIZE": "3000"}  # so that a skim's window moves

    packed = b"".join(bz2.compress(text[at:at + stream_size], 1)
                      for at in range(0, len(text), stream_size))
    for name, content in ("plain", text), ("packed", packed):
        (tmp_path / name).mkdir()
        (tmp_path / name / "input").write_bytes(content)
    plan = run(ids, "--plan=4", *mode, tmp_path / "packed/input", env=pieces)
    expected = parts("plain")
    assert all(expected) and not plan.err
    assert parts("packed") == expected and parts("packed", plan.out.split()) == expected


def test_a_planned_split_of_bzip2_reads_only_its_own_blocks(ids, tmp_path):
    path, packed = tmp_path / "input", bytearray(bz2.compress(LINES * 4, 1))
    path.write_bytes(packed)
    last = ["--split=4/4", "--resume", run(ids, "--plan=4", path).out.split()[3]]
    packed[len(packed) // 2] ^= 1
    path.write_bytes(packed)
    assert "damaged" in run(ids, path, status=2).err
    assert run(ids, *last, path).out == IDS
    path.write_bytes(LINES * 4)
    assert "made for another file" in run(ids, *last, path, status=2).err


def test_a_plan_of_bzip2_warns_of_no_records(ids, tmp_path):
    (tmp_path / "input").write_bytes(bz2.compress(PAGES.replace(b"</wiki>", b"<last/></wiki>"), 1))
    assert not run(ids, "--plan=2", "--records=last", tmp_path / "input").err
    assert "no element named" in run(ids, "--plan=2", "--records=lost", tmp_path / "input").err


@pytest.mark.parametrize("content, reason", [
    (gzip.compress(b"[1]\n[2]\n"), "cannot split gzip data"),
    ("[1]\n[2]\n".encode("utf-16"), "cannot split UTF-16 data"),
    (b"<id/>", "cannot split a single document"),
    (None, "cannot split a pipe"),
], ids=["gzip", "UTF-16", "XML", "pipe"])
def test_what_cannot_be_split(ids, content, reason, tmp_path):
    (tmp_path / "input").write_bytes(content or b"")
    done = run(ids, "--split", "1/2", "input" if content else "-", stdin="[1]\n[2]\n",
               cwd=tmp_path, status=2)
    assert reason in done.err and not done.out


@pytest.mark.parametrize("parts, mode", [
    ([b'{"id":1}\n', b'{"id":2}\n{"i'], []),
    ([b'[{"id":1},', b'{"id":2},'], ["--records", ""]),
], ids=["lines", "array"])
def test_output_leaves_before_a_pipe_ends(ids, parts, mode):
    with subprocess.Popen([ids, "-m2", "-j3", *mode], stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE, bufsize=0) as process:
        for part, answer in zip(parts, [b"1\n", b"2\n"]):
            process.stdin.write(part)
            assert select.select([process.stdout], [], [], 60)[0]
            assert process.stdout.read(100) == answer
        assert process.wait(60) == 0


def test_stdin_is_read_from_where_it_stands(ids, tmp_path):
    (tmp_path / "input").write_bytes(b"a title\n" + LINES)
    with open(tmp_path / "input", "rb", buffering=0) as file:
        file.seek(8)
        assert subprocess.check_output([ids], stdin=file, text=True) == IDS


def cap_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (40 << 20, 40 << 20))


@unsanitized
@pytest.mark.parametrize("head, body, tail, mode", [
    (b"", LINES, b"", []),
    (b"[", LINES.replace(b"\n", b","), b"0]", ["--records", ""]),
], ids=["lines", "array"])
def test_a_stream_outgrows_a_cap_on_memory(ids, head, body, tail, mode):
    done = run(ids, "-c", "-j2", *mode, stdin=head + body * 40 + tail, preexec_fn=cap_memory)
    assert done.out == "800000\n"


@unsanitized
def test_ever_new_keys_do_not_pile_up(ids):
    text = b"".join(b'{"%040d":0}\n' % i for i in range(400000))
    assert run(ids, "-c", "-j1", stdin=text, preexec_fn=cap_memory).out == "0\n"


@unsanitized
@pytest.mark.parametrize("make", [
    lambda: b'{"id":{' + b'"id":0,' * 4000000 + b'"id":0}}',
    lambda: b"[" * 4000000 + b"]" * 4000000,
    lambda: gzip.compress(b'["') + gzip.compress(b"x" * 1000000) * 100,
], ids=["wide", "deep", "packed"])
def test_too_little_memory_is_an_error(ids, make):
    done = run(ids, "-c", stdin=make(), preexec_fn=cap_memory, status=2)
    assert "out of memory" in done.err and not done.out


@pytest.mark.parametrize("text, mode, token", [
    ("<l>" + "".join(f'<g n="{i}"><r>{i}</r></g>\n' for i in range(9)) + "</l>", ["--records=r"],
     "v1-xml-64-5-a-313032203132203c6c3e3c67206e3d2234223e313020322031203520302031206c2031203520"
     "6720-3a95f3f4"),
    ("".join(f'{{"r":{i}}}\n' for i in range(9)), [], "v1-jsonl-28-6-1--15387c34"),
    ('{"l":[\n' + ",\n".join(f'{{"r":{i}}}' for i in range(9)) + "]}", ["--records=/l"],
     "v1-json-34-7-1-05000000000000000c000000000000007d5d-49351da7")], ids=["XML", "lines", "JSON"])
def test_a_stored_token_still_resumes(text, mode, token, tmp_path):
    """The tokens are the first release's, and must never be made again."""
    (tmp_path / "input").write_text(text)
    done = run("muxq", "-t", "-x", "//r", *mode, "--split=2/2", "--resume", token,
               tmp_path / "input")
    assert done.out.split() == ["5", "6", "7", "8"]
