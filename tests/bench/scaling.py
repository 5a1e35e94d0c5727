"""Ten times the input should cost at most twelve times the time and the memory."""
from pathlib import Path
from typing import Callable

from inputs import MUXQ, Missing, Setting
from loaded import in_turns
from measure import Command, costs
from processes import ORDERS_QUERY, XMARK_QUERY
from report import Report, Row, times

HEAD = ["what grows tenfold", "ms", "then", "ratio", "of user CPU", "MB", "then", "ratio"]

# Each fixpoint reaches one more sibling at each turn, so no fixed number of sweeps settles it.
ZIGZAGS = {
    "along siblings": "$X : { lfp { $X = end | a & <right><right>$Y, $Y = !b & <left>$X } }",
    "between levels": "$X : { lfp { $X = end | a & <child>$Y, $Y = b & <parent><right>$X } }",
}

# Queries of n parts over the syntax tree, each with an XPath or μXPath flag.
LONG_QUERIES: dict[str, Callable[[int], list[str]]] = {
    "a path": lambda n: ["-x", "//block" + "/*/*/ancestor::block" * n],
    "nested predicates": lambda n: ["-x", "//if" + "[.//block" * n + "]" * n],
    "a union": lambda n: ["-x", "|".join(f"//function[@name='f{k}']//call" for k in range(n))],
    "a two-way fixpoint": lambda n: ["-e", "$X0 : { lfp { " + ", ".join(
        f"$X{k} = return | <{('child', 'right', 'parent', 'left')[k % 4]}>$X{(k + 1) % n}"
        for k in range(n)) + " } }"],
}


class Pairs:
    """Small and large runs, and the worst ratios among them."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.rows: list[Row] = []
        self.worst = {"time": (0.0, ""), "memory": (0.0, "")}

    def run(self, name: str, small_command: Command, large_command: Command) -> tuple[int, int]:
        small, large = costs([small_command, large_command], self.setting.budget,
                             self.setting.rounds)
        ratios = {"time": large.ms / small.ms, "memory": large.megabytes / small.megabytes}
        for what, ratio in ratios.items():
            self.worst[what] = max(self.worst[what], (ratio, name))
        self.rows.append([name, small.ms, large.ms, times(ratios["time"]),
                          times(max(large.user_ms, 1) / max(small.user_ms, 1)),
                          small.megabytes, large.megabytes, times(ratios["memory"])])
        return int(small.answer), int(large.answer)

    def judge(self, report: Report, measure: str) -> None:
        for what, (ratio, name) in self.worst.items():
            report.at_most(f"{measure}, {what} at worst", ratio, 12, "×", f" ({name})")


def grow(pairs: Pairs, report: Report, name: str, command: Command, small: Path,
         large: Path) -> None:
    few, many = pairs.run(f"{name}, to {large.stat().st_size / 1e6:,.0f} MB", [*command, small],
                          [*command, large])
    report.agree(name, {"ten times the small": 10 * few, "the large": many})


def growth(setting: Setting, report: Report) -> None:
    pairs, scale, megabytes = Pairs(setting), setting.xmark_scale, 1 if setting.quick else 100
    documents: list[tuple[str, str, Callable[[int], Path]]] = [
        ("XMark", XMARK_QUERY, lambda factor: setting.xmark(scale * factor)),
        ("JSON", ORDERS_QUERY,
         lambda factor: setting.records("orders", megabytes * factor, False))]
    for name, xpath, make in documents:
        try:
            grow(pairs, report, name, [setting.filter(xpath), "-c", "-j", "1"], make(1), make(10))
            make(10).unlink()
        except Missing as missing:
            report.skip(f"growth, {name}", missing)
    pairs.judge(report, "growth to 1 GB")
    report.detail("Growth", "A filter on one thread.", HEAD, pairs.rows)


def siblings(setting: Setting, count: int) -> Path:
    return setting.file(f"siblings{count}.xml",
                        lambda: [b"<r>", b"<a><b/></a>" * count, b"<end/><c/></r>\n"])


def zigzag(setting: Setting, report: Report, pairs: Pairs, name: str, query: str) -> None:
    count = 1000 if setting.quick else 100_000
    paths = siblings(setting, count), siblings(setting, 10 * count)
    muxq: Command = [MUXQ, "-c", "-j", "1", "-e", query]
    few, many = pairs.run(f"a zigzag {name}, to {10 * count:,} siblings", [*muxq, paths[0]],
                          [*muxq, paths[1]])
    (small,), (large,) = in_turns(setting, [("mx", path, [query]) for path in paths])
    report.agree(f"a zigzag {name}", {"muxq": (few, many), "library": (small.count, large.count),
                                      "expected": (count + 1, 10 * count + 1)})
    report.at_most(f"a zigzag {name}, evaluation alone, {count:,} to {10 * count:,} siblings",
                   large.warm / small.warm, 12, "×")


def tenfold(setting: Setting, report: Report) -> None:
    documents, queries = Pairs(setting), Pairs(setting)
    muxq: Command = [MUXQ, "-c", "-j", "1"]
    try:
        scale = 1 if setting.quick else 3
        grow(documents, report, "XMark", [*muxq, "-x", XMARK_QUERY], setting.xmark(scale),
             setting.xmark(10 * scale))
    except Missing as missing:
        report.skip("tenfold, XMark", missing)
    for name, query in ZIGZAGS.items():
        zigzag(setting, report, documents, name, query)
    documents.judge(report, "ten times the document")

    parts = 2 if setting.quick else 20
    for name, make in LONG_QUERIES.items():
        queries.run(f"{name}, to {10 * parts} parts",
                    *([*muxq, *make(n), setting.syntax()] for n in (parts, 10 * parts)))
    queries.judge(report, "ten times the query")
    report.detail("Ten times the document or the query", "`muxq` on one thread, so compiling is "
                  "included. The long queries run on the syntax tree.", HEAD,
                  documents.rows + queries.rows)
