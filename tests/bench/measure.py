"""Running a command, and what it costs."""
import hashlib
import os
import resource
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Sequence

Command = Sequence[str | Path]


class Failure(Exception):
    """A command did not do its job."""


@dataclass
class Cost:
    ms: float
    megabytes: float  # peak resident memory, mapped files included
    answer: str
    user_ms: float  # CPU time outside the kernel


def output_of(command: Command, statuses: Sequence[int] = (0,),
              seconds: float | None = None) -> str:
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=seconds)
    if done.returncode not in statuses:
        words = done.stderr.decode(errors="replace").strip()[:500]
        raise Failure(f"{Path(command[0]).name} exited with {done.returncode}: {words}")
    return done.stdout.decode()


def wall_ms(command: Command) -> float:
    start = time.perf_counter()
    output_of(command)
    return (time.perf_counter() - start) * 1000


def write_all(descriptor: int, chunks: Iterable[bytes]) -> None:
    try:
        with open(descriptor, "wb") as pipe:
            pipe.writelines(chunks)
    except BrokenPipeError:
        pass  # the reader's exit status tells


def answer_of(printed: bytes) -> str:
    printed = printed.strip()
    return printed.decode() if len(printed) < 40 else hashlib.sha256(printed).hexdigest()


def cost_once(command: Command, chunks: Iterable[bytes] = ()) -> Cost:
    """Through GNU time, since a child of this process would inherit its peak memory."""
    reading, writing = os.pipe()
    writer = threading.Thread(target=write_all, args=(writing, chunks))
    with tempfile.TemporaryFile() as out:
        user_before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        start = time.perf_counter()
        writer.start()
        done = subprocess.run(["time", "-f", "%M", *command], stdin=reading, stdout=out,
                              stderr=subprocess.PIPE, text=True)
        ms = (time.perf_counter() - start) * 1000
        user_ms = (resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - user_before) * 1000
        os.close(reading)
        writer.join()
        if done.returncode:
            raise Failure(f"{Path(command[0]).name} failed: {done.stderr.strip()[:500]}")
        out.seek(0)
        answer = answer_of(out.read())
    return Cost(ms, int(done.stderr.split()[-1]) * 1024 / 1e6, answer, user_ms)


def costs(commands: Sequence[Command], budget: float, least: int = 1) -> list[Cost]:
    """The median cost of each. They take turns, each until it has run `least` times and has used
    `budget` seconds."""
    runs: list[list[Cost]] = [[] for _ in commands]
    for _ in range(31):
        for command, own in zip(commands, runs):
            if len(own) < least or sum(run.ms for run in own) <= budget * 1000:
                own.append(cost_once(command))
    for command, own in zip(commands, runs):
        if len({run.answer for run in own}) > 1:
            raise Failure(f"{Path(command[0]).name} gave different answers on one input")
    return [Cost(statistics.median_low(run.ms for run in own),
                 statistics.median_low(run.megabytes for run in own), own[0].answer,
                 statistics.median_low(run.user_ms for run in own))
            for own in runs]
