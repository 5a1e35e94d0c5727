"""One query on one document must give the independent answer in every way of reading it.

To join in, add a row to WAYS in ways.py, to RULES in queries.py or to FORMATS here, or a rule to a
generator of documents.

    MUX_SEED=N      other cases than the usual ones
    MUX_SECONDS=N   go on for so long; run pytest itself, as ctest has a time limit
    MUX_CASE=N      only this case of the seed
"""
import itertools
import os
import shutil
import time
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

import pytest
from json_documents import json_document, json_row_document, jsonl_document
from model import Document
from oracle import Match, answer
from queries import Query, random_query
from ways import BUILD, WAYS, Run, Way
from xml_documents import xml_document

FORMATS = [xml_document, json_document, xml_document, jsonl_document, xml_document,
           json_document, json_row_document]
USUAL_CASES = 21
LARGE_EVERY = 9  # a document of several pieces of the default size
SEED = int(os.environ.get("MUX_SEED") or 1)
SEES_OUTSIDE = "can see outside a record"


def is_possible(ways: list[Way], facts: set[str]) -> bool:
    given = facts.union(*(way.gives.split() for way in ways))
    return all(given.issuperset(way.needs.split()) and given.isdisjoint(way.bars.split())
               for way in ways)


def covering_runs(random: Random, number: int, facts: set[str]) -> Iterator[list[Way]]:
    """A few runs that together take every way that this case can."""
    groups = [[way for way in group if number % way.every == 0] for group in WAYS.values()]
    drawn = ([random.choice(group) for group in groups] for _ in range(3000))
    possible = [ways for ways in drawn if is_possible(ways, facts)]
    left = Counter({way.name: way.times for ways in possible for way in ways})
    while left:
        best = max(possible, key=lambda ways: sum(way.name in left for way in ways))
        left -= Counter(way.name for way in best)
        random.shuffle(possible)
        yield best


def selective_query(random: Random, document: Document, number: int) -> tuple[Query, list[Match]]:
    """One that selects nothing would show little, so a few are tried."""
    for _ in range(5):
        query = random_query(random, document.format != "xml", number)
        if matches := answer(query, document.trees):
            break
    return query, matches


def first_difference(got: str, expected: str) -> str:
    pairs = itertools.zip_longest(got.split("\n"), expected.split("\n"), fillvalue="(no line)")
    line, (ours, theirs) = next(pair for pair in enumerate(pairs, 1) if pair[1][0] != pair[1][1])
    start = max(0, len(os.path.commonprefix([ours, theirs])) - 60)
    return f"line {line} has {ours[start:start + 160]!r} for {theirs[start:start + 160]!r}"


def check(run: Run, whole: list[Match], by_record: list[Match]) -> None:
    """Records give the answer of the whole document too, unless mux warns that they may not."""
    answers = [by_record if run.by_records else whole]
    if run.by_records and SEES_OUTSIDE not in run.messages:
        inside = set().union(*(tree.selectable or () for tree in run.document.record_trees))
        answers.append([match for match in whole if match.node in inside])
    for expected in map(run.expect, answers):
        if run.output != expected:
            raise AssertionError(first_difference(run.output, expected))


def run_case(number: int, folder: Path) -> set[str]:
    """Returns the ways that gave a match."""
    random = Random(f"{SEED} {number}")
    is_large = number % LARGE_EVERY == 0
    document = FORMATS[number % len(FORMATS)](
        random, 300_000 if is_large else random.randint(3_000, 40_000))
    query, whole = selective_query(random, document, number)
    by_record = answer(query, document.record_trees)
    folder.mkdir()
    (folder / "document").write_bytes(document.data)
    taken = set()
    for ways in covering_runs(random, number, {document.format, "large" if is_large else "small"}):
        run = Run(document, query, folder, random)
        try:
            for way in ways:
                way.step(run)
            check(run, whole, by_record)
        except AssertionError as fault:
            report = [f"MUX_SEED={SEED} MUX_CASE={number} ctest --test-dir {BUILD} -R differential",
                      str(fault), "by " + ", ".join(way.name for way in ways),
                      "; ".join([f"cd {folder}", *run.commands])]
            raise pytest.fail.Exception("\n".join(report), pytrace=False) from None
        taken |= {way.name for way in ways if run.output and run.is_as_named}
    shutil.rmtree(folder)
    return taken


def case_numbers() -> Iterable[int]:
    if case := os.environ.get("MUX_CASE"):
        return [int(case)]
    end = time.monotonic() + float(os.environ.get("MUX_SECONDS") or 0)
    return itertools.takewhile(lambda number: number < USUAL_CASES or time.monotonic() < end,
                               itertools.count())


def test_every_way_gives_the_independent_answer(tmp_path: Path) -> None:
    taken = [run_case(number, tmp_path / str(number)) for number in case_numbers()]
    print(f"{len(taken)} cases of seed {SEED}")
    if len(taken) > 1:
        assert set().union(*taken) == {way.name for group in WAYS.values() for way in group}
