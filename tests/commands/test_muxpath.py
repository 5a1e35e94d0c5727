"""Query files as editors save them."""
import pytest

from conftest import run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_query_file(tmp_path, encoding, newline):
    query = tmp_path / "q.mx"
    query.write_text("# größe\ngröße ∧\n¬@a\n", encoding, newline=newline)
    assert run("muxq", "--index", query, stdin="<r><größe a=''/><größe/></r>").out == "2\n"
    query.write_text("# größe\n<chld>a\n", encoding, newline=newline)
    assert run("muxq", query, status=2).err.startswith(f"{query}:2:2: error: unknown axis")


def test_a_code_page_is_named_as_the_cause(tmp_path):
    (tmp_path / "q.mx").write_text("größe", "cp1252")
    assert "save the query as UTF-8" in run("muxq", tmp_path / "q.mx", status=2).err


@pytest.mark.parametrize("name", ["p:q", "x⁻", "true"])
def test_any_parameter_name_reads_back(name):
    printed = run("muxc", "--emit", "mx", "-x", f"//b[@k = ${name}]").out
    done = run("muxq", "--index", "--param", f"{name}=2", "-e", printed,
               stdin="<a><b k='1'/><b k='2'/></a>")
    assert done.out == "2\n"
