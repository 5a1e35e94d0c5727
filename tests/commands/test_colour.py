"""Colour: on a terminal alone, and as nothing but escape sequences added to the plain output."""
import os
import pty
import re
import shlex
import subprocess
import tty

import pytest
from conftest import BUILD, SOURCE, run

EXAMPLES = SOURCE / "docs" / "examples"
SPAN = re.compile(rb"\033\[([0-9;]+)m(.*?)\033\[0m", re.S)
PROGRESS = re.compile(rb"\r[^\r\n]*\033\[K|(?<=\033\[K)muxcheck: \d+ s, round[^\r]*")
COLOURS = {b"1": "bold", b"90": "grey", b"32": "green", b"35": "magenta", b"36": "cyan",
           b"1;31": "RED", b"1;32": "GREEN", b"1;33": "YELLOW", b"1;34": "BLUE"}


def start(command, out, err, env):
    program, *arguments = shlex.split(command)
    return subprocess.Popen(
        [BUILD / "bin" / program, *arguments], stdin=subprocess.PIPE, stdout=out, stderr=err,
        cwd=EXAMPLES, env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **env})


def on_terminal(command, stream, stdin=b"", **env):
    """Gives a pty to one of "out" and "err", and a pipe to the other. Returns what each got."""
    ours, theirs = pty.openpty()
    tty.setraw(theirs)
    ends = (theirs, subprocess.PIPE) if stream == "out" else (subprocess.PIPE, theirs)
    shown = b""
    with start(command, *ends, env) as process:
        os.close(theirs)
        process.stdin.write(stdin)
        process.stdin.close()
        try:
            while part := os.read(ours, 1 << 16):
                shown += part
        except OSError:  # Linux reports the other end's closing as EIO
            pass
        os.close(ours)
        return shown, (process.stderr or process.stdout).read()


def on_pipes(command, stdin=b"", **env):
    with start(command, subprocess.PIPE, subprocess.PIPE, env) as process:
        return dict(zip(("out", "err"), process.communicate(stdin, timeout=120)))


def strip(text):
    return SPAN.sub(rb"\2", text)


def spans(text):
    return " ".join(f"{COLOURS[code]}({part.decode()})" for code, part in SPAN.findall(text))


@pytest.mark.parametrize("command, stdin, stream, expected", [
    ("muxq /a", "<a k='1/2'>x &lt; y<!--<b>--><?p?><b/></a>", "out",
     'BLUE(<a) cyan(k) green("1/2") BLUE(>) grey(<!--<b>-->) grey(<?p?>) BLUE(<b) BLUE(/>) '
     "BLUE(</a) BLUE(>)"),
    ("muxq /a", "<a><![CDATA[<b>]]></a>", "out", "BLUE(<a) BLUE(>) BLUE(</a) BLUE(>)"),
    ("muxq //script", "<html><br><script>1 < 2</script>", "out",
     "BLUE(<script) BLUE(>) BLUE(</script) BLUE(>)"),
    ("muxq -x /", r'{"k\"" : ["<a>\\", null, 1, true]}', "out",
     r'BLUE("k\"") green("<a>\\") grey(null)'),
    ("muxq -x '//@* | //text()'", '<a k="&lt;b>">"c"</a>', "out", ""),
    ("muxq -x 'string(/a)'", "<a>&lt;b></a>", "out", ""),
    ("muxq -t /a", "<a>&lt;b></a>", "out", ""),
    ("muxq --json /a", "<a k='v'/>", "out", 'BLUE("@k") green("v")'),
    ("muxq /a --field k=@k", "<a/>", "out", 'BLUE("k") grey(null)'),
    ("muxq /a --field k=@k --csv", "<a k='\"'/>", "out", ""),
    ("muxq -l //book library.xml", "", "out", "magenta(library.xml)"),
    ("muxq -t --rules library.rules library.xml", "", "out", "bold(coauthored) bold(undated)"),
    ("muxq library.sch library.xml", "", "out",
     "magenta(library.xml) green(7) bold(blanks) magenta(library.xml) green(14) bold(author)"),
    ("muxq -x //a[0]", "<a/>", "err", "bold(-x:1:5) YELLOW(warning) GREEN(^)"),
    ("muxq /a --param b=1", "<a/>", "err", "bold(muxq) YELLOW(warning)"),
    ("muxq /a", '{"a": }', "err", "RED(<stdin>:1:7)"),
    ("muxq --nothing", "", "err", "RED(muxq)"),
    ("muxc -e '<chld>a'", "", "err", "bold(-e:1:2) RED(error) GREEN(^~~~)"),
    ("muxcheck sat -x //a", "", "out", "GREEN(yes) BLUE(<a) BLUE(/>)"),
    ("muxcheck sat -e 'a & b'", "", "out", "RED(no)"),
    ("muxcheck sat -x '//a[@b = $c]'", "", "err", "bold(muxcheck) cyan(note)"),
    ("muxcheck lint memo.xsl", "", "out", "magenta(memo.xsl) green(4) bold(competing) " * 2),
])
def test_what_gets_which_colour(command, stdin, stream, expected):
    shown, piped = on_terminal(command, stream, stdin.encode())
    plain = on_pipes(command, stdin.encode())
    assert spans(shown) == expected.strip()
    assert plain.pop(stream) == PROGRESS.sub(b"", strip(shown))
    assert [piped] == list(plain.values()) and b"\033" not in piped


@pytest.mark.parametrize("command", [
    "muxq -x '/ | //node() | //@*' library.xml shop.json",
    "muxq --jsonl -0 //* library.xml shop.json",
    "muxq --svrl library.sch library.xml",
    "muxq -j3 -m 30000 -x //* {large}",
    "muxc --explain -x '//a[count(.//b[. > current/@x]) < following::c]'",
])
def test_stripped_output_is_the_plain_output(command, tmp_path):
    large = tmp_path / "large.xml"
    large.write_text("<r>" + '<a k="é">x</a>' * 40000 + "</r>")
    command = command.format(large=large)
    shown, _ = on_terminal(command, "out")
    assert strip(shown) == on_pipes(command)["out"] != shown


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    program = tmp_path_factory.mktemp("colour") / "filter"
    run("muxc", "-o", program, "-x", "//title")
    return program


@pytest.mark.parametrize("command, stream", [
    ("muxq //title {} library.xml", "out"), ("muxq {} -x //", "err"),
    ("muxq --describe {} absent", "err"), ("{filter} {} library.xml", "out"),
    ("{filter} {} absent", "err"), ("muxc {} -x //", "err"), ("muxcheck {} sat -x //a", "out")])
def test_when(command, stream, compiled):
    def shown(flag="", **env):
        return on_terminal(command.format(flag, filter=compiled), stream, **env)[0]

    plain = on_pipes(command.format("", filter=compiled))[stream]
    assert strip(shown()) == plain != shown() == shown("--color auto")
    assert shown(NO_COLOR="1") == shown(TERM="dumb") == shown("--color never") == plain
    forced = command.format("--color=always", filter=compiled)
    assert on_pipes(forced, NO_COLOR="1", TERM="dumb")[stream] == shown()


def test_an_unknown_choice():
    assert "auto, always or never, found '//a'" in run("muxq", "--color", "//a", status=2).err
