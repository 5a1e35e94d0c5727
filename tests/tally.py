"""Adds up the JUnit reports in a folder: one from CTest, and one from each suite that it ran."""
import sys
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def outcome(case: Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def cases_of(suite: Element, folder: Path) -> list[Element]:
    """The suite counts as a case itself if it left no report, or failed outside its cases."""
    try:
        cases = list(ElementTree.parse(folder / f"{suite.get('name')}.xml").iter("testcase"))
    except (OSError, ElementTree.ParseError):
        return [suite]
    unexplained = outcome(suite) == "failed" and "failed" not in map(outcome, cases)
    return cases + [suite] * unexplained


def main(folder: Path) -> int:
    totals: Counter[str] = Counter()
    for suite in ElementTree.parse(folder / "ctest.xml").iter("testcase"):
        for case in cases_of(suite, folder):
            totals[outcome(case)] += 1
            skipped = case.find("skipped")
            reason = skipped.get("message") if skipped is not None else None
            if outcome(case) != "passed":
                print(f"{outcome(case)}: {suite.get('name')}: {case.get('name')}"
                      + (f" ({reason})" if reason else ""))
    print(", ".join(f"{totals[word]} {word}" for word in ("passed", "failed", "skipped")))
    return 1 if totals["failed"] or not totals["passed"] else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
