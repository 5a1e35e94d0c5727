"""libxml2's XPath on its own DOM, with the four functions that mux takes from XPath 2.0."""
import ctypes
import re
from collections.abc import Callable, Iterator
from ctypes import CFUNCTYPE, POINTER, Structure, c_char_p, c_int, c_void_p
from ctypes.util import find_library
from typing import Any

LIBRARY = ctypes.CDLL(find_library("xml2"))
ELEMENT, DTD, NODE_SET = 1, 14, 1
EXPAND_ENTITIES, MERGE_CDATA = 2, 16384


class Node(Structure):
    _fields_ = [("private", c_void_p), ("type", c_int)] + [
        (name, c_void_p) for name in
        "name children last parent next prev doc ns content properties".split()]


class NodeSet(Structure):
    _fields_ = [("count", c_int), ("capacity", c_int), ("nodes", POINTER(c_void_p))]


class Value(Structure):
    _fields_ = [("type", c_int), ("set", POINTER(NodeSet))]


def function(name: str, result: Any, *arguments: Any) -> Any:
    return CFUNCTYPE(result, *arguments)((name, LIBRARY))


read_memory = function("xmlReadMemory", c_void_p, c_char_p, c_int, c_char_p, c_char_p, c_int)
free_document = function("xmlFreeDoc", None, c_void_p)
number_elements = function("xmlXPathOrderDocElems", ctypes.c_long, c_void_p)
new_context = function("xmlXPathNewContext", c_void_p, c_void_p)
free_context = function("xmlXPathFreeContext", None, c_void_p)
bind_prefix = function("xmlXPathRegisterNs", c_int, c_void_p, c_char_p, c_char_p)
bind_variable = function("xmlXPathRegisterVariable", c_int, c_void_p, c_char_p, c_void_p)
bind_function = function("xmlXPathRegisterFunc", c_int, c_void_p, c_char_p, c_void_p)
evaluate = function("xmlXPathNodeEval", POINTER(Value), c_void_p, c_char_p, c_void_p)
free_value = function("xmlXPathFreeObject", None, c_void_p)
new_string = function("xmlXPathNewString", c_void_p, c_char_p)
new_boolean = function("xmlXPathNewBoolean", c_void_p, c_int)
to_string = function("xmlXPathCastToString", c_void_p, c_void_p)
pop_string = function("xmlXPathPopString", c_void_p, c_void_p)
push = function("valuePush" if hasattr(LIBRARY, "valuePush") else "xmlXPathValuePush",
                c_int, c_void_p, c_void_p)
free = CFUNCTYPE(None, c_void_p).in_dll(LIBRARY, "xmlFree")


def take_string(address: int) -> str:
    text = ctypes.string_at(address).decode()
    free(address)
    return text


def extension(compute: Callable[..., str | bool]) -> Any:
    def call(parser: int, count: int) -> None:
        result = compute(*reversed([take_string(pop_string(parser)) for _ in range(count)]))
        push(parser, new_string(result.encode()) if isinstance(result, str)
             else new_boolean(result))
    return CFUNCTYPE(None, c_void_p, c_int)(call)


EXTENSIONS = {
    b"ends-with": extension(str.endswith),
    b"lower-case": extension(str.lower),
    b"upper-case": extension(str.upper),
    b"matches": extension(lambda text, pattern: bool(re.search(pattern, text))),
}


def walk(address: int | None) -> Iterator[int]:
    """A node, its later siblings and all below them, in document order."""
    while address:
        node = Node.from_address(address)
        if node.type != DTD:
            yield address
        if node.type == ELEMENT:
            yield from walk(node.properties)
            yield from walk(node.children)
        address = node.next


class Dom:
    """Its nodes are numbered in document order, without the document node."""

    def __init__(self, xml: bytes, namespaces: dict[str, str], variables: dict[str, str]) -> None:
        self.document = read_memory(xml, len(xml), None, None, EXPAND_ENTITIES | MERGE_CDATA)
        assert self.document, "libxml2 refuses the document"
        number_elements(self.document)
        self.nodes = list(walk(Node.from_address(self.document).children))
        self.numbers = {address: number for number, address in enumerate(self.nodes)}
        self.context = new_context(self.document)
        for prefix, uri in namespaces.items():
            bind_prefix(self.context, prefix.encode(), uri.encode())
        for name, value in variables.items():
            bind_variable(self.context, name.encode(), new_string(value.encode()))
        for function_name, callback in EXTENSIONS.items():
            bind_function(self.context, function_name, callback)

    def close(self) -> None:
        free_context(self.context)
        free_document(self.document)

    def evaluate(self, xpath: str, node: int = 0) -> list[int] | str:
        """The numbers of a node set, in order; any other value as a string."""
        value = evaluate(self.nodes[node], xpath.encode(), self.context)
        assert value, f"libxml2 refuses {xpath}"
        result: list[int] | str = []
        if value.contents.type != NODE_SET:
            result = take_string(to_string(value))
        elif found := value.contents.set:
            addresses = found.contents.nodes[:found.contents.count]
            result = sorted(self.numbers[address] for address in addresses)
        free_value(value)
        return result
