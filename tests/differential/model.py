"""A generated document, with what each output must say of each of its nodes."""
from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random

# Few, so that tests often hit. None starts with an e: libxml2 would take 1e2 for a number.
WORDS = ["ab", "abc", "ba", "Ab", "x", "café", "ÉTÉ", "日本", "𝄞", "a<b", "R&D", 'q"t', "]>", "a b"]
NUMBERS = ["0", "1", "2", "3", "7", "12", "2.5", "007", "40"]
NAMES = ["a", "b", "c"]


@dataclass(eq=False)
class Node:
    value: str  # the string value
    printed: str  # the default output
    field: str | None  # as a field's value
    path: str
    index: int
    line: int


@dataclass
class Tree:
    """What libxml2 reads, and a node for each of its own below the document, in document order.
    None is a node that can never be a result."""
    xml: bytes
    nodes: list[Node | None]
    selectable: set[Node] | None = None  # None for all


@dataclass
class Document:
    format: str
    data: bytes
    trees: list[Tree]
    records: str | None = None  # the argument of --records
    record_trees: list[Tree] = field(default_factory=list)  # each record below its ancestors


@dataclass
class Writer:
    """Collects a file's text, and counts its lines."""
    newline: str
    parts: list[str] = field(default_factory=list)
    line: int = 1
    size: int = 0

    def write(self, text: str) -> None:
        self.parts.append(text.replace("\n", self.newline))
        self.line += text.count("\n")
        self.size += len(text)

    def since(self, part: int) -> str:
        return "".join(self.parts[part:])

    def node(self, path: str, index: int, value: str = "") -> Node:
        return Node(value, value, value, path, index, self.line)


def random_value(random: Random) -> str:
    """Some are long, as values from 256 bytes up take paths of their own."""
    def phrase(count: int) -> Iterator[str]:
        for word in random.choices(random.sample(WORDS, 3), k=count):
            yield word + random.choice(["", " ", " ", "  ", "\n", "\t"])

    kind = random.random()
    if kind < 0.3:
        return random.choice(NUMBERS)
    if kind < 0.35:
        return " " * random.choice([1, 300]) + random.choice(NUMBERS) + "\n"
    if kind < 0.65:
        return random.choice(WORDS)
    return "".join(phrase(random.randint(2, 5) if kind < 0.9 else random.randint(60, 150)))


def escape(text: str, in_attribute: bool = False) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    if in_attribute:
        return text.replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")
    return text
