"""Fixtures for running the built commands."""
import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MUX_BUILD") or SOURCE / "build")


def run(command, *arguments, stdin=b"", status=0, env=None, **options):
    """Runs a command of build/bin, or a program by its path; checks the status unless None."""
    program = BUILD / "bin" / command if "/" not in str(command) else command
    done = subprocess.run(
        [str(program), *map(str, arguments)], capture_output=True, timeout=120,
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        env={**os.environ, **(env or {})}, **options)
    done.out = done.stdout.decode(errors="replace")
    done.err = done.stderr.decode(errors="replace")
    assert status is None or done.returncode == status, done.err
    return done


@pytest.fixture(scope="session")
def data():
    """The folder of outside samples and suites."""
    if not os.environ.get("MUX_DATA"):
        pytest.skip("MUX_DATA names no folder of outside data")
    return Path(os.environ["MUX_DATA"])
