"""Puts a row of cases/decisions.tsv to MONA, for the tests and the benchmark.

A question becomes one query that selects its examples or counterexamples. `muxc --emit mona
--any-context` writes that as WS2S, and MONA says whether it is satisfiable.
"""
import json
import math
import subprocess
from pathlib import Path

MOST_BYTES = 4 << 30

# The query, and the answer to the question if it can select a node.
REDUCTIONS = {
    "sat": ("{a}", "yes"),
    "subset": ("{a} & !{b}", "no"),
    "equiv": ("!({a} <-> {b})", "no"),
    "disjoint": ("{a} & {b}", "no"),
}


class Unfinished(Exception):
    """MONA ran out of time or memory, or past one of its own limits."""


def write_problem(muxc: Path, question: str, a: str, b: str, path: Path) -> None:
    """`a` and `b` are XPaths that select elements; `sat` ignores `b`."""
    a, b = (f"xpath({json.dumps(xpath)})" for xpath in (a, b))
    query = REDUCTIONS[question][0].format(a=a, b=b)
    subprocess.run([muxc, "--emit", "mona", "--any-context", "-e", query, "-o", path], check=True)


def satisfiable(path: Path, seconds: float) -> bool:
    """`seconds` is processor time, so that a busy machine gets the same verdicts."""
    limits = ["prlimit", f"--cpu={math.ceil(seconds)}", f"--as={MOST_BYTES}", "--core=0"]
    done = subprocess.run([*limits, "mona", "-q", str(path)], capture_output=True)
    said = (done.stdout + done.stderr).decode(errors="replace")
    if "Formula is unsatisfiable" in said:
        return False
    if "A satisfying example" in said or "Formula is valid" in said:
        return True
    if done.returncode < 0 or "too large" in said or "out of memory" in said.lower():
        raise Unfinished(said.strip()[:200] or f"no answer in {seconds:g} s")
    raise RuntimeError(f"MONA did not read {path}: {said.strip()[:500]}")


def answer(question: str, path: Path, seconds: float) -> str:
    """Runs MONA, and nothing else, on what write_problem wrote. Returns "yes" or "no"."""
    if_satisfiable = REDUCTIONS[question][1]
    otherwise = "no" if if_satisfiable == "yes" else "yes"
    return if_satisfiable if satisfiable(path, seconds) else otherwise
