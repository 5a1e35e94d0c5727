"""A query that gives a value must give the independent one, however its input is cut."""
from pathlib import Path
from random import Random

import pytest
from oracle import NAMESPACES, values
from queries import random_query
from test_differential import FORMATS, SEED
from ways import MUXQ, Run, lines


@pytest.mark.parametrize("number", range(2 * len(FORMATS)))
def test_each_document_gets_its_value(number: int, tmp_path: Path) -> None:
    random = Random(f"{SEED} value {number}")
    document = FORMATS[number % len(FORMATS)](random, random.randint(3_000, 20_000))
    query = random_query(random, document.format != "xml", number)
    (tmp_path / "document").write_bytes(document.data)
    program = [MUXQ, "-x", query.for_mux(query.scalar),
               *(f"--namespace={prefix}={uri}" for prefix, uri in NAMESPACES.items())]
    expected = lines(values(query, document.trees))
    for environment in [{}, {"MUX_PIECE_SIZE": "200"}, {"MUX_LOADER": "libxml2"}]:
        run = Run(document, query, tmp_path, random, program=program, environment=environment,
                  is_piped=random.random() < 0.5)
        assert run.call() == expected, run.commands
