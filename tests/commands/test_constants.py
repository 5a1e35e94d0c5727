"""Short cuts in tests against constants: many become one look-up, and some get a guard."""
import random

import pytest
from conftest import run
from lxml import etree

SUBJECTS = [".", "@k", "@*", "b", "b/@k", "../@k", "normalize-space(@k)", "normalize-space(b)",
            "normalize-space()", "concat(@k, @j)", "concat(b, @k)", "name()", "text()",
            "following::b"]
NUMBERS = ["0", "-0", "1", "01", "1.0", " 2 ", "12", "0.5"]


def word(chance):
    if chance.random() < 0.2:
        return chance.choice(NUMBERS)
    return "".join(chance.choices("aabbé ", k=chance.choice([0, 1, 2, 3, 3, 4, 4, 7])))


def random_test(chance):
    x, count = chance.choice(SUBJECTS), chance.choice([3, 8, 9, 20])
    kind = chance.randrange(7)
    if kind > 4:
        x, bounds = chance.choice([x, ".", "@k", "@*"]), [-1, 0, 0, 0.5, 1, 1, 2, 3, 12, 13]
        lows = chance.choices(bounds, k=count)
        return " or ".join(f"{x} {chance.choice(['>', '>', '>='])} {low} and "
                           f"{x} {chance.choice(['<', '<', '<='])} "
                           f"{chance.choice([low, low, low + 1, low - 1, 0])}" for low in lows)
    if kind == 0:
        codes = chance.choice(["", " "]) + " ".join(word(chance) for _ in range(count))
        return f"contains('{codes}', concat(' ', {x}, ' '))"
    links = [f"{x} = {chance.choice([0, 1, 2, 3, 0.5, 7, 8, 9])}" if kind == 1
             else f"contains({x}, '{word(chance)}{word(chance)}a')" if kind == 2
             else f"{x} = '{word(chance)}'" for _ in range(count)]
    if kind == 4:
        links.insert(chance.randrange(count), chance.choice(["@j = 'a'", f"{x} = 1"]))
    return " or ".join(links)


@pytest.mark.parametrize("seed", range(4))
def test_random_lists(seed, tmp_path):
    chance = random.Random(seed)
    root = etree.Element("r", k="a")
    for _ in range(150):
        names = chance.sample("kj", chance.randrange(3))
        element = etree.SubElement(chance.choice([root, *root[-1:]]), chance.choice("ab"),
                                   {name: word(chance) for name in names})
        element.text = word(chance) or None
    xpaths = [f"//*[{random_test(chance)}]" for _ in range(100)]
    (tmp_path / "r.rules").write_text("".join(f"{n} = {x}\n" for n, x in enumerate(xpaths)))
    counts = run("muxq", tmp_path / "r.rules", "-c", stdin=etree.tostring(root)).out.split()[1::2]
    assert dict(zip(xpaths, map(int, counts))) == {x: len(root.xpath(x)) for x in xpaths}


@pytest.mark.parametrize("link", ["b/@k = '{0}'", "(@k >= -{0}5 and @k < {0}7)"])
def test_a_list_is_one_step(link):
    query = "//a[" + " or ".join(link.format(number) for number in range(50)) + "]"
    assert run("muxc", "--emit", "ir", "-x", query).out.count("\n  test ") == 1


@pytest.mark.parametrize("xpath, printed", [
    ("//a[normalize-space(upper-case(b)) = 'X']/@n", "1\n"),
    ("count(//a[lower-case(b) = 'y'])", "1\n"),
    ("//a[not(upper-case(b) = 'Y')]/@n", "1\n3\n"),
    ("//a[upper-case(b) = '']/@n", "3\n"),
    ("count(/r[a/upper-case(b) = 'Y'])", "1\n"),
    ("/r/(c | a)/@n", "1\n2\n3\n4\n"),
    ("//(c | b)[2]", "y\n"),
    ("//c[upper-case(b) = 'Z']", None),
    ("count(/r[c/upper-case(b) = 'Z'])", None),
])
def test_a_guard_changes_no_answer_and_hides_no_error(xpath, printed):
    text = ("<r><a n='1'><b> x</b></a><a n='2'><b>y</b></a><a n='3'/>"
            "<c n='4'><b/><i/><b>y</b></c></r>")
    done = run("muxq", "--xpath2", "-t", "-x", xpath, stdin=text, status=0 if printed else 2)
    assert done.out == printed if printed else "expected one item, found 2" in done.err


def test_muxcheck_sees_into_a_list():
    def query(count):
        return "//a[" + " or ".join(f"b = '{number}'" for number in range(count)) + "]"
    assert run("muxcheck", "subset", "-x", query(9), "-x", query(10)).out.startswith("yes")
    assert run("muxcheck", "subset", "-x", query(10), "-x", query(9), status=1).out.startswith("no")
