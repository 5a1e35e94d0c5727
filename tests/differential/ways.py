"""The ways to get an answer out of mux. A run takes one way from each group of WAYS."""
import bz2
import gzip
import json
import lzma
import os
import shlex
import subprocess
import tarfile
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from model import Document
from oracle import NAMESPACES, Match
from queries import Query

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MUX_BUILD") or SOURCE / "build").resolve()
MUXQ, MUXC = str(BUILD / "bin" / "muxq"), str(BUILD / "bin" / "muxc")
HOST = str(BUILD / "tests" / "differential_host")


@dataclass
class Run:
    """The ways fill this in, in the order of their groups. The last one runs it."""
    document: Document
    query: Query
    folder: Path
    random: Random
    expect: Callable[[list[Match]], str] = lambda matches: ""
    merge: Callable[[list[str]], str] = "".join  # the outputs of splits
    has_fields: bool = False
    by_records: bool = False
    program: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    file: str = "document"
    member: str = ""  # what follows the operand in the document's name
    is_piped: bool = False
    is_as_named: bool = True  # False if the query did not allow one of the ways
    commands: list[str] = field(default_factory=list)  # as a shell would take them
    output: str = ""
    messages: str = ""

    @property
    def operand(self) -> str:
        return "-" if self.is_piped else self.file

    def spawn(self, command: list[str], stdin: bytes = b"") -> str:
        settings = [f"{name}={value}" for name, value in self.environment.items()]
        self.commands.append(f"cat {self.file} | " * bool(stdin) + shlex.join(settings + command))
        done = subprocess.run(command, input=stdin, capture_output=True, timeout=120,
                              cwd=self.folder, env=os.environ | self.environment)
        self.messages += done.stderr.decode(errors="replace")
        assert done.returncode == 0, f"status {done.returncode}: {self.messages!r}"
        return done.stdout.decode(errors="replace")

    def call(self, *flags: str) -> str:
        stdin = (self.folder / self.file).read_bytes() if self.is_piped else b""
        parameter = ["--param", f"word={self.query.word}"]
        return self.spawn([*self.program, *parameter, *flags, self.operand], stdin)


Step = Callable[[Run], None]


@dataclass(frozen=True)
class Way:
    """A run is possible if its ways and its document's format give all that any of them needs,
    and nothing that any of them bars. A way joins one case in `every`, and then at least
    `times` runs."""
    name: str
    step: Step = lambda run: None
    gives: str = ""
    needs: str = ""
    bars: str = ""
    every: int = 1
    times: int = 1


def lines(values: Iterable[object], end: str = "\n") -> str:
    return "".join(f"{value}{end}" for value in values)


def compact(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def output(flags: str, show: Callable[[Run, Match], object], end: str = "\n",
           most: int | None = None) -> Step:
    def step(run: Run) -> None:
        run.flags += flags.split()
        run.expect = lambda matches: lines((show(run, match) for match in matches[:most]), end)
    return step


def jsonl(run: Run, match: Match) -> str:
    node = match.node
    return compact({"file": run.operand + run.member, "line": node.line, "path": node.path,
                    "text": node.value})


def fields(run: Run) -> None:
    run.has_fields = True
    run.expect = lambda matches: lines(compact(match.row) for match in matches)


def count(run: Run) -> None:
    run.flags.append("-c")
    run.expect = lambda matches: lines([len(matches)])
    run.merge = lambda outputs: lines([sum(map(int, outputs))])


def file_names(run: Run) -> None:
    run.flags.append("-l")
    run.expect = lambda matches: lines([run.operand + run.member] if matches else [])


def query_flags(run: Run) -> list[str]:
    query = run.query
    flags = ["-x", query.for_mux(query.path)]
    for prefix, uri in NAMESPACES.items():
        flags += ["-N", f"{prefix}={uri}"]
    for name, text in query.fields.items() if run.has_fields else ():
        flags += ["--field", f"{name}={query.for_mux(text)}"]
    return flags


def compiles_itself(*program: str) -> Step:
    return lambda run: run.program.extend([*program, *query_flags(run)])


def compiled_filter(run: Run) -> None:
    name = "./rows" if run.has_fields else "./filter"
    if not (run.folder / name).exists():
        run.spawn([MUXC, "-o", name, *query_flags(run)])
    run.program += [name]


def emitted_c(run: Run) -> None:
    name = "./rows" if run.has_fields else "./filter"
    if not (run.folder / f"{name}.so").exists():
        run.spawn([MUXC, "--emit", "c", "-o", f"{name}.c", *query_flags(run)])
        target = run.random.choice(["-O0", "-march=native"])
        run.spawn(["cc", "-shared", "-fPIC", target, "-o", f"{name}.so", f"{name}.c"])
    run.program += [HOST, "emitted", f"{name}.so"]


def pipe(run: Run) -> None:
    run.is_piped = True


def compressed(suffix: str, compress: Callable[[bytes], bytes]) -> Step:
    def step(run: Run) -> None:
        run.file += suffix
        data, cut = run.document.data, run.random.randrange(len(run.document.data))
        if not (run.folder / run.file).exists():
            (run.folder / run.file).write_bytes(compress(data[:cut]) + compress(data[cut:]))
    return step


def zstd(data: bytes) -> bytes:
    return subprocess.run(["zstd", "-1"], input=data, capture_output=True, check=True).stdout


def xz_in_blocks(data: bytes) -> bytes:
    return subprocess.run(["xz", "-0", "-T2", f"--block-size={len(data) // 5 + 1}"], input=data,
                          capture_output=True, check=True).stdout


MEMBER = "d/m.json"  # any of the usual endings, since the content decides the format


def folder_of(document: Path, path: Path) -> None:
    (path / MEMBER).parent.mkdir(parents=True)
    (path / MEMBER).write_bytes(document.read_bytes())


def zip_of(document: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(document, MEMBER)


def tar_of(document: Path, path: Path) -> None:
    with tarfile.open(path, "w:bz2" if path.suffix == ".bz2" else "w") as archive:
        archive.add(document, MEMBER)


def within(suffix: str, make: Callable[[Path, Path], None]) -> Step:
    def step(run: Run) -> None:
        document = run.folder / run.file
        run.file += suffix
        run.member = f"/{MEMBER}"
        if not (run.folder / run.file).exists():
            make(document, run.folder / run.file)
    return step


def setting(name: str, value: object) -> Step:
    return lambda run: run.environment.update({name: str(value)})


def pieces(least: int, most: int) -> Step:
    return lambda run: setting("MUX_PIECE_SIZE", run.random.randint(least, most))(run)


def threads(number: int) -> Step:
    return lambda run: run.program.append(f"-j{number}")


def has_instruction_set(name: str) -> bool:
    done = subprocess.run([MUXQ, "-c", "-e", "a"], input=b"<a/>", capture_output=True,
                          env=os.environ | {"MUX_ISA": name})
    return name == "portable" or done.returncode == 0


def records(run: Run) -> None:
    assert run.document.records
    run.by_records = True
    run.program += ["--records", run.document.records]


def at_once(run: Run) -> None:
    run.output = run.call(*run.flags)


def splits(run: Run) -> None:
    total = run.random.randint(2, 4)
    run.output = run.merge([run.call(*run.flags, f"--split={k + 1}/{total}") for k in range(total)])


def planned_splits(run: Run) -> None:
    total = run.random.randint(2, 4)
    run.output = run.merge([run.call(*run.flags, f"--split={k + 1}/{total}", f"--resume={token}")
                            for k, token in enumerate(run.call(f"--plan={total}").split())])


def if_it_streams(step: Step) -> Step:
    """Without records, one document can be split only if the query lets it stream."""
    def attempt(run: Run) -> None:
        command = [*run.program, "--param", f"word={run.query.word}", "--plan=1", run.file]
        done = subprocess.run(command, capture_output=True, timeout=120, cwd=run.folder,
                              env=os.environ | run.environment)
        run.is_as_named = b"cannot split" not in done.stderr
        (step if run.is_as_named else at_once)(run)
    return attempt


WAYS = {
    "output": [
        Way("default", output("", lambda _, match: match.node.printed)),
        Way("text", output("-t", lambda _, match: match.node.value)),
        Way("index", output("--index", lambda _, match: match.node.index)),
        Way("path", output("--path", lambda _, match: match.node.path)),
        Way("jsonl", output("--jsonl", jsonl)),
        Way("count", count),
        Way("fields", fields, needs="filter", bars="stream"),
        Way("fields of a stream", fields, needs="filter stream", times=4),
        Way("first 5, with NUL", output("-t -0 -m5", lambda _, match: match.node.value, "\0", 5),
            needs="filter", bars="split", every=2),
        Way("file names", file_names, needs="filter", bars="split", every=3),
    ],
    "engine": [
        Way("JIT", compiles_itself(MUXQ), gives="filter reader"),
        Way("compiled filter", compiled_filter, gives="filter reader", every=2),
        Way("emitted C", emitted_c, gives="filter reader", bars="forced-isa", every=3),
        Way("library", compiles_itself(HOST, "library")),
        Way("library's reader", compiles_itself(HOST, "reader"), gives="reader", times=2),
    ],
    "compression": [
        Way("plain"),
        Way("gzip", compressed(".gz", gzip.compress), bars="split"),
        Way("zstd", compressed(".zst", zstd), bars="split"),
        Way("xz", compressed(".xz", lambda data: lzma.compress(data, preset=0)), bars="split"),
        Way("xz in blocks", compressed(".blocks.xz", xz_in_blocks), bars="split", every=2),
        Way("bzip2", compressed(".bz2", bz2.compress)),
    ],
    "container": [
        Way("no container"),
        Way("folder", within(".d", folder_of), needs="reader", bars="split pipe", every=2),
        Way("zip", within(".zip", zip_of), needs="reader", bars="split", every=2),
        Way("tar", within(".tar", tar_of), needs="reader", bars="split", every=2),
        Way("tar.bz2", within(".tar.bz2", tar_of), needs="reader", bars="split", every=2),
    ],
    "source": [Way("file"), Way("pipe", pipe, gives="pipe", bars="split")],
    "threads": [Way("default threads")] + [
        Way(f"-j{number}", threads(number), needs="filter") for number in (1, 2, 3, 4)],
    "loader": [
        Way("default loader"),
        Way("libxml2", setting("MUX_LOADER", "libxml2"), needs="xml filter"),
    ],
    "instruction set": [Way("best instruction set")] + [
        Way(name, setting("MUX_ISA", name), gives="forced-isa")
        for name in ("portable", "avx2", "avx512") if has_instruction_set(name)],
    "pieces": [
        Way("default pieces", bars="stream"),
        Way("default pieces of a stream", needs="stream"),
        Way("tiny pieces", pieces(1, 100), needs="reader stream", bars="large"),
        Way("small pieces", pieces(100, 1500), needs="reader stream"),
        Way("pieces of many records", pieces(1500, 8000), needs="reader stream"),
    ],
    "reading": [
        Way("no flag", bars="jsonl"),
        Way("loaded whole", setting("MUX_PIECE_SIZE", 1 << 30), needs="reader"),
        Way("no flag, in pieces", gives="stream unflagged", needs="reader", bars="jsonl", times=6),
        Way("lines", gives="stream", needs="jsonl"),
        Way("records", records, gives="stream", needs="reader", bars="jsonl"),
    ],
    "parts": [
        Way("at once", at_once),
        Way("splits", splits, gives="split", needs="filter stream", bars="unflagged"),
        Way("planned splits", planned_splits, gives="split", needs="filter stream",
            bars="unflagged"),
        Way("splits with no flag", if_it_streams(splits), gives="split", needs="filter unflagged"),
        Way("planned splits with no flag", if_it_streams(planned_splits), gives="split",
            needs="filter unflagged"),
    ],
}
