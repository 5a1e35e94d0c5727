"""The independent answer: libxml2 picks the nodes, and the generator knows what each one is."""
from contextlib import closing
from dataclasses import dataclass

from libxml2 import Dom
from model import Node, Tree
from queries import Query

NAMESPACES = {"p": "urn:u"}
Row = dict[str, str | None | list[str | None]]


@dataclass
class Match:
    node: Node
    row: Row


def node_at(tree: Tree, number: int) -> Node:
    node = tree.nodes[number]
    assert node, "the query selects a node that only libxml2 has"
    return node


def row_of(query: Query, tree: Tree, dom: Dom, match: int) -> Row:
    row: Row = {}
    for name, text in query.fields.items():
        result = dom.evaluate(query.for_libxml2(text), match)
        values: list[str | None] = ([result] if isinstance(result, str)
                                    else [node_at(tree, number).field for number in result])
        first = values[0] if values else None
        row[name.removesuffix("[]")] = values if name.endswith("[]") else first
    return row


def values(query: Query, trees: list[Tree]) -> list[str]:
    """Of the scalar query, for each document."""
    found = []
    for tree in trees:
        with closing(Dom(tree.xml, NAMESPACES, {"word": query.word})) as dom:
            found.append(str(dom.evaluate(query.for_libxml2(query.scalar))))
    return found


def answer(query: Query, trees: list[Tree]) -> list[Match]:
    matches = []
    for tree in trees:
        with closing(Dom(tree.xml, NAMESPACES, {"word": query.word})) as dom:
            assert len(dom.nodes) == len(tree.nodes), "libxml2 and the generator disagree"
            numbers = dom.evaluate(query.for_libxml2(query.path))
            assert isinstance(numbers, list)
            matches += [Match(node_at(tree, number), row_of(query, tree, dom, number))
                        for number in numbers
                        if tree.selectable is None or tree.nodes[number] in tree.selectable]
    return matches
