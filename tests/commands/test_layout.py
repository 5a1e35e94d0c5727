"""The check of the folders' order finds each kind of fault, under the project's own table."""
import sys

import pytest
from conftest import SOURCE, run

MANUAL = (SOURCE / "docs/architecture.md").read_text(encoding="utf-8")
HEADERS = ["runtime/include/mux/mux.h", "runtime/support/a.h", "runtime/tree/a.h",
           "runtime/api/a.h", "runtime/xml/scanner/a.h", "codegen/llvm/a.h", "tests/a.h"]


def check(root, files, status, manual=MANUAL):
    for name, text in {**dict.fromkeys(HEADERS, ""), "docs/architecture.md": manual,
                       **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")
    return run(sys.executable, SOURCE / ".ci/check_layout.py", root, status=status).err


def test_includes_in_order_pass(tmp_path):
    assert not check(tmp_path, {
        "runtime/filter/a.c": '#include "mux/mux.h"\n#include "runtime/support/a.h"\n',
        "runtime/api/a.c": '#include <stdio.h>\n#include "runtime/xml/scanner/a.h"\n'}, 0)


@pytest.mark.parametrize("file, include", [
    ("runtime/filter/a.c", '"runtime/api/a.h"'),
    ("runtime/filter/a.c", '"runtime/tree/a.h"'),
    ("runtime/support/a.c", "<runtime/tree/a.h>"),
    ("runtime/xml/text/a.c", '"runtime/xml/scanner/a.h"'),
    ("runtime/xml/text/a.c", '"../scanner/a.h"'),
    ("ir/logic/a.c", '"runtime/tree/a.h"'),
    ("codegen/unit.c", '"codegen/llvm/a.h"'),
    ("tools/muxq/a.c", '"tests/a.h"'),
])
def test_an_include_out_of_order_fails(tmp_path, file, include):
    assert check(tmp_path, {file: f"\n#include {include}\n"}, 1).startswith(f"{file}:2: ")


def test_a_folder_needs_a_row(tmp_path):
    assert "ir/logic/new has no row" in check(tmp_path, {"ir/logic/new/a.c": ""}, 1)


def test_headers_of_one_folder_form_no_circle(tmp_path):
    files = {"ir/logic/a.h": '#include "ir/logic/b.h"', "ir/logic/b.h": '#include "ir/logic/a.h"'}
    assert "include each other" in check(tmp_path, files, 1)


def test_the_table_forms_no_circle(tmp_path):
    manual = "\n## Folders\n| `ir/a` | one | `ir/b` |\n| `ir/b` | two | `ir/a` |\n"
    assert "ir/a uses ir/b, which is no row above it" in check(tmp_path, {}, 1, manual)
