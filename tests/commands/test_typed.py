"""Random questions about typed values, and random pairs of schemas, against brute force: xmllint
validates every small document, and muxq runs the queries."""
import itertools
import json
import os
import random
import re
import subprocess

import pytest
from conftest import run

ROUNDS = int(os.environ.get("MUX_ROUNDS", "1"))
VALUES = ["".join(letters) for size in range(4)
          for letters in itertools.product("015a .-", repeat=size)] + [
    "true", "false", "128", "1000", "15.5", "a a a", "2020-01-15", "2015-05-01Z"]
NUMBER_FACETS = [("minInclusive", "1"), ("maxInclusive", "15"), ("maxExclusive", "100"),
                 ("minExclusive", "-5"), ("totalDigits", "2"), ("pattern", "[0-9]{2}"),
                 ("enumeration", "5")]
TEXT_FACETS = [("maxLength", "2"), ("minLength", "2"), ("pattern", "a.*"), ("pattern", "[01 ]+"),
               ("enumeration", "a1")]
FACETS = {"int": NUMBER_FACETS, "byte": NUMBER_FACETS, "double": NUMBER_FACETS[:4],
          "decimal": NUMBER_FACETS + [("fractionDigits", "1")], "string": TEXT_FACETS,
          "token": TEXT_FACETS, "NMTOKEN": TEXT_FACETS, "boolean": [],
          "date": [("minInclusive", "2020-01-01")]}
TESTS = [". > 5", ". < 1", ". = 15", ". >= 100", ". = '5'", "contains(., '.')", "contains(., 'a')",
         "starts-with(., '1')", "string-length(.) > 2", "string-length(.) = 1", "number(.) = 0",
         "normalize-space(.) = 'a'", "matches(., '^[0-9]+$')", "substring(., 2, 1) = '5'",
         "translate(., '1', '') = ''", "starts-with(., '2015')"]


def simple_type(rng, depth=1):
    if depth and rng.random() < 0.25:
        return rng.choice(["<simpleType><list>{}</list></simpleType>",
                           "<simpleType><union>{}{}</union></simpleType>"]).format(
            simple_type(rng, 0), simple_type(rng, 0))
    base = rng.choice(list(FACETS))
    chosen = dict(rng.sample(FACETS[base], min(len(FACETS[base]), rng.randrange(3))))
    for side in "min", "max":
        if side + "Inclusive" in chosen:
            chosen.pop(side + "Exclusive", None)
    facets = "".join(f'<{name} value="{value}"/>' for name, value in chosen.items())
    return f'<simpleType><restriction base="{base}">{facets}</restriction></simpleType>'


def valid_lines(flag, schema, lines, folder):
    """Which of the elements, a line each within <all>, xmllint accepts; None if not the schema."""
    (folder / "all.xml").write_text("<all>\n" + "\n".join(lines) + "\n</all>")
    done = subprocess.run(["xmllint", "--nonet", "--noout", flag, schema, folder / "all.xml"],
                          capture_output=True, text=True)
    if "failed to compile" in done.stderr or "not determinist" in done.stderr:
        return None
    wrong = {int(line) - 2 for line in re.findall(r"all\.xml:(\d+):", done.stderr)}
    return {line for number, line in enumerate(lines) if number not in wrong}


def with_list(body):
    text = ('<schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><element name="all"><complexType>'
            '<sequence><element ref="r" maxOccurs="unbounded"/></sequence></complexType></element>'
            f"{body}</schema>")
    return re.sub('(</?|base=")', r"\1xs:", text)


def reply_to(*arguments):
    done = run("muxcheck", *arguments, "--json", status=None)
    assert done.returncode in (0, 1, 3), done.err
    return json.loads(done.out)


def test_questions_about_typed_values(tmp_path):
    rng, answers, schema = random.Random(1), [], tmp_path / "r.xsd"
    for _ in range(20 * ROUNDS):
        schema.write_text(with_list(f'<element name="r">{simple_type(rng)}</element>'))
        valid = valid_lines("--schema", schema, [f"<r>{value}</r>" for value in VALUES], tmp_path)
        for _ in range(3 if valid else 0):
            query = "//r" + "".join(rng.choice(["[{}]", "[not({})]"]).format(test)
                                    for test in rng.sample(TESTS, rng.randint(1, 3)))
            answer = reply_to("sat", "--xsd", schema, "--root", "r", "--any-spacing", "-x",
                              query)["answer"]
            if answer == "no":
                found = run("muxq", "-x", query, stdin=f"<all>{''.join(valid)}</all>", status=None)
                assert not found.out and not found.err, (schema.read_text(), query)
            answers.append(answer)
    print({answer: answers.count(answer) for answer in set(answers)})
    assert min(answers.count("yes"), answers.count("no")) > len(answers) / 10
    assert answers.count("unknown") < len(answers) / 10


def particle(rng, names, depth):
    """As a tree: a name or a list that starts with its kind, and then how often."""
    times = rng.choice(["", "", "?", "*", "+"])
    if not depth or len(names) == 1:
        return names[0], times
    cut = rng.randrange(1, len(names))
    return [rng.choice(",|"), particle(rng, names[:cut], depth - 1),
            particle(rng, names[cut:], depth - 1)], times


def as_dtd(model):
    body, times = model
    return f"({body if isinstance(body, str) else body[0].join(map(as_dtd, body[1:]))}){times}"


def as_xsd(model):
    body, times = model
    occurs = (f'minOccurs="{int(times in ("", "+"))}" '
              f'maxOccurs="{"unbounded" if times in ("*", "+") else 1}"')
    if isinstance(body, str):
        return f'<element ref="{body}" {occurs}/>'
    kind = {",": "sequence", "|": "choice", "&": "all"}[body[0]]
    return f"<{kind} {occurs}>{''.join(map(as_xsd, body[1:]))}</{kind}>"


def random_parts(rng, language):
    model = [",", particle(rng, rng.sample("abc", rng.randint(1, 3)), 2)], ""
    if language == "xsd" and rng.random() < 0.4:
        model = ["&"] + [(name, rng.choice(["?"] * 5 + [""]))
                         for name in rng.sample("abcdef", rng.randint(4, 6))], rng.choice(["", "?"])
    if language == "dtd":
        return {"model": as_dtd(model), "text": rng.choice(["EMPTY", "(#PCDATA)"]),
                "type": rng.choice(["CDATA", "NMTOKEN", "NMTOKENS", "(a|5)", "(a|5|15)"]),
                "use": rng.choice(["#IMPLIED", "#REQUIRED", '#FIXED "a"'])}
    return {"model": as_xsd(model), "text": simple_type(rng, 0), "type": simple_type(rng),
            "use": rng.choice(["optional", "required"]),
            "open": rng.choice(["", "", '<anyAttribute processContents="skip"/>'])}


def schema_text(parts, language):
    if language == "dtd":
        return ("<!ELEMENT all (r*)> <!ELEMENT r {model}> <!ATTLIST r k {type} {use}>"
                "<!ELEMENT a {text}> <!ELEMENT b EMPTY> <!ELEMENT c EMPTY>").format(**parts)
    empty = "".join(f'<element name="{name}"><complexType/></element>' for name in "bcdef")
    return with_list(('<element name="r"><complexType>{model}<attribute name="k" use="{use}">{type}'
                      '</attribute>{open}</complexType></element><element name="a">{text}</element>'
                      ).format(**parts) + empty)


def small_documents(rng, names):
    words = [word for size in range(4) for word in itertools.product(names[:9 - 2 * size],
                                                                     repeat=size)]
    words += [rng.sample(names, rng.randint(3, len(names))) for _ in range(20)]
    values = ["", "a", "5", "15", "a1", "true", "a a", "1.5", "-1", "128", "2020-01-15"]
    return [f"<r{attributes}>" + "".join(f"<a>{text}</a>" if name == "a" else f"<{name}/>"
                                         for name in word) + "</r>"
            for word in words for _ in range(12)
            for text, value in [rng.choices(values, k=2)]
            for attributes in [rng.choice(["", f' k="{value}"', f' k="{value}"', ' k="5" x=""'])]]


@pytest.mark.parametrize("language, flag", [("dtd", "--dtdvalid"), ("xsd", "--schema")])
def test_pairs_of_schemas(language, flag, tmp_path):
    rng, answers = random.Random(2), []
    old, new = tmp_path / f"old.{language}", tmp_path / f"new.{language}"
    documents = small_documents(rng, "abc" if language == "dtd" else "abcdef")
    for _ in range(30 * ROUNDS):
        parts = random_parts(rng, language)
        changed = rng.choice(list(parts))
        old.write_text(schema_text(parts, language))
        new.write_text(schema_text({**parts, changed: random_parts(rng, language)[changed]},
                                   language))
        reply = reply_to("compatible", f"--{language}", old, f"--{language}", new, "--root", "r")
        tried = [reply["witness"]] if reply["answer"] == "no" else documents
        before, after = (valid_lines(flag, schema, tried, tmp_path) for schema in (old, new))
        if before is None or after is None:
            continue
        if reply["answer"] != "unknown":
            assert bool(before - after) == (reply["answer"] == "no"), (
                old.read_text(), new.read_text(), sorted(before - after)[:3])
        answers.append(reply["answer"])
    print({answer: answers.count(answer) for answer in set(answers)})
    assert min(answers.count("yes"), answers.count("no")) > len(answers) / 10
    assert answers.count("unknown") < len(answers) / 20
