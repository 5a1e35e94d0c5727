"""The cases of tests/cases/everyday.jsonl, under both XML loaders."""
import json

import pytest
from conftest import SOURCE, run

LINES = (SOURCE / "tests" / "cases" / "everyday.jsonl").read_text(encoding="utf-8").splitlines()


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
@pytest.mark.parametrize("case", map(json.loads, LINES), ids=lambda case: case["case"])
def test_case(case, loader):
    done = run("muxq", *case["args"], stdin=case["stdin"], env={"MUX_LOADER": loader})
    assert (done.out, done.err) == (case["stdout"], "")
