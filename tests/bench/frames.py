"""XMark's items as tables: in pandas, in Spark and as Parquet. frame_makers.py does each job."""
import json
import os
import statistics
from pathlib import Path

from inputs import BUILD, SOURCE, Missing, Setting, present
from measure import Command, cost_once, output_of
from report import Report, Row, figure

PYTHON = SOURCE / "build" / "venv" / "bin" / "python3"


def job(*arguments: str | Path) -> Command:
    present(BUILD / "python" / "muxpath" / "_native.abi3.so", "a build with Python's headers")
    return ["env", f"PYTHONPATH={BUILD / 'python'}", present(PYTHON, "tests/make-venv"), "-B",
            Path(__file__).with_name("frame_makers.py"), *arguments]


def compare(setting: Setting, report: Report, engine: str, scale: int, target: int) -> list[Row]:
    path = setting.xmark(scale)
    runs = json.loads(output_of(job(engine, path, str(setting.rounds))))
    report.agree(engine, {f"{name} {i}": run["answer"]
                          for name in runs for i, run in enumerate(runs[name])})
    wall, cpu = ({name: statistics.median(run[clock] for run in runs[name]) for name in runs}
                 for clock in ("ms", "cpu_ms"))
    for peer in list(runs)[1:]:
        report.faster(f"XMark ×{scale} to a table in {engine}, against {peer}",
                      wall[peer] / wall["muxpath"], target,
                      f" ({figure(cpu[peer] / cpu['muxpath'])}× in CPU time)")
    return [[f"{engine}, XMark ×{scale}", name, wall[name], cpu[name]] for name in runs]


def to_parquet(setting: Setting, report: Report) -> Row:
    scale = 2 if setting.quick else 600
    path, out = setting.xmark(scale), setting.scratch / "items.parquet"
    cost = cost_once(job("parquet", path, out))
    each = int(output_of([setting.filter("//item"), "-c", setting.xmark(1)]))
    report.agree("Parquet", {"written": int(cost.answer), "expected": each * scale})
    size = f"{os.path.getsize(path) / 1e9:.2g} GB"
    path.unlink()
    report.at_most(f"peak memory, {size} of XMark to Parquet", cost.megabytes, 400, " MB")
    return [f"Parquet, {size}", "muxpath", cost.ms, cost.user_ms]


def tables(setting: Setting, report: Report) -> None:
    if os.environ.get("MUX_SANITIZE"):
        raise Missing("Python cannot load a sanitized extension")
    rows = compare(setting, report, "pandas", setting.xmark_scale, 20)
    if not setting.quick:  # Spark takes long to start
        rows += compare(setting, report, "Spark", 300, 5)
    rows.append(to_parquet(setting, report))
    report.detail("Tables", "Five columns of each item, on all cores. In pandas and Spark the time "
                  "is from the file's name to the finished table, in a process that has done so "
                  "before; Spark's XML source is given the schema. Parquet also gets each item's "
                  "text and categories, and its time is the whole process's.",
                  ["table", "reader", "ms", "CPU ms"], rows)
