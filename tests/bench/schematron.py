"""The European invoice rules as a compiled validator, against warm Saxon through SchXslt."""
import importlib.util
import json
import resource
import shutil
import sys
import time
from typing import Callable

from inputs import BUILD, MUXC, SOURCE, Missing, Setting, data_file
from measure import Command, output_of
from report import Report, Row, times

TARGET = 20


def with_lines(invoice: bytes, count: int) -> bytes:
    """The invoice's lines, repeated. Its totals are then wrong, which both sides must find."""
    head, start_tag, rest = invoice.partition(b"<cac:InvoiceLine>")
    *lines, tail = (start_tag + rest).split(b"</cac:InvoiceLine>")
    return head + b"".join(lines[number % len(lines)] + b"</cac:InvoiceLine>"
                           for number in range(count)) + tail


def cpu_ms(command: Command) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    before = used()
    output_of(command, statuses=(0, 1))
    return (used() - before) * 1000


def best_ms(work: Callable[[], object], seconds: float) -> float:
    runs: list[float] = []
    while not runs or sum(runs) < seconds:
        start = time.process_time()
        work()
        runs.append(time.process_time() - start)
    return min(runs) * 1000


def against_saxon(setting: Setting, report: Report) -> None:
    if not shutil.which("mvn") or not importlib.util.find_spec("saxonche"):
        raise Missing("Saxon needs saxonche, and Maven to fetch SchXslt")
    sys.path.append(str(SOURCE / "tests" / "commands"))
    import saxon
    output_of(["tar", "-xf", data_file("EN16931.tar.gz"), "-C", setting.scratch])
    folder, validate = setting.scratch / "EN16931", setting.scratch / "validate"
    output_of([MUXC, folder / "rules" / "EN16931-UBL-validation.sch", "-o", validate])
    peer = saxon.Validator(folder / saxon.FLAT_INVOICE_RULES, BUILD / "schxslt")
    example = (folder / "examples" / "ubl-tc434-example1.xml").read_bytes()
    rows: list[Row] = []
    for size in 20, 100 if setting.quick else 5000:
        invoice = setting.file(f"invoice{size}.xml", lambda: [with_lines(example, size)])
        printed = output_of([validate, "--jsonl", invoice], statuses=(0, 1))
        report.agree(f"an invoice of {size} lines", {
            "mux": tuple(sorted(json.loads(line)["id"] for line in printed.splitlines())),
            "Saxon": tuple(sorted(found[0] for found in saxon.findings_in(peer.report(invoice))))})
        saxon_ms = best_ms(lambda: peer.report(invoice), setting.budget)
        repeats = 1 + (200 if setting.quick else 20000) // size
        ms = min(cpu_ms([validate, "-j1", *[invoice] * repeats])
                 for _ in range(setting.rounds)) / repeats
        report.faster(f"Schematron on an invoice of {size:,} lines against Saxon", saxon_ms / ms,
                      TARGET)
        rows.append([f"{size:,} lines", saxon_ms, ms, times(saxon_ms / ms)])
    report.detail("Schematron", "EN 16931's rules for UBL. CPU time on one thread, parsing "
                  "included: Saxon's best run, and mux's mean over many files in one process.",
                  ["invoice", "Saxon, ms", "mux, ms", "ratio"], rows)
