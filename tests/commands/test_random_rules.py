"""Random rules and schemas, over many unlike documents in one process, against libxml2.

Sets of rules take shortcuts by what each document lacks, and by its size. Nothing that is learnt
about one document may be used for the next.
"""
import json
import random
from collections import Counter
from xml.sax.saxutils import quoteattr

import pytest
from conftest import run
from lxml import etree

LONG = "x" * 32
VALUES = ["1", "2", "2", "12", "13", "", " 1 ", "&#49;", "&#50;", "1&amp;", LONG + "1", LONG + "2"]
CONTENTS = VALUES + ["<![CDATA[1]]>", "1<!--</a>-->2", "<?p 1?>2", "1\r\n"]
NAMES = ["a", "b", "c", "d", "*"]


def random_element(chance, names, depth):
    name = chance.choice(names)
    tag = name + "".join(f" {key}='{chance.choice(VALUES)}'"
                         for key in "kj" if chance.random() < 0.5)
    content = "".join(random_element(chance, names, depth - 1)
                      for _ in range(chance.randrange(depth + 1))) or chance.choice(CONTENTS)
    return f"<{tag}>{content}</{name}>" if content or chance.random() < 0.5 else f"<{tag}/>"


def write_documents(chance, folder):
    """The third has more names than there are codes, and the fifth is over one block."""
    for number, size in enumerate([1, 6, 2, 30, 40, 3, 9, 1, 20, 4, 5]):
        names = chance.sample("abcd", chance.randint(1, 4))
        padding = "".join(f"<n{i}/>" for i in range(300)) * (number == 2)
        padding += f"<pad>{'<e/>' * 4096}</pad>" * (number == 4)
        elements = "".join(random_element(chance, names, 3) for _ in range(size))
        (folder / f"{number:02}.xml").write_text(f"<r>{padding}{elements}</r>", newline="")
    return sorted(folder.glob("*.xml"))


class Writer:
    """Writes XPath 1.0, with predicates nested to a depth."""

    def __init__(self, chance):
        self.pick = chance.choice

    def step(self, depth):
        name = self.pick(NAMES[:4])
        return f"{name}[{self.test(depth - 1)}]" if depth and self.pick([0, 1]) else name

    def path(self, depth):
        start = self.pick(["", "", "", "../", "*/", ".//", "/r/", "/r/*/", "ancestor::",
                           "following-sibling::", "preceding-sibling::"])
        path = start + self.step(depth) + self.pick(["", "", "", "/" + self.step(0), "[2]"])
        return self.pick([path] * 5 + [f"({path} | /r/{self.step(0)})", f"({path})[last()]"])

    def value(self, depth):
        return self.pick([".", "@k", "@j", self.path(depth), self.path(depth) + "/@k"])

    def test(self, depth):
        one, value = self.pick([".", "@k"]), self.value(depth)
        plain = [f"contains({one}, '2')", f"string-length({one}) = 1", f"{one} * 2 > 3",
                 f"normalize-space({one}) != '1'", f"string(boolean({one})) = 'true'",
                 f"concat({one}, @j) = '12'", "concat(name(), .) = 'a2'", "@k = @j", "@* = .",
                 f"{value} = '1'", f"{value} > 1"]
        if not depth:
            return self.pick(plain)
        path, a, b = self.path(depth), self.test(depth - 1), self.test(depth - 1)
        return self.pick([
            self.pick(plain), self.pick(plain), path, f"not({path})", f"({a} or {b})",
            f"({a} and {b})", f"not({a})", f"(boolean({path}) or {a})", f"(not({path}) and {a})",
            f"{value} = {self.value(0)}", f"{value} != {self.value(0)}", f"{value} < {one}",
            f"count({path}) = {self.pick('012')}", f"count({path}) > count({self.path(0)})",
            f"boolean({path}) = ({a})", f"sum({path}/@k) > 2", f"{path} = ({a})",
            f"string(not({path})) = string({a} or count({self.path(0)}) > count(*))"])

    def context(self):
        return self.pick(["", "", "r/", self.pick(NAMES) + "/"]) + self.step(self.pick([0, 1, 2]))


def found_in(done):
    assert done.err == ""
    return Counter((row["file"], row.get("rule") or row["id"], row["path"].replace("[1]", ""),
                    row.get("text") if "id" in row else None)
                   for row in map(json.loads, done.out.splitlines()))


def place_of(tree, node):
    return tree.getpath(node).replace("[1]", "")


@pytest.mark.parametrize("seed", range(8))
def test_rules(seed, tmp_path):
    chance = random.Random(seed)
    files, writer = write_documents(chance, tmp_path), Writer(chance)
    shared = writer.step(1)
    xpaths = [f"//{writer.context()}[{writer.test(2)}]" for _ in range(30)]
    xpaths += [f"//{writer.context()}[{shared}]" for _ in range(8)]
    (tmp_path / "r.rules").write_text("".join(f"r{n} = {x}\n" for n, x in enumerate(xpaths)))
    expected = Counter((str(file), f"r{n}", place_of(tree, node), None)
                       for file in files for tree in [etree.parse(file)]
                       for n, xpath in enumerate(xpaths) for node in tree.xpath(xpath))
    assert found_in(run("muxq", "-j1", "--rules", tmp_path / "r.rules", "--jsonl",
                        *files)) == expected


def write_schema(path, patterns, binding="xslt"):
    """A pattern is a list of rules: a context, and reports of an id, a test and a message."""
    def reports(listed):
        return "".join(f"<report id='{id}' test={quoteattr(test)}>"
                       f"<value-of select={quoteattr(message)}/></report>\n"
                       for id, test, message in listed)

    def rules(pattern):
        return "".join(f"<rule context={quoteattr(context)}>{reports(listed)}</rule>"
                       for context, listed in pattern)
    path.write_text(
        f"<schema xmlns='http://purl.oclc.org/dsdl/schematron' queryBinding='{binding}'>"
        "<ns prefix='xs' uri='http://www.w3.org/2001/XMLSchema'/>"
        + "".join(f"<pattern>{rules(pattern)}</pattern>" for pattern in patterns) + "</schema>")
    return path


def random_patterns(writer):
    return [[(writer.context(), [(f"t{p}-{r}-{n}", writer.test(2), writer.value(1))
                                 for n in range(4)]) for r in range(2)] for p in range(5)]


def findings_by_libxml2(file, patterns):
    tree = etree.parse(file)
    for pattern in patterns:
        taken = set()
        for context, reports in pattern:
            nodes = set(tree.xpath("//" + context)) - taken
            taken |= nodes
            for id, test, message in reports:
                holds = etree.XPath(f"boolean({test})")
                text = etree.XPath(f"normalize-space({message})")
                yield from ((str(file), id, place_of(tree, node), text(node))
                            for node in nodes if holds(node))


@pytest.mark.parametrize("seed", range(8))
def test_schemas(seed, tmp_path):
    chance = random.Random(seed)
    files, patterns = write_documents(chance, tmp_path), random_patterns(Writer(chance))
    expected = Counter(one for file in files for one in findings_by_libxml2(file, patterns))
    assert found_in(run("muxq", "-j1", "--schematron", write_schema(tmp_path / "s.sch", patterns),
                        "--jsonl", *files, status=1)) == expected
