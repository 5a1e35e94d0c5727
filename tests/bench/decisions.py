"""muxcheck's questions, beside another solver's recorded times and beside MONA."""
import json
import re
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import mona
from inputs import MUXC, MUXCHECK, Missing, Setting, data_file, present, read_table
from measure import Command, output_of
from report import Report, Row, code, times

W3C, DOCBOOK = Path("/usr/share/xml/w3c-sgml-lib/schema/dtd"), Path("/usr/share/xml/docbook/schema")
BINDING = "d=http://docbook.org/ns/docbook"
DTDS = {"xhtml1-strict.dtd": W3C / "REC-xhtml1-20020801", "smil10.dtd": W3C / "REC-smil-19980615"}


@dataclass
class Verdict:
    answer: str
    solve_ms: float
    process_ms: float


def decide(setting: Setting, question: str, a: str, b: str, schema: Command = ()) -> Verdict:
    """The run with the median solve time."""
    queries = ["-x", a] if b == "-" else ["-x", a, "-x", b]
    command: Command = [MUXCHECK, question, "--any-context", "--json", "--timeout", "30", *schema,
                        *queries]
    runs: list[Verdict] = []
    while not runs or (len(runs) < 3 and runs[0].process_ms < setting.budget * 1000):
        start = time.perf_counter()
        printed = json.loads(output_of(command, statuses=(0, 1, 3)))
        runs.append(Verdict(printed["answer"], printed["solve_ms"],
                            (time.perf_counter() - start) * 1000))
    return sorted(runs, key=lambda run: run.solve_ms)[len(runs) // 2]


def describe(question: str, a: str, b: str) -> str:
    return " ".join([question] + [code(query) for query in (a, b) if query != "-"])


def schema_options(schema: str) -> Command:
    if schema == "-":
        return []
    name, root = schema.split(":")
    path = present(DTDS[name] / name, "w3c-sgml-lib") if name in DTDS else data_file(name)
    return ["--dtd", path, "--root", root]


def sample(setting: Setting, rows: list[list[str]]) -> list[list[str]]:
    return rows[2::5] if setting.quick else rows


def against_recorded(setting: Setting, report: Report) -> None:
    rows, ratios = list[Row](), []
    for question, schema, a, b, answer, peer in sample(setting, read_table("cases/decisions.tsv")):
        try:
            own = decide(setting, question, a, b, schema_options(schema))
        except Missing as missing:
            report.skip(f"decisions, {describe(question, a, b)}", missing)
            continue
        report.agree(describe(question, a, b), {"muxcheck": own.answer, "recorded": answer})
        if peer != "-":
            ratios.append(int(peer) / own.solve_ms)
        rows.append([describe(question, a, b), schema, own.answer, own.solve_ms, peer,
                     "-" if peer == "-" else times(ratios[-1])])
    report.faster(f"{len(ratios)} decisions, against the Inria solver's recorded times",
                  geometric_mean(ratios), 10)
    report.detail("Decisions", "Solve times in ms. The peer's are those of "
                  "tests/cases/decisions.tsv: it does not run here, so they are from another "
                  "machine.", ["question", "schema", "answer", "muxcheck", "peer", "ratio"], rows)


def whole_files(setting: Setting, report: Report) -> None:
    def seconds(*arguments: str | Path) -> float:
        start = time.perf_counter()
        output_of([MUXCHECK, *arguments], statuses=(0, 1))
        return time.perf_counter() - start

    docbooks = [present(DOCBOOK / f"dtd/{version}/docbookx.dtd", "docbook-xml")
                for version in ("4.4", "4.5")]
    xhtmls = [present(DTDS["xhtml1-strict.dtd"] / f"xhtml1-{kind}.dtd", "w3c-sgml-lib")
              for kind in ("strict", "transitional")]
    for name, (old, new) in ("DocBook 4.4 and 4.5", docbooks), ("two XHTMLs", xhtmls):
        report.at_most(f"compatible on {name}, the slower way",
                       max(seconds("compatible", "--dtd", a, "--dtd", b)
                           for a, b in ((old, new), (new, old))), 10, " s")
    if not setting.quick:
        sheet = present(DOCBOOK.parent / "stylesheet/docbook-xsl/fo/docbook.xsl", "docbook-xsl")
        report.at_most("lint on DocBook's FO stylesheets, under the 4.5 DTD",
                       seconds("lint", sheet, "--dtd", docbooks[1]), 30, " s")


def docbook(setting: Setting, report: Report) -> None:
    schemas = {"4.5 DTD": ("--dtd", present(DOCBOOK / "dtd/4.5/docbookx.dtd", "docbook-xml")),
               "5.0 XSD": ("--xsd", present(DOCBOOK / "xsd/5.0/docbook.xsd", "docbook5-xml"))}
    rows = list[Row]()
    for name, options in schemas.items():
        slowest = 0.0
        for question, a, b, answer in sample(setting, read_table("bench/queries/docbook.tsv")):
            if "DTD" in name:
                a, b = (re.sub(r"\bd:", "", query) for query in (a, b))
            own = decide(setting, question, a, b, [*options, "--root", "book", "-N", BINDING])
            report.agree(f"{describe(question, a, b)} under the {name}",
                         {"muxcheck": own.answer, "expected": answer})
            slowest = max(slowest, own.process_ms)
            rows.append([describe(question, a, b), name, own.answer, own.solve_ms, own.process_ms])
        report.at_most(f"the slowest question under the DocBook {name}, whole process", slowest,
                       2000, " ms")
    report.detail("DocBook", "In ms. The whole process also reads the schema and validates any "
                  "example.", ["question", "schema", "answer", "solve", "process"], rows)


def against_mona(setting: Setting, report: Report) -> None:
    rows, ratios, limit = list[Row](), [], 1 if setting.quick else 3
    problem = setting.scratch / "problem.mona"
    cases = [row for row in sample(setting, read_table("cases/decisions.tsv")) if row[1] == "-"]
    for question, _, a, b, _, _ in cases:
        own = decide(setting, question, a, b)
        mona.write_problem(MUXC, question, a, b, problem)
        start = time.perf_counter()
        try:
            answer = mona.answer(question, problem, limit)
        except mona.Unfinished as reason:
            words = " ".join(str(reason).split())
            rows.append([describe(question, a, b), own.process_ms, words, ""])
            continue
        ms = (time.perf_counter() - start) * 1000
        report.agree(describe(question, a, b), {"muxcheck": own.answer, "MONA": answer})
        ratios.append(ms / own.process_ms)
        rows.append([describe(question, a, b), own.process_ms, ms, times(ratios[-1])])
    if ratios:
        report.targets.append([f"muxcheck against MONA, on the {len(ratios)} of {len(cases)} "
                               "questions that MONA finishes", times(geometric_mean(ratios)),
                               "none", ""])
    report.detail("MONA", "Whole processes, in ms. MONA reads the output of `muxc --emit mona`, "
                  "which is not timed.", ["question", "muxcheck", "MONA", "ratio"], rows)
