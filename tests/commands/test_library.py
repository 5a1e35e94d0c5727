"""The libraries, man pages and completion, as the build folder has them."""
import re
import subprocess

import pytest

from conftest import BUILD, SOURCE, run

COMMANDS = ["muxc", "muxq", "muxcheck"]
HEADER = "".join(path.read_text() for path in (BUILD / "include" / "mux").glob("*.h"))
FUNCTIONS = set(re.findall(r"^MUX_API [^(]*?(mux_\w+)\(", HEADER, re.M))


def output_of(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def symbols(library, *options):
    lines = output_of("nm", "--portability", *options, BUILD / "lib" / library).splitlines()
    names = {re.split("[ @]", line)[0] for line in lines if line and not line.endswith(":")}
    return {name for name in names if not name.startswith("__odr_asan")}


def needed_by(library):
    headers = output_of("objdump", "-p", BUILD / "lib" / library)
    return " ".join(re.findall(r"NEEDED +(\S+)", headers))


def test_shared_libraries_export_the_header_and_no_more():
    assert symbols("libmux.so", "-D", "--defined-only") == FUNCTIONS
    compiler = {"mux_compile", "mux_compile_xpath", "mux_compile_text", "mux_compile_file"}
    assert symbols("libmuxrt.so", "-D", "--defined-only") == FUNCTIONS - compiler


def test_archives_define_only_our_names():
    names = symbols("libmux.a", "--extern-only", "--defined-only")
    assert FUNCTIONS < names
    assert [name for name in names if not name.startswith("mux_")] == []


def test_libraries_need_no_more_than_they_use():
    assert "LLVM" in needed_by("libmux.so")
    assert "LLVM" not in needed_by("libmuxrt.so") and "bdd" not in needed_by("libmuxrt.so")


def test_library_cannot_exit_abort_or_print():
    rude = {"exit", "_exit", "abort", "__assert_fail", "stdout", "stderr", "printf", "puts",
            "perror", "signal", "sigaction", "setlocale"}
    assert symbols("libmux.so", "-D", "--undefined-only") & rude == set()


@pytest.mark.parametrize("page", ["library.md", "man/libmux.3"])
def test_every_function_is_documented(page):
    assert FUNCTIONS - set(re.findall(r"mux_\w+", (SOURCE / "docs" / page).read_text())) == set()


@pytest.mark.parametrize("compiler, standard", [("gcc", "c99"), ("clang", "c11"), ("g++", "c++11")])
def test_header_is_clean(compiler, standard):
    output_of(compiler, f"-std={standard}", "-pedantic", "-Wall", "-Wextra", "-Werror",
              "-fsyntax-only", f"-I{BUILD}/include", SOURCE / "docs/examples/hosts/jit.c")


def flags_of(command):
    return set(re.findall(r"^ +(?:-\w, )?(--[-\w]+)", run(command, "--help").out, re.M))


@pytest.mark.parametrize("command", COMMANDS)
def test_man_page_has_an_entry_for_every_flag(command):
    page = (BUILD / "share" / "man" / "man1" / f"{command}.1").read_text()
    entries = " ".join(re.findall(r"^\.TP\n(.*)", page, re.M)).replace("\\-", "-")
    assert "--version" in flags_of(command)
    assert flags_of(command) - set(re.findall(r"--[-\w]+", entries)) == set()


def completions(command, *words):
    script = ('source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1));'
              '_mux "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}"')
    return set(output_of("bash", "-c", script, "-",
                         BUILD / "share" / "bash-completion" / "completions" / command,
                         BUILD / "bin" / command, *words).split())


@pytest.mark.parametrize("command", COMMANDS)
def test_completion_offers_every_flag(command):
    assert completions(command, "--") == flags_of(command)


def test_completion_offers_values():
    assert completions("muxc", "--emit", "l") == {"llvm", "lfp"}
    assert completions("muxc", "--emit", "=", "he") == {"header"}
    assert completions("muxc", "--cpu", "") == {"any", "native"}
    assert completions("muxq", "--format", "j") == {"json", "jsonl"}
    assert completions("muxcheck", "") == {"sat", "subset", "equiv", "disjoint", "consistent",
                                           "implies", "certain", "compatible", "lint"}
    assert completions("muxc", "-o", "") == completions("muxq", "") == set()
