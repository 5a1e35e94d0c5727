"""The two sides of each row of docs/equivalents.md must give the same."""
import os
import re
import subprocess

import lxml.etree
import muxpath
import pytest
from conftest import BUILD, SOURCE

EXAMPLES = SOURCE / "docs" / "examples"
SHELL, PYTHON = ([[cell.replace("\\|", "|") for cell in row]
                  for row in re.findall(r"^\| `(.*)` \| `(.*)` \|$", part, re.M)]
                 for part in (SOURCE / "docs" / "equivalents.md").read_text().split("## lxml"))
assert SHELL and PYTHON


def output_of(command):
    path = f"{BUILD / 'bin'}:{os.environ['PATH']}"
    return subprocess.run(["bash", "-o", "pipefail", "-c", command], cwd=EXAMPLES, check=True,
                          env={**os.environ, "PATH": path}, stdout=subprocess.PIPE).stdout.strip()


@pytest.mark.parametrize("theirs, ours", SHELL)
def test_commands(theirs, ours):
    assert output_of(ours) == output_of(theirs) != b""


@pytest.mark.parametrize("theirs, ours", PYTHON)
def test_python(theirs, ours, monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    names = {"lxml": lxml, "tree": lxml.etree.parse("library.xml"),
             "muxpath": muxpath, "doc": muxpath.open("library.xml")}
    expected = eval(theirs, names)
    assert expected and eval(ours, names) == expected
