"""--rules: a set of rules gives what its rules give one by one."""
import itertools
import json
import random

import pytest
from conftest import run
from lxml import etree
from saxonche import PySaxonProcessor
from test_muxc import link_filter
from test_random_rules import write_schema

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


def counts_of(folder, xpaths, text, *arguments):
    rules = "".join(f"r{number} = {xpath}\n" for number, xpath in enumerate(xpaths))
    done = muxq(folder, rules, "-c", *arguments, stdin=text, status=None)
    assert done.returncode < 2, done.err
    return [int(line.split()[1]) for line in done.out.splitlines()]


LONG = "x" * 32


@pytest.mark.parametrize("xpaths, body", [
    # A verdict holds for the next node only if all that the test reads is the same.
    (["//a[substring(., 33) = '1']"], f"<a>{LONG}1</a><a>{LONG}2</a>"),
    (["//a[string(boolean(@k)) = concat('true', $none)]"], "<a k=''/><a/><a k=''/>"),
    (["//*[concat(name(@k), $none) = 'k']"], "<a k='1'/><a/>"),
    (["//a[concat(., @k) = '12']"], "<a k='2'>1</a><a k='2'>2</a><a k='1'>1</a>"),
    (["//a[@* > $none + 1 or @* != $none]"], "<a k='' j='2'/><a k='' j=''/>"),
    # Decoded values lie in a buffer that the next one overwrites.
    (["//a[. * 2 = 2]", "//a[. * 3 = 6]", "//a[. = ../b]"], "<a>&#49;</a><a>&#50;</a><b>1</b>"),
    (["//a[. = '12']", "//a[string-length() = 2]"],
     "<a>1<!--</a>-->2</a><a>1\r\n</a><a>1<b/>2</a>"),
    # Rules are chosen by the local names that the document has.
    (["//p:a", "//p:*", "//*[local-name() = 'a']", "//@p:k"], "<p:a p:k=''/>"),
    (["//n299", "//*[n298 or z]"], "".join(f"<n{i}/>" for i in range(300))),
    (["//p:*", "//b[a]"], "<e/>" * 9000 + "<p:a/><p:b/>"),
    # A path through an absent name is empty, which is neither false nor 0.
    (["//a[count(//z/b[@k = ../@j]) = count(b)]", "//a[string(//z[@k = ../@j]) = string(b)]",
      "//a[count(/r/b | /r/z) = count(../b)]", "//a[count(/r/z) = count(b)]"], "<a/><b/>"),
    # A call of boolean() matters unless only its truth is taken.
    (["//a[string(boolean(count(b) - count(c)) = count(d)) = @k]"], "<a k='true'><b/><d/><d/></a>"),
    # The ancestors of a node are not neighbours among those of all nodes.
    (["//b[sum(ancestor::a/@k) = @k]"],
     "<a k='1'><a k='2'><b k='3'/></a><a k='4'><b k='5'/></a></a>"),
    # Neighbours in different words of a small tree.
    ([f"//n{i}/{way}-sibling::*[1]" for i in range(60, 65) for way in ("following", "preceding")],
     "".join(f"<n{i}/>" for i in range(130))),
], ids=itertools.count())
def test_shortcuts_agree_with_libxml2(xpaths, body, tmp_path):
    text = f"<r xmlns:p='u'>{body}</r>"
    root = etree.fromstring(text)
    assert counts_of(tmp_path, xpaths, text, "--param", "none=") == [
        len(root.xpath(xpath, namespaces=root.nsmap, none="")) for xpath in xpaths]


@pytest.mark.parametrize("test, body", [
    ("not(xs:boolean(/r/a/@k) = b)", "<a k='1'><b>false</b></a>"),
    ("exists(count(b) - count(c))", "<a/>"),
    ("some $x in @k satisfies (/r/c)[@k != $x][last()]", "<a k='1'/><a k='2'/><c k='1'/>"),
    ("xs:decimal(.) gt 9999999999999999999", "<a>20000000000000000000</a>"),
    (". castable as xs:integer", "<a>1.5</a><a>15</a>"),
])
def test_shortcuts_agree_with_saxon(test, body, tmp_path):
    saxon, text = PySaxonProcessor(license=False), f"<r>{body}</r>"
    peer = saxon.new_xpath_processor()
    peer.declare_namespace("xs", "http://www.w3.org/2001/XMLSchema")
    peer.set_context(xdm_item=saxon.parse_xml(xml_text=text))
    assert counts_of(tmp_path, [f"//a[{test}]"], text) == [
        int(peer.evaluate_single(f"count(//a[{test}])").string_value)]


@pytest.mark.parametrize("test", ["xs:decimal(.) gt 1", "matches(., @k)"])
def test_a_test_that_many_rules_share_fails_only_where_they_look(test, tmp_path):
    bad = "<n k='('>none</n>"
    text = "".join(f"<p{number}><n k='2'>2</n></p{number}>" for number in range(8))
    xpaths = [f"//p{number}[n[{test}]]" for number in range(8)]
    assert counts_of(tmp_path, xpaths + ["//n"], f"<r>{text}{bad}</r>") == [1] * 8 + [9]
    muxq(tmp_path, f"x = //n[{test}]", stdin=bad, status=2)


@pytest.mark.parametrize("test", [
    "string(count(b) = xs:decimal(.) and /r/z) = .", "count(/r/a[xs:decimal(.)]/z) = .",
    "string((/r/a)[xs:decimal(.)]/z) = .",
    "not(boolean(b/string())) and count(b) > count(c)"])
def test_an_absent_name_hides_no_fault(test, tmp_path):
    text = "<r><a>none<b/><b/></a></r>"
    assert muxq(tmp_path, f"x = //a[{test}]", stdin=text, status=2).out == ""


def test_each_fault_is_passed_over_once(tmp_path):
    values = ["x" if number in (1500, 1501, 2406) else str(number % 3) for number in range(2407)]
    text = "<r>" + "".join(f"<a>{value}</a>" for value in values) + "</r>"
    done = muxq(tmp_path, "x = //a[xs:decimal(.) gt count(../z)]", "-c", "--keep-going",
                stdin=text, status=None)
    assert done.out == f"x\t{values.count('1') + values.count('2')}\n"
    assert done.err.count("'x'") == values.count("x")
    schema = write_schema(tmp_path / "s.sch", [[("a", [("t", "xs:decimal(.) gt 0", ".")])]],
                          "xslt2")
    done = run("muxq", "--schematron", schema, "--jsonl", stdin=text, status=2)
    assert [(row["path"], row["kind"]) for row in map(json.loads, done.out.splitlines())] == [
        (f"/r[1]/a[{place}]", "error" if value == "x" else "report")
        for place, value in enumerate(values, 1) if value != "0"]


@pytest.mark.parametrize("start", [0, 30, 59])
def test_a_fixpoint_of_several_sweeps_may_start_in_any(start, tmp_path):
    equations = ", ".join(f"$X{n} = {'b' if n == start else 'c'} | a & <child>$X{(n + 1) % 60}"
                          for n in range(60))
    text = "<a>" * 130 + "<b/>" + "</a>" * 130
    assert counts_of(tmp_path, [f'//a[mx("$X1 : {{ lfp {{ {equations} }} }}")]'], text) == [
        sum((1 + height) % 60 == start for height in range(1, 131))]


def test_a_schema_reads_the_attributes_of_html(tmp_path):
    text = "<html><a K=1 k=3 j></a><a k='&#50;'></a></html>"
    value = "concat(count(//@*), '-', sum(//a/@k), '-', //@k, '-', //a/@k = 2, '-', //@j = '')"
    schema = write_schema(tmp_path / "s.sch", [[("html", [("t", "1", value)])]])
    done = run("muxq", "--schematron", schema, "--jsonl", "--format", "html", stdin=text, status=1)
    assert json.loads(done.out)["text"] == etree.HTML(text).xpath(value)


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
