"""--rules: a set of rules gives what its rules give one by one."""
import json
import random

import pytest
from conftest import run
from lxml import etree
from test_muxc import link_filter

NAMES = ["a", "b", "c", "*"] * 3 + ["z"]
TESTS = ["b", "not(c)", "@k", "b/z or @k = '1'", ". > 1", "not(.//z)", "count(z) < 5", "z[1]", "1",
         "last()", "count(*) = 2", ".//c[@k]", "following-sibling::a", "ancestor::b",
         "@k = ../@k", "count(a) > count(b)", "../../c"]


def random_element(chance, depth):
    element = etree.Element(chance.choice("abc"))
    if chance.random() < 0.4:
        element.set("k", chance.choice("12"))
    element.extend(random_element(chance, depth - 1) for _ in range(chance.randrange(depth + 1)))
    element.text = None if len(element) else chance.choice("123")
    return element


def random_xpath(chance, tests):
    def step():
        return chance.choice(NAMES) + (f"[{chance.choice(tests)}]" * (chance.random() < 0.5))
    path = chance.choice(["/r/", "/r/", "//"]) + "/".join(
        step() for _ in range(chance.randint(1, 3)))
    return chance.choice([path] * 6 + [path + "/@k", path + "/text()"]
                         + [f"({path})[2]"] * (tests is TESTS))


def muxq(folder, rules, *arguments, **options):
    (folder / "r.rules").write_bytes(rules if isinstance(rules, bytes) else rules.encode())
    return run("muxq", "--rules", "r.rules", *arguments, cwd=folder, **options)


def path_of(tree, found):
    if etree.iselement(found):
        return tree.getpath(found)
    return tree.getpath(found.getparent()) + ("/@k" if found.is_attribute else "/text()")


@pytest.mark.parametrize("seed", range(16))
def test_random_rules_agree_with_libxml2(seed, tmp_path):
    chance = random.Random(seed)
    root = etree.Element("r")
    root.extend(random_element(chance, 4) for _ in range(30 if seed < 12 else 400))  # many blocks
    tree = root.getroottree()
    tree.write(tmp_path / "in.xml")
    xpaths = [random_xpath(chance, TESTS if seed % 2 else TESTS[:5])
              for _ in range(chance.choice([2, 3, 12]))]
    rules = "".join(f"r{number} = {xpath}\n" for number, xpath in enumerate(xpaths))
    order = {path_of(tree, node): place
             for place, node in enumerate(tree.xpath("//node() | //@*"))}
    matches = sorted((order[path_of(tree, node)], number, path_of(tree, node),
                      node if isinstance(node, str) else node.xpath("string()"))
                     for number, xpath in enumerate(xpaths) for node in tree.xpath(xpath))
    counts = "".join(f"r{number}\t{len(tree.xpath(xpath))}\n"
                     for number, xpath in enumerate(xpaths))
    for size in "", "64":
        def printed(flag):
            return muxq(tmp_path, rules, flag, "in.xml", env={"MUX_PIECE_SIZE": size}).out
        assert printed("-t") == "".join(f"r{n}\t{text}\n" for _, n, _, text in matches), rules
        assert printed("--path").replace("[1]", "") == "".join(
            f"r{n}\t{path}\n".replace("[1]", "") for _, n, path, _ in matches), rules
        assert printed("-c") == counts, rules


def batches(folder, rules, text):
    done = muxq(folder, rules, "-c", "--stats", stdin=text, env={"MUX_PIECE_SIZE": "64"})
    return done.out, json.loads(done.err)["batches"]


def test_rules_stream_when_all_can(tmp_path):
    text = "<r>" + "<a><b/></a>" * 200 + "<z/></r>"
    counts, pieces = batches(tmp_path, "x = /r/a\ny = //a[b]\n", text)
    assert counts == "x\t200\ny\t200\n" and pieces > 5
    assert batches(tmp_path, "x = /r/*\ny = /r[z]/a\n", text) == ("x\t201\ny\t200\n", 1)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_form_of_the_file(ending, encoding, tmp_path):
    rules = "# é\n\né=/r\n  # why\n\t/a[\n\n# and\n  . = 'é']\nall.2 = //a".replace("\n", ending)
    done = muxq(tmp_path, rules.encode(encoding), stdin="<r><a>é</a></r>")
    assert done.out == "é\t<a>é</a>\nall.2\t<a>é</a>\n"


def test_json_lines_truths_and_parameters(tmp_path):
    rules = "big = /total[. > $most]\nodd = /a != /b\n"
    lines = '{"total": 5, "a": 1, "b": 1}\n{"total": 50, "a": 1, "b": 2}\n'
    done = muxq(tmp_path, rules, "--jsonl", "--param", "most=10", stdin=lines)
    rows = map(json.loads, done.out.splitlines())
    assert [(row["rule"], row["line"], row["path"]) for row in rows] == [
        ("odd", 2, ""), ("big", 2, "/total")]


def test_a_shared_test_costs_no_rule_its_guards(tmp_path):
    rules = "x = //n[@t = 'a']\ny = //b[@k]/n[@t = 'a'][xs:decimal(.) gt 1]\n"
    text = "<r><b><n t='a'>none</n></b><b k=''><n t='a'>2</n></b></r>"
    assert muxq(tmp_path, rules, "-c", stdin=text).out == "x\t2\ny\t1\n"


def test_limits_and_statuses(tmp_path):
    rules, text = "x = //a\ny = //*\n", "<r><a/></r>"
    assert muxq(tmp_path, rules, "-c", "-m2", stdin=text).out == "x\t1\ny\t1\n"
    assert muxq(tmp_path, rules, "--index", "-m2", stdin=text).out == "y\t0\nx\t1\n"
    assert muxq(tmp_path, rules, "-q", stdin=text).out == ""
    assert muxq(tmp_path, "x = //z", "-q", stdin=text, status=1).out == ""


@pytest.mark.parametrize("rules, arguments, message", [
    ("a = /a\nb = /a\n   [b c]\n", [], "r.rules:3:7: error: "),
    ("a = /a\n//b[c = 1]\n", [], "r.rules:2:1: error: expected NAME = XPATH"),
    ("  a = /a\n", [], "r.rules:1:1: error: this indented line continues no rule"),
    ("a = /a\na = /b\n", [], "r.rules:2:1: error: there is already a rule named 'a', on line 1"),
    ("a = count(/a)\n", [], "r.rules:1:5: error: a rule selects nodes"),
    ("a =\n", [], "r.rules:1:4: error: "),
    ("# none\n", [], "there is no rule"),
    ("a = /a\n", ["--field", "f=."], "rules have no fields"),
    ("a = /a\n", ["-x", "/b"], "give one query"),
    ("a = /a\n", ["--svrl"], "--svrl goes with --schematron"),
    ("a = /a\n", ["--phase", "p"], "--phase goes with --schematron"),
])
def test_errors(rules, arguments, message, tmp_path):
    assert message in muxq(tmp_path, rules, *arguments, stdin="<a/>", status=2).err


def compile_filter(folder, query, through_c):
    if through_c:
        run("muxc", *query, "--emit", "c", "--name", "query", "-o", "query.c", cwd=folder)
        link_filter([folder / "query.c"], folder / "filter")
    else:
        run("muxc", *query, "-o", "filter", cwd=folder)


@pytest.mark.parametrize("through_c", [False, True])
def test_a_compiled_filter(through_c, tmp_path):
    (tmp_path / "r.rules").write_text("x\\*/ = //a\ny = //*[@k = ../@k]\n")
    compile_filter(tmp_path, ["--rules", "r.rules"], through_c)
    done = run(tmp_path / "filter", "--path", stdin="<r k='1'><a k='1'/></r>")
    assert done.out == "x\\*/\t/r[1]/a[1]\ny\t/r[1]/a[1]\n"


def test_what_takes_one_query_refuses_rules(tmp_path):
    (tmp_path / "r.rules").write_text("x = //a\n")
    assert "set of rules" in run("muxcheck", "sat", tmp_path / "r.rules", status=2).err
    assert "set of rules" in run("muxc", "--emit", "2wata", tmp_path / "r.rules", status=2).err
