"""A wrong call is told what is wrong, in Python's terms, and each hint works."""
import io
import pickle
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
from conftest import SOURCE

import muxpath
from muxpath import parse, read

LIBRARY = str(SOURCE / "docs" / "examples" / "library.xml")
TEXT = {"t": "."}
EXTERNAL = "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>"
SPACED = parse("<a xmlns='urn:x'>1</a>")

# A call, the hint that it gives, the call that follows the hint, and its answer.
HINTS = [
    (lambda: SPACED.xpath("string($x)"), "give x=VALUE",
     lambda: SPACED.xpath("string($x)", x="1"), "1"),
    (lambda: list(read(b"<a>1</a>", "/a[. = $x]", TEXT)), "params={'x': VALUE}",
     lambda: list(read(b"<a>1</a>", "/a[. = $x]", TEXT, params={"x": 1})), [{"t": "1"}]),
    (lambda: SPACED.xpath("/{urn:x}a"), "namespaces={PREFIX: URI}",
     lambda: SPACED.xpath("/p:a", namespaces={"p": "urn:x"}), [SPACED.root]),
    (lambda: muxpath.compile(mx="//a"), "muxpath.compile(xpath)",
     lambda: muxpath.compile("//a")(SPACED), [SPACED.root]),
    (lambda: parse(EXTERNAL), "load_dtd=True",
     lambda: parse(EXTERNAL, load_dtd=True).root.text, "outside"),
    (lambda: parse("<a>x & y</a>"), "recover=True",
     lambda: parse("<a>x & y</a>", recover=True).root.text, "x & y"),
    (lambda: muxpath.Rules({"r": "/a"}).match(EXTERNAL), "muxpath.parse, and pass the Document",
     lambda: muxpath.Rules({"r": "/a"}).match(parse(EXTERNAL, load_dtd=True)), ["r"]),
    (lambda: muxpath.Rules({"r": "//book"}).match(LIBRARY), f"muxpath.open({LIBRARY!r})",
     lambda: muxpath.Rules({"r": "//book"}).match(muxpath.open(LIBRARY)), ["r"]),
    (lambda: parse(Path(LIBRARY)), f"muxpath.open({LIBRARY!r})",
     lambda: muxpath.open(LIBRARY).root.name, "library"),
    (lambda: read("<a>1</a>", "/a", TEXT), "text.encode()",
     lambda: list(read("<a>1</a>".encode(), "/a", TEXT)), [{"t": "1"}])]


@pytest.mark.filterwarnings("ignore::muxpath.MuxWarning")
@pytest.mark.parametrize("wrong, hint, right, answer", HINTS)
def test_a_hint_works(wrong, hint, right, answer, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("e.txt").write_text("outside")
    with pytest.raises(Exception) as caught:
        wrong()
    told = "\n".join([str(caught.value), *getattr(caught.value, "__notes__", [])])
    assert hint in told and "mux_" not in told
    assert right() == answer


@pytest.mark.parametrize("call, words", [
    (lambda: read(io.BytesIO(b"<a>\n</a>"), "/a", TEXT), "path, or the content as bytes"),
    (lambda: read([SPACED], "/a", TEXT), "not a Document"),
    (lambda: read(LIBRARY, "//book", ["title"]), "fields is a dict"),
    (lambda: read(LIBRARY, "//book", TEXT, types={"t": int}), "{'year': 'int'}"),
    (lambda: SPACED.xpath("/a", {None: "urn:x"}), "namespaces is a dict"),
    (lambda: SPACED.xpath(b"/a"), "is a str, not a bytes"),
    (lambda: SPACED.xpath("$x", x=numpy.array([1, 2])), "x is a ndarray"),
    (lambda: muxpath.Rules("a.rules"), "rules is a dict"),
    (lambda: muxpath.Query("/a"), "muxpath.compile"),
    (lambda: muxpath.compile("/a")("<a/>"), "takes a Document or a Node"),
    (lambda: pickle.dumps(SPACED.root), "cannot be pickled")])
def test_a_wrong_type_is_named(call, words):
    with pytest.raises(TypeError) as caught:
        call()
    assert words in str(caught.value)


def test_other_types_of_number_and_of_bytes():
    values = numpy.True_, numpy.False_, numpy.int64(3), numpy.float32(0.1), Fraction(1, 4)
    assert [SPACED.xpath("$x", x=value) for value in values] == [True, False, 3, 0.1, 0.25]
    assert list(read(bytearray(b"<a>1</a>"), "/a", TEXT)) == [{"t": "1"}]
    assert list(read([memoryview(b"<a>1</a>")], "/a", TEXT)) == [{"t": "1"}]


def test_an_error_names_the_file_that_was_given_and_names_it_once(tmp_path):
    with pytest.raises(FileNotFoundError) as missing:
        read(LIBRARY, "//book", TEXT).to_parquet(tmp_path / "none" / "a.parquet")
    assert missing.value.filename == str(tmp_path / "none" / "a.parquet")
    with pytest.raises(muxpath.QueryError) as caught:
        muxpath.Schematron(LIBRARY)
    assert (caught.value.file, caught.value.line) == (LIBRARY, 1)
    assert str(caught.value).count(LIBRARY) == 1
