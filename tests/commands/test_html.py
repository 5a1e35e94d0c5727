"""HTML gives the trees that lxml's users know."""
import json
import os
from pathlib import Path
from random import Random

import pytest
from conftest import run
from lxml import etree

MANUAL = Path("/usr/share/doc/python3/html")
NAMES = ["a", "p", "div", "span", "li", "ul", "code", "dl", "dd", "h2", "section", "td", "*", "*"]
AXES = ["//", "//", "/", "/", "/../", "/following-sibling::", "/preceding-sibling::", "/ancestor::"]
TESTS = ["", "", "", "[@class]", "[@id]", "[1]", "[last()]", "[a]", "[not(span)]", "[text()]",
         "[contains(@href, '.html')]", "[contains(., 'Python')]", "[@class = 'pre']"]


@pytest.mark.skipif(not MANUAL.is_dir(), reason="needs Debian's python3-doc")
@pytest.mark.parametrize("seed", range(25 * int(os.environ.get("MUX_ROUNDS", 1))))
def test_random_queries_agree_with_lxml(seed):
    random = Random(seed)
    pages = random.sample([page for page in sorted(MANUAL.rglob("*.html"))
                           if page.stat().st_size < 150000], 4)
    steps = [random.choice(AXES if number else AXES[:1]) + random.choice(NAMES)
             + random.choice(TESTS) for number in range(random.randint(1, 3))]
    query = "".join(steps) + random.choice(["", "", "/@*", "/text()"])
    expected = [found if isinstance(found, str) else found.xpath("string()") for page in pages
                for found in etree.parse(page, etree.HTMLParser()).xpath(query)]
    assert run("muxq", "-t", "-0", "-x", query, *pages).out.split("\0")[:-1] == expected, query


@pytest.mark.parametrize("page", [
    "<html><p>Café €<br>".encode(),
    "<html><p>Café €<br>".encode("utf-16"),
    "\ufeff<html><meta charset=koi8-r><p>Café €".encode(),
    "<html><title>é</title><meta charset='windows-1252'><p>Café €".encode("cp1252"),
    '<HTML><META HTTP-EQUIV=content-type CONTENT="text/html; charset=ISO-8859-15"><P>Café €'
    .encode("iso-8859-15"),
    "<!-- a > b --><!doctype html><p>Café &euro;".encode("latin-1"),
    "<html><meta charset=unicode><p>Café €".encode(),
    "<html><meta name=description content='on charset=koi8-r'><p>Café €".encode(),
    "<html><meta content='text/html;charset=cp1252' http-equiv=Content-Type><p>Café €"
    .encode("cp1252"),
    "<?xml version='1.0'?><!DOCTYPE html><meta charset=utf-16><p>Café €".encode()])
def test_encodings(page):
    assert run("muxq", "-t", "-x", "//p", stdin=page).out == "Café €\n"


def test_a_bad_byte_is_told():
    done = run("muxq", "-t", "-x", "//p", stdin=b"<html><meta charset=utf-8>\n<p>a\xe9b")
    assert done.out == "a\ufffdb\n" and ":2:5: warning" in done.err


def test_a_nul_does_not_end_the_page():
    done = run("muxq", "-t", "-x", "//p", stdin=b"<html><p>a</p>\0<p>b\0c")
    assert done.out == "a\nb\ufffdc\n" and ":1:15: warning" in done.err


def test_words_of_the_page_are_not_taken_for_the_parsers():
    page = "<html><huge><p id='Excessive depth'>a<p id='Excessive depth'>b"
    assert run("muxq", "-t", "-x", "//p", stdin=page).out == "a\nb\n"


def test_matches_print_as_html():
    page = "<html><div><br><p title='a\"'>é&lt;<i></i><script>a<b</script><!--c--></div>"
    assert run("muxq", "-x", "//div", stdin=page).out == (
        "<div><br><p title='a\"'>é&lt;<i></i><script>a<b</script><!--c--></p></div>\n")


def test_xhtml_stays_xml_unless_html_is_asked_for():
    page = "<html><B/></html>"
    assert run("muxq", "-x", "/", stdin=page).out == page + "\n"
    assert run("muxq", "--format", "html", "--path", "-x", "//b", stdin=page).out == (
        "/html[1]/body[1]/b[1]\n")
    run("muxq", "--format", "xml", "-x", "/", stdin="<html><br></html>", status=2)
    assert "no records" in run("muxq", "--format", "html", "--records", "p", "-x", "//p",
                               stdin=page, status=2).err


def test_a_long_and_deep_page_is_read_whole():
    page = "<html><!--" + "\n" * 70000 + "-->" + "<div>" * 1000 + "<p>end"
    row = json.loads(run("muxq", "--jsonl", "-x", "//p", stdin=page).out)
    assert (row["line"], row["path"].count("div"), row["text"]) == (70001, 1000, "end")
