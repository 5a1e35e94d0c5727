"""Compiled XPath for XML and JSON: nodes from documents, and tables from files of any size."""
from __future__ import annotations

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from . import _native
from ._document import Document, Node, Query, compile as compile, open as open, parse  # noqa: F401
from ._errors import DocumentError, Error, MuxWarning, QueryError
from ._rows import Rows, read
from ._rules import Finding, Rules, Schematron

# `open` and `compile` are left out, so that `import *` does not hide Python's own.
__all__ = ["Document", "DocumentError", "Error", "Finding", "MuxWarning", "Node", "Query",
           "QueryError", "Rows", "Rules", "Schematron", "parse", "read"]
__version__ = _native.version

if TYPE_CHECKING:
    from . import dask as dask, spark as spark  # noqa: F401
else:
    def __getattr__(name: str) -> ModuleType:
        """Imports muxpath.dask and muxpath.spark on first use, since each needs its engine."""
        if name in ("dask", "spark"):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
