"""Tells an XPath's parameters from the variables that its for, let, some and every bind."""
from __future__ import annotations

import re
from collections.abc import Iterator

COMMENT = r"\(:(?:(?!:\))[\s\S])*:\)"
QUOTED = rf"""'[^']*'|"[^"]*"|{COMMENT}"""  # an XPath's strings and comments
NAME = r"[^\W\d][\w.-]*"
TOKEN = re.compile(rf"""{QUOTED}
    | \$(?P<variable>{NAME}) (?P<binds>(?:\s|{COMMENT})* (?:in\b|:=))?
    | cast(?:able)?\s+as\s+{NAME}(?::{NAME})?
    | (?P<word>(?:{NAME}|\*)(?::(?:{NAME}|\*))?)
    | [\d.]+(?:[eE][+-]?\d+)?
    | (?P<symbol>[^\s?])""", re.X)


def parameters_in(xpath: str) -> Iterator[re.Match[str]]:
    """Each $name that nothing around it binds; the group `variable` is the name."""
    # Innermost last: "(" for a bracket or a `then`, "=x" while the value of $x is being read, and
    # "$x" from there to the end of its scope.
    nesting = ["("]
    after_operand = False  # there a word is an operator or a keyword, and elsewhere a name test
    for token in TOKEN.finditer(xpath):
        if token[0].startswith("(:"):
            continue
        name = token["variable"]
        operator = token["symbol"] or (token["word"] if after_operand else None)
        if token["binds"]:
            nesting.append(f"={name}")
        elif name and f"${name}" not in nesting:
            yield token
        elif operator in ("(", "[", "then"):
            nesting.append("(")
        elif operator in (")", "]", "else", ",", "return", "satisfies"):
            while nesting[-1][0] == "$":
                nesting.pop()
            if nesting[-1][0] == "=":
                nesting[-1] = "$" + nesting[-1][1:]
            elif operator != "," and len(nesting) > 1:
                nesting.pop()
        after_operand = not token["binds"] and operator in (None, ")", "]")
