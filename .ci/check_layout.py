#!/usr/bin/env python3
"""Holds every #include of the source to the table of folders in docs/architecture.md."""
import graphlib
import os
import re
import sys
from fnmatch import fnmatch
from pathlib import Path, PurePosixPath

SOURCE_FOLDERS = ("runtime", "ir", "frontend", "codegen", "tools")
SEARCH_PATH = (".", "runtime/include")
MANUAL = "docs/architecture.md"

ROW = re.compile(r"^\| `([^`]+)` \|[^|]*\|([^|]*)\|$", re.MULTILINE)
INCLUDE = re.compile(r'\s*#\s*include\s*(["<])([^">]+)')

Order = dict[str, set[str]]


def read_order(manual: str, faults: list[str]) -> Order:
    """All that each row may use. A row names only rows above it, so there can be no circle."""
    order: Order = {}
    section = manual.partition("\n## Folders\n")[2].partition("\n## ")[0]
    for name, uses in ROW.findall(section):
        allowed = {name}
        for used in re.findall("`([^`]+)`", uses):
            if used not in order:
                faults.append(f"{MANUAL}: {name} uses {used}, which is no row above it")
            allowed |= order.get(used, set())
        if name in order:
            faults.append(f"{MANUAL}: {name} has two rows")
        order[name] = allowed
    return order


def row_of(file: str, order: Order) -> str:
    """A row such as `codegen/unit.*` takes some files out of their folder's."""
    return next((name for name in order if "*" in name and fnmatch(file, name)),
                str(PurePosixPath(file).parent))


def includes_of(root: Path, file: str) -> list[tuple[int, str]]:
    """The line and the path of each included file that is the project's own."""
    found = []
    for number, line in enumerate((root / file).read_text(encoding="utf-8").split("\n"), 1):
        if match := INCLUDE.match(line):
            beside = [os.path.dirname(file)] if match[1] == '"' else []
            paths = (os.path.normpath(os.path.join(folder, match[2]))
                     for folder in (*beside, *SEARCH_PATH))
            found += [(number, path) for path in paths if (root / path).is_file()][:1]
    return found


def check(root: Path) -> list[str]:
    faults: list[str] = []
    order = read_order((root / MANUAL).read_text(encoding="utf-8"), faults)
    files = sorted(str(path.relative_to(root))
                   for folder in SOURCE_FOLDERS for path in (root / folder).rglob("*.[ch]"))
    graph: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for file in files:
        row = row_of(file, order)
        if row not in order:
            faults.append(f"{file}: {row} has no row in {MANUAL}")
            continue
        for number, included in includes_of(root, file):
            graph.add(file, included)
            if row_of(included, order) not in order[row]:
                faults.append(f"{file}:{number}: {row} may not include {included}")
    try:
        graph.prepare()
    except graphlib.CycleError as circle:
        faults.append("headers include each other: " + ", ".join(circle.args[1]))
    return faults


if __name__ == "__main__":
    all_faults = check(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1])
    sys.exit("\n".join(all_faults) or None)
