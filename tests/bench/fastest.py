"""The fastest readers of JSON and XML, most of which check less of their input than mux does."""
import importlib
import time
from pathlib import Path
from statistics import median_low
from types import ModuleType
from typing import Callable

from inputs import BUILD, Missing, Setting, present
from measure import Command, answer_of, cost_once, costs
from processes import XMARK_QUERY
from report import Report, Row, code, times

# For each kind of record: KEY, VALUE, OUTER and INNER of *[KEY = VALUE]/OUTER/INNER.
SELECTIONS = {"orders": ("status", "shipped", "customer", "email"),
              "posts": ("source", "web", "user", "screen_name")}

CHECKS = ("mux checks all of its input. simdjson On-Demand, built for this CPU, checks UTF-8 and "
          "the ends of strings, but not the numbers, words or grammar of what it skips. DuckDB "
          "checks each line. rsonpy assumes valid JSON, and simdxml takes even end tags that do "
          "not match. The three Python modules are timed within a running process, and mux from "
          "its start to its exit.")


def module(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Missing(f"there is no module {name}; tests/bench/run installs it") from None


def megabytes(setting: Setting) -> float:
    return 0.2 if setting.quick else 200


def row(name: str, peer: str, own_ms: float, peer_ms: float) -> Row:
    return [name, own_ms, peer, peer_ms, times(peer_ms / own_ms)]


def against_call(setting: Setting, command: Command,
                 call: Callable[[], object]) -> tuple[float, float, str, object]:
    """The median times of a command and of a call, which take turns, and their answers."""
    own, other = [], []
    for _ in range(1 if setting.quick else 7):
        own.append(cost_once(command))
        start = time.perf_counter()
        answer = call()
        other.append((time.perf_counter() - start) * 1000)
    return median_low(cost.ms for cost in own), median_low(other), own[0].answer, answer


def selection(setting: Setting, report: Report, kind: str, lines: bool) -> list[Row]:
    peer = present(BUILD / "tests" / "bench_simdjson", "a build with libsimdjson-dev")
    key, value, outer, inner = SELECTIONS[kind]
    path = setting.records(kind, megabytes(setting), lines)
    start = "/self::*" if lines else f"/{kind}/*"
    program = setting.filter(f"{start}[{key} = '{value}']/{outer}/{inner}")
    one, two, other = costs([[program, "-j1", path], [program, "-j2", path],
                             [peer, path, *SELECTIONS[kind], *([] if lines else [kind])]],
                            setting.budget, setting.rounds)
    name = f"{kind} as {'JSON Lines' if lines else 'one array'}"
    report.agree(name, {"one thread": one.answer, "two": two.answer, "simdjson": other.answer})
    report.faster(f"{name}, against simdjson On-Demand", other.ms / one.ms, 1)
    report.faster(f"{name}, two threads against one", one.ms / two.ms, 1.7)
    return [row(name, "simdjson", one.ms, other.ms),
            row(f"{name}, two threads", "mux, one thread", two.ms, one.ms)]


def against_simdjson(setting: Setting, report: Report) -> list[Row]:
    return [line for kind in SELECTIONS for lines in (True, False)
            for line in selection(setting, report, kind, lines)]


def three_fields(setting: Setting, report: Report, kind: str, threads: int) -> Row:
    key, _, outer, inner = SELECTIONS[kind]
    path, out = setting.records(kind, megabytes(setting), True), setting.scratch / "rows.jsonl"
    program = setting.filter("/.", "id=id", f"{key}={key}", f"{inner}={outer}/{inner}")
    database = module("duckdb").connect(config={"threads": threads})
    columns = {"id": "VARCHAR", key: "VARCHAR", outer: f"STRUCT({inner} VARCHAR)"}
    copy = (f'COPY (SELECT id, "{key}", "{outer}".{inner} FROM read_ndjson({quoted(path)}, '
            f"columns = {columns})) TO {quoted(out)} (FORMAT json)")
    own, other, answer, _ = against_call(setting, [program, f"-j{threads}", path],
                                         lambda: database.execute(copy))
    name = f"three fields of {kind}, {'two threads' if threads == 2 else 'one thread'}"
    report.agree(name, {"mux": answer, "DuckDB": answer_of(out.read_bytes())})
    report.faster(f"{name}, against DuckDB", other / own, 1)
    return row(name, "DuckDB", own, other)


def quoted(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def against_duckdb(setting: Setting, report: Report) -> list[Row]:
    return [three_fields(setting, report, kind, threads)
            for kind in SELECTIONS for threads in (1, 2)]


def against_rsonpy(setting: Setting, report: Report) -> list[Row]:
    """Its JSONPath has no predicates. The inner module gives matches without parsing them."""
    load = module("rsonpy").rsonpath.load
    rows = []
    for kind, (*_, inner) in SELECTIONS.items():
        path = setting.records(kind, megabytes(setting), False)
        program = setting.filter(f"//{inner}")
        own, other, answer, found = against_call(
            setting, [program, "-j1", path],
            lambda: b"\n".join(load(str(path), f"$..{inner}")))
        assert isinstance(found, bytes)
        report.agree(f"//{inner}", {"mux": answer, "rsonpy": answer_of(found)})
        rows.append(row(f"{code('//' + inner)} in {kind}", "rsonpy", own, other))
    return rows


def against_simdxml(setting: Setting, report: Report) -> list[Row]:
    parse, path = module("simdxml").parse, setting.xmark()
    own, other, answer, count = against_call(
        setting, [setting.filter(XMARK_QUERY), "-c", "-j1", path],
        lambda: len(parse(path.read_bytes()).xpath(XMARK_QUERY)))
    report.agree("simdxml", {"mux": answer, "simdxml": str(count)})
    return [row(f"XMark ×{setting.xmark_scale}", "simdxml", own, other)]


def against_peers(setting: Setting, report: Report) -> None:
    rows = []
    for part in against_simdjson, against_duckdb, against_rsonpy, against_simdxml:
        try:
            rows += part(setting, report)
        except Missing as missing:
            report.skip("fastest", missing)
    report.detail("The fastest peers", f"{megabytes(setting):g} MB of JSON with no flag, on one "
                  f"thread unless it says otherwise. {CHECKS}",
                  ["work", "ms", "peer", "ms", "ratio"], rows)
