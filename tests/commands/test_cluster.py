"""One file on many processes: the Dask adapter on a real scheduler, and GNU parallel."""
import gzip
import json
import os
import signal
import subprocess
import sys
import time
import warnings
from contextlib import ExitStack, suppress

import pytest
from conftest import SOURCE, run
from distributed import Client, LocalCluster, WorkerPlugin

sys.path.insert(0, str(SOURCE / "tools" / "dask"))
from mux_dask import Filter  # noqa: E402

COUNT = 3000
ROWS = [{"id": str(n), "note": f"é \"{n}\"\n"} for n in range(10, COUNT)]
LOOPBACK = "127.0.0.1"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A filter, and the same records as XML and as JSON Lines."""
    folder = tmp_path_factory.mktemp("a cluster's files")
    (folder / "a.xml").write_text("<dump>{}</dump>".format("".join(
        f"<!-- <r> --><r><id>{n}</id><note>é \"{n}\"\n</note></r>" for n in range(COUNT))))
    (folder / "a.jsonl").write_text("".join(
        json.dumps({"r": {"id": n, "note": f"é \"{n}\"\n"}}) + "\n" for n in range(COUNT)))
    # A sanitizer's runtime cannot be linked statically.
    linking = [] if os.environ.get("MUX_SANITIZE") else ["--static"]
    run("muxc", *linking, "-o", folder / "filter", "-x", "//r[id >= $least]",
        "--field", "id=id", "--field", "note=note")
    return folder


@pytest.fixture(scope="module")
def client(folder):
    """A scheduler, and two worker processes that cannot import the adapter."""
    with ExitStack() as stack:
        cluster = stack.enter_context(LocalCluster(
            n_workers=0, host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0", protocol="tcp://"))
        for _ in range(2):
            worker = stack.enter_context(subprocess.Popen(
                [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address,
                 "--host", LOOPBACK, "--no-nanny", "--no-dashboard", "--nthreads", "1",
                 "--dashboard-address", f"{LOOPBACK}:0", "--local-directory", folder],
                cwd=folder, stderr=subprocess.DEVNULL))
            stack.callback(worker.kill)
        client = stack.enter_context(Client(cluster))
        client.wait_for_workers(2, timeout=120)
        yield client


def job(folder, **options):
    return Filter(folder / "filter", params={"least": "10"}, **options)


def alone(folder):
    return run(folder / "filter", "--param", "least=10", folder / "a.xml").stdout


@pytest.mark.parametrize("name, records", [("a.xml", "r"), ("a.jsonl", None)])
def test_a_bag_has_the_rows_of_one_process(folder, client, name, records):
    rows = job(folder, records=records).rows(folder / name, splits=3)
    assert rows.npartitions == 3
    assert rows.compute() == [json.loads(line) for line in alone(folder).splitlines()] == ROWS


def test_an_archive_is_read_whole_unless_splits_are_demanded(folder, client):
    archive = folder / "a.gz"
    archive.write_bytes(gzip.compress((folder / "a.jsonl").read_bytes()))
    sized = job(folder, split_bytes=archive.stat().st_size - 1)
    assert sized.rows([archive]).compute() == ROWS
    with pytest.raises(RuntimeError, match="cannot split gzip"):
        sized.rows(archive, splits=2).compute()


def test_a_failed_split_leaves_no_part(folder, client, tmp_path):
    bad = tmp_path / "bad.jsonl"
    bad.write_text('{"r": {"id": 11}}\n{"r": oops}\n')
    with pytest.raises(RuntimeError, match=r"bad\.jsonl:2:7: "):
        job(folder).write(bad, tmp_path / "out")
    assert not list((tmp_path / "out").iterdir())
    with pytest.raises(FileExistsError):
        job(folder).write(bad, tmp_path)


@pytest.mark.parametrize("splits", [1, 3])
@pytest.mark.parametrize("scheduler", [None, "synchronous"])
def test_a_misspelt_record_name_warns_on_the_client(folder, client, splits, scheduler):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = job(folder, records="rr").rows(folder / "a.xml", splits=splits)
        assert rows.compute(scheduler=scheduler) == []
        deadline = time.monotonic() + 30  # a worker's warning travels apart from its result
        while not (found := [str(w.message) for w in caught if "named rr" in str(w.message)]):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert len(found) == 1 and "a.xml: " in found[0]


@pytest.mark.parametrize("loader", ["", "<!DOCTYPE l [<!ATTLIST l a CDATA 'b'>]>"])
@pytest.mark.parametrize("splits", [1, 2, 50])
@pytest.mark.parametrize("before, record, after", [
    (0, "<r/>", 99), (50, "<r k='{}'/>".format("v" * 99), 50), (99, "<r/>", 0),
    (50, "<!-- <r/> --><rr/>", 50)])
def test_a_plan_warns_only_of_a_file_without_records(tmp_path, loader, splits, before, record,
                                                     after):
    path = tmp_path / "a.xml"
    path.write_text(f"{loader}<l>{'<x/>' * before}{record}{'<x/>' * after}</l>")
    done = run("muxq", "--records", "r", "--plan", splits, "-e", "r", path,
               env={"MUX_PIECE_SIZE": "40"})
    assert len(done.out.split()) == splits
    assert ("no element named r" in done.err) == ("<rr/>" in record)


def test_a_worker_is_killed_midway(folder, client, tmp_path):
    """This comes last of those with a client, since it leaves one worker."""
    licence = folder / "licence"
    licence.touch()

    class KillOneAtItsThirdSplit(WorkerPlugin):
        started = 0

        def transition(self, key, start, finish, **details):
            self.started += finish == "executing" and str(key).startswith("mux-split")
            if self.started == 3:
                with suppress(FileNotFoundError):
                    licence.unlink()
                    os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(KillOneAtItsThirdSplit())
    parts = job(folder, records="r").write(folder / "a.xml", tmp_path, splits=8)
    assert len(client.nthreads()) == 1
    assert sorted(tmp_path.iterdir()) == [tmp_path / "_SUCCESS", *parts]
    assert b"".join(part.read_bytes() for part in parts) == alone(folder)


def test_gnu_parallel(folder):
    recipe = """
        ./filter --records r --plan 5 a.xml |
            parallel -k ./filter --param least=10 -j1 --records r --split {#}/5 --resume {} a.xml
    """
    done = run("/bin/bash", "-o", "pipefail", "-c", recipe, cwd=folder,
               env={"PARALLEL_HOME": str(folder)})
    assert done.stdout == alone(folder)
