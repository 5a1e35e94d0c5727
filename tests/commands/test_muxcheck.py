"""muxcheck from outside. Examples are checked again with muxq and xmllint."""
import json
import os
import pty
import resource
import shlex
import subprocess
from pathlib import Path

import pytest
from conftest import BUILD, SOURCE, run

EXAMPLES = SOURCE / "docs/examples"
STATUS = {"yes": 0, "no": 1, "unknown": 3}
DOCBOOK = Path("/usr/share/xml/docbook/schema")


def table(path):
    lines = (SOURCE / "tests" / path).read_text().splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


def ask(*arguments, **options):
    done = run("muxcheck", *arguments, "--json", status=None, **options)
    assert done.returncode in STATUS.values(), done.err
    reply = json.loads(done.out)
    assert done.returncode == STATUS[reply["answer"]]
    assert reply["solve_ms"] >= reply["confirm_ms"] >= 0
    assert ("reason" in reply) == (reply["answer"] == "unknown")
    return reply


def xmllint(witness, *options):
    return subprocess.run(["xmllint", "--nonet", *map(str, options), "-"], input=witness, text=True,
                          capture_output=True, check=True).stdout.strip()


def selects(xpath, reply):
    """Whether libxml2 finds the example's node, starting from its context."""
    branches = [branch if branch[0] == "/" else f"{reply['context'].rstrip('/')}/{branch}"
                for branch in xpath.split(" | ")]
    nodes = " | ".join(branches)
    test = f"count({nodes} | {reply['path']}) = count({nodes})"
    return xmllint(reply["witness"], "--xpath", test) == "true"


def installed(root, name):
    found = sorted(Path(root).rglob(name))
    if not found:
        pytest.skip(f"{name} is not under {root}")
    return found[0]


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name
    return write_file


@pytest.mark.parametrize("answer, arguments", table("solver/questions.tsv"))
def test_questions(answer, arguments):
    assert ask(*shlex.split(arguments), cwd=EXAMPLES)["answer"] == answer


@pytest.mark.parametrize("question, schema, a, b, answer, _", table("cases/decisions.tsv"))
def test_decisions(question, schema, a, b, answer, _, request):
    options, dtd = ["-x", a] + (["-x", b] if b != "-" else []), None
    if schema != "-":
        name, root = schema.split(":")
        dtd = installed(request.getfixturevalue("data") if name == "auction.dtd"
                        else "/usr/share/xml/w3c-sgml-lib", name)
        options += ["--dtd", dtd, "--root", root]
    reply = ask(question, "--any-context", *options)
    assert reply["answer"] == answer
    assert ("witness" in reply) == ((answer == "yes") == (question == "sat"))
    if "witness" in reply:
        assert selects(a, reply) and (b == "-" or not selects(b, reply))
    if "witness" in reply and dtd:
        xmllint(reply["witness"], "--noout", "--dtdvalid", dtd)


@pytest.mark.parametrize("answer, arguments, schema", table("cases/typed-decisions.tsv"))
def test_typed_decisions(answer, arguments, schema, write):
    options = [] if schema == "-" else ["--xsd", write("schema.xsd", schema)]
    reply = ask(*json.loads(arguments), *options)
    if "assumes_types" in reply:
        # Such an example is valid, but libxml2 2.9 does not confirm it.
        assert ask(*json.loads(arguments), *options, "--any-type")["answer"] in (answer, "unknown")
        assert "--any-type" in run("muxcheck", *json.loads(arguments), *options, status=1).err
        return
    assert reply["answer"] == answer
    if options and "witness" in reply:
        xmllint(reply["witness"], "--noout", "--schema", options[1])


def test_many_words_in_one_value():
    def having(*words):
        return "//a" + "".join(f"[contains(concat(' ', @class, ' '), ' w{n} ')]" for n in words)
    assert ask("subset", "-x", having(*range(40)), "-x", "//a[contains(@class, 'w39')]")[
        "answer"] == "yes"
    assert ask("subset", "-x", having(*range(40)), "-x", having(40))["answer"] == "no"


def test_an_example_says_what_its_parameters_are():
    assert ask("sat", "-x", "//a[$p = 7][@k = $q]")["parameters"] == {"p": "7"}
    assert '\n$p: "7"\n' in run("muxcheck", "sat", "-x", "//a[$p = 7]").out


def test_keys_are_distinct_and_present(write):
    schema = write("keys.xsd", """<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="r"><complexType><sequence><element name="e" maxOccurs="9"><complexType>
          <attribute name="n" type="byte"/></complexType></element></sequence></complexType>
          <key name="k"><selector xpath="e"/><field xpath="@n"/></key></element></schema>""")
    for query in "/r/e[4]", "/r[e[3]][not(e[not(@n > 124)])]":
        xmllint(ask("sat", "--xsd", schema, "-x", query)["witness"], "--noout", "--schema", schema)


def test_a_large_all_group(write):
    members = "".join(f'<element name="e{n}" type="int" minOccurs="{int(n % 10 == 9)}"/>'
                      for n in range(30))
    schema = ["--xsd", write("all.xsd", f"""<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="r"><complexType><all>{members}</all></complexType></element></schema>""")]
    for answer, query in [("yes", "/r/e20/following-sibling::e3[. > 5]"), ("no", "/r/e7[2]"),
                          ("no", "/r[not(e19)]"), ("yes", "/r/*[12]")]:
        assert ask("sat", *schema, "-x", query)["answer"] == answer
    for count, names in (1, [29, 4, 9, 19]), (0, [29, 9]), (0, [4, 29, 9, 19, 4]):
        document = "<r>" + "".join(f"<e{n}>1</e{n}>" for n in names) + "</r>"
        assert run("muxq", "-c", *schema, stdin=document).out == f"{count}\n"


def test_a_name_that_only_a_wildcard_admits_is_noted(write):
    schema = ["--xsd", write("wiki.xsd", """<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="wiki"><complexType><sequence><element name="user" type="string"/>
          <element name="page"><complexType><sequence><element name="text" type="string"/>
            <element name="extra" minOccurs="0"/></sequence></complexType></element>
        </sequence></complexType></element></schema>""")]
    for query, name in [("//page/txet", "txet"), ("//page/user", "page"), ("//*[@idd]", "idd"),
                        ("//page/text", None), ("//extra/*", None)]:
        assert ask("sat", *schema, "-x", query).get("wildcard_only") == name
    assert "'txet'" in run("muxcheck", "sat", *schema, "-x", "//page/txet").err


@pytest.mark.parametrize("flag, validator, name", [("--dtd", "--dtdvalid", "4.5/docbookx.dtd"),
                                                   ("--xsd", "--schema", "5.0/docbook.xsd")])
def test_docbook(flag, validator, name):
    schema = installed(DOCBOOK, name)
    options = [flag, schema, "--root", "book"]
    assert ask("sat", *options, "-x", "//chapter//chapter")["answer"] == "no"
    reply = ask("sat", *options, "-x", "//tgroup[@cols > 3]//xref[@linkend = 'far']")
    xmllint(reply["witness"], "--noout", validator, schema)


def test_prefixes_under_xml_schema(write):
    schema = write("list.xsd", """
        <schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:l"
                elementFormDefault="qualified"><element name="list"><complexType><sequence>
          <element name="item" type="int" maxOccurs="3"/>
        </sequence></complexType></element></schema>""")
    written = ["subset", "--xsd", schema, "-x", "//item", "-x", "/list/item"]
    done = run("muxcheck", *written)
    assert done.out == "yes\n" and "--any-prefix" in done.err
    assert ask(*written)["assumes_prefixes"]
    assert ask(*written, "--any-prefix")["witness"].startswith("<p:list")
    bound = ask("subset", "--xsd", schema, "-N", "l=urn:l", "-x", "//l:item", "-x", "/l:list/*")
    assert bound["answer"] == "yes" and "assumes_prefixes" not in bound
    assert ask("sat", "--xsd", schema, "-x", "//item[4]")["answer"] == "no"
    assert ask("sat", "--xsd", schema, "-x", "//item[. > 7]")["answer"] == "yes"
    assert ask("sat", "--xsd", schema, "-x", "//item[. = 'ten']")["answer"] == "no"


def test_spacing_under_xml_schema(write):
    schema = write("flag.xsd", """<schema xmlns="http://www.w3.org/2001/XMLSchema">
        <element name="flag" type="boolean"/></schema>""")
    exact = ["sat", "--xsd", schema, "-x", "/flag[contains(., 'true')][. != 'true']"]
    done = run("muxcheck", *exact, status=1)
    assert "--any-spacing" in done.err and ask(*exact)["assumes_spacing"]
    padded = ask(*exact, "--any-spacing")["witness"]
    assert padded == "<flag> true</flag>"
    xmllint(padded, "--noout", "--schema", schema)
    regardless = ask("sat", "--xsd", schema, "-x", "/flag[. = 'not so' or . > 1]")
    assert regardless["answer"] == "no" and "assumes_spacing" not in regardless


def test_an_omitted_default_is_noted(write):
    dtd = ["--dtd", write("a.dtd", '<!ELEMENT a EMPTY> <!ATTLIST a k CDATA "x" xmlns CDATA "u">')]
    assert ask("sat", *dtd, "--strict-ns", "-x", "/a")["omits_default"] == "xmlns"
    assert "leaves out @k" in run("muxcheck", "sat", *dtd, "-x", "/a[not(@k)]").err
    assert ask("subset", *dtd, "-x", "/a", "-x", "//@k/..")["omits_default"] == "k"
    assert not run("muxcheck", "sat", *dtd, "-x", "/a[@k]").err
    assert not run("muxcheck", "sat", *dtd, "-x", "/a").err


def test_a_vacuous_proof_is_noted(write):
    question = ["subset", "-e", "a", "-e", "b"]
    assert ask(*question, "--dtd", write("endless.dtd", "<!ELEMENT a (a)>"))["vacuous"]
    done = run("muxcheck", *question, "--constraint", write("not_the_root.xpath", "/a/b"))
    assert done.out == "yes\n" and "no document meets" in done.err
    assert not run("muxcheck", *question, "--constraint", write("no_a.mx", "b & [child]false")).err


def test_a_dtd_says_where_the_default_namespace_can_change(write):
    dtd = write("list.dtd", """<!ELEMENT list (item*)> <!ELEMENT item EMPTY>
        <!ATTLIST list xmlns CDATA #IMPLIED>""")
    options = ["--dtd", dtd, "-N", "l=urn:l"]
    assert ask("subset", *options, "-x", "//l:item", "-x", "/l:list/*")["answer"] == "yes"
    witness = ask("sat", *options, "-x", "//l:item")["witness"]
    assert witness == '<list xmlns="urn:l"><item/></list>'


def test_references_find_an_id(write):
    dtd = write("refs.dtd", """<!ELEMENT r (use, def*)> <!ELEMENT use EMPTY> <!ELEMENT def EMPTY>
        <!ATTLIST use to IDREF #REQUIRED> <!ATTLIST def id ID #IMPLIED>""")
    witness = ask("consistent", "--dtd", dtd, "--root", "r")["witness"]
    assert witness == '<r><use to="id1"/><def id="id1"/></r>'


def test_the_example_is_shown_and_saved(tmp_path):
    saved = tmp_path / "example.xml"
    query = ["-x", "/a/b[c]/d[@n = 'é']"]
    answer, xml, path = run("muxcheck", "sat", *query, "--witness", saved).out.splitlines()
    assert (answer, path) == ("yes", "path: /a[1]/b[1]/d[1]")
    assert saved.read_text() == xml + "\n"
    assert run("muxq", "--index", *query, saved).out == f"{ask('sat', *query)['node']}\n"
    assert run("muxcheck", "sat", "-e", "false", "--witness", saved, status=1).out == "no\n"
    assert saved.read_text() == xml + "\n"
    done = run("muxcheck", "sat", *query, "--witness", tmp_path / "none/x.xml", status=2)
    assert not done.out and "none/x.xml" in done.err


def test_equiv_says_which_side_has_the_node():
    assert ask("equiv", "-e", "a", "-e", "a & @b")["only_in"] == "A"
    assert ask("equiv", "-e", "a & @b", "-e", "a")["only_in"] == "B"


def test_constraints_hold_at_the_root_element(write):
    rule = ["--constraint", write("rule.mx", "a & <child>b")]
    assert ask("consistent", *rule)["witness"] == "<a><b/></a>"
    assert ask("implies", *rule, "-x", "/a[b]")["answer"] == "yes"
    assert ask("implies", *rule, "-e", "<fchild>b")["answer"] == "no"
    assert ask("sat", *rule, "-x", "/c/text()")["answer"] == "no"
    assert ask("consistent", *rule, "--id", "a | b")["answer"] == "no"
    assert ask("disjoint", "--id", "@k", "-e", "@k", "-e", "<descendant>@k")["answer"] == "yes"


def test_certain_answers(write):
    view = ["--view", write("view.mx", "b & <parent>a")]

    def answer(query, *options):
        return ask("certain", "-e", query, *view, *options)["answer"]
    assert answer("<parent>a", "--has", "@x", "--node", "@x") == "yes"
    assert answer("<left>true", "--has", "@x", "--node", "@x") == "no"
    assert answer("a", "--has", "fchild; right", "--node", "self") == "yes"
    assert answer("<parent>a", "--has", "fchild;right", "--node", "fchild") == "yes"
    # The candidate is an identifier too, though no view has it.
    assert answer("[descendant]!@y", "--has", "@x", "--node", "@y") == "yes"
    # The query selects everything, but some document has no node at this place.
    missing = ask("certain", "-e", "true", *view, "--has", "fchild", "--node", "fchild;right")
    assert (missing["answer"], missing["witness"]) == ("no", "<a><b/></a>")
    assert "node" not in missing


def test_certain_answers_are_listed(write):
    query = write("query.mx", "<parent>a")
    views = ["--view", write("c.mx", "c"), "--has", "@z",
             "--view", write("b.mx", "b & <parent>a"), "--has", '@id="x"', "fchild"]
    assert run("muxcheck", "certain", *views, query).out == 'yes\n@id="x"\nfchild\n'
    assert ask("certain", query, *views)["certain"] == ['@id="x"', "fchild"]
    assert run("muxcheck", "certain", "-e", "d", *views, status=1).out == "no\n"


def counter(bits):
    """Its smallest example is 2^bits siblings that count in binary."""
    names = [f"@b{i}" for i in range(bits)]
    step = " & ".join(f"(<right>{name} <-> !({name} <-> {' & '.join(['true'] + names[:i])}))"
                      for i, name in enumerate(names))
    return f"!({' | '.join(names)}) & <(({step})?; right)*>({' & '.join(names)})"


def test_an_easy_proof_does_not_wait_for_a_hard_constraint(write):
    rule = write("rule.mx", f"<child>({counter(30)})")
    reply = ask("sat", "-e", "false", "--constraint", rule)
    assert reply["answer"] == "no" and "vacuous" not in reply


@pytest.mark.parametrize("flag, value, word", [("--timeout", "0.2", "timeout"),
                                               ("--max-memory", "1M", "memory")])
def test_limits_end_in_unknown(flag, value, word):
    done = run("muxcheck", "sat", "-e", counter(30), flag, value, status=3)
    answer, reason = done.out.splitlines()
    assert answer == "unknown" and word in reason and not done.err


@pytest.mark.skipif(bool(os.environ.get("MUX_SANITIZE")), reason="sanitizers map terabytes")
@pytest.mark.parametrize("megabytes", [6, 9, 12])
def test_memory_that_the_system_refuses_ends_in_unknown(megabytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))
    assert ask("sat", "-e", counter(30), preexec_fn=limit)["reason"] == "out of memory"


def test_progress_shows_on_a_terminal():
    master, terminal = pty.openpty()
    with subprocess.Popen([BUILD / "bin/muxcheck", "sat", "-e", counter(30), "--timeout", "60"],
                          stdout=subprocess.DEVNULL, stderr=terminal) as process:
        os.close(terminal)
        shown = os.read(master, 100)
        process.kill()
    os.close(master)
    assert b" s, round " in shown


@pytest.mark.parametrize("arguments, message", [
    ("", "no question given"),
    ("subst -e a -e b", "did you mean 'subset'?"),
    ("subset -e a", "subset takes two queries, not 1"),
    ("sat -e a --node self", "go with certain only"),
    ("certain -e a --has @x", "--has must come after its --view"),
    ("certain -e a --node 'fchild;rihgt'", "only the steps fchild and right"),
    ("sat -e a --id 'b &'", "--id:1:4: error"),
    ("sat -e a --root 'a b'", "is not an XML name"),
    ("sat -e a --dtd missing.dtd", "missing.dtd"),
    ("sat -e a --timeout soon", "expected a number of seconds"),
    ("sat -e a --max-memory 5X", "expected a size"),
])
def test_errors(arguments, message):
    done = run("muxcheck", *shlex.split(arguments), status=2)
    assert message in done.err and not done.out
