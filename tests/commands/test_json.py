"""JSON through muxq: the cases of tests/cases/json.jsonl, JSONTestSuite, and Python as a judge."""
import json
import os
import tarfile

import pytest

from conftest import SOURCE, run

CASES = [json.loads(line) for line in (SOURCE / "tests/cases/json.jsonl").open(encoding="utf-8")]
READ_WHEN_GUESSED = {
    "n_number_NaN.json", "n_number_infinity.json", "n_number_minus_infinity.json",
    "n_structure_double_array.json", "n_structure_object_with_trailing_garbage.json"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_case(case):
    done = run("muxq", *case["args"], stdin=case["stdin"].encode(errors="surrogateescape"),
               status=2 if "error" in case else 0)
    assert done.out == case.get("stdout", "")
    assert case.get("error", case.get("warning", "")) in done.err


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_encodings(encoding, mark, tmp_path):
    (tmp_path / "one").write_bytes((mark + '{\r\n"é": "日😀"}').encode(encoding))
    (tmp_path / "lines").write_bytes((mark + '{"é":1}\r\n{"é":x}').encode(encoding))
    done = run("muxq", "-t", "-e", "é", "one", "lines", cwd=tmp_path, status=2)
    assert done.out == "日😀\n1\n"
    assert done.err.startswith("lines:2:6: ")


def test_a_code_page_is_refused_with_its_place():
    done = run("muxq", "-e", "true", stdin='{\n"café": 1}'.encode("cp1252"), status=2)
    assert ":2:5: byte 0xE9" in done.err and "UTF-8" in done.err


def texts_in_order(value):
    """The string value of each node, as Python's parser sees it."""
    if isinstance(value, list):
        return [""] + [text for child in value for text in texts_in_order(child)]
    return [value if isinstance(value, str) else json.dumps(value)]


@pytest.fixture(scope="module")
def suite(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("suite")
    with tarfile.open(data / "JSONTestSuite.tar.gz") as archive:
        for member in archive:
            if "/test_parsing/" in member.name and member.isfile():
                name = member.name.rpartition("/")[2]
                (folder / name).write_bytes(archive.extractfile(member).read())
    return folder


@pytest.mark.parametrize("mode", [[], ["--format", "json"]], ids=["guessed", "named"])
@pytest.mark.parametrize("isa", ["portable", "avx2", "avx512"])
def test_suite(suite, isa, mode):
    names = sorted(path.name for path in suite.iterdir())
    done = run("muxq", "--keep-going", "--jsonl", *mode, "-e", "true", *names, cwd=suite,
               env={"MUX_ISA": isa}, status=2)
    if "this CPU cannot run it" in done.err:
        pytest.skip(f"this CPU lacks {isa}")
    refused = {line.removeprefix("muxq: ").partition(":")[0] for line in done.err.split("\n")}
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    valid = [name for name in names if name.startswith("y_")]
    invalid = {name for name in names if name.startswith("n_")}
    assert len(valid) > 90 and len(invalid) > 180
    assert invalid - refused == (set() if mode else READ_WHEN_GUESSED)
    assert refused.isdisjoint(valid)
    for name in valid:
        value = json.loads((suite / name).read_bytes(), parse_int=str, parse_float=str,
                           object_pairs_hook=lambda pairs: [child for _, child in pairs])
        assert [row["text"] for row in rows if row["file"] == name] == texts_in_order(value), name


@pytest.mark.parametrize("output", [["--index"], ["--path"], ["--jsonl"], [],
                                    ["--field", "t=../../@type", "--field", "v=."]])
def test_items_that_share_deep_ancestors_read_as_in_the_whole_file(output, tmp_path):
    items = json.dumps([{"v": n, "w": [n, {"v": "x"}]} for n in range(300)], indent=1)
    path = tmp_path / "deep.json"
    path.write_text('{"z": 1, "a/b": [[], ' * 20 + items + "]}" * 20)
    query = [*output, "-x", "//v[ancestor::*[@type = 'array']]", path]
    done = run("muxq", "-j3", "--records", "/a~1b/1" * 20, *query, env={"MUX_PIECE_SIZE": "500"})
    assert not done.err
    assert done.out == run("muxq", *query).out and done.out.count("\n") == 600


def test_one_document_that_the_query_needs_whole_cannot_be_split(tmp_path):
    (tmp_path / "one").write_text("[1,\n2]\n")
    for mode in [], ["--format", "json"]:
        done = run("muxq", *mode, "--split=1/2", "-x", "/*[last()]", tmp_path / "one", status=2)
        assert "cannot split a single document" in done.err


@pytest.mark.skipif(bool(os.environ.get("MUX_SANITIZE")), reason="sanitizers add memory")
@pytest.mark.parametrize("start, between, end", [("", "", ""), ('{"r":[', ",", "{}]}\n")],
                         ids=["in a row", "one line"])
def test_a_large_file_streams_with_no_flag(start, between, end, tmp_path):
    record = json.dumps({"id": 1, "text": "x" * 1000})
    (tmp_path / "large").write_text(start + (record + between) * 100_000 + end)
    run("muxc", "-o", tmp_path / "ids", "-x", "//id")
    done = run("/usr/bin/time", "-f%M", tmp_path / "ids", "-cj2", tmp_path / "large")
    assert done.out == "100000\n" and int(done.err) < 48_000
