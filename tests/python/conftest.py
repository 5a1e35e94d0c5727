"""The muxpath package as the build folder has it, for this process and those that it starts."""
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MUX_BUILD") or SOURCE / "build")

sys.path.insert(0, str(BUILD / "python"))
os.environ["PYTHONPATH"] = str(BUILD / "python")
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"

ITEMS = {"fields": {"id": "@id", "n": "n", "tags[]": "tag"}, "types": {"n": "int"}}
ITEM_ROWS = [{"id": f"{n:05}", "n": 2**62 + n if n % 5 else None,
              "tags": [f"é{k}" for k in range(n % 3)]} for n in range(3000)]


class Skipped(pytest.Module):
    def collect(self):
        pytest.skip("Python cannot load a sanitized extension")


def pytest_pycollect_makemodule(module_path, parent):
    if os.environ.get("MUX_SANITIZE"):
        return Skipped.from_parent(parent, path=module_path)


def pytest_sessionfinish(session, exitstatus):
    if os.environ.get("MUX_SANITIZE") and exitstatus == pytest.ExitCode.NO_TESTS_COLLECTED:
        session.exitstatus = pytest.ExitCode.OK


def python(script, *arguments, **options):
    return subprocess.run([sys.executable, "-c", script, *arguments], capture_output=True,
                          text=True, timeout=120, **options)


def muxq(*arguments):
    """The rows that the command prints."""
    done = subprocess.run([BUILD / "bin" / "muxq", *arguments], capture_output=True, check=True)
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.fixture(scope="session")
def dump(tmp_path_factory):
    """The file of ITEM_ROWS. Its last third has no item."""
    path = tmp_path_factory.mktemp("a dump's folder") / "dump.xml"
    items = "".join(
        f"<!-- <item> --><item id='{n:05}'>" + f"<n>{2**62 + n}</n>" * (n % 5 > 0)
        + "".join(f"<tag>é{k}</tag>" for k in range(n % 3)) + "</item>\n" for n in range(3000))
    path.write_text(f"<dump>{items}{'<other/>' * (len(items) // 16)}</dump>")
    return path
