"""--field, from the command line to rows."""
import json

import pytest
from conftest import run

BOOK = ('<book id="b"><title>T "1"\\</title><h>one</h>'
        '<p n="1" m="2">a<b>x</b><i><b>y</b></i></p><h>two</h><p/>'
        '<part id="c"><p n="3">\tb</p></part></book>')


def rows(xpath, fields, document):
    options = [word for field in fields for word in ("--field", field)]
    return [json.loads(line) for line in
            run("muxq", "-x", xpath, *options, stdin=document).stdout.splitlines()]


CASES = {
    "n=@n": ["1", None, "3"],
    "text=.": ["axy", "", "\tb"],
    "title=../title": ['T "1"\\', 'T "1"\\', None],
    "absolute=/book/@id": ["b", "b", "b"],
    "outermost=ancestor::*/@id": ["b", "b", "b"],
    "nearest=ancestor::*[1]/@id": ["b", "b", "c"],
    "heading=preceding-sibling::h[1]": ["one", "two", None],
    "next=following::p/@n": ["3", "3", None],
    "last=preceding::*[1]": ["one", "two", ""],
    "second=(.//b)[2]": ["y", None, None],
    "count=count(.//b)": ["2", "0", "0"],
    "counts[]=count(../p/@*)": [["2"], ["2"], ["1"]],
    "has=boolean(i/b)": ["true", "false", "false"],
    "union=i | b": ["x", None, None],
    "own=text()": ["a", None, "\tb"],
    "length=string-length(.)": ["3", "0", "2"],
    "upper=upper-case(b)": ["X", "", ""],
    'a "name"=name(..)': ["book", "book", "part"],
    "bold[]=.//b": [["x", "y"], [], []],
    "once[]=.//b/ancestor::p | .": [["axy"], [""], ["\tb"]],
    "attributes[]=@*": [["1", "2"], [], ["3"]],
    "ordered[]=@m | b | @n | ../@id": [["b", "1", "2", "x"], ["b"], ["c", "3"]],
    "before[]=preceding::h": [["one"], ["one", "two"], ["one", "two"]],
}


@pytest.mark.parametrize("fields", [[field] for field in CASES] + [list(CASES)], ids=str)
def test_xml(fields):
    names = [field.split("=")[0].removesuffix("[]") for field in fields]
    expected = [dict(zip(names, values)) for values in zip(*(CASES[field] for field in fields))]
    assert rows("//p", fields, BOOK) == expected


def test_json_lines_do_not_see_each_other():
    lines = '{"id": 12345678901234567890, "v": [1, "\\u0000"]}\n{"v": [true]}\n'
    assert rows("/v", ["id=../id", "v[]=*", "before[]=preceding::*", "type=*/@type"], lines) == [
        {"id": "12345678901234567890", "v": ["1", "\0"], "before": ["12345678901234567890"],
         "type": "number"},
        {"id": None, "v": ["true"], "before": [], "type": "boolean"}]


SIZE = 100_000


def test_a_wide_tree_is_not_rescanned():
    """Here and below, a walk from each match would take 10^10 steps and be cut off."""
    document = f'<l pad="{"." * SIZE}" id="7"><h>1</h>{"<m><b/></m>" * SIZE}<z/><z/></l>'
    fields = ["h=preceding-sibling::h[1]", "id=../@id", "text=..", "z=following-sibling::*[last()]",
              "n=string-length(..)", "zs[]=../m/b/ancestor::l/z", "hs[]=preceding::m/preceding::h",
              "all=count(../m/b)", "far=preceding::h[1]"]
    found = rows("//m[position() > 1]", fields, document)
    assert found == [{"h": "1", "id": "7", "text": "1", "z": "", "n": "1", "zs": ["", ""],
                      "hs": ["1"], "all": str(SIZE), "far": "1"}] * (SIZE - 1)


def test_a_deep_tree_is_not_rescanned():
    document = f'<l id="7">{"<m>" * SIZE}<b>x</b>{"</m>" * SIZE}</l>'
    fields = ["id=ancestor::*/@id", "top=ancestor::*[last()]/@id", "text=.", "b[]=.//b",
              "around[]=ancestor::*//b"]
    found = rows("//m[contains(., 'x')]", fields, document)
    assert found == [{"id": "7", "top": "7", "text": "x", "b": ["x"], "around": ["x"]}] * SIZE
