"""The values that muxcheck finds for its examples under XML Schema."""
import json
import re
from xml.etree import ElementTree

import pytest
from conftest import run


def value_under(facets, query, tmp_path):
    (tmp_path / "r.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><simpleType>'
        f'<restriction base="string">{facets}</restriction></simpleType></element></schema>')
    done = run("muxcheck", "sat", "--json", "--xsd", tmp_path / "r.xsd", "-x", query)
    return ElementTree.fromstring(json.loads(done.out)["witness"]).text


def test_a_long_enumerated_value(tmp_path):
    facets = f'<enumeration value="b"/><enumeration value="{"a" * 300}"/>'
    assert value_under(facets, '/r[starts-with(., "a")]', tmp_path) == "a" * 300


@pytest.mark.parametrize("pattern, allowed", [
    (r"[\p{IsGreek}x]{2}\d", r"[\u0370-\u03ffx]{2}\d"),
    (r"\p{IsGreek}?[α-ω]+", r"[\u0370-\u03ff]?[α-ω]+"),
    (r"\P{IsGreek}-", r"[^\u0370-\u03ff]-"),
])
def test_a_pattern_with_an_unknown_block(pattern, allowed, tmp_path):
    assert re.fullmatch(allowed, value_under(f'<pattern value="{pattern}"/>', "/r", tmp_path))
