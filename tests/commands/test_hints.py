"""Provokes each message that recommends something, and follows the advice. See hints.txt."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, SOURCE

TEXT = re.sub(r"^#.*\n", "", Path(__file__).with_name("hints.txt").read_text(), flags=re.M)
CASES = TEXT.strip().split("\n\n")


@pytest.mark.parametrize("case", CASES, ids=lambda case: re.search(r"^\? (.*)", case, re.M)[1])
def test_following_a_hint(case, tmp_path):
    folder = shutil.copytree(SOURCE / "docs" / "examples", tmp_path / "examples")
    environment = {**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}"}
    for step in re.split(r"^\$ ", case, flags=re.M)[1:]:
        command, *lines = step.splitlines()
        done = subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=folder, text=True,
                              env=environment, input="", capture_output=True, timeout=120)
        if lines and lines[0].startswith("? "):
            assert lines[0][2:] in done.stderr, command
            continue
        warns = bool(lines) and lines[-1].startswith("! ")
        if warns:
            assert lines.pop()[2:] in done.stderr, command
        else:
            assert (done.stderr, done.returncode) == ("", 0), command
        assert done.stdout.splitlines() == lines, command
