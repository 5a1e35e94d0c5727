"""Runs the pycon blocks of README.md and docs/, in a copy of docs/examples."""
import doctest
import shutil

import pytest
from conftest import SOURCE

PAGES = [page for page in [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
         if "```pycon" in page.read_text()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SOURCE / "docs" / "examples", tmp_path / "examples"))
    text = page.read_text().replace("```", "")  # a blank line ends an example's output
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    outcome = runner.run(doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0))
    assert outcome.attempted and not outcome.failed
