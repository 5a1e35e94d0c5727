"""How the CPU time of many rules, and of many constants, grows with their number."""
import random
from pathlib import Path

from inputs import MUXC, MUXQ, Setting
from measure import Command, output_of
from report import Report, Row
from schematron import cpu_ms

SHAPES = ["/m/{a}/{b}", "//{a}[{b}]", "//{a}[@k = '{n}']/{b}", "/m/{a}[{b} > {n}]",
          "//{a}[not({b})]", "//{a}[contains(., 'w{n}')]", "//{a}//{b}", "/m/{a}[count({b}) > 1]",
          "//{a}[{b} = 'w{n}' or {c}]", "//{a}/{b}[following-sibling::{c}]"]


def rules_file(setting: Setting, count: int) -> Path:
    """Rule n is about the element an. A longer file starts like a shorter one."""
    chance = random.Random(1)
    lines = [f"r{n} = " + SHAPES[n % len(SHAPES)].format(
        a=f"a{n}", b=f"b{chance.randrange(3)}", c=f"b{chance.randrange(3)}", n=n) + "\n"
        for n in range(count)]
    return setting.file(f"{count}.rules", lambda: ["".join(lines).encode()])


def message() -> bytes:
    """About 1 kB, with the elements of the first ten rules."""
    return b"<m>%s</m>\n" % b"".join(
        b'<a%d k="%d"><b0>w%d</b0><b1>12</b1><b1>some more text</b1><b2>and yet more of it</b2>'
        b"</a%d>" % (n, n, n, n) for n in range(10))


def least_ms(setting: Setting, command: Command) -> float:
    return min(cpu_ms(command) for _ in range(setting.rounds))


def compiled(setting: Setting, name: str, query: Path) -> Path:
    output_of([MUXC, query, "-o", setting.scratch / name])
    return setting.scratch / name


def many_rules(setting: Setting, report: Report) -> None:
    many, most = (30, 100) if setting.quick else (1000, 10000)
    one = setting.file("message.xml", lambda: [message()])
    compile_ms = {count: least_ms(setting, [MUXQ, rules_file(setting, count), "-q", one])
                  for count in (1, many, most)}
    for fewer, more, target in (1, many, 50), (many, most, 12):
        report.at_most(f"compiling {more:,} rules against {fewer:,}",
                       compile_ms[more] / max(compile_ms[fewer], 1e-6), target, "×")
    copies = [one] * (20 if setting.quick else 5000)
    filters = {count: compiled(setting, f"rules{count}", rules_file(setting, count))
               for count in (10, most)}
    report.agree("a message's rules", {str(count): output_of([program, "--path", one])
                                       for count, program in filters.items()})
    each = {count: (least_ms(setting, [program, "-j1", "-t", one, *copies])
                    - least_ms(setting, [program, "-j1", "-t", one])) / len(copies)
            for count, program in filters.items()}
    report.at_most(f"a 1 kB file under {most:,} rules against its own ten",
                   each[most] / max(each[10], 1e-6), 5, "×")
    rows: list[Row] = [[f"compiling {count:,}", ms] for count, ms in compile_ms.items()]
    rows += [[f"a file under {count:,}", ms] for count, ms in each.items()]
    report.detail("Many rules", "CPU time on one thread.", ["work", "ms"], rows)


def many_constants(setting: Setting, report: Report) -> None:
    total = 5000 if setting.quick else 10**6
    items = setting.file("items.xml", lambda: [
        b"<r>", *(b'<i id="c%d." n="%d"/>' % (n % 4000, n % 4000) for n in range(total)), b"</r>"])
    rows: list[Row] = []
    for form, before, part, joint, after in [
            ("`@id = 'a' or …`", "", "@id = 'c{}.'", " or ", ""),
            ("`@id = ('a', …)`", "@id = (", "'c{}.'", ", ", ")"),
            ("`@n >= 1 and @n < 2 or …`", "", "@n >= {0} and @n < {0}.5", " or ", ""),
            ("a code list", "contains(' ", "c{}.", " ", " ', concat(' ', @id, ' '))"),
            ("`contains(@id, 'a') or …`", "", "contains(@id, 'c{}.')", " or ", "")]:
        ms = []
        for count in 10, 2000:
            test = before + joint.join(part.format(n) for n in range(count)) + after
            query = setting.file(f"c{len(rows)}-{count}.xpath", lambda: [f"/r/i[{test}]".encode()])
            command: Command = [compiled(setting, query.stem, query), "-j1", "-c", items]
            report.agree(form, {"mux": int(output_of(command)),
                                "expected": sum(n % 4000 < count for n in range(total))})
            ms.append(least_ms(setting, command))
        report.at_most(f"{form} with 2,000 constants against 10", ms[1] / max(ms[0], 1e-6), 3, "×")
        rows.append([form, *ms])
    report.detail("Many constants", "CPU time on one thread, parsing included.",
                  ["form", "10, ms", "2,000, ms"], rows)
