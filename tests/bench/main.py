"""Runs mux beside its peers, checks that all give the same answers, and reports each target.

The report and its chart are also saved in the build folder, under bench/. The exit status is 1 if
answers differ or a section fails; a missed target does not change it.
"""
import argparse
import shutil
import sys
import time

import compressed
import decisions
import expressions
import fastest
import forms
import frames
import loaded
import processes
import rules
import scaling
import schematron
from chart import draw
from inputs import Missing, Setting, build
from measure import Failure
from report import Report

SECTIONS = {
    "loaded": loaded.against_peers,
    "c": loaded.emitted_c,
    "process": processes.against_peers,
    "fastest": fastest.against_peers,
    "compressed": compressed.against_peers,
    "row": forms.in_a_row,
    "messages": forms.messages,
    "expressions": expressions.against_peers,
    "frames": frames.tables,
    "schematron": schematron.against_saxon,
    "rules": rules.many_rules,
    "constants": rules.many_constants,
    "startup": processes.start_up,
    "streaming": processes.streaming,
    "growth": scaling.growth,
    "tenfold": scaling.tenfold,
    "decisions": decisions.against_recorded,
    "files": decisions.whole_files,
    "docbook": decisions.docbook,
    "mona": decisions.against_mona,
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("tests/bench/run", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION",
                        help="any of " + ", ".join(SECTIONS) + "; all by default")
    parser.add_argument("--quick", action="store_true",
                        help="small inputs: the answers count, the times do not")
    parser.add_argument("--no-build", action="store_true", help="install and build nothing")
    parser.add_argument("--only", metavar="REGEX", default="",
                        help="in `loaded` and `c`, only such queries: gl, xmark/V, /R1")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"no section is named '{name}'")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    if not arguments.no_build:
        build()
    setting = Setting(arguments.quick, arguments.only)
    report = Report(judged=not arguments.quick and not arguments.only)
    try:
        for name in arguments.sections or SECTIONS:
            start = time.monotonic()
            try:
                SECTIONS[name](setting, report)
            except Missing as missing:
                report.skip(name, missing)
            except Failure as failure:
                report.faults.append(f"{name}: {failure}")
            print(f"{name}: {time.monotonic() - start:.0f} s", file=sys.stderr)
    finally:
        shutil.rmtree(setting.scratch)

    text = report.markdown(" ".join(["tests/bench/run", *sys.argv[1:]]))
    print(text, end="")
    (setting.folder / "report.md").write_text(text, encoding="utf-8")
    (setting.folder / "chart.svg").write_text(draw(report.bars), encoding="utf-8")
    print(f"saved report.md and chart.svg in {setting.folder}", file=sys.stderr)
    return 1 if report.faults else 0


if __name__ == "__main__":
    sys.exit(main())
