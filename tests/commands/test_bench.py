"""The benchmark on small inputs: its answers must agree. No time is judged here."""
from xml.etree import ElementTree

import pytest
from conftest import BUILD, SOURCE, run


def test_mux_and_its_peers_agree():
    if not (BUILD / "tests" / "bench_loaded").exists():
        pytest.skip("the benchmark was not built, for want of pugixml")
    done = run(SOURCE / "tests" / "bench" / "run", "--quick", "--no-build", status=None,
               env={"MUX_BUILD": str(BUILD)})
    assert done.returncode == 0, done.out[:6000] + done.err
    assert "comparisons of answers agreed" in done.out
    chart = ElementTree.parse(BUILD / "bench" / "quick" / "chart.svg")
    assert any("against pugixml" in text for text in chart.getroot().itertext())
