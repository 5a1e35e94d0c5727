"""The build, and the documents that the benchmark reads. Generated ones are seeded."""
import gzip
import json
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, Iterable, Iterator

from measure import Command, output_of

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MUX_BUILD") or SOURCE / "build").resolve()
MUXC, MUXQ, MUXCHECK = (BUILD / "bin" / name for name in ("muxc", "muxq", "muxcheck"))

XMARK_LISTS = ("africa asia australia europe namerica samerica categories catgraph people "
               "open_auctions closed_auctions").split()
WORDS = "count index buffer size next result value free read write open close".split()


class Missing(Exception):
    """An input is not on this machine."""


def build() -> None:
    steps: list[Command] = [
        ["cmake", "-S", SOURCE, "-B", BUILD, "--log-level=WARNING", "-DMUX_TESTS=ON"],
        ["cmake", "--build", BUILD, "--parallel", str(os.cpu_count()), "--target", "bench"]]
    for step in steps:
        if subprocess.run(step, stdout=sys.stderr,
                          env={"CMAKE_GENERATOR": "Ninja", **os.environ}).returncode:
            sys.exit(2)


def present(path: Path, source: str) -> Path:
    if not path.exists():
        raise Missing(f"there is no {path}; it comes from {source}")
    return path


def data_file(name: str) -> Path:
    folder = Path(os.environ.get("MUX_DATA") or SOURCE.parent / "shared" / "data")
    return present(folder / name, "the folder that MUX_DATA names")


def read_table(path: str) -> list[list[str]]:
    lines = (SOURCE / "tests" / path).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if line and not line.startswith("#")]


def xmark_chunks(scale: int) -> list[bytes]:
    """The XMark sample, with the content of each of its lists repeated."""
    text = gzip.decompress(data_file("xmark.xml.gz").read_bytes())
    chunks = []
    for name in XMARK_LISTS:
        before, start_tag, rest = text.partition(f"<{name}>".encode())
        content, end_tag, after = rest.partition(f"</{name}>".encode())
        chunks += [before + start_tag] + [content] * scale
        text = end_tag + after
    return chunks + [text]


def syntax_node(chance: random.Random, role: str, size: int) -> tuple[str, str, str, int]:
    """A node for that role: its name and attributes, its children's role, and their most."""
    if role == "block":
        return "block", "", "statement", 6
    if role == "statement" and size > 12:
        name = chance.choices(["if", "loop", "function"], [6, 3, 1])[0]
        attribute = {"loop": f' kind="{chance.choice(["for", "while"])}"',
                     "function": f' name="f{chance.randrange(5000)}"'}.get(name, "")
        return name, attribute, "block", 2 if name == "if" else 1
    name = chance.choice(["assign", "assign", "return", "call"] if role == "statement"
                         else ["call", "binary"])
    attribute = {"call": f' callee="{chance.choice(WORDS)}"',
                 "binary": f' op="{chance.choice("+-*/")}"'}.get(name, "")
    return name, attribute, "expression", 3 if name == "call" else 2


def syntax_chunks(elements: int) -> Iterator[bytes]:
    """A program's syntax tree. One child takes most of each subtree, which makes it deep."""
    chance = random.Random(1)
    todo: list[str | tuple[str, int]] = ["</program>\n"]
    for number in range(20):
        todo += ["</function>\n", ("block", elements // 20), f'<function name="main{number}">']
    todo.append("<program>\n")
    while todo:
        item = todo.pop()
        if isinstance(item, str):
            yield item.encode()
        elif item == ("expression", 1):
            yield (f"<name>{chance.choice(WORDS)}</name>" if chance.random() < 0.6
                   else f"<literal>{chance.randrange(1000)}</literal>").encode()
        else:
            name, attributes, role, most = syntax_node(chance, *item)
            yield f"<{name}{attributes}>".encode()
            rest, sizes = item[1] - 1, list[int]()
            while rest:
                last = len(sizes) + 1 == most
                sizes.append(rest if last else 1 + int(rest * chance.random() ** 4 / 8))
                rest -= sizes[-1]
            chance.shuffle(sizes)
            todo += [f"</{name}>", *((role, size) for size in sizes)]


def order(chance: random.Random) -> dict[str, object]:
    """Few keys and short values."""
    return {"id": chance.randrange(10**9),
            "status": chance.choice(["new", "paid", "shipped", "returned"]),
            "customer": {"name": " ".join(chance.choices(WORDS, k=2)).title(),
                         "email": f"{chance.choice(WORDS)}@example.com",
                         "member": chance.random() < 0.3},
            "items": [{"sku": f"SKU-{chance.randrange(10**6):06}",
                       "quantity": chance.randint(1, 5), "price": chance.randrange(10**4) / 100}
                      for _ in range(chance.randint(1, 4))],
            "note": " ".join(chance.choices(WORDS, k=chance.randrange(20))) or None}


def post(chance: random.Random) -> dict[str, object]:
    """Many keys, and long strings with escapes and characters beyond ASCII."""
    def prose(most: int) -> str:
        words = WORDS * 8 + ["café", "日本語", "🙂", '"so"', "end.\n"]
        return " ".join(chance.choices(words, k=chance.randrange(most)))

    def link() -> str:
        return f"https://example.com/{chance.choice(WORDS)}/{chance.getrandbits(96):x}"

    def counts(*names: str) -> dict[str, object]:
        return {f"{name}_count": int(chance.expovariate(0.002)) for name in names}

    def flags(*names: str) -> dict[str, object]:
        return {name: chance.choice([True, False, None]) for name in names}

    return {"id": chance.getrandbits(60), "text": prose(120),
            "created_at": f"2020-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}T12:00:00Z",
            "source": chance.choice(["web", "phone", "tablet", "robot"]),
            **flags("truncated", "in_reply_to_post", "in_reply_to_user", "possibly_sensitive"),
            "user": {"id": chance.getrandbits(40), "name": prose(4),
                     "screen_name": f"{chance.choice(WORDS)}{chance.randrange(10**4)}",
                     "location": prose(3), "description": prose(40), "url": link(),
                     **counts("followers", "friends", "listed", "favourites", "posts"),
                     **flags("protected", "verified", "geo_enabled", "default_profile"),
                     **{f"profile_{part}_image_url": link() for part in ("face", "background")},
                     **{f"profile_{part}_colour": f"{chance.getrandbits(24):06X}"
                        for part in ("background", "link", "border", "fill", "text")}},
            "entities": {kind: [{"text": prose(3), "url": link(), "indices": [n, n + 9]}
                                for n in range(chance.randrange(3))]
                         for kind in ("tags", "links", "mentions")},
            **counts("quote", "reply", "share", "favourite"),
            "lang": chance.choice(["en", "fr", "ja"])}


def record_chunks(kind: str, megabytes: float, lines: bool) -> list[bytes]:
    """Orders or posts, as JSON Lines or as one array: a megabyte of them at most, repeated."""
    chance, make = random.Random(1), {"orders": order, "posts": post}[kind]
    records, size = [], 0
    while size < min(megabytes, 1) * 1e6:
        records.append(json.dumps(make(chance), separators=(",", ":"), ensure_ascii=False).encode())
        size += len(records[-1]) + 1
    rounds = max(1, round(megabytes))
    if lines:
        return [b"\n".join(records) + b"\n"] * rounds
    block = b",\n".join(records)
    return [f'{{"{kind}":['.encode(), *[block + b",\n"] * (rounds - 1), block, b"]}\n"]


class Setting:
    """One run's options and files. `scratch` is removed at its end."""

    def __init__(self, quick: bool, only: str) -> None:
        self.quick, self.only = quick, only
        self.folder = BUILD / "bench" / ("quick" if quick else "")
        self.folder.mkdir(parents=True, exist_ok=True)
        self.scratch = Path(tempfile.mkdtemp(prefix="inputs-", dir=self.folder))
        self.budget = 0.0 if quick else 3.0  # seconds of repeats for each command
        self.rounds = 1 if quick else 3  # the fewest runs where mux is compared with itself
        self.xmark_scale = 1 if quick else 30
        self.filters: dict[tuple[str, ...], Path] = {}

    def file(self, name: str, make: Callable[[], Iterable[bytes]]) -> Path:
        path = self.scratch / name
        if not path.exists():
            chunks = make()
            with path.open("wb") as out:
                out.writelines(chunks)
                out.flush()
                os.fsync(out.fileno())  # or the kernel would write it out during a timed run
        return path

    def xmark(self, scale: int = 0) -> Path:
        scale = scale or self.xmark_scale
        return self.file(f"xmark{scale}.xml", lambda: xmark_chunks(scale))

    def kanjidic2(self) -> Path:
        packed = present(Path("/usr/share/edict/kanjidic2.xml.gz"), "kanjidic-xml")
        text = gzip.decompress(packed.read_bytes())
        if self.quick:
            text = text[:text.index(b"<character>", 10**6)] + b"</kanjidic2>\n"
        return self.file("kanjidic2.xml", lambda: [text])

    def gl(self) -> Path:
        return present(Path("/usr/share/khronos-api/gl.xml"), "khronos-api")

    def syntax(self) -> Path:
        return self.file("syntax.xml", lambda: syntax_chunks(10**4 if self.quick else 10**6))

    def records(self, kind: str, megabytes: float, lines: bool) -> Path:
        return self.file(f"{kind}{megabytes:g}.json{'l' * lines}",
                         lambda: record_chunks(kind, megabytes, lines))

    def filter(self, xpath: str, *fields: str) -> Path:
        query = (xpath, *(f"--field={field}" for field in fields))
        if query not in self.filters:
            self.filters[query] = self.scratch / f"filter{len(self.filters)}"
            output_of([MUXC, "-o", self.filters[query], "-x", *query])
        return self.filters[query]
