"""Joins and aggregates: against a plain query, against ten times less, and against peers."""
import importlib.util
import subprocess
import sys
import time

from inputs import BUILD, Missing, Setting
from measure import Command, costs, output_of
from report import Report, Row, code

PLAIN = "//person[name]"
QUERIES = [
    "//person[@id = //closed_auction/buyer/@person]",
    "//open_auction[sum(bidder/increase) > 100]",
    "//closed_auction[not(price < //closed_auction/price)]",
    "//listitem[count(.//keyword) > count(.//bold)]",
    "//mail[date = preceding::mail/date]",
    "//open_auction[current > 2 * initial]",
    "//item[location = preceding-sibling::item/location]",
]
SAXON = """
import sys, saxonche
processor = saxonche.PySaxonProcessor(license=False)
xpath = processor.new_xpath_processor()
xpath.set_context(xdm_item=processor.parse_xml(xml_file_name=sys.argv[2]))
print(xpath.evaluate_single(f"count({sys.argv[1]})").string_value)
"""


def run_peer(command: Command, seconds: float) -> tuple[float, str | None]:
    """Its milliseconds and its answer; or the limit, and none."""
    start = time.perf_counter()
    try:
        answer = output_of(command, seconds=seconds).strip()
    except subprocess.TimeoutExpired:
        return seconds * 1000, None
    return (time.perf_counter() - start) * 1000, answer


def against_peers(setting: Setting, report: Report) -> None:
    scale, seconds = setting.xmark_scale, 2 if setting.quick else 10
    smaller = max(1, scale // 10)
    large, small = setting.xmark(), setting.xmark(smaller)
    peers: dict[str, Command] = {"pugixml": [BUILD / "tests" / "bench_pugixml"]}
    if importlib.util.find_spec("saxonche"):
        peers["Saxon"] = [sys.executable, "-c", SAXON]
    else:
        report.skip("expressions, against Saxon", Missing("there is no saxonche"))
    rows: list[Row] = []
    for query in QUERIES:
        own: Command = [setting.filter(query), "-c", "-j1"]
        plain, whole, part = costs([[setting.filter(PLAIN), "-c", "-j1", large], [*own, large],
                                    [*own, small]], setting.budget, setting.rounds)
        name = code(query)
        report.at_most(f"{name} against a plain query", whole.ms / plain.ms, 3, "×")
        report.at_most(f"{name} on {scale / smaller:g} times the document", whole.ms / part.ms,
                       1.2 * scale / smaller, "×")
        row = [name, plain.ms, whole.ms, part.ms]
        for peer, command in peers.items():
            ms, answer = run_peer([*command, query, large], seconds)
            report.agree(query, {"mux": whole.answer} | ({peer: answer} if answer else {}))
            report.faster(f"{name} against {peer}", ms / whole.ms, 1,
                          "" if answer else " or more")
            row.append(ms if answer else f"over {ms:,.0f}")
        rows.append(row)
    report.detail("Expressions",
                  f"Whole processes on one thread, on XMark ×{scale}. A peer has {seconds} s.",
                  ["query", f"{code(PLAIN)}, ms", "mux", f"mux on ×{smaller}", *peers], rows)
