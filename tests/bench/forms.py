"""XML that is not one large document: many small ones in a row, and single messages."""
from random import Random

from inputs import BUILD, Setting, present
from measure import costs, output_of
from report import Report, Row, code, figure, times

DECLARATION = b'<?xml version="1.0" encoding="UTF-8"?>\n'
MESSAGE_QUERIES = ["/order/@id", "/order[customer/name]", "//item[price > 100]/name"]


def order(chance: Random, items: int) -> bytes:
    lines = "".join(
        f'    <item sku="S{chance.randrange(10**5):05}"><name>Article {chance.randrange(1000)}'
        f"</name><quantity>{chance.randint(1, 9)}</quantity>"
        f"<price>{chance.uniform(1, 200):.2f}</price></item>\n" for _ in range(items))
    return (f'<order id="{chance.randrange(10**8)}" status="open">\n'
            "  <customer><name>Ada Lovelace</name><email>ada@example.org</email></customer>\n"
            f"  <items>\n{lines}  </items>\n</order>\n").encode()


def in_a_row(setting: Setting, report: Report) -> None:
    chance, count = Random(1), 1000 if setting.quick else 100000
    orders = [order(chance, chance.randint(1, 5)) for _ in range(count)]
    paths = {
        "one document": setting.file("orders.xml", lambda: [b"<all>", *orders, b"</all>"]),
        "bare": setting.file("bare.xml", lambda: orders),
        "declared": setting.file("declared.xml", lambda: (DECLARATION + it for it in orders))}
    program = setting.filter("//item[price > 100]/name")
    rows: list[Row] = []
    for threads in "12":
        found = dict(zip(paths, costs([[program, "-c", "-j", threads, path]
                                       for path in paths.values()], setting.budget)))
        report.agree("documents in a row", {name: cost.answer for name, cost in found.items()})
        report.at_most(f"{count:,} documents in a row over one that holds them, -j {threads}",
                       max(found["bare"].ms, found["declared"].ms) / found["one document"].ms,
                       2, "×")
        rows += [[name, threads, cost.ms, cost.megabytes] for name, cost in found.items()]
    size = figure(sum(map(len, orders)) / count)
    report.detail("Documents in a row", f"Orders of about {size} bytes: below one root, bare, and "
                  "each with an XML declaration.", ["input", "threads", "ms", "MB"], rows)


def messages(setting: Setting, report: Report) -> None:
    program = present(BUILD / "tests" / "bench_messages", "the build, with pugixml")
    path = setting.file("message.xml", lambda: [DECLARATION, order(Random(1), 8)])
    lines = output_of([program, path, "0" if setting.quick else "1", *MESSAGE_QUERIES])
    rows: list[Row] = []
    for xpath, line in zip(MESSAGE_QUERIES, lines.splitlines()):
        report.agree(xpath, dict(zip(["pugixml", "scratch", "document"], line.split()[::2])))
        peer, scratch, document = map(float, line.split()[1::2])
        report.faster(f"1 kB, {code(xpath)}, with a scratch, against pugixml", peer / scratch, 1)
        report.faster(f"1 kB, {code(xpath)}, a new document, against pugixml", peer / document, 0.7)
        rows.append([code(xpath), peer, scratch, times(peer / scratch), document,
                     times(peer / document)])
    report.detail("Small messages", f"Parsing {path.stat().st_size:,} bytes and querying them, in "
                  "process: microseconds in the fastest round of 200. pugixml reuses its document, "
                  "and checks neither characters, entities, namespaces nor repeated attributes.",
                  ["XPath", "pugixml", "scratch", "ratio", "new document", "ratio"], rows)
