"""Schematron as Saxon runs it, through SchXslt: the peer of the tests and of the benchmark."""
import re
import subprocess
import zipfile
from pathlib import Path

from lxml import etree
from saxonche import PySaxonProcessor

SCHXSLT = "1.10.1"
SVRL = "{http://purl.oclc.org/dsdl/svrl}"

# SchXslt takes minutes to fill in the abstract patterns, so it gets the authors' flat copy.
FLAT_INVOICE_RULES = "rules/preprocessed/EN16931-UBL-validation-preprocessed.sch"

# The id, the place and the message.
Finding = tuple[str, str, str]


def fetch_schxslt(cache: Path) -> Path:
    """The stylesheet that compiles a schema. Maven fetches it once."""
    pipeline = cache / "xslt" / "2.0" / "pipeline-for-svrl.xsl"
    if not pipeline.exists():
        subprocess.run(["mvn", "-q", "dependency:copy", f"-DoutputDirectory={cache}",
                        f"-Dartifact=name.dmaus.schxslt:schxslt:{SCHXSLT}"],
                       check=True, capture_output=True, timeout=300)
        with zipfile.ZipFile(cache / f"schxslt-{SCHXSLT}.jar") as jar:
            jar.extractall(cache)
    return pipeline


class Validator:
    """Its reports leave out the fired rules, which saves Saxon time."""

    def __init__(self, schema: Path, cache: Path) -> None:
        self.saxon = PySaxonProcessor(license=False)
        compiler = self.saxon.new_xslt30_processor()
        compiler.set_parameter("schxslt.svrl.compact", self.saxon.make_boolean_value(True))
        pipeline = compiler.compile_stylesheet(stylesheet_file=str(fetch_schxslt(cache)))
        self.stylesheet = self.saxon.new_xslt30_processor().compile_stylesheet(
            stylesheet_text=pipeline.transform_to_string(source_file=str(schema)))

    def report(self, document: Path) -> bytes:
        return str(self.stylesheet.transform_to_string(source_file=str(document))).encode()


def plain_path(path: str) -> str:
    """Without namespaces and positions of 1, which each validator spells in its own way."""
    return re.sub(r"Q\{[^}]*\}|[\w.-]+:|\[1\]", "", path)


def findings_in(report: bytes) -> list[Finding]:
    return [(found.get("id", ""), plain_path(found.get("location")),
             str(found.find(SVRL + "text").xpath("normalize-space()")))
            for found in etree.fromstring(report).iter(SVRL + "failed-assert",
                                                       SVRL + "successful-report")]
