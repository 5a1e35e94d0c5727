"""What the library promises about memory, and about hosts built for an earlier release."""
import os
import subprocess

import pytest

from conftest import BUILD, SOURCE, run

HOSTS = SOURCE / "docs" / "examples" / "hosts"
pytestmark = pytest.mark.skipif(bool(os.environ.get("MUX_SANITIZE")),
                                reason="a sanitizer has an allocator of its own")


def build(source, program, *options):
    subprocess.run(["cc", source, "-o", program, *options, f"-I{BUILD}/include", f"-L{BUILD}/lib",
                    f"-Wl,-rpath,{BUILD}/lib", "-lmux"], check=True)
    return program


@pytest.mark.parametrize("host, arguments, output", [
    ("jit", ["//task[note]/@id", HOSTS / "tasks.xml"], "line 3, id: parser\nline 7, id: manual\n"),
    ("own_tree", [], "fold (2 + 3) * 4\n")])
def test_a_host_with_the_first_header_still_runs(tmp_path, host, arguments, output):
    first = SOURCE / "tests" / "cases" / "stored" / "header1"
    program = build(HOSTS / f"{host}.c", tmp_path / host, f"-I{first}")
    assert run(program, *arguments).out == output


def test_rows_stream_from_a_gzip_pipe_in_constant_memory(tmp_path):
    program = build(HOSTS / "rows.c", tmp_path / "rows")

    def peak_kb(tasks):
        task = '<task id="1"><note>some words</note></task>'
        script = (f"(echo '<l>'; yes '{task}' | head -{tasks}; echo '</l>') | gzip -1 |"
                  ' /usr/bin/time -f %M "$0" | uniq -c')
        done = run("/bin/bash", "-c", script, program)
        assert done.out.split() == [str(tasks), "task", "id=1", "note=some", "words"]
        return int(done.err)

    assert peak_kb(3_000_000) < peak_kb(100_000) + 16_000


def test_a_warm_scratch_allocates_nothing(tmp_path):
    program = build(SOURCE / "tests" / "cross" / "allocations.c", tmp_path / "allocations")
    cold, warm = map(int, run(program).out.split())
    assert cold > 0 and warm == 0
