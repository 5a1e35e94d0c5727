"""The automaton and MSO formats, through the commands."""
import re
import sys
from xml.etree import ElementTree

import pytest
from conftest import BUILD, SOURCE, run

sys.path.insert(0, str(SOURCE / "tests" / "bench"))
import mona  # noqa: E402

EXAMPLES = SOURCE / "docs" / "examples"
ENDINGS = {"2wata": ".2wata", "nsta": ".nsta", "lfp": ".mx", "mso": ".mso"}

XML = """<?pi top?><r xmlns:n="urn:n" id="0">one<a id="1" v="3">x<b/>y<!--c--><b v="7">z</b></a>
<n:a id="2"><b/><c/><b/><b/></n:a><a><c>x</c></a></r>"""
JSON = '{"a": {"b": 1, "c": [{"b": 2}, {"b": 3}], "b": 4}, "x y": {"a": {"b": "x"}}}'


def rows(name):
    lines = (SOURCE / "tests" / "cases" / name).read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def emit(folder, kind, *query):
    path = folder / ("query" + ENDINGS[kind])
    run("muxc", "--emit", kind, "-o", path, *query)
    return path


@pytest.mark.parametrize("kind", ENDINGS)
@pytest.mark.parametrize("document, xpath", [
    (XML, "/r/a[b/@v > 5]/@id | //c/text()"),
    (XML, "//node()[preceding-sibling::node()[1][self::b]]"),
    (XML, "//m:*[count(b) mod 2 = 1]/b[last()] | /processing-instruction()"),
    (XML, "(//b)[last() - 1]"),
    (JSON, "/a/c/*/b | //*[b = 'x']"),
], ids=["attributes", "siblings", "counts", "pick", "json"])
def test_an_xpath_keeps_its_nodes_through_a_format(tmp_path, kind, document, xpath):
    query = ["-N", "m=urn:n", "-x", xpath]
    expected = run("muxq", "--path", *query, stdin=document).out
    assert expected
    assert run("muxq", "--path", emit(tmp_path, kind, *query), stdin=document).out == expected


@pytest.mark.parametrize("kind", ["2wata", "nsta"])
def test_an_automaton_over_elements_ignores_other_nodes(tmp_path, kind):
    path = emit(tmp_path, kind, "-e", "<fchild>b | <left>b & !<right>true")
    # The field makes the tree hold text and attributes too.
    found = run("muxq", path, "--field", "id=@*[1]", "--field", "text=text()", stdin=XML).out
    assert found == ('{"id":"1","text":"x"}\n{"id":"7","text":"z"}\n'
                     '{"id":"2","text":null}\n{"id":null,"text":null}\n')


def test_mso_becomes_a_filter(tmp_path):
    run("muxc", "-o", tmp_path / "on", EXAMPLES / "circuit.mso")
    assert run(tmp_path / "on", "--index", EXAMPLES / "circuit.xml").out == "1\n3\n4\n5\n"


def test_muxcheck_proves_the_circuit_queries_equal():
    formula = EXAMPLES / "circuit.mso"
    assert run("muxcheck", "equiv", formula, EXAMPLES / "circuit.mx").out == "yes\n"
    run("muxcheck", "equiv", formula, "-e", "one | or & <child>one", status=1)


@pytest.mark.parametrize("kind", ENDINGS)
def test_muxcheck_proves_the_round_trips(tmp_path, kind):
    for query, _, _ in rows("selection.tsv")[list(ENDINGS).index(kind)::len(ENDINGS)]:
        image = emit(tmp_path, kind, "-e", query)
        assert run("muxcheck", "equiv", "-e", query, image).out == "yes\n"


def test_a_file_saved_on_windows_is_read(tmp_path):
    for path in [emit(tmp_path, kind, EXAMPLES / "circuit.mso") for kind in ("2wata", "nsta")] + [
            EXAMPLES / "circuit.mso"]:
        saved = tmp_path / ("saved" + path.suffix)
        saved.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
        assert run("muxq", "-c", saved, EXAMPLES / "circuit.xml").out == "4\n"


def test_the_limit_leaves_no_output_and_can_be_raised(tmp_path):
    query = ["--emit", "nsta", "-o", tmp_path / "out", "-e", "<child>" * 6 + "a"]
    assert "from the 2WATA to the NSTA" in run("muxc", *query, "--max-states", 50, status=2).err
    assert not (tmp_path / "out").exists()
    run("muxc", *query, "--max-states", 500)
    assert (tmp_path / "out").read_text().startswith("nsta 1\n")


def test_a_blow_up_meets_the_default_limit():
    assert "10000 states" in run("muxc", "--emit", "nsta", "-e", "<child>" * 40 + "a", status=2).err


@pytest.mark.parametrize("command", [["muxq"], ["muxc", "--emit", "mx"], ["muxcheck", "sat"]])
def test_each_command_takes_the_limit(command):
    done = run(*command, "--max-states", "4", EXAMPLES / "circuit.mso", status=2)
    assert re.match(r".*circuit.mso:\d+:\d+: error: the automaton of this subformula", done.err)


@pytest.mark.parametrize("arguments, message", [
    (["--emit", "nsta", "-e", "a", "--field", "b=b"], "has no fields"),
    (["--emit", "nsta", "-e", "a", "--any-context"], "--emit mona only"),
    (["--emit", "nsta", "-e", "a", "--max-states", "0"], "--max-states"),
    (["--emit", "lfp", "-x", "//a[100000]"], "raise it with --max-states"),
    (["--emit", "mona", "-x", "(//a)[2]"], "a position among all the matches"),
])
def test_what_a_format_cannot_carry_is_refused(arguments, message):
    done = run("muxc", *arguments, status=2)
    assert message in done.err and not done.out


def test_dot_draws_every_state_and_quotes_labels():
    query = ["-e", r'$X : { gfp { $X = @t = "\\&lt;\"" & [child]$X } }']
    picture = run("muxc", "--emit", "dot", *query).out
    labels = re.findall(r'^ +q\d+ \[label="((?:[^"\\]|\\.)*)"[,\]]', picture, re.M)
    plain = [re.sub(r"\\(.)", r"\1", label).replace("&amp;", "&") for label in labels]
    text = run("muxc", "--emit", "2wata", *query).out
    assert plain == re.findall(r"(\$\w+ = .*?)(?:,| })?$", text, re.M) and len(plain) == 3
    assert picture.count("label=accepting") == 1 and picture.count(" -> ") == 4


def test_mona_and_muxcheck_agree(tmp_path):
    problems = [row for row in rows("decisions.tsv") if row[1] == "-"]
    unfinished = []
    for question, _, a, b, expected, _ in problems:
        ours = run("muxcheck", question, "--any-context", "-x", a, "-x", b, status=None)
        assert ours.out.split()[0] == expected, a
        mona.write_problem(BUILD / "bin" / "muxc", question, a, b, tmp_path / "problem.mona")
        try:
            assert mona.answer(question, tmp_path / "problem.mona", seconds=1) == expected, a
        except mona.Unfinished:
            unfinished.append(a)
    assert len(unfinished) <= len(problems) // 4, unfinished


def places(element, place="root"):
    """Each element with its place in the binary encoding, in document order."""
    yield element, place
    for number, child in enumerate(element):
        yield from places(child, place + ".0" + ".1" * number)


def fix_set(name, members):
    return f"{name} = {{{', '.join(members)}}};\n" if members else f"empty({name});\n"


def mona_finds_other_nodes(path, query, document, indexes):
    """Fixes the tree and its labels, and asks for a node on which the formula is wrong."""
    text, _, goal = run("muxc", "--emit", "mona", "-e", query).out.rpartition("x in Tree & ")
    nodes = list(places(ElementTree.fromstring(document)))
    facts = {"Tree": [place for _, place in nodes]}
    for name, test in re.findall(r"^var2 (Test\d+); # (.*)", text, re.M):
        facts[name] = [place for node, place in nodes
                       if (test[1:] in node.attrib if test[0] == "@" else test == node.tag)]
    facts["Expected"] = [nodes[index][1] for index in indexes]
    text += "var2 Expected;\n" + "".join(fix_set(*fact) for fact in facts.items())
    path.write_text(f"{text}x in Tree & ~({goal.partition(';')[0]} <=> x in Expected);\n")
    return mona.satisfiable(path, seconds=20)


def test_the_formula_for_mona_selects_the_same_nodes(tmp_path):
    for query, document, answer in rows("selection.tsv"):
        indexes = {int(index) for index in answer.split() if index != "-"}
        assert not mona_finds_other_nodes(tmp_path / "f.mona", query, document, indexes), query
    assert mona_finds_other_nodes(tmp_path / "f.mona", query, document, indexes ^ {0})


def test_a_line_break_in_a_namespace_stays_in_monas_comment():
    text = run("muxc", "--emit", "mona", "-N", "p=u\nfalse;#", "-e", "p:a").out
    assert 'var2 Test0; # {"u\\nfalse;#"}a\n' in text


@pytest.mark.parametrize("name, text", [
    ("q.mso", 'namespace p = "u" select x: p:r(x)'),
    ("q.2wata", '2wata 1 namespace p = "u" initial $q rejecting { $q = p:r }'),
    ("q.nsta", 'nsta 1 namespace p = "u" initial { $a } final { $b } selecting { $c } '
               '$a -> ($c, $b) $c -> ($b, $b) if p:r'),
])
def test_a_prefix_that_the_file_binds_names_records(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    done = run("muxq", "--records", "p:r", "-c", tmp_path / name, stdin='<l><r xmlns="u"/></l>')
    assert done.out == "1\n"


def test_the_circle_from_mso_closes(tmp_path):
    path = EXAMPLES / "circuit.mso"
    for kind in "nsta", "2wata", "mso":
        path = emit(tmp_path, kind, path)
    assert run("muxcheck", "equiv", path, EXAMPLES / "circuit.mso").out == "yes\n"
