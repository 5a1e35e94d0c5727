"""What people type by habit, or by mistake, works or gets a message that shows the way."""
import pytest
from conftest import SOURCE, run

MAP = '<osm><bounds/><node id="1"><way id="in"/></node><way id="2"><node id="in"/></way></osm>'


@pytest.mark.parametrize("command, advice", [
    ("muxq pom.xml //version", "found the document pom.xml; give XPath with -x"),
    ("muxq .level", "use -x"),
    ("muxq -r -x a", "-t prints bare text"),
    ("muxq -x a --arg a b", "--param NAME=VALUE"),
    ("muxq -x a --recods a", "did you mean --records?"),
    ("muxq -x a --records node|", "'' is not one"),
    ("muxq -x a --rec a", "did you mean --records?"),
    ("muxq -x a file:///absent.xml", "fetch it first"),
    ("muxcheck equivalent -x a -x b", "did you mean 'equiv'?"),
    ("muxc -x a --records a", "give it to the filter"),
])
def test_errors(command, advice):
    assert advice in run(*command.split(), stdin=MAP, status=2).err


@pytest.mark.parametrize("arguments, warning", [
    ("-x //node[0]", "-x:1:8: warning: this selects nothing, since positions start at 1"),
    ("-x //node[-1]", "last()"),
    ("-x //none --field a=b[@day>'2024-01-31']", "--field:1:5: warning: this is never true"),
    ("-x //node --records nod", "no element named nod"),
])
def test_warnings(arguments, warning):
    done = run("muxq", *arguments.split(), stdin=MAP)
    assert warning in done.err and done.out == ""


@pytest.mark.parametrize("loader", ["auto", "libxml2"])
def test_records_of_several_names(loader):
    done = run("muxq", "--records", "node|way", "--path", "-x", "//*[@id > '0']", stdin=MAP,
               env={"MUX_LOADER": loader})
    assert (done.out.split(), done.err) == (["/osm[1]/node[1]", "/osm[1]/way[1]"], "")


def test_the_warning_covers_each_record_name():
    query = ["-x", "//node[way]/way"]
    assert run("muxq", "--records", "node", *query, stdin=MAP).err == ""
    assert "may change" in run("muxq", "--records", "node|way", *query, stdin=MAP).err


@pytest.mark.parametrize("query, expected", [
    ("//b", "1\n2\n"), ("/no-such-folder/b[2]", "2\n"), ("count(//b)", "2\n"),
    ("/", "12\n"), (".//b[1]", "1\n"), ("1 + //b", "2\n")])
def test_an_xpath_from_the_root_needs_no_flag(query, expected):
    document = "<no-such-folder><b>1</b><b>2</b></no-such-folder>"
    assert run("muxq", "-t", query, stdin=document).out == expected


@pytest.mark.parametrize("query", ["/dev/b[1]", "/dev/b/text()", "/dev/@a"])
def test_an_xpath_may_start_like_a_folder(query):
    assert run("muxq", "-t", query, stdin='<dev a="1"><b>1</b></dev>').out == "1\n"


@pytest.mark.parametrize("name", ["{}/query", "/no-such-folder/query.mx", "//a/query.xpath"])
def test_a_missing_query_file_is_not_taken_for_xpath(name, tmp_path):
    assert "No such file" in run("muxq", name.format(tmp_path), stdin="<a/>", status=2).err


def test_lint_knows_a_file_of_rules_by_its_ending():
    rules = SOURCE / "docs" / "examples" / "library.rules"
    assert "dead: 'undated'" in run(
        "muxcheck", "lint", rules, "--dtd", rules.with_name("memo.dtd"), status=1).out
