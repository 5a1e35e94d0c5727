"""The wheel's commands. Their programs stay in the package, beside the libraries that they need."""
import os
import signal
import sys
from typing import NoReturn


def run(command: str) -> NoReturn:
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(__file__), "bin", command), [command, *sys.argv[1:]])


def muxc() -> NoReturn:
    run("muxc")


def muxq() -> NoReturn:
    run("muxq")


def muxcheck() -> NoReturn:
    run("muxcheck")
