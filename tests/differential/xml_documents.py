"""Random XML: records `r` at several depths in groups `g`, spelt in every legal way,
and in the other forms that lose nothing."""
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from model import NAMES, Document, Node, Tree, Writer, escape, random_value

# An encoding, and a prolog that declares &w; if it has a DOCTYPE.
PROLOGS = [
    ("utf-8", ""),
    ("utf-8", '<?xml version="1.0"?>\n'),
    ("utf-8-sig", '<!DOCTYPE t [<!ENTITY w "ab">]>\n'),
    ("utf-8", '<!DOCTYPE t [\n<!ENTITY v "b"><!ENTITY w "a&v;">]>'),
    ("iso-8859-1", '<?xml version="1.0" encoding="ISO-8859-1"?>\n'),
    ("utf-16", '<?xml version="1.0" encoding="UTF-16"?>'),
]

# Prologs that mux takes and libxml2, which stands for the truth, does not; it is given none.
LENIENT_PROLOGS = ['\n <?xml version="1.0"?>', '<?xml version="1.0" encoding="UTF-16"?>\n']


@dataclass
class Element:
    """One that is still open."""
    name: str
    node: Node
    namespaces: dict[str, str]
    head: list[Node | None]  # itself and its attributes
    start_tag: str = ""
    content: str = ""  # as printed
    steps: Counter[str] = field(default_factory=Counter)
    last_text: Node | None = None

    def path_to(self, step: str) -> str:
        self.steps[step] += 1
        return f"{self.node.path}/{step}[{self.steps[step]}]"


class Generator:
    def __init__(self, random: Random, out: Writer) -> None:
        self.random = random
        self.encoding, self.prolog = random.choice(PROLOGS[:2] + PROLOGS)
        self.out = out
        self.has_namespaces = random.random() < 0.5
        self.nodes: list[Node | None] = []
        self.record_trees: list[Tree] = []
        self.elements = 0
        self.open = [Element("", self.out.node("", -1), {}, [])]

    def encode(self, text: str) -> bytes:
        return text.encode(self.encoding, "xmlcharrefreplace")

    def spell(self, escaped: str) -> str:
        if "DOCTYPE" in self.prolog and self.random.random() < 0.3:
            return escaped.replace("ab", "&w;")
        return escaped.replace("b", self.random.choice(["b"] * 6 + ["&#98;", "&#x62;"]))

    def add_leaf(self, step: str, value: str, printed: str) -> Node:
        parent = self.open[-1]
        node = self.out.node(parent.path_to(step), parent.node.index, value)
        node.printed = printed
        self.nodes.append(node)
        parent.last_text = None
        return node

    def add_text(self, value: str, written: str, printed: str) -> None:
        parent = self.open[-1]
        node = parent.last_text = parent.last_text or self.add_leaf("text()", "", "")
        node.field = node.printed = node.value = node.value + value
        parent.node.value += value
        parent.content += printed
        self.out.write(written)

    def text(self) -> None:
        value = random_value(self.random)
        self.add_text(value, self.spell(escape(value)), escape(value))

    def blank(self) -> None:
        self.add_text("\n ", "\n ", "\n ")

    def cdata(self) -> None:
        value = self.random.choice(["ab", "c", "<r>a&b\n", "</r>", "12"])
        self.add_text(value, f"<![CDATA[{value}]]>", f"<![CDATA[{value}]]>")

    def markup(self, step: str, form: str) -> None:
        value = self.random.choice(["ab", "<r>\n<a>abc</a></r>", "</g> x", "7"])
        self.add_leaf(step, value, form.format(value))
        self.open[-1].content += form.format(value)
        self.out.write(form.format(value))

    def comment(self) -> None:
        self.markup("comment()", "<!--{}-->")

    def instruction(self) -> None:
        self.markup("processing-instruction('i')", "<?i {}?>")

    def attributes(self, element: Element) -> tuple[str, str]:
        """As written and as printed."""
        written = printed = ""
        for name in ["k", "n"] + ["p:k"] * self.has_namespaces:
            if self.random.random() < 0.5:
                value = random_value(self.random)
                node = self.out.node(f"{element.node.path}/@{name}", element.node.index, value)
                element.head.append(node)
                form = self.random.choice([' {}="{}"', ' {}="{}"', "\n{} = '{}'"])
                written += form.format(name, self.spell(escape(value, True)))
                printed += f' {name}="{escape(value, True)}"'
        return written, printed

    def element(self, name: str, fill: Callable[[], None]) -> None:
        parent = self.open[-1]
        node = self.out.node(parent.path_to(name), self.elements)
        self.elements += 1
        own = {}
        if self.has_namespaces and (name == "t" or self.random.random() < 0.1):
            own[self.random.choice("p" if name == "t" else "pq")] = self.random.choice(["u", "v"])
        inherited = {prefix: uri for prefix, uri in parent.namespaces.items() if prefix not in own}
        element = Element(name, node, inherited | own, [node])
        written, printed = self.attributes(element)
        self.nodes += element.head
        element.start_tag = f"<{name}{declarations(own)}{written}>"
        self.out.write(element.start_tag[:-1])
        if name != "t" and self.random.random() < 0.1:
            self.out.write(self.random.choice(["/>", " />", f"></{name}>"]))
        else:
            self.out.write(">")
            self.open.append(element)
            fill()
            self.open.pop()
            self.out.write(f"</{name}{self.random.choice(['', '', ' '])}>")
        rest = printed + (f">{element.content}</{name}>" if element.content else "/>")
        node.printed = f"<{name}{declarations(element.namespaces)}{rest}"
        node.field = node.value
        parent.content += f"<{name}{declarations(own)}{rest}"
        parent.node.value += node.value
        parent.last_text = None

    def child(self) -> None:
        name = self.random.choice(NAMES * 3 + ["r"] + ["p:a"] * 2 * self.has_namespaces)
        is_leaf = len(self.open) > 7 or self.random.random() < 0.65
        self.element(name, self.text if is_leaf else self.content)

    def content(self) -> None:
        for rule in self.random.choices(IN_RECORD, k=self.random.randint(1, 6)):
            rule(self)

    def record(self) -> None:
        part, first = len(self.out.parts), len(self.nodes)
        self.element("r", self.content)
        ancestors, inside = self.open[1:], self.nodes[first:]
        xml = (self.prolog + "".join(above.start_tag for above in ancestors) + self.out.since(part)
               + "".join(f"</{above.name}>" for above in reversed(ancestors)))
        nodes = [node for above in ancestors for node in above.head] + inside
        self.record_trees.append(Tree(self.encode(xml), nodes, set(filter(None, inside))))

    def group(self) -> None:
        def fill() -> None:
            for _ in range(self.random.randint(1, 6 if len(self.open) < 5 else 1)):
                self.random.choice(BETWEEN_RECORDS)(self)
        self.element("g", fill)

    def stray(self) -> None:
        self.element("a", self.text)


def declarations(namespaces: dict[str, str]) -> str:
    return "".join(f' xmlns:{prefix}="urn:{uri}"' for prefix, uri in namespaces.items())


Rule = Callable[[Generator], None]
ANYWHERE: list[Rule] = [Generator.text, Generator.blank, Generator.cdata, Generator.comment,
                        Generator.instruction]
IN_RECORD = ANYWHERE + [Generator.child] * 8
BETWEEN_RECORDS = ANYWHERE + [Generator.stray, Generator.group] * 2 + [Generator.record] * 10


def add_document(generator: Generator, size: int) -> tuple[bytes, Tree]:
    """As stored, and as libxml2 is to read it."""
    random, out = generator.random, generator.out
    end = out.size + size

    def fill() -> None:
        while out.size < end or not generator.record_trees:
            random.choice(BETWEEN_RECORDS)(generator)

    first = len(out.parts)
    is_lenient = not first and not generator.prolog and random.random() < 0.4
    out.write(random.choice(LENIENT_PROLOGS) if is_lenient else generator.prolog)
    generator.element("t", fill)
    out.write(random.choice(["", "\n"]))
    tree = Tree(generator.encode(out.since(first + is_lenient)), generator.nodes)
    return generator.encode(out.since(first)), tree


def xml_document(random: Random, size: int) -> Document:
    """One in four is several documents in a row."""
    out = Writer(random.choice(["\n", "\n", "\r\n", "\r"]))
    count = random.randint(2, 5) if random.random() < 0.25 else 1
    document = Document("xml", b"", [], "r")
    for _ in range(count):
        generator = Generator(random, out)
        data, tree = add_document(generator, size // count)
        document.data += data
        document.trees.append(tree)
        document.record_trees += generator.record_trees
    return document
