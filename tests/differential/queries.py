"""Random XPath, from rules. In a rule, {name} is one of RULES[name].

Two marks serve JSON, which libxml2 sees as XML: ^ starts an absolute path, and ~ follows a path
whose string value is read. A rule that starts with "xml:" or "json:" is for that format only.
"""
import re
from dataclasses import dataclass
from random import Random

from model import NAMES, NUMBERS, WORDS

RULES = {
    "word": [f"'{word}'" for word in WORDS + ["ab", "b", "bab", "c a", "12"]],
    "number": NUMBERS,
    "order": ["<", "<=", ">", ">=", "=", "!="],
    "name": NAMES + ["*", "*", "xml:r", "xml:p:a"],
    "rare": ["absent", "xml:g", "c"],  # in no piece, in some, or in most
    "attribute": ["xml:@k", "xml:@n", "xml:@p:k", "json:@type"],
    "own": [".~", ".~", ".~", "{attribute}"],
    "subject": ["{own}", "{own}", "{own}", "{name}~", "xml:text()", "../{attribute}"],
    "value test": [
        "contains(.~, {word})",
        "{subject} = {word}",
        "{subject} != {word}",
        "{subject} {order} {number}",
        "{number} {order} {own}",
        "contains({subject}, {word})",
        "contains({own}, $word)",
        "starts-with({subject}, {word})",
        "ends-with({subject}, {word})",
        "matches({subject}, '{pattern}')",
        "string-length({subject}) {order} {number}",
        "string-length(.~) > 256",
        "normalize-space({subject}) = {word}",
        "contains(normalize-space({own}), {word})",
        "contains(lower-case({subject}), {word})",
        "starts-with(upper-case({own}), 'AB')",
        "contains(translate({own}, 'abé ', 'ba日'), {word})",
        "string-length(substring-before({own}, {word})) > {number}",
        "contains(substring-after({own}, {word}), {word})",
        "substring({own}, 2, 1) = 'b'",
        "contains(concat({attribute}, .~), {word})",
        "{attribute}",
        "xml:@* = {word}",
        "json:@type = 'string'",
        "xml:@k = @n or contains(., @k)",
        "xml:floor(@n) mod 2 = 1 or round(@k * 2) > ceiling(@n)",
        "local-name() = 'a' or name() = 'b'",
        "xml:namespace-uri() = 'urn:v'",
    ],
    "pattern": ["^a", "b+c", "[0-9][.]", "(ab|x) +a", "é.?a"],
    "test": [
        "{value test}", "{value test}", "not({value test})", "({value test}) or ({value test})",
        "{name}[{value test}]", ".//{name}[{value test}]", "parent::*[{value test}]",
        "following-sibling::{name}[1][{value test}]", "ancestor::*[{attribute} = {word}]",
        "count({name}) {order} 1", "not(preceding-sibling::{name})",
        "{join}", "{join}", "{join}",
    ],
    "join": [
        "{name}~ = {name}~", "{subject} {order} {name}/{name}~", "{own} = ../{name}~",
        "{own} = ^//c/{name}~", "{name}~ = preceding-sibling::{name}/{name}~",
        "sum({name}~[. > 0]) > {number}", "count(.//{name}) > count({name}/{name})",
        "{name}[position() > last() div 2]", "contains({own}, {name}~)",
        "not(^//{rare}[{own} = {name}~]/{name}) and {own} != ../{name}~",
        "(^//c/{rare} | ^//{rare}/b)[{name}~ = {name}~] or {name}~ = {name}~",
    ],
    "scalar": [
        "count({start}[{test}])", "boolean({start}[{test}])", "count({start}[{join}]) + 1",
        "string-length({way down}[{test}]~)", "{way down}~ = {start}[{test}]~",
    ],
    "position": ["1", "2", "last()", "position() mod 2 = 0"],
    "start": ["^//{name}", "^//*", "^//*", "xml://r//{name}", "xml://g/r", "json:^/*/*//{name}"],
    "way down": ["^//a", "^//b", "^//c/{name}", "xml://r", "xml:/*/g/r", "json:^/r/*", "json:^/a"],
    "path": [
        "{start}[{value test}]", "{start}[{value test}]", "{start}[{test}]",
        "{start}[{test}][{test}]", "{start}[{test}]/{name}", "{start}[{test}]/{name}[{position}]",
        "{start}[{test}] | {start}[{test}]", "{start}[{test}]/parent::*",
        "{start}[{test}]/following-sibling::{name}[1]",
        "{way down}/{name}[{test}]", "{way down}[{test}]/{name}", "{way down}/{name}/{name}",
        "xml:{start}[{test}]/@*", "xml://@*[{leaf test}]", "xml://text()[{leaf test}]",
        "xml://r//node()[{leaf test}]", "xml:{start}[{test}]/comment()",
    ],
    "leaf test": ["contains(., {word})", ". {order} {number}", "starts-with(., {word})"],
    "field": [
        "=.", "={name}", "[]={name}", "={attribute}", "[]=ancestor::*/{attribute}",
        "[]=.//{name}[{test}]", "=following-sibling::{name}/{attribute}", "xml:[]=text()",
        "=normalize-space({name}~)", "=string-length(.~)", "=substring-after(.~, {word})",
        "=concat({name}~, '-', {own})", "=count(.//{name}//*) * 2", "=boolean({join})",
        "[]=(.//{name})[position() > 1]",
    ],
}


@dataclass
class Query:
    path: str
    fields: dict[str, str]  # by name, with any []
    word: str  # the parameter
    is_json: bool
    scalar: str  # another query, which gives a value

    def for_mux(self, text: str) -> str:
        return re.sub(r"~|\^(?=/)", "", text)

    def for_libxml2(self, text: str) -> str:
        if not self.is_json:
            return self.for_mux(text)
        return text.replace("^/", "/*/").replace("~", "/@_value")


def random_query(random: Random, is_json: bool, number: int) -> Query:
    """The fields deal out the value tests in turn, so that a few cases have them all."""
    def rules(name: str) -> list[str]:
        own, other = ("json:", "xml:") if is_json else ("xml:", "json:")
        return [rule.removeprefix(own) for rule in RULES[name] if not rule.startswith(other)]

    def expand(rule: str) -> str:
        return re.sub(r"\{([a-z ]+)\}", lambda hole: expand(random.choice(rules(hole[1]))), rule)

    tests = rules("value test")
    dealt = [tests[0]] + [tests[(4 * number + i) % len(tests)] for i in range(4)]
    fields = [f"=count(descendant-or-self::*[{test}])" for test in dealt] + ["{field}"] * 2
    named = (f"f{i}{expand(field)}".partition("=") for i, field in enumerate(fields))
    return Query(expand("{path}"), {name: text for name, _, text in named}, random.choice(WORDS),
                 is_json, expand("{scalar}"))
