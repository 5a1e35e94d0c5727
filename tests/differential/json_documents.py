"""Random JSON and JSON Lines. libxml2 gets each as XML: an element for each value, named by its key
or `_`, with the attributes `type` and `_value`, the string value."""
import json
from collections.abc import Callable, Sequence
from random import Random

from model import NAMES, NUMBERS, Document, Node, Tree, Writer, escape, random_value

Member = tuple[str, Callable[[str, str], None]]  # a key, and what writes a value for a key and path
ODD_NUMBERS = ["1.50", "1e1", "NaN", "Infinity", "-Infinity"]


class Generator:
    def __init__(self, random: Random, blanks: list[str], line_ends: Sequence[str] = ()) -> None:
        self.random = random
        self.blanks = blanks
        self.out = Writer(random.choice(["\n", "\r\n", *line_ends]))
        self.xml: list[str] = []
        self.nodes: list[Node | None] = []
        self.index = 0

    def start(self, key: str, path: str, kind: str, value: str = "") -> Node:
        node = self.out.node(path, self.index, value)
        self.index += 1
        self.nodes += [node, self.out.node(path + "/@type", node.index, kind), None]
        self.xml.append(f'<{key} type="{kind}" _value="{escape(value, True)}">')
        return node

    def scalar(self, key: str, path: str) -> None:
        kind = self.random.choice(["string"] * 5 + ["number", "number", "boolean", "null"])
        value = {"string": random_value(self.random),
                 "number": self.random.choice(NUMBERS + ODD_NUMBERS).replace("007", "-7"),
                 "boolean": self.random.choice(["true", "false"]), "null": "null"}[kind]
        node = self.start(key, path, kind, value)
        if kind == "string":
            node.printed = json.dumps(value, ensure_ascii=self.random.random() < 0.3)
        if kind == "null":
            node.field = None
        self.out.write(node.printed)
        self.xml.append(f"</{key}>")

    def container(self, key: str, path: str, kind: str,
                  next_member: Callable[[int], Member | None]) -> None:
        part, count = len(self.out.parts), 0
        node = self.start(key, path, kind)
        self.out.write("{" if kind == "object" else "[")
        while member := next_member(count):
            name, write = member
            self.out.write("," * (count > 0) + self.random.choice(self.blanks))
            if kind == "object":
                self.out.write(f'"{name}":{self.random.choice(["", " "])}')
                write(name, f"{path}/{name}")
            else:
                write("_", f"{path}/{count}")
            count += 1
        self.out.write(self.random.choice(self.blanks) + ("}" if kind == "object" else "]"))
        node.field = node.printed = self.out.since(part)
        self.xml.append(f"</{key}>")

    def nested(self, key: str, path: str) -> None:
        size = self.random.randint(0, 5)
        self.container(key, path, self.random.choice(["object", "object", "array"]),
                       lambda n: (self.random.choice(NAMES), self.value) if n < size else None)

    def value(self, key: str, path: str) -> None:
        is_leaf = path.count("/") > 5 or self.random.random() < 0.7
        (self.scalar if is_leaf else self.nested)(key, path)


def json_document(random: Random, size: int) -> Document:
    """The records are the items or members of /r, which has other members on both sides."""
    generator = Generator(random, ["", "", " ", "\n", "\n  "])
    record_trees: list[Tree] = []
    above: list[Node | None] = []
    kind = random.choice(["array", "array", "object"])

    def record(key: str, path: str) -> None:
        part, first = len(generator.xml), len(generator.nodes)
        if not above:
            above.extend(generator.nodes[:3] + generator.nodes[-3:])
        (generator.nested if random.random() < 0.9 else generator.scalar)(key, path)
        xml = (f'{generator.xml[0]}<r type="{kind}" _value="">'
               f'{"".join(generator.xml[part:])}</r></_>')
        inside = generator.nodes[first:]
        record_trees.append(Tree(xml.encode(), above + inside, set(filter(None, inside))))

    def records(key: str, path: str) -> None:
        generator.container(key, path, kind, lambda n: (
            (random.choice(NAMES), record) if n == 0 or generator.out.size < size else None))

    members: list[Member | None] = [("a", generator.value), ("r", records), ("b", generator.value)]
    generator.container("_", "", "object", (members + [None]).__getitem__)
    tree = Tree("".join(generator.xml).encode(), generator.nodes)
    return Document("json", generator.out.since(0).encode(), [tree], "/r", record_trees)


def several_documents(generator: Generator, gaps: list[str], size: int) -> Document:
    trees: list[Tree] = []
    while generator.out.size < size or len(trees) < 2:
        generator.xml, generator.nodes, generator.index = [], [], 0
        generator.nested("_", "")
        generator.out.write(generator.random.choice(gaps))
        trees.append(Tree("".join(generator.xml).encode(), generator.nodes))
    return Document("jsonl", generator.out.since(0).encode(), trees)


def jsonl_document(random: Random, size: int) -> Document:
    return several_documents(Generator(random, ["", "", " "], ["\r"]), ["\n"] * 9 + ["\n\n"], size)


def json_row_document(random: Random, size: int) -> Document:
    """Documents in a row, which are read as lines are."""
    return several_documents(Generator(random, [""] * 9 + [" ", "\n "]), ["", "", " ", "\n"], size)
