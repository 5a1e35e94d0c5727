"""Random documents, and random expressions of XPath 1.0 and of the later constructs."""

AXES = ["child"] * 6 + ["descendant", "descendant-or-self", "parent", "ancestor", "self",
                        "ancestor-or-self", "following-sibling", "preceding-sibling",
                        "following", "preceding"]
COMPARISONS = ["=", "=", "=", "!=", "<", "<=", ">", ">="]


def document(random, size, values=("1", "2", "3", "2.5", "x", "n3", "n5 n2", "")):
    """Every element has an ID, and only elements without children have text."""
    def element(number, room):
        name = random.choice("aabbc")
        attributes = "".join(f' {key}="{random.choice(values)}"'
                             for key in "xy" if random.random() < 0.6)
        if random.random() < 0.1:
            attributes += f' xml:lang="{random.choice(["x", "X-1", "n"])}"'
        content, used = "" if room else random.choice(values), 0
        while used < room:
            share = random.choice([0, 0, 0, random.randrange(room - used)])
            content += element(number + 1 + used, share) + random.choice([""] * 9 + ["<!--2-->"])
            used += 1 + share
        return f'<{name} id="n{number}"{attributes}>{content}</{name}>'

    declarations = "".join(f"<!ATTLIST {name} id ID #IMPLIED>" for name in "abc")
    return f"<!DOCTYPE a [{declarations}]>{element(0, size)}"


class Grammar:
    """A production is a template, in which {name} stands for what that method gives."""

    def __init__(self, random):
        self.random = random
        self.depth = 0
        self.has_position = False

    def __getitem__(self, name):
        return getattr(self, name)()

    def expand(self, leaves, branches):
        is_leaf = self.random.random() < self.depth / 5
        self.depth += 1
        text = self.random.choice(leaves if is_leaf else branches).format_map(self)
        self.depth -= 1
        return text

    def compare(self):
        return self.random.choice(COMPARISONS)

    def test(self):
        return self.random.choice(["a", "b", "c", "*", "*", "*"])

    def digit(self):
        return self.random.choice("01112234")


class XPath1(Grammar):
    """Keeps clear of libxml2's departures from the standard, which docs/xpath.md lists."""

    def predicate(self):
        outer, self.has_position = self.has_position, True
        text = self.expand(["{digit}", "last()", "@x", "position() > 1", "last() - 1"],
                           ["{boolean}"] * 4 + ["{number}", "position() {compare} {number}"])
        self.has_position = outer
        return f"[{text}]"

    def step(self):
        test = self.random.choice([self.test()] * 6 + ["node()", "text()"])
        count = self.random.choice([0, 0, 0, 1, 1, 2]) if self.depth < 5 else 0
        return f"{self.random.choice(AXES)}::{test}" + "".join(
            self.predicate() for _ in range(count))

    def content(self):
        return self.expand(
            ["{test}", ".", "..", "//{test}", "../{test}", ".//{test}", "{step}"],
            ["{step}", "{step}", "{step}/{step}", "//{step}", "{content}/{step}", "../{step}",
             "{content}//{step}", "({content} | {content})", "({content}){predicate}",
             "(id({nodes}) | id({string}))"])

    def nodes(self):
        return self.expand(["@x", "@y", "{content}"],
                           ["{content}"] * 3 + ["{content}/@x", "{content}/@*", "{content}/@y[1]"])

    def number(self):
        places = ["position()", "last()"] if self.has_position else []
        return self.expand(
            ["{digit}", "1.5", "count({test})", "number(@x)", "number($n)", *places],
            ["count({nodes})", "count({nodes})", "sum({nodes})", "({any} + {any})",
             "({number} - {any})", "({number} * {number})", "({number} div {number})",
             "({number} mod {number})", "-{number}", "number({any})", "string-length({string})",
             "floor({number})", "ceiling({number})", "round({number})"])

    def string(self):
        return self.expand(
            ["'1'", "'x'", "'n2'", "''", "$n", "name()", "string(@x)", "string()"],
            ["string({nodes})", "name({nodes})", "local-name({nodes})", "string({boolean})",
             "concat({nodes}, ' ', {string})", "substring({string}, {number})",
             "substring({nodes}, {number}, {number})", "substring-before({string}, {nodes})",
             "substring-after({nodes}, {string})", "normalize-space({nodes})",
             "translate({nodes}, {string}, 'ab')", "string(count({nodes}) div 2)"])

    def boolean(self):
        return self.expand(
            ["(@x {compare} {nodes})", "({test} {compare} {test})", "boolean({nodes})"],
            ["({nodes} {compare} {nodes})"] * 4 + ["({any} {compare} {any})"] * 3 +
            ["({boolean} and {any})", "({any} or {boolean})", "not({any})", "lang({string})",
             "contains({nodes}, {nodes})", "starts-with({string}, {nodes})"])

    def any(self):
        return self[self.random.choice(["nodes", "nodes", "number", "string", "boolean"])]


class XPath2(Grammar):
    """For documents whose values are all numerals. Only `risky` can fail: a processor may skip
    what it does not need, so an error must lie where every processor has to meet it."""

    def __init__(self, random):
        super().__init__(random)
        self.variables = {"integer": [], "node": [], "elements": []}

    def bind(self, kind, template):
        name = f"$v{sum(map(len, self.variables.values()))}"
        before, body = template.replace("$v", name).split("»")
        before = before.format_map(self)
        self.variables[kind].append(name)
        body = body.format_map(self)
        self.variables[kind].pop()
        return f"({before}{body})"

    def value_compare(self):
        return self.random.choice(["eq", "ne", "lt", "le", "gt", "ge"])

    def quantifier(self):
        return self.random.choice(["some", "every"])

    def step(self):
        return f"{self.random.choice(AXES)}::{self.test()}"

    def node(self):
        return self.expand([".", "/*", *self.variables["node"] * 3],
                           ["({elements})[1]", "({elements})[last()]", "head({elements})"])

    def mapped_elements(self):
        return self.bind("node", "for $v in {elements} return »{elements}")

    def named_elements(self):
        return self.bind("elements", "let $v := {elements} return »{elements}")

    def elements(self):
        return self.expand(
            ["{step}", "//{test}", "//*:a", "{node}", *self.variables["elements"] * 3],
            ["{elements}/{step}", "{elements}[{boolean}]", "{elements}[{integer}]",
             "//{test}[@x = {node}/@y]", "({elements} intersect {elements})",
             "({elements} except {elements})", "({elements} union {elements})",
             "({elements}, {elements})", "{elements}/({step} | {step})", "({elements} ! {step})",
             "reverse({elements})", "subsequence({elements}, {integer}, 2)", "{mapped_elements}",
             "{named_elements}", "(if ({boolean}) then {elements} else {elements})",
             "remove({elements}, {integer})", "tail({elements})"])

    def integer(self):
        return self.expand(
            ["{digit}", "count({step})", *self.variables["integer"] * 3],
            ["count({sequence})", "({integer} + {integer})", "({integer} * {integer})",
             "({integer} - {integer})", "({decimal} idiv 2)", "({integer} mod 3)", "(-{integer})",
             "string-length({string})", "sum({integers})", "abs({integer})",
             "xs:integer({decimal})", "compare({string}, {string})", "month-from-date({date})",
             "year-from-dateTime({moment})", "hours-from-dateTime({moment})",
             "max(({integers}, 0))"])

    def decimal(self):
        return self.expand(
            ["0.1", "2.50", "{integer}", "123456789012345.678"],
            ["({decimal} + {decimal})", "({decimal} - 0.25)", "({decimal} * 1.5)",
             "({decimal} div 8)", "({decimal} mod 0.7)", "round({decimal})", "floor({decimal})",
             "ceiling(-{decimal})", "round-half-to-even({decimal}, {digit} - 1)",
             "round-half-to-even({integer} div 7, 9)", "sum({elements}/@x/xs:decimal(.))",
             "seconds-from-dateTime({moment})", "min(({decimal}, {decimal}))"])

    def double(self):
        return self.expand(
            ["1e0", "2.5e6", "1.25e-7", "0e0", "number(@x)"],
            ["({double} + {integer})", "({double} div {double})", "({double} * {double})",
             "sum({elements}/@x, 0e0)", "avg(({elements}/@y, 1e0))", "max(({elements}/@x, 0e0))",
             "round({double})", "abs({double})", "(-{double})", "xs:double({integer})",
             "round-half-to-even({double})"])

    def date(self):
        return self.expand(["xs:date('2024-02-29')", "xs:date(' 1969-12-31-05:00')"],
                           ["xs:date({moment})", "max(({date}, {date}))", "xs:date('2024-03-01Z')"])

    def moment(self):
        return self.expand(["xs:dateTime('2024-02-28T24:00:00')",
                            "xs:dateTime('1900-03-01T01:02:03.250+14:00')"],
                           ["({date} cast as xs:dateTime)", "min(({moment}, {moment}))"])

    def string(self):
        return self.expand(
            ["'a b'", "'it''s'", "'Éß-12'", "''", "name()", "string(@x)"],
            ["({string} || {value})", "string-join({strings}, '-')", "upper-case({string})",
             "replace({string}, '(\\d)(.)?', '$2<$1>')", "replace({string}, 'B|s', '', 'i')",
             "xs:string({value})", "encode-for-uri({string})", "substring({string}, {double})",
             "codepoints-to-string(reverse(string-to-codepoints({string})))", "name({node})",
             "normalize-unicode({string}, 'NFD')", "iri-to-uri({string})",
             "escape-html-uri({string})", "translate({string}, {string}, 'xy')"])

    def quantified(self):
        return self.random.choice([
            lambda: self.bind("node", "{quantifier} $v in {elements} satisfies »{boolean}"),
            lambda: self.bind("integer", "{quantifier} $v in {integers} satisfies »{boolean}")])()

    def boolean(self):
        return self.expand(
            ["(@x {compare} {integer})", "exists({node}/@y)", "(@x {compare} {node}/@y)"],
            ["({integers} {compare} {integers})", "({elements}/@x {compare} {elements}/@y)",
             "({elements}/@x {compare} {integers})", "({strings} {compare} {strings})",
             "({decimal} {value_compare} {decimal})", "({double} {value_compare} {integer})",
             "({string} {value_compare} {string})", "({date} {value_compare} {date})",
             "({moment} {compare} {moment})", "boolean({node} is {node})",
             "boolean({node} << {node})", "empty({sequence})", "({boolean} and {boolean})",
             "({boolean} or {boolean})", "not({boolean})", "{quantified}", "{quantified}",
             "({value} castable as xs:integer)", "({string} castable as xs:double)",
             "deep-equal({sequence}, {sequence})", "matches({string}, '^[a-c]|2')"])

    def mapped_integers(self):
        return self.bind("integer", "for $v in {integers} return »{integers}")

    def integers(self):
        return self.expand(
            ["({digit} to {digit} * 2)", "{integer}", "()", "(3, 1, 2, 2, 7, 5)"],
            ["({integers}, {integers})", "{mapped_integers}", "({elements} ! {integer})",
             "(0, {integers})[. > position()]", "index-of({integers}, {integer})",
             "distinct-values({integers})", "({elements}/position())",
             "insert-before({integers}, {integer}, {integers})"])

    def strings(self):
        return self.expand(["{string}", "tokenize({string}, '[ .-]')"],
                           ["({elements}/@x/string())", "({integers} ! string(. * 2))",
                            "distinct-values({elements}/name())", "({strings}, {strings})"])

    def value(self):
        return self[self.random.choice(["integer", "decimal", "double", "string", "boolean",
                                        "date", "moment"])]

    def sequence(self):
        return self[self.random.choice(["integers", "strings", "elements"])]

    def risky(self):
        """An expression that may well fail, and its operands if it is a binary operator."""
        operands = ["{value}", "{value}", "{sequence}", "{node}/@x"]
        form = self.random.choice([
            "({0}) + ({1})", "({0}) idiv ({1})", "({0}) {{value_compare}} ({1})",
            "({0}) cast as xs:decimal", "xs:date({0})", "xs:boolean({0})", "xs:integer({0})",
            "boolean({0})", "exactly-one({0})", "one-or-more({0})", "string-length({0})",
            "sum(({0}, {1}))", "max(({0}, {1}))", "abs({0})", "concat({0}, {1})"])
        chosen = [self.random.choice(operands) for _ in range(2)]
        left, right = (operand.format_map(self) for operand in chosen)
        text = form.replace("{{value_compare}}", self["value_compare"]).format(left, right)
        return text, [left, right] if form.startswith("({0})") and "{1}" in form else []
