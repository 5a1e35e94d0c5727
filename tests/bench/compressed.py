"""A query on compressed XML, against the time that merely testing the file takes."""
import shutil
import subprocess
from pathlib import Path

from inputs import Missing, Setting
from measure import Command, costs, output_of
from report import Report, Row, times

QUERY = "//item[mailbox/mail]/name"

# The ending, the command that makes such a file, the peer, and the target if there is one.
KINDS: list[tuple[str, list[str], list[str], float | None]] = [
    ("gz", ["gzip"], ["igzip", "-t"], 0.8),
    ("bz2", ["bzip2"], ["bzip2", "-t"], 1.7),
    ("xz", ["xz", "-1", "-T2"], ["xz", "-t", "-T1"], None),
    ("zst", ["pzstd", "-q"], ["zstd", "-q", "-t"], None),
]


def pack(setting: Setting, ending: str, packer: list[str]) -> Path:
    plain = setting.xmark()
    return setting.file(f"{plain.name}.{ending}",
                        lambda: [subprocess.check_output([*packer, "-c", plain])])


def against_peers(setting: Setting, report: Report) -> None:
    query: Command = [setting.filter(QUERY), "-c", "--records", "item"]
    expected = output_of([*query, setting.xmark()]).strip()
    rows: list[Row] = []
    for ending, packer, peer, target in KINDS:
        if lacking := [tool for tool in (packer[0], peer[0]) if not shutil.which(tool)]:
            report.skip(f"compressed, .{ending}", Missing(f"there is no {lacking[0]}"))
            continue
        path = pack(setting, ending, packer)
        tested, one, every = costs([[*peer, path], [*query, "-j1", path], [*query, path]],
                                   setting.budget, setting.rounds)
        path.unlink()
        report.agree(f".{ending}", {"plain": expected, "one": one.answer, "all": every.answer})
        name = f"`{' '.join(peer)}`"
        if target:
            report.faster(f"a query on .{ending} against {name}", tested.ms / every.ms, target)
        rows.append([f"`{' '.join(packer)}`", name, tested.ms, one.ms, every.ms,
                     times(tested.ms / every.ms), every.megabytes])
    report.detail("Compressed input", f"`{QUERY}` on XMark ×{setting.xmark_scale}.",
                  ["made by", "peer", "ms", "mux, one thread", "all threads", "ratio", "MB"], rows)
