"""Jobs as users bring them: each line of tests/cases/field/TOPIC.jsonl, under both XML loaders.

A case has `args` for muxq, `stdin` or `stdin_base64`, and the exact `stdout`. It may also have
`files_base64` for the current folder, a `status` other than 0, and `stderr_has`.
"""
import json
from base64 import b64decode

import pytest
from conftest import SOURCE, run

CASES = [pytest.param(case, id=f"{path.stem}: {case['case']}")
         for path in sorted((SOURCE / "tests" / "cases" / "field").glob("*.jsonl"))
         for case in map(json.loads, path.read_bytes().splitlines())]


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
@pytest.mark.parametrize("case", CASES)
def test_case(case, loader, tmp_path):
    for name, content in case.get("files_base64", {}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b64decode(content))
    stdin = b64decode(case["stdin_base64"]) if "stdin_base64" in case else case["stdin"]
    done = run("muxq", *case["args"], stdin=stdin, status=case.get("status", 0), cwd=tmp_path,
               env={"MUX_LOADER": loader})
    assert done.stdout == case["stdout"].encode()
    assert case.get("stderr_has", "") in done.err
