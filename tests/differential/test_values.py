"""A query that gives a value must give the independent one, however its input is cut."""
import itertools
import json
import os
import subprocess
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from oracle import NAMESPACES, values
from queries import random_query
from test_differential import FORMATS, SEED
from ways import MUXQ, Run, lines


@pytest.mark.parametrize("number", range(2 * len(FORMATS)))
def test_each_document_gets_its_value(number: int, tmp_path: Path) -> None:
    random = Random(f"{SEED} value {number}")
    document = FORMATS[number % len(FORMATS)](random, random.randint(3_000, 20_000))
    query = random_query(random, document.format != "xml", number)
    (tmp_path / "document").write_bytes(document.data)
    program = [MUXQ, "-x", query.for_mux(query.scalar),
               *(f"--namespace={prefix}={uri}" for prefix, uri in NAMESPACES.items())]
    expected = lines(values(query, document.trees))
    for environment in [{}, {"MUX_PIECE_SIZE": "200"}, {"MUX_LOADER": "libxml2"}]:
        run = Run(document, query, tmp_path, random, program=program, environment=environment,
                  is_piped=random.random() < 0.5)
        assert run.call() == expected, run.commands


FOLDS = ["count({})", "boolean({})", "string(({})~)"]


@pytest.mark.parametrize("number", range(2 * len(FORMATS)))
def test_a_fold_over_pieces_gives_the_independent_value(number: int, tmp_path: Path) -> None:
    random = Random(f"{SEED} fold {number}")
    document = FORMATS[number % len(FORMATS)](random, random.randint(3_000, 20_000))
    query = random_query(random, document.format != "xml", number)
    query = replace(query, scalar=FOLDS[number % len(FOLDS)].format(query.path))
    (tmp_path / "document").write_bytes(document.data)
    program = [MUXQ, "-x", query.for_mux(query.scalar),
               *(f"--namespace={prefix}={uri}" for prefix, uri in NAMESPACES.items())]
    expected = lines(values(query, document.trees))
    for size, loader in [(9, "auto"), (100, "auto"), (1500, "auto"), (500, "libxml2")]:
        environment = {"MUX_PIECE_SIZE": str(random.randint(1, size)), "MUX_LOADER": loader}
        run = Run(document, query, tmp_path, random, program=program, environment=environment,
                  is_piped=random.random() < 0.5)
        assert run.call(f"-j{random.randint(1, 4)}") == expected, run.commands


def amounts_in(form: str, amounts: list[float]) -> str:
    if form == "json":
        return json.dumps({"l": [{"v": amount} for amount in amounts], "pad": [0] * 99}, indent=1)
    records = "".join(f"<r><v>{amount}</v></r>" for amount in amounts)
    return f'<?xml version="1.0"?><l>{records}{"<pad/>" * 99}</l>\n'


def muxq(*arguments: object, size: int) -> subprocess.CompletedProcess[str]:
    return subprocess.run([MUXQ, *map(str, arguments)], capture_output=True, text=True, timeout=120,
                          env=os.environ | {"MUX_PIECE_SIZE": str(size)})


@pytest.mark.parametrize("form", ["xml", "json"])
def test_sums_stream_and_add_in_document_order(form: str, tmp_path: Path) -> None:
    random = Random(f"{SEED} sum")
    lists = [[round(random.uniform(-1e3, 1e4), 2) for _ in range(n)] for n in (300, 0, 1, 200, 0)]
    (tmp_path / "row").write_text("".join(amounts_in(form, amounts) for amounts in lists))
    expected = [[0.0, *itertools.accumulate(amounts)][-1] for amounts in lists]
    whole = muxq("-x", "sum(//v)", tmp_path / "row", size=1 << 30).stdout
    assert [float(line) for line in whole.split()] == expected
    for size in (3, 40, 300):
        done = muxq("-x", "sum(//v)", "--stats", tmp_path / "row", size=size)
        assert done.stdout == whole and json.loads(done.stderr)["batches"] > 2 * len(lists)
    parts = [muxq("-x", "sum(//v)", f"--split={k}/3", tmp_path / "row", size=40) for k in (1, 2, 3)]
    assert "".join(part.stdout for part in parts) == whole
    (tmp_path / "one").write_text(amounts_in(form, lists[0]))
    for flag in ("--split=1/2", "--plan=2"):
        assert "cannot split" in muxq("-x", "sum(//v)", flag, tmp_path / "one", size=40).stderr


@pytest.mark.parametrize("form", ["xml", "json"])
@pytest.mark.parametrize("ending", ["", ",", " ]", " x", "<", "</l>", "{", "<l>", "<!--", " \n"])
def test_a_fault_takes_the_same_values_with_it(form: str, ending: str, tmp_path: Path) -> None:
    text = amounts_in(form, [1.5] * 30)
    (tmp_path / "bad").write_text(text + text[:None if ending else -9] + ending)
    (tmp_path / "good").write_text(text)
    arguments = ["-x", "count(//v)", "--keep-going", tmp_path / "bad", tmp_path / "good"]
    whole, *streamed = (muxq(*arguments, size=size) for size in (1 << 30, 5, 60))
    for done in streamed:
        assert (done.stdout, done.returncode) == (whole.stdout, whole.returncode)
