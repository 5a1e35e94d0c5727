"""Runs the console blocks of README.md and docs/, and compares what they print.

A page is one bash session, in a fresh copy of docs/examples. A command starts with "$ ". It goes on
while bash would wait for more, as after a backslash or in a here-document, and those lines may
start with "> ". The lines up to the next command are its stdout and then its stderr.
"""
import os
import re
import shutil
import subprocess
from dataclasses import dataclass

import pytest

from conftest import BUILD, SOURCE

BLOCK = re.compile(r"^( *)```console\n(.*?)^\1```$", re.M | re.S)
PAGES = [page for page in [SOURCE / "README.md", *sorted((SOURCE / "docs").rglob("*.md"))]
         if page.exists() and "```console" in page.read_text()]


@dataclass
class Example:
    line: int
    command: str
    output: str = ""


def is_complete(command):
    if command.endswith("\\"):
        return False
    check = subprocess.run(["bash", "-n"], input=command + "\n", capture_output=True, text=True)
    return not check.stderr


def examples_of(text):
    examples = []
    for block in BLOCK.finditer(text):
        first = text.count("\n", 0, block.start(2)) + 1
        lines = enumerate((line[len(block[1]):] for line in block[2].split("\n")[:-1]), first)
        for number, line in lines:
            if not line.startswith("$ "):
                assert number > first, f"line {number}: a console block starts with a command"
                examples[-1].output += line + "\n"
                continue
            examples.append(Example(number, line[2:]))
            while not is_complete(examples[-1].command):
                _, line = next(lines, (0, None))
                assert line is not None, f"line {number}: bash cannot parse this command"
                examples[-1].command += "\n" + line.removeprefix("> ")
    return examples


def mistakes_in(text, folder):
    examples = examples_of(text)
    shutil.copytree(SOURCE / "docs" / "examples", folder / "examples")
    # Nothing runs between two commands, so `echo $?` sees the status of the one before.
    script = "".join(f'{{ {each.command}\n}} >"$outputs/{i}.out" 2>"$outputs/{i}.err"\n'
                     for i, each in enumerate(examples))
    environment = {**os.environ, "PATH": f"{BUILD / 'bin'}:{os.environ['PATH']}",
                   "PKG_CONFIG_PATH": str(BUILD / "lib" / "pkgconfig"),
                   "CMAKE_PREFIX_PATH": str(BUILD), "LC_ALL": "C.UTF-8", "outputs": str(folder)}
    subprocess.run(["bash", "-c", script], cwd=folder / "examples", env=environment,
                   stdin=subprocess.DEVNULL, timeout=300)
    mistakes = []
    for i, each in enumerate(examples):
        paths = [folder / f"{i}.out", folder / f"{i}.err"]
        output = "".join(path.read_text() if path.exists() else "(not run)" for path in paths)
        if output.rstrip("\n") != each.output.rstrip("\n"):
            mistakes.append(f"line {each.line}: $ {each.command}\n"
                            f"--- the page says\n{each.output}--- it prints\n{output}")
    return mistakes


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(SOURCE)))
def test_examples(page, tmp_path):
    text = page.read_text()
    links_statically = any("-static" in each.command for each in examples_of(text))
    if links_statically and os.environ.get("MUX_SANITIZE"):
        pytest.skip("a sanitized runtime cannot be linked statically")
    mistakes = mistakes_in(text, tmp_path)
    if mistakes:
        pytest.fail("\n".join(mistakes), pytrace=False)


def test_a_wrong_example_is_caught(tmp_path):
    page = ("```console\n$ cat <<END; false\n> a\nEND\na\n$ echo $? \\\n  b\n1 b\n"
            "$ echo c\nd\n```\n")
    assert [each.split(":")[0] for each in mistakes_in(page, tmp_path)] == ["line 9"]


def anchors_of(page):
    """As GitHub makes them from headings: the second "Some, title" is some-title-1."""
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    names = [re.sub(r"[^\w -]|(?<=\])\(.*?\)", "", heading.lower()).replace(" ", "-")
             for heading in re.findall(r"^#+ +(.*?) *$", prose, re.M)]
    return {f"{name}-{names[:i].count(name)}" if name in names[:i] else name
            for i, name in enumerate(names)}


def broken_links(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for link in re.findall(r"\]\((?![a-z]+:)([^)\s]+)", prose):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in anchors_of(target):
            yield link


def test_links_lead_somewhere():
    pages = [*SOURCE.glob("*.md"), *(SOURCE / "docs").rglob("*.md")]
    assert [f"{page.name}: {link}" for page in pages for link in broken_links(page)] == []


def test_a_broken_link_is_caught(tmp_path):
    page = tmp_path / "a.md"
    page.write_text("# A, `b`\n```\n# c\n```\n[1](#a-b) [2](a.md#a-b) [3](#c) [4](b.md)\n")
    assert list(broken_links(page)) == ["#c", "b.md"]
