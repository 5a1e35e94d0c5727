"""Queries on a tree that is already in memory, through loaded.cpp."""
import json
import re
import subprocess
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from statistics import geometric_mean, median
from typing import Callable, Sequence

from inputs import BUILD, MUXC, MUXQ, Missing, Setting, read_table
from measure import output_of
from report import Report, Row, code, figure, times

PEERS = "pugixml", "libxml2"


@dataclass
class Timing:
    count: int
    digest: str
    compile: float
    first: float
    warm: float


@dataclass
class Result:
    name: str  # such as gl/S1
    text: str
    own: Timing
    peers: dict[str, Timing | None]  # None past the time limit

    def ratio(self, peer: str, limit: float) -> float:
        """Past the limit, a lower bound."""
        timing = self.peers[peer]
        return (timing.warm if timing else limit * 1000) / self.own.warm


def peer_limit(setting: Setting) -> float:
    return 0.05 if setting.quick else 1.5


def time_queries(setting: Setting, engine: str, path: Path,
                 queries: Sequence[str]) -> list[Timing | None]:
    if not queries:
        return []
    lines = output_of([BUILD / "tests" / "bench_loaded", *["--once"] * setting.quick, engine, path,
                       str(peer_limit(setting)), *queries])
    rows = [line.split("\t") for line in lines.splitlines()[1:]]
    return [None if row[0] == "-" else Timing(int(row[0]), row[1], *map(float, row[2:5]))
            for row in rows]


def time_mux(setting: Setting, engine: str, path: Path, queries: Sequence[str]) -> list[Timing]:
    return [timing for timing in time_queries(setting, engine, path, queries) if timing]


def in_turns(setting: Setting,
             runs: Sequence[tuple[str, Path, Sequence[str]]]) -> list[list[Timing]]:
    """For each run and each of its queries, the best timing of several rounds."""
    rounds = [[time_mux(setting, *run) for run in runs] for _ in range(setting.rounds)]
    return [[min(timings, key=attrgetter("warm")) for timings in zip(*repeats)]
            for repeats in zip(*rounds)]


def chosen(setting: Setting, group: str, table: str) -> dict[str, str]:
    queries = {f"{group}/{row[0]}": row[-1] for row in read_table(table)}
    return {name: text for name, text in queries.items() if re.search(setting.only, name)}


def compare(setting: Setting, report: Report, path: Path, queries: dict[str, str]) -> list[Result]:
    texts = list(queries.values())
    own = time_mux(setting, "mux", path, texts)
    peers = {peer: time_queries(setting, peer, path, texts) for peer in PEERS}
    results = [Result(name, text, own[i], {peer: peers[peer][i] for peer in PEERS})
               for i, (name, text) in enumerate(queries.items())]
    for result in results:
        check(report, result)
    return results


def check(report: Report, result: Result) -> None:
    timings: dict[str, Timing | None] = {"mux": result.own, **result.peers}
    report.agree(result.name, {engine: (timing.count, timing.digest)
                               for engine, timing in timings.items() if timing})


def check_recorded_counts(setting: Setting, report: Report) -> None:
    """On the sample itself, which also covers the queries that no peer finishes at full size."""
    rows = read_table("cases/xpathmark.tsv")
    timings = time_mux(setting, "mux", setting.xmark(1), [row[2] for row in rows])
    for row, timing in zip(rows, timings):
        report.agree(f"xpathmark/{row[0]}", {"mux": timing.count, "recorded": int(row[1])})


def in_mu_xpath(setting: Setting, report: Report, originals: Sequence[Result]) -> list[Result]:
    forms = {f"xpathmark/{name}": text
             for name, text in read_table("bench/queries/xpathmark-mx.tsv")}
    originals = [result for result in originals if result.name in forms]
    timings = time_mux(setting, "mx", setting.xmark(), [forms[result.name] for result in originals])
    results = [Result(original.name.replace("xpathmark", "mx"), "", own, original.peers)
               for original, own in zip(originals, timings)]
    for result in results:
        check(report, result)
    return results


def tests_values(result: Result) -> bool:
    return "/V" in result.name or "@" in result.text


def judge_mean(report: Report, what: str, results: Sequence[Result], target: float) -> None:
    pairs = [(result.own, peer) for result in results if (peer := result.peers["pugixml"])]
    if pairs:
        first = geometric_mean(peer.first / own.first for own, peer in pairs)
        warm = [peer.warm / own.warm for own, peer in pairs]
        report.faster(f"loaded tree, {len(pairs)} {what}, against pugixml", geometric_mean(warm),
                      target, f" (median {times(median(warm))}, first evaluation {times(first)})")


def judge_worst(report: Report, what: str, results: Sequence[Result], peer: str,
                limit: float) -> None:
    if results:
        worst = min(results, key=lambda result: result.ratio(peer, limit))
        report.faster(f"loaded tree, the worst {what}, against {peer}", worst.ratio(peer, limit), 1,
                      f" ({worst.name})")


def detail_row(result: Result, limit: float) -> Row:
    row: list[str | float] = [result.name, code(result.text) if result.text else "",
                              result.own.count, result.own.compile, result.own.first,
                              result.own.warm]
    for peer, timing in result.peers.items():
        row += [timing.warm if timing else f"> {limit * 1000:,.0f}",
                ("" if timing else "> ") + times(result.ratio(peer, limit))]
    return row


def tree_size(report: Report, paths: dict[str, Path]) -> None:
    sizes = {}
    for name, path in paths.items():
        done = subprocess.run([MUXQ, "--stats", "-c", "-j", "1", "-e", "true", path], check=True,
                              capture_output=True)
        sizes[name] = json.loads(done.stderr)["tree_bytes"] / int(done.stdout)
    others = ", ".join(f"{name} {figure(size)}" for name, size in sizes.items())
    report.at_most("bytes of tree an element, by `--stats`, at worst", max(sizes.values()), 24,
                   "", f" ({others})")


def against_peers(setting: Setting, report: Report) -> None:
    limit, results, forms, paths = peer_limit(setting), [], [], {}
    documents: dict[str, Callable[[], Path]] = {
        "xmark": setting.xmark, "kanjidic2": setting.kanjidic2, "gl": setting.gl,
        "syntax": setting.syntax}
    for name, make in documents.items():
        queries = chosen(setting, "xpathmark", "cases/xpathmark.tsv") if name == "xmark" else {}
        queries |= chosen(setting, name, f"bench/queries/{name}.tsv")
        try:
            if queries:
                paths[name] = make()
                results += compare(setting, report, paths[name], queries)
        except Missing as missing:
            report.skip(f"loaded, {name}", missing)

    xpathmark = [result for result in results if result.name.startswith("xpathmark/")]
    if xpathmark:
        forms = in_mu_xpath(setting, report, xpathmark)
        if not setting.only:
            check_recorded_counts(setting, report)
    judge_mean(report, "XPathMark queries in μXPath", forms, 50)
    judge_mean(report, "structural queries", [r for r in results if not tests_values(r)], 300)
    judge_mean(report, "queries on attributes and text", list(filter(tests_values, results)), 50)
    judge_worst(report, "query", results + forms, "pugixml", limit)
    judge_worst(report, "XPathMark query", xpathmark, "libxml2", limit)
    if xpathmark:
        report.at_most("compiling an XPathMark query in a warm host, median",
                       median(result.own.compile for result in xpathmark), 20, " ms")
    if paths:
        tree_size(report, paths)
    report.detail(
        "Loaded tree",
        "Times are in ms, with results listed in document order; warm times are medians. The means "
        "above are geometric, and leave out the queries that pugixml did not finish. The mx rows "
        "are the XPathMark queries as μXPath.",
        ["query", "XPath", "matches", "compile", "first", "warm", "pugixml", "ratio", "libxml2",
         "ratio"], [detail_row(result, limit) for result in forms + results])


def emitted_c(setting: Setting, report: Report) -> None:
    queries = list(chosen(setting, "xpathmark", "cases/xpathmark.tsv").items())
    queries = queries[:2] if setting.quick else queries
    path, libraries = setting.xmark(), []
    for number, (_, text) in enumerate(queries):
        source = setting.scratch / f"query{number}.c"
        libraries.append(str(source.with_suffix(".so")))
        output_of([MUXC, "--emit", "c", "--name", "query", "-o", source, "-x", text])
        output_of(["cc", "-O2", "-shared", "-fPIC", "-o", libraries[-1], source])

    rows, ratios = list[Row](), []
    through_llvm, through_c = in_turns(setting, [("mux", path, [text for _, text in queries]),
                                                 ("library", path, libraries)])
    for (name, _), llvm, c in zip(queries, through_llvm, through_c):
        report.agree(f"{name} as C", {"LLVM": (llvm.count, llvm.digest), "C": (c.count, c.digest)})
        ratios.append(c.warm / llvm.warm)
        rows.append([name, llvm.warm, c.warm, times(ratios[-1])])
    if ratios:
        report.at_most("time of emitted C at -O2 over that of LLVM's code", geometric_mean(ratios),
                       1.5, "×", f" (the worst query {times(max(ratios))})")
    report.detail("Emitted C", "Warm evaluation on XMark, in ms.", ["query", "LLVM", "C", "ratio"],
                  rows)
