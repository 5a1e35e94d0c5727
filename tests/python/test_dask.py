"""The Dask reader, on a real scheduler with two worker processes."""
import gzip

import pandas.testing
import pytest
from conftest import ITEM_ROWS, ITEMS
from distributed import Client, LocalCluster

import muxpath


@pytest.fixture(scope="module", autouse=True)
def client(tmp_path_factory):
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", protocol="tcp://",
                      dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
                      local_directory=tmp_path_factory.mktemp("dask")) as cluster:
        with Client(cluster) as client:
            yield client


def expect_rows_of_one_process(frame, paths):
    alone = muxpath.read(paths, "//item", **ITEMS).to_pandas()
    assert frame.dtypes.to_dict() == alone.dtypes.to_dict()
    pandas.testing.assert_frame_equal(frame.compute().reset_index(drop=True), alone)


def test_a_partition_a_split_and_an_empty_one_does_no_harm(dump):
    frame = muxpath.dask.read(dump, "//item", **ITEMS, splits=6)
    sizes = frame.map_partitions(len).compute().tolist()
    assert len(sizes) == 6 and sizes[-1] == 0 < sizes[1] and sum(sizes) == len(ITEM_ROWS)
    expect_rows_of_one_process(frame, dump)


def test_small_files_share_a_partition_and_a_compressed_one_is_read_whole(dump, tmp_path):
    for n in range(4):
        (tmp_path / f"{n}.xml").write_text(f"<item id='{n}'/>")
    archive = tmp_path / "big.xml.gz"
    archive.write_bytes(gzip.compress(dump.read_bytes(), compresslevel=0))
    paths = [str(tmp_path / "*.xml"), archive]
    frame = muxpath.dask.read(paths, "//item", **ITEMS, split_bytes=archive.stat().st_size - 1)
    assert frame.map_partitions(len).compute().tolist() == [4, len(ITEM_ROWS), 0]
    expect_rows_of_one_process(frame, paths)
    with pytest.raises(muxpath.Error, match="cannot split gzip"):
        muxpath.dask.read(archive, "//item", **ITEMS, splits=2).compute()


@pytest.mark.parametrize("include, count", [((), 6), (["*.txt", "[x].xml"], 2), ("a/*", 4)])
def test_a_folder_is_shared_out_as_the_library_reads_it(tmp_path, include, count):
    for name in "a/b.xml a/b/c.HTM a/b.xml.gz a/c.txt a-b.xml ._a.xml .d.json [x].xml e".split():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"<item id='{name}'/>")
    (tmp_path / "a" / "up").symlink_to(tmp_path)
    frame = muxpath.dask.read(tmp_path, "//item", **ITEMS, include=include, split_bytes=100)
    alone = muxpath.read(tmp_path, "//item", **ITEMS, include=include)
    assert frame.npartitions == count
    assert frame.compute()["id"].tolist() == [row["id"] for row in alone]


def test_an_error_reaches_the_client_with_its_position(tmp_path):
    (tmp_path / "a.jsonl").write_text('{"a": 1}\n' * 99 + '{"a": oops}\n')
    with pytest.raises(muxpath.DocumentError) as caught:
        muxpath.dask.read(tmp_path / "a.jsonl", "/self::*", {"a": "a"}, splits=3).compute()
    assert (caught.value.line, caught.value.column) == (100, 7)
