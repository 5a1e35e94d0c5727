"""What muxcheck lint reads from a stylesheet: modes, conditions and calls."""
import pytest
from test_lint import findings, sheet

CALLER = '<xsl:template match="a" priority="1"><xsl:call-template name="n"/></xsl:template>'


@pytest.mark.parametrize("body, shadowed", [("<xsl:next-match/>", False), ("<p/>", True)])
def test_a_called_template_may_pass_a_node_on(body, shadowed, tmp_path):
    top = sheet(tmp_path / "s.xsl", 'match="a"', CALLER,
                f'<xsl:template name="n">{body}</xsl:template>')
    assert findings(top) == [("s.xsl", 2, "shadowed")] * shadowed


@pytest.mark.parametrize("mode, shadowed", [("m", True), ("#unnamed", False)])
def test_default_stands_for_the_default_mode(mode, shadowed, tmp_path):
    top = sheet(tmp_path / "s.xsl", f'match="a" mode="{mode}"',
                'match="a" priority="1" mode="#default" default-mode="m"')
    assert findings(top) == [("s.xsl", 2, "shadowed")] * shadowed


def test_a_file_under_use_when_shadows_nothing(tmp_path):
    sheet(tmp_path / "part.xsl", 'match="a" priority="1"')
    top = sheet(tmp_path / "s.xsl", '<xsl:include href="part.xsl" use-when="false()"/>',
                'match="a"')
    assert findings(top, undecided=1) == []
