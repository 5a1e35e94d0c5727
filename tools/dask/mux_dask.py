"""Runs a compiled mux filter over large files on Dask.

The filter travels with the tasks, so workers need neither mux nor this module; make it with
`muxc --static`. The files must be at the same paths on every machine.
"""
from __future__ import annotations

import json
import os
import subprocess
import sys
import uuid
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, Callable, Iterable, Literal, Mapping, Optional, Union

import cloudpickle
from dask.bag.core import Bag, from_delayed
from dask.base import compute
from dask.delayed import delayed

__all__ = ["Filter"]

AnyPath = Union[str, "os.PathLike[str]"]
Paths = Union[AnyPath, Iterable[AnyPath]]
Tokens = Optional[list[str]]  # one a split; None if the file is read whole


@dataclass(frozen=True)
class Filter:
    """A filter program and how to run it. The first five options are the filter's own."""

    program: AnyPath
    output: Literal["text", "path", "index", "jsonl"] | None = None
    records: str | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    format: Literal["xml", "json", "jsonl", "html"] | None = None
    load_dtd: bool = False
    split_bytes: int = 128 << 20
    threads: int = 1

    def bag(self, paths: Paths, splits: int | None = None) -> Bag:
        """One string a match, in the order of a single run; one partition a split.

        With `splits`, each file is cut into that many, and one that cannot be cut is an error.
        Without, files are cut every `split_bytes` where they can be, and otherwise read whole.
        """
        return _from_delayed(self._tasks(paths, splits, lambda _, *split: _read_matches(*split)))

    def rows(self, paths: Paths, splits: int | None = None) -> Bag:
        """Likewise one dict a match, for a filter with fields or with `output="jsonl"`."""
        lines: Any = self.bag(paths, splits)
        rows: Bag = lines.map(json.loads)
        return rows

    def write(self, paths: Paths, directory: AnyPath, splits: int | None = None,
              suffix: str = ".jsonl") -> list[Path]:
        """Writes one part a split into a new or empty directory, then an empty _SUCCESS.

        A part appears whole or not at all. Returns the parts in order.
        """
        folder = Path(directory).resolve()
        tasks = self._tasks(paths, splits, lambda number, *split: _write_part(
            folder / f"part-{number:06}{suffix}", *split))
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise FileExistsError(f"{folder} is not empty, and old parts would mix with the new")
        parts = list(_compute(*tasks))
        for leftover in folder.glob(".part-*"):  # of workers that died
            leftover.unlink(missing_ok=True)
        (folder / "_SUCCESS").touch()
        return parts

    def _options(self) -> list[str]:
        options = [f"--param={name}={value}" for name, value in self.params.items()]
        options += [f"--records={self.records}"] if self.records is not None else []
        options += [f"--format={self.format}"] if self.format else []
        return options + ["--load-dtd"] * self.load_dtd + [f"--jobs={self.threads}"]

    def _tasks(self, paths: Paths, splits: int | None, work: Callable[..., Any]) -> list[Any]:
        """Delayed calls of `work(number, image, arguments)`, one a split."""
        if self.split_bytes < 1 or splits is not None and splits < 1:
            raise ValueError("splits and split_bytes must be at least 1")
        # In the graph, rather than scattered, so that it outlives any worker that holds it.
        image = _delayed(Path(self.program).read_bytes(), name=_key("filter"))
        options = self._options()
        printing = options + ([f"--{self.output}"] if self.output else [])
        plan = _delayed(lambda *given: _plan(*given))
        arguments = _delayed(lambda *given: _split_arguments(*given))
        task = _delayed(work)
        tasks: list[Any] = []
        for given_path in [paths] if isinstance(paths, (str, os.PathLike)) else paths:
            path = os.path.abspath(given_path)
            count = splits or max(1, -(-os.path.getsize(path) // self.split_bytes))
            tokens = plan(image, options, path, count, splits is None) if count > 1 else None
            for index in range(count):
                tasks.append(task(len(tasks), image, arguments(printing, path, tokens, index),
                                  dask_key_name=_key("split")))
        if not tasks:
            raise ValueError("no files were given")
        return tasks


def _key(kind: str) -> str:
    return f"mux-{kind}-{uuid.uuid4().hex}"


# Dask's own functions have no annotations.
_compute: Callable[..., tuple[Path, ...]] = compute
_delayed: Callable[..., Any] = delayed
_from_delayed: Callable[[list[Any]], Bag] = from_delayed

# The rest runs on workers. Tasks reach it through lambdas, which Dask must send with cloudpickle,
# and this makes cloudpickle send the code itself rather than the module's name.
cloudpickle.register_pickle_by_value(sys.modules[__name__])


def _warn(message: str) -> None:
    """On a worker of dask.distributed, the clients get the warning too."""
    getattr(sys.modules.get("distributed"), "warn", warnings.warn)(message)


def _run(image: bytes, arguments: list[str], stdout: IO[bytes] | int = subprocess.PIPE) -> bytes:
    """Runs the filter from memory, which leaves nothing behind and needs no executable disk."""
    with open(os.memfd_create("mux-filter"), "wb") as program:
        program.write(image)
        program.flush()
        done = subprocess.run(
            ["filter", *arguments], executable=f"/proc/self/fd/{program.fileno()}",
            pass_fds=[program.fileno()], stdin=subprocess.DEVNULL, stdout=stdout,
            stderr=subprocess.PIPE, check=False)
    message = done.stderr.decode(errors="replace").strip()
    if done.returncode != 0:
        raise RuntimeError(message or f"the filter ended with status {done.returncode}")
    for line in message.splitlines():
        _warn(f"{arguments[-1]}: {line}")
    return done.stdout


def _plan(image: bytes, options: list[str], path: str, count: int, may_be_whole: bool) -> Tokens:
    try:
        return _run(image, [*options, f"--plan={count}", path]).decode().split()
    except RuntimeError as error:
        if may_be_whole and f"{path}: cannot split" in str(error):
            return None
        raise


def _split_arguments(options: list[str], path: str, tokens: Tokens, index: int) -> list[str] | None:
    """The filter's arguments for one split; None if the first split has taken the whole file."""
    if tokens is None:
        return None if index else [*options, path]
    return [*options, f"--split={index + 1}/{len(tokens)}", f"--resume={tokens[index]}", path]


def _read_matches(image: bytes, arguments: list[str] | None) -> list[str]:
    return _run(image, ["-0", *arguments]).decode().split("\0")[:-1] if arguments else []


def _write_part(part: Path, image: bytes, arguments: list[str] | None) -> Path:
    draft = part.with_name(f".{part.name}.{uuid.uuid4().hex}")
    try:
        with open(draft, "xb") as out:
            if arguments:
                _run(image, arguments, out)
            os.fsync(out.fileno())
        return draft.replace(part)
    finally:
        draft.unlink(missing_ok=True)
