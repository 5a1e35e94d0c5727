"""The figures of one run, as Markdown."""
import math
import os
import platform
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable, Mapping, Sequence

Row = Sequence[str | float]


def figure(value: float) -> str:
    """Three significant digits, and no exponent."""
    decimals = 0 if isinstance(value, int) or value == 0 else 2 - math.floor(math.log10(abs(value)))
    return f"{value:,.{max(decimals, 0)}f}"


def times(ratio: float) -> str:
    return figure(ratio) + "×"


def code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`"


def table(head: Sequence[str], rows: Iterable[Row]) -> str:
    lines = [head, ["---"] * len(head)]
    lines += [[cell if isinstance(cell, str) else figure(cell) for cell in row] for row in rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def hardware() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    facts = dict(re.findall(r"^(model name|cpu family|model|flags)\s*: (.*)$", cpu, re.MULTILINE))
    name = facts.get("model name", platform.machine())
    if "cpu family" in facts:
        name += f" (family {facts['cpu family']}, model {facts['model']})"
    flags = facts.get("flags", "").split()
    vectors = ", AVX-512" if "avx512bw" in flags else ", AVX2" if "avx2" in flags else ""
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = platform.freedesktop_os_release().get("PRETTY_NAME", "Linux")
    return f"{name}{vectors}, {len(os.sched_getaffinity(0))} cores, {memory:.0f} GiB, {system}"


@dataclass
class Bar:
    label: str
    ratio: float
    target: float


@dataclass
class Report:
    judged: bool  # whether the inputs are the ones that the targets speak of
    targets: list[Row] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    details: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    compared: int = 0

    def judge(self, measure: str, result: str, target: str, met: bool) -> None:
        verdict = "not judged" if not self.judged else "met" if met else "**missed**"
        self.targets.append([measure, result, target, verdict])

    def faster(self, measure: str, ratio: float, target: float, note: str = "") -> None:
        """A peer's time over mux's. It goes into the chart too."""
        self.judge(measure, times(ratio) + note, f"≥ {target:g}×", ratio >= target)
        self.bars.append(Bar(measure, ratio, target))

    def at_most(self, measure: str, value: float, target: float, unit: str, note: str = "") -> None:
        self.judge(measure, figure(value) + unit + note, f"≤ {target:,g}{unit}", value <= target)

    def detail(self, title: str, words: str, head: Sequence[str], rows: Sequence[Row]) -> None:
        if rows:
            self.details.append(f"## {title}\n\n{words}\n\n{table(head, rows)}")

    def agree(self, what: str, answers: Mapping[str, object]) -> None:
        self.compared += len(answers) > 1
        if len(set(answers.values())) > 1:
            self.faults.append(f"{what}: the answers differ: {dict(answers)}")

    def skip(self, what: str, reason: Exception) -> None:
        self.skipped.append(f"{what}: {reason}")

    def markdown(self, command: str) -> str:
        parts = ["# Benchmark", f"`{command}` on {hardware()}.",
                 table(["measure", "result", "target", "verdict"], self.targets)]
        if not self.faults:
            parts.append(f"All {self.compared} comparisons of answers agreed.")
        for title, lines in ("Faults", self.faults), ("Skipped", self.skipped):
            if lines:
                parts.append(f"## {title}\n\n" + "\n".join(f"- {line}" for line in lines))
        return "\n\n".join(parts + self.details) + "\n"
