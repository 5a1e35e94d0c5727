"""muxcheck's questions, beside another solver's recorded times and beside MONA."""
import json
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from inputs import MUXCHECK, Missing, Setting, data_file, present, read_table
from measure import Command, output_of
from report import Report, Row, code, times

W3C, DOCBOOK = Path("/usr/share/xml/w3c-sgml-lib/schema/dtd"), Path("/usr/share/xml/docbook/schema")
DTDS = {"xhtml1-strict.dtd": W3C / "REC-xhtml1-20020801", "smil10.dtd": W3C / "REC-smil-19980615"}


@dataclass
class Verdict:
    answer: str
    solve_ms: float
    process_ms: float


def decide(setting: Setting, question: str, a: str, b: str, schema: Command = ()) -> Verdict:
    """The run with the median solve time."""
    command = [MUXCHECK, question, "--any-context", "--json", "--timeout", "30", *schema, "-x", a,
               *([] if b == "-" else ["-x", b])]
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


def docbook(setting: Setting, report: Report) -> None:
    schemas = {"4.5 DTD": ("--dtd", present(DOCBOOK / "dtd/4.5/docbookx.dtd", "docbook-xml")),
               "5.0 XSD": ("--xsd", present(DOCBOOK / "xsd/5.0/docbook.xsd", "docbook5-xml"))}
    rows = list[Row]()
    for name, options in schemas.items():
        slowest = 0.0
        for question, a, b, answer in sample(setting, read_table("bench/queries/docbook.tsv")):
            own = decide(setting, question, a, b, [*options, "--root", "book"])
            report.agree(f"{describe(question, a, b)} under the {name}",
                         {"muxcheck": own.answer, "expected": answer})
            slowest = max(slowest, own.process_ms)
            rows.append([describe(question, a, b), name, own.answer, own.solve_ms, own.process_ms])
        report.at_most(f"the slowest question under the DocBook {name}, whole process", slowest,
                       2000, " ms")
    report.detail("DocBook", "In ms. The whole process also reads the schema and validates any "
                  "example.", ["question", "schema", "answer", "solve", "process"], rows)
