"""The European invoice rules as a compiled validator, against Saxon running them through SchXslt.

Both are timed by CPU, parsing included, once they are warm. Run as a script, under the tests'
Python, this is Saxon's side.
"""
import json
import resource
import shutil
import sys
import time
from pathlib import Path

from inputs import BUILD, MUXC, SOURCE, Missing, Setting, data_file, present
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


def time_saxon(folder: Path, seconds: float, invoices: list[Path]) -> None:
    sys.path.append(str(SOURCE / "tests" / "commands"))
    import saxon
    start = time.process_time()
    validator = saxon.Validator(folder / saxon.FLAT_INVOICE_RULES, BUILD / "schxslt")
    print((time.process_time() - start) * 1000)
    for invoice in invoices:
        found = sorted(finding[0] for finding in saxon.findings_in(validator.report(invoice)))
        runs: list[float] = []
        while not runs or sum(runs) < seconds:
            start = time.process_time()
            validator.report(invoice)
            runs.append(time.process_time() - start)
        print(min(runs) * 1000, *found)


def against_saxon(setting: Setting, report: Report) -> None:
    python = present(SOURCE / "build" / "venv" / "bin" / "python3", "tests/make-venv")
    if not shutil.which("mvn"):
        raise Missing("there is no Maven to fetch SchXslt")
    output_of(["tar", "-xf", data_file("EN16931.tar.gz"), "-C", setting.scratch])
    folder, validate = setting.scratch / "EN16931", setting.scratch / "validate"
    schema = folder / "rules" / "EN16931-UBL-validation.sch"
    compile_ms = cpu_ms([MUXC, "--schematron", schema, "-o", validate])
    example = (folder / "examples" / "ubl-tc434-example1.xml").read_bytes()
    sizes = [20, 100 if setting.quick else 5000]
    invoices = [setting.file(f"invoice{size}.xml", lambda: [with_lines(example, size)])
                for size in sizes]
    saxon_compile_ms, *answers = output_of(
        [python, "-B", __file__, folder, str(setting.budget), *invoices]).splitlines()
    rows: list[Row] = [["compiling", float(saxon_compile_ms), compile_ms,
                        times(float(saxon_compile_ms) / compile_ms)]]
    for size, invoice, answer in zip(sizes, invoices, answers):
        saxon_ms, *theirs = answer.split()
        printed = output_of([validate, "--jsonl", invoice], statuses=(0, 1))
        ours = sorted(json.loads(line)["id"] for line in printed.splitlines())
        report.agree(f"an invoice of {size} lines", {"mux": tuple(ours), "Saxon": tuple(theirs)})
        repeats = 1 + (200 if setting.quick else 40000) // size
        ms = min(cpu_ms([validate, "-j1", *[invoice] * repeats])
                 for _ in range(setting.rounds)) / repeats
        report.faster(f"Schematron on an invoice of {size:,} lines against Saxon",
                      float(saxon_ms) / ms, TARGET)
        rows.append([f"{size:,} lines", float(saxon_ms), ms, times(float(saxon_ms) / ms)])
    report.detail("Schematron", "EN 16931's rules for UBL. CPU time on one thread, parsing "
                  "included: Saxon's best run, and mux's mean over many files in one process.",
                  ["work", "Saxon, ms", "mux, ms", "ratio"], rows)


if __name__ == "__main__":
    time_saxon(Path(sys.argv[1]), float(sys.argv[2]), [Path(name) for name in sys.argv[3:]])
