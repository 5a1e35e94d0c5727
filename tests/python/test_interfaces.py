"""What CPython's C API and Arrow's interfaces ask of an extension and of a producer.

A test that could hang or crash runs in a process of its own."""
import ctypes
import errno
import gc
import importlib.util
import os
import weakref

import pyarrow
import pytest
from conftest import python

import muxpath

LINES = b'{"a": 1}\n' * 500000, "/self::*", {"a": "a"}

# The first query that steps onto text loads the document again, which takes long enough for the
# library to run Python's signal handlers.
LARGE = """
import faulthandler, muxpath, signal, threading
faulthandler.dump_traceback_later(60, exit=True)
doc = muxpath.parse(b"<r><a/><b>" + b"<c>x</c>" * 6000000 + b"</b></r>")
texts, comments = muxpath.compile("count(//text())"), muxpath.compile("count(//comment())")
"""


class Stream(ctypes.Structure):
    """An ArrowArrayStream, for a consumer that shows the very bytes and codes."""
    _fields_ = [("get_schema", ctypes.c_void_p),
                ("get_next", ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)),
                ("get_last_error", ctypes.CFUNCTYPE(ctypes.c_char_p, ctypes.c_void_p))]


def first_failure(rows):
    capsule = rows.__arrow_c_stream__()
    pointer_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi))
    address = pointer_of(capsule, b"arrow_array_stream")
    stream = Stream.from_address(address)
    return stream.get_next(address, ctypes.create_string_buffer(80)), stream.get_last_error(address)


@pytest.mark.parametrize("pad", ["", "x"])
def test_a_long_message_has_whole_characters(tmp_path, pad):
    path = tmp_path / pad / ("é" * 120) / ("é" * 120) / "a.xml"
    path.parent.mkdir(parents=True)
    path.write_text("<a>")
    code, message = first_failure(muxpath.read(path, "//b", {"b": "."}))
    assert code == errno.EINVAL and message.decode().startswith(f"{path}:1:")

    def refuse(*_):
        raise ValueError(pad + "é" * 5000)
    code, message = first_failure(muxpath.read(*LINES, progress=refuse))
    assert code == errno.ECANCELED and message.decode().startswith(f"ValueError('{pad}éé")


def test_a_message_is_utf8_though_the_name_of_its_file_is_not(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.xml")
    path.write_text("<a>")
    assert "caf?.xml:1:" in first_failure(muxpath.read(path, "//b", {"b": "."}))[1].decode()


def test_a_requested_schema_may_differ_only_in_its_types():
    rows = muxpath.read(b"<a>1</a>", "/a", {"a": "."})
    wide = pyarrow.schema({"a": pyarrow.large_string()})
    assert pyarrow.table(rows, schema=wide).to_pylist() == [{"a": "1"}]
    with pytest.raises(ValueError, match="has 2 fields, and the rows have 1"):
        rows.__arrow_c_stream__(wide.append(pyarrow.field("b", "int8")).__arrow_c_schema__())


class Job:
    """It is in a cycle with its rows, through the method that hears of their progress."""

    def __init__(self, fails):
        self.fails = fails

    def hear(self, done, total):
        if self.fails:
            raise ZeroDivisionError

    def read_some(self):
        self.rows = iter(muxpath.read(*LINES, progress=self.hear))
        next(self.rows)

    def read_with_pyarrow(self):
        reader = pyarrow.RecordBatchReader.from_stream(muxpath.read(*LINES, progress=self.hear))
        reader.read_all()


@pytest.mark.parametrize("work, fails", [(Job.read_some, False), (Job.read_some, True),
                                         (Job.read_with_pyarrow, True)])
def test_an_unfinished_reading_is_collected(work, fails):
    job = Job(fails)
    alive = weakref.ref(job)
    try:
        work(job)
    except (ZeroDivisionError, OSError):
        assert fails
    del job
    gc.collect()
    assert alive() is None


def test_a_thread_walks_a_document_while_another_loads_more_of_it():
    done = python(LARGE + """
def walk(*_):
    if not walker.ident:
        walker.start()
        walker.join(5)  # it gets the GIL while the loading waits for this handler
walker = threading.Thread(target=lambda: print(len(doc.root.children)))
signal.signal(signal.SIGALRM, walk)
signal.setitimer(signal.ITIMER_REAL, 0.02)
count = texts(doc)
walker.join()
print(count)
""")
    assert done.stdout == "2\n6000000.0\n", done.stderr


def test_a_signal_handler_cannot_hang_the_loading_that_it_interrupts():
    done = python(LARGE + """
def query(*_):
    try:
        print(comments(doc))
    except muxpath.Error as error:
        print(error)
signal.signal(signal.SIGALRM, query)
signal.setitimer(signal.ITIMER_REAL, 0.02)
print(texts(doc))
""")
    # On a machine that is fast enough, the handler runs after the loading.
    assert set(done.stdout.splitlines()) - {"0.0", "this thread is still loading the document"} == {
        "6000000.0"}, done.stderr


def test_a_forked_child_cannot_go_on_with_a_reading_and_can_start_its_own():
    done = python("""
import muxpath, os, signal, sys
rows = muxpath.read(b'{"a": 1}\\n' * 500000, "/self::*", {"a": "a"}, threads=2)
begun = iter(rows)
next(begun)
if not os.fork():
    signal.alarm(60)
    try:
        list(begun)
    except muxpath.Error as error:
        print(error)
    sys.exit(print(len(list(rows))))
print(os.wait()[1], 1 + len(list(begun)))
""")
    assert done.stdout.splitlines() == ["a reading cannot go on in a forked process; start anew",
                                        "500000", "0 500000"], done.stderr


@pytest.mark.skipif(not importlib.util.find_spec("_xxsubinterpreters"), reason="not in this Python")
def test_rows_in_a_subinterpreter():
    """As under mod_wsgi."""
    done = python("""
import _xxsubinterpreters as interpreters, signal
signal.alarm(60)
other = interpreters.create()
interpreters.run_string(other, '''
import muxpath
print(*muxpath.read(b"<a>1</a>", "/a", {"a": "."}, progress=print), flush=True)''')
interpreters.destroy(other)
""")
    assert done.returncode == 0 and done.stdout.endswith("8 8\n{'a': '1'}\n"), done.stderr


@pytest.mark.parametrize("work", ["muxpath.read(lines)", "muxpath.parse(lines)",
                                  "muxpath.read(lines, '/a', {'a': '.'}).to_arrow()"])
def test_python_exits_while_a_daemon_thread_is_in_the_library(work):
    done = python(f"""
import muxpath, threading, time
lines = b'{{"a": 1}}\\n' * 5000000
def work():
    while True:
        {work}
class Slow:
    def __del__(self, sleep=time.sleep):
        sleep(0.5)  # while Python is finalizing
import sys; sys.modules["slow"] = Slow()
threading.Thread(target=work, daemon=True).start()
time.sleep(0.3)
""")
    assert (done.returncode, done.stderr) == (0, "")
