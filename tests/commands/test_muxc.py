"""muxc: its outputs, its failures, and its filters on real documents."""
import gzip
import json
import os
import platform
import random
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import BUILD, SOURCE, run

SANITIZE = os.environ.get("MUX_SANITIZE")
CC_FLAGS = [f"-fsanitize={SANITIZE}"] if SANITIZE else []
STRICT = ["-std=c11", "-O2", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wconversion"]
EVERY_MOVE = ("$X : { lfp { $X = c & <left>b & <right>a & [child]false | a & <right; left; left>$X"
              " | b & <fchild^->$X | <child>c & [child]$X } }")
GL = Path("/usr/share/khronos-api/gl.xml")


def tool(*arguments, **options):
    return subprocess.run([*map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True,
                          **options).stdout


def link_filter(sources, output):
    """Links stored or emitted evaluators named `query` as a filter, with today's runtime."""
    main = output.with_suffix(".main.c")
    main.write_text("extern const struct mux_evaluator query;\n"
                    "int mux_filter_main(int, char **, const struct mux_evaluator *);\n"
                    "int main(int n, char **words) { return mux_filter_main(n, words, &query); }\n")
    libraries = tool("pkg-config", "--libs", "libxml-2.0", "libpcre2-8", "icu-uc", "zlib",
                     "libzstd", "liblzma").split()
    tool("cc", *CC_FLAGS, "-o", output, main, *sources, BUILD / "lib" / "libmuxrt.a", *libraries,
         "-lbz2", "-lm")
    return output


def expect_libxml2s_counts(document, queries, tmp_path):
    counts = ", ' ', ".join(f"count({query})" for query in queries)
    expected = tool("xmllint", "--xpath", f"concat({counts})", document).split()
    assert "0" not in expected
    for query, count in zip(queries, expected):
        run("muxc", "-o", tmp_path / "filter", "-x", query)
        assert run(tmp_path / "filter", "-c", document).out == count + "\n", query


def test_filters_agree_with_libxml2_on_kanjidic(tmp_path):
    document = tmp_path / "kanjidic2.xml"
    document.write_bytes(gzip.decompress(Path("/usr/share/edict/kanjidic2.xml.gz").read_bytes()))
    expect_libxml2s_counts(document, ["//character[misc/jlpt and not(.//nanori)]/literal",
                                      "//reading[@r_type = 'ja_on'][last()]"], tmp_path)


def test_filters_agree_with_libxml2_on_gl(tmp_path):
    query = "//command[param/ptype = 'GLfloat']/proto/name"
    expect_libxml2s_counts(GL, ["//*[local-name() = 'enum'][preceding-sibling::unused]", query],
                           tmp_path)
    assert run(tmp_path / "filter", GL).out == tool("xmllint", "--xpath", query, GL)


def test_a_filter_runs_each_variant_and_needs_nothing_of_ours(tmp_path):
    run("muxc", "-o", tmp_path / "filter", "-e", "b & <parent>a")
    needed = tool("readelf", "-d", tmp_path / "filter")
    assert "libxml2" in needed and "LLVM" not in needed and "libmux" not in needed
    done = run(tmp_path / "filter", "--stats", stdin="<a><b/></a>", env={"MUX_ISA": "portable"})
    assert done.out == "<b/>\n" and '"isa":"portable"' in done.err


@pytest.mark.skipif(bool(SANITIZE), reason="a sanitized runtime cannot be linked statically")
def test_a_static_filter_has_no_shared_library(tmp_path):
    assert run("muxc", "--static", "-o", tmp_path / "filter", "-x", "//b").err == ""
    assert "no dynamic section" in tool("readelf", "-d", tmp_path / "filter")
    document = '<?xml version="1.0" encoding="windows-1252"?><a><b>€</b></a>'.encode("cp1252")
    assert run(tmp_path / "filter", "-t", stdin=gzip.compress(document)).out == "€\n"


def test_cpu_native_builds_one_variant():
    text = run("muxc", "--emit", "llvm", "--cpu", "native", "-e", "a", env={"MUX_ISA": "portable"})
    assert text.out.count("define ") == 1 and "kernel0.portable" in text.out


@pytest.mark.parametrize("arguments, env, words", [
    (["-e", "a &"], {}, "-e:1:4: error"),
    (["-e", "a"], {"CC": "no-such-cc"}, "there is no C compiler 'no-such-cc'"),
    (["-e", "a"], {"CC": "false"}, "could not link"),
    (["-e", "a"], {"TMPDIR": "/no/such/folder"}, "TMPDIR"),
    (["-e", "a", "--emit", "obj", "--name", "a-b"], {}, "not a C identifier"),
    (["-e", "a", "--emit", "c", "--name", "int"], {}, "reserved"),
    (["-e", "a", "--emit", "c", "--name", "uint32_t"], {}, "reserved"),
    (["-e", "a", "--emit", "c", "--name", "mux"], {}, "mux's own"),
    (["-e", "a", "--name", "mux_filter_main"], {}, "mux's own"),
    (["-e", "a", "--emit", "obj", "--name", "select"], {}, "system library"),
    (["-e", "a", "--emit", "obj", "--name", "log"], {}, "system library"),
    (["-e", "a", "--emit", "obj", "--name", "inflate"], {}, "system library"),
    (["-e", "a", "--emit", "lvm"], {}, "did you mean 'llvm'"),
    (["-e", "a", "--statik"], {}, "did you mean --static"),
    (["-e", "a", "-x", "a"], {}, "one query"),
    (["-e", "a", "data.xml"], {}, "use muxq"),
    (["a[b]"], {}, "use -x for XPath"),
    ([], {}, "no query"),
])
def test_a_failure_harms_no_file(tmp_path, arguments, env, words):
    (tmp_path / "old").write_text("precious")
    for output in ["old", "new"]:
        done = run("muxc", "-o", tmp_path / output, *arguments, status=2,
                   env={"TMPDIR": str(tmp_path), **env})
        assert words in done.err and not done.out
    assert [path.name for path in tmp_path.iterdir()] == ["old"]
    assert (tmp_path / "old").read_text() == "precious"


def test_the_query_is_not_overwritten(tmp_path):
    (tmp_path / "q.mx").write_text("a")
    assert "overwrite" in run("muxc", "-o", tmp_path / "q.mx", tmp_path / "q.mx", status=2).err
    assert (tmp_path / "q.mx").read_text() == "a"


@pytest.mark.parametrize("kind, before, after", [
    ("c", 0o600, 0o600), ("c", 0o775, 0o664), ("exe", 0o640, 0o750)])
def test_a_replaced_file_keeps_its_permissions(tmp_path, kind, before, after):
    (tmp_path / "out").touch()
    (tmp_path / "out").chmod(before)
    run("muxc", "--emit", kind, "-o", tmp_path / "out", "-e", "a")
    assert (tmp_path / "out").stat().st_mode & 0o777 == after


def test_dev_stdout_adds_to_the_file_behind_it(tmp_path):
    (tmp_path / "log").write_text("before\n")
    with open(tmp_path / "log", "a") as log:
        subprocess.run([BUILD / "bin" / "muxc", "--emit", "mx", "-o", "/dev/stdout", "-e", "a"],
                       stdout=log, check=True)
    assert (tmp_path / "log").read_text() == "before\na\n"


def test_a_signal_stops_the_linker_and_leaves_no_file(tmp_path):
    (tmp_path / "cc.sh").write_text("kill -TERM $PPID; exec sleep 200")
    run("muxc", "-o", "filter", "-e", "a", status=-signal.SIGTERM, cwd=tmp_path,
        env={"CC": "sh cc.sh", "TMPDIR": str(tmp_path)})
    assert [path.name for path in tmp_path.iterdir()] == ["cc.sh"]


def test_a_parent_may_ignore_its_children(tmp_path):
    run("muxc", "-o", tmp_path / "filter", "-e", "a",
        preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
    assert run(tmp_path / "filter", "-c", stdin="<a/>").out == "1\n"


def test_a_program_is_not_written_to_a_source_file_by_default(tmp_path):
    assert "--emit c" in run("muxc", "-o", tmp_path / "query.c", "-e", "a", status=2).err
    assert not list(tmp_path.iterdir())


def test_a_full_disk_is_reported():
    assert "No space" in run("muxc", "--emit", "c", "-o", "/dev/full", "-e", "a", status=2).err


def test_odd_paths_reach_no_shell(tmp_path):
    folder = tmp_path / "a b; touch $(x) 'c"
    folder.mkdir()
    run("muxc", "-o", folder / "-f", "-e", "a", env={"TMPDIR": str(folder)})
    assert run(folder / "-f", "-c", stdin="<a/>").out == "1\n"
    assert [path.name for path in folder.iterdir()] == ["-f"]


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_emitted_c_is_clean_and_keeps_text_as_text(tmp_path, compiler):
    text = '*/ "\\ ??/ %s \n é7'
    query = f"xpath(\"//a[. = $v]\") | a & . = {json.dumps(text)}"
    run("muxc", "--emit", "c", "--name", "query", "-o", tmp_path / "a.c", "-e", query)
    run("muxc", "--emit", "c", "--name", "other", "-o", tmp_path / "b.c", "-e", EVERY_MOVE)
    run("muxc", "--emit", "c", "--name", "none", "-o", tmp_path / "c.c", "-e", "false")
    (tmp_path / "all.c").write_text('#include "a.c"\n#include "b.c"\n#include "c.c"\n')
    tool(compiler, *STRICT, "-c", "-o", tmp_path / "all.o", tmp_path / "all.c")
    done = run(link_filter([tmp_path / "all.o"], tmp_path / "filter"), "--index", "--param", "v=x",
               stdin=f"<r><a>{text}</a><a/><a>x</a></r>")
    assert done.out == "1\n3\n"


@pytest.mark.skipif(not shutil.which("qemu-aarch64") or bool(SANITIZE),
                    reason="needs qemu-user, and does not use the sanitized build")
def test_emitted_c_runs_on_aarch64(tmp_path):
    run("muxc", "--emit", "c", "--name", "query", "-o", tmp_path / "query.c", "-e", EVERY_MOVE)
    tool("clang", "--target=aarch64-linux-gnu", *STRICT, "-c", "query.c", cwd=tmp_path)
    tool("aarch64-linux-gnu-gcc", *STRICT, "-c", "query.c", cwd=tmp_path)
    runtime = [path for folder in ["abi", "eval", "rules", "support", "tree"]
               for path in (SOURCE / "runtime" / folder).glob("*.c")]
    tool("aarch64-linux-gnu-gcc", "-static", "-D_GNU_SOURCE", f"-I{SOURCE}", "-o", "host",
         f"-I{SOURCE}/runtime/include", "-Wl,--unresolved-symbols=ignore-all", "query.o",
         SOURCE / "tests" / "cross" / "host.c", *runtime, "-lm", cwd=tmp_path)

    seeded, letters, xml, stack = random.Random(1), "r", "<r>", ["r"]
    while stack:
        if len(letters) < 30000 and (len(stack) == 1 or seeded.random() < 0.42):
            stack.append(seeded.choice("abc"))
            letters, xml = letters + stack[-1], xml + f"<{stack[-1]}>"
        else:
            letters, xml = letters + ".", xml + f"</{stack.pop()}>"
    expected = run("muxq", "--index", "-e", EVERY_MOVE, stdin=xml).out
    assert expected.count("\n") > 100
    assert tool("qemu-aarch64", tmp_path / "host", input=letters) == expected


STORED = SOURCE / "tests" / "cases" / "stored"


@pytest.mark.parametrize("form", ["c", "x86_64.o"])
@pytest.mark.parametrize("name, status", [
    ("abi1", 0), ("abi2", 0), ("abi2-fold", 0), ("abi2-rules", 1)])
def test_a_stored_evaluator_still_runs(tmp_path, name, status, form):
    """The files are muxc's output at that ABI version, and must never be made again."""
    if form != "c" and platform.machine() not in form:
        pytest.skip("the object is for another architecture")
    stored = tmp_path / f"{name}.{form}"
    stored.write_bytes(gzip.decompress((STORED / f"{stored.name}.gz").read_bytes()))
    done = run(link_filter([stored], tmp_path / "filter"), "--param", "year=1880", status=status,
               stdin=(SOURCE / "docs" / "examples" / "library.xml").read_text())
    assert done.out == (STORED / f"{name}.out").read_text()


def test_an_empty_label_reads_back_under_strict_namespaces():
    assert run("muxc", "--strict-ns", "--emit", "mx", "-e", '<child>""').out == '<child>""\n'
