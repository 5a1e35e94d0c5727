"""Whole processes, from their start to their exit, on files in the page cache."""
from pathlib import Path
from statistics import median
from typing import Callable

from inputs import BUILD, MUXQ, Missing, Setting, present, xmark_chunks
from measure import Command, Cost, cost_once, costs, output_of, wall_ms
from report import Report, Row, code, figure, times

XMARK_QUERY = "//closed_auction[annotation//keyword]/date"
KANJI_QUERY = "//character[misc/grade = 1]/literal"
ORDERS_QUERY = "/orders/*[status = 'shipped']/customer/email"
LINES_QUERY = "/self::*[status = 'shipped']/customer/email"
JQ_LINES = 'select(.status == "shipped") | .customer.email'


def xml_rows(setting: Setting, report: Report, name: str, path: Path, xpath: str,
             target: float) -> list[Row]:
    own, pugixml, xmllint = costs([[setting.filter(xpath), "-c", "-j", "1", path],
                                   [BUILD / "tests" / "bench_pugixml", xpath, path],
                                   ["xmllint", "--nonet", "--xpath", f"count({xpath})", path]],
                                  setting.budget)
    report.agree(name, {"mux": own.answer, "pugixml": pugixml.answer, "xmllint": xmllint.answer})
    report.faster(f"whole process, {name}, against pugixml", pugixml.ms / own.ms, target)
    report.faster(f"whole process, {name}, against xmllint", xmllint.ms / own.ms, 20)
    report.at_most(f"peak memory, {name}, over the leaner peer's",
                   own.megabytes / min(pugixml.megabytes, xmllint.megabytes), 1, "×")
    return [row(name, xpath, own, "pugixml", pugixml), row(name, xpath, own, "xmllint", xmllint)]


def json_row(setting: Setting, report: Report, lines: bool) -> Row:
    path = setting.records("orders", 0.2 if setting.quick else 100, lines)
    name = f"{path.stat().st_size / 1e6:.3g} MB of JSON{' Lines' * lines}"
    xpath, program = (LINES_QUERY, JQ_LINES) if lines else (ORDERS_QUERY, ".orders[] | " + JQ_LINES)
    own, jq = costs([[setting.filter(xpath), "-j", "1", path], ["jq", program, path]],
                    setting.budget)
    report.agree(name, {"mux": own.answer, "jq": jq.answer})
    report.faster(f"whole process, {name}, against jq", jq.ms / own.ms, 10)
    return row(name, xpath, own, "jq", jq)


def row(name: str, xpath: str, own: Cost, peer: str, other: Cost) -> Row:
    return [name, code(xpath), own.ms, own.megabytes, peer, other.ms, other.megabytes,
            times(other.ms / own.ms)]


def against_peers(setting: Setting, report: Report) -> None:
    rows = []
    documents: list[tuple[str, Callable[[], Path], str, float]] = [
        (f"XMark ×{setting.xmark_scale}", setting.xmark, XMARK_QUERY, 8),
        ("kanjidic2.xml", setting.kanjidic2, KANJI_QUERY, 6)]
    for name, make, xpath, target in documents:
        try:
            rows += xml_rows(setting, report, name, make(), xpath, target)
        except Missing as missing:
            report.skip(f"process, {name}", missing)
    rows += [json_row(setting, report, lines) for lines in (False, True)]
    report.detail("Whole process", "A filter on one thread. It counts the matches in XML and "
                  "prints those in JSON. Memory is the resident peak, the mapped file included.",
                  ["input", "XPath", "ms", "MB", "peer", "ms", "MB", "ratio"], rows)


def start_up(setting: Setting, report: Report) -> None:
    books = (f'<book id="b{n}"><title>Title {n}</title>{"<isbn/>" * (n % 2)}</book>\n'.encode()
             for n in range(185))
    path = setting.file("small.xml", lambda: [b"<books>\n", *books, b"</books>\n"])
    xpath = "//book[isbn]/title"
    commands: dict[str, Command] = {
        "muxq": [MUXQ, "-c", "-x", xpath, path],
        "filter": [setting.filter(xpath), "-c", path],
        "xmllint": ["xmllint", "--nonet", "--xpath", f"count({xpath})", path]}
    report.agree("10 kB", {name: output_of(command).strip() for name, command in commands.items()})
    rounds = [[wall_ms(command) for command in commands.values()]
              for _ in range(1 if setting.quick else 41)]
    muxq, program, xmllint = (median(column) for column in zip(*rounds))
    report.at_most("`muxq` on a 10 kB file", muxq, 40, " ms")
    report.at_most("a filter's time on it over xmllint's", program / xmllint, 2, "×",
                   f" ({figure(program)} ms and {figure(xmllint)} ms)")


def stream_xmark(setting: Setting, report: Report) -> list[Row]:
    program = setting.filter("//item[mailbox/mail]/name")
    each = int(output_of([program, "-c", setting.xmark(1)]))
    piped_scale, scale = (2, 2) if setting.quick else (600, 150)

    chunks = xmark_chunks(piped_scale)
    piped = cost_once([program, "-c"], chunks)
    size = f"{sum(map(len, chunks)) / 1e9:.2g} GB"
    report.agree("a pipe", {"streamed": int(piped.answer), "expected": each * piped_scale})
    report.at_most(f"peak memory, {size} of XMark through a pipe", piped.megabytes, 48, " MB")

    path = setting.xmark(scale)
    alone: Command = [program, "-c", "-j", "1", path]
    # Two processes that share nothing show how much of a second core the machine really has.
    whole, one, two, pair = costs([["env", f"MUX_PIECE_SIZE={1 << 30}", *alone], alone,
                                   [program, "-c", "-j", "2", path],
                                   ["sh", "-c", '"$@" & "$@"; wait', "sh", *alone]],
                                  setting.budget * 2, setting.rounds)
    path.unlink()
    report.agree("streaming", {"whole": int(whole.answer), "one thread": int(one.answer),
                               "two threads": int(two.answer), "expected": each * scale})
    report.faster("streaming, against loading whole", whole.ms / one.ms, 1)
    report.faster("two threads against one, one large file", one.ms / two.ms, 1.7)
    return [[name, cost.ms, cost.megabytes] for name, cost in (
        (f"{size} through a pipe", piped), (f"XMark ×{scale}, loaded whole", whole),
        (f"XMark ×{scale}, one thread", one),
        (f"XMark ×{scale}, two threads", two),
        ("the one-thread run twice, side by side", pair))]


def many_files(setting: Setting, report: Report) -> list[Row]:
    folder = present(Path("/usr/share/unicode/cldr/common"), "unicode-cldr-core")
    files, xpath = sorted(folder.rglob("*.xml")), "//territory[@type = 'FR']"
    files = files[::100] if setting.quick else files
    one, two = costs([[setting.filter(xpath), "-t", "-j", threads, *files] for threads in "12"],
                     setting.budget * 2, setting.rounds)
    report.agree("CLDR", {"one thread": one.answer, "two threads": two.answer})
    report.faster(f"two threads against one, {len(files):,} files of CLDR", one.ms / two.ms, 1.7)
    return [["CLDR, one thread", one.ms, one.megabytes],
            ["CLDR, two threads", two.ms, two.megabytes]]


def streaming(setting: Setting, report: Report) -> None:
    rows = []
    for part in stream_xmark, many_files:
        try:
            rows += part(setting, report)
        except Missing as missing:
            report.skip("streaming", missing)
    report.detail("Streaming and threads", "No flag says where to cut.",
                  ["run", "ms", "MB"], rows)
