"""Folders, zip and tar, against Python's os.walk, zipfile and tarfile."""
import bz2
import gzip
import io
import json
import lzma
import os
import re
import resource
import select
import subprocess
import tarfile
import zipfile
from random import Random

import pytest

from conftest import BUILD, run

ROUNDS = int(os.environ.get("MUX_ROUNDS", 3))
PACKERS = {"": lambda data: data, ".gz": lambda data: gzip.compress(data, 1),
           ".bz2": lambda data: bz2.compress(data, 1),
           ".xz": lambda data: lzma.compress(data, preset=0)}
UNPACKERS = {".gz": gzip.decompress, ".bz2": bz2.decompress, ".xz": lzma.decompress}
USUAL = re.compile(r"\.(xml|json|jsonl|ndjson|html?)(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
SANITIZED = bool(os.environ.get("MUX_SANITIZE"))


@pytest.fixture(scope="module")
def ids(tmp_path_factory):
    program = tmp_path_factory.mktemp("filter") / "ids"
    run("muxc", "-o", program, "-e", "id")
    return program


def lines(first, count, width=0):
    return b"".join(b'{"id":%d,"pad":"%s"}\n' % (first + i, b"x" * width) for i in range(count))


def random_files(random):
    """Some are larger than what is taken out of a stream at once, and some are not for reading."""
    files = {"first.xml": b"<id>0</id>"}
    for number in range(random.randint(5, 60)):
        folders = random.choices(["a", "a.b", "B", "é 1", "long" * 30], k=random.randint(0, 3))
        ending, data = random.choices([
            (".xml", b"<r><id>%d</id></r>" % number), (".JSON", b'{"id":\n%d}' % number),
            (".jsonl", lines(number, random.randint(1, 50))), (".png", random.randbytes(3000)),
            (".ndjson", lines(number, 700, 2000))], [8, 3, 5, 3, 1])[0]
        suffix = random.choices(list(PACKERS), [8, 1, 1, 1])[0]
        files["/".join([*folders, f"{random.choice('aZü')}{number}{ending}{suffix}"])] = (
            PACKERS[suffix](data))
    return files


class Unseekable(io.BytesIO):
    """Makes zipfile write each member's size after its data."""

    def seek(self, *_):
        raise OSError


def zip_of(files, method=zipfile.ZIP_DEFLATED, kind=io.BytesIO, zip64=False):
    out = kind()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, data in files.items():
            with archive.open(name, "w", force_zip64=zip64) as member:
                member.write(data)
    return out.getvalue()


def tar_of(files, form=tarfile.PAX_FORMAT):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=form) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def ids_in(container, members):
    return [(f"{container}/{name}", number.decode()) for name, data in members if USUAL.search(name)
            for number in re.findall(rb'id(?:>|":\s*)(\d+)',
                                     UNPACKERS.get(os.path.splitext(name)[1], bytes)(data))]


def found(done):
    return [(row["file"], row["text"]) for row in map(json.loads, done.out.splitlines())]


def check_every_way(ids, data, members, random, folder):
    (folder / "in").write_bytes(data)
    for threads in 1, random.randint(2, 8):
        done = run(ids, "--jsonl", f"-j{threads}", "in", "-", "in", stdin=data, cwd=folder)
        assert found(done) == [row for name in ("in", "-", "in") for row in ids_in(name, members)]
        assert not done.err
    names = run(ids, "-l", "-j3", stdin=data).out.splitlines()
    assert names == [f"-/{name}" for name, _ in members if USUAL.search(name)]


@pytest.mark.parametrize("seed", range(ROUNDS))
def test_a_folder_is_as_os_walk_has_it(ids, seed, tmp_path):
    random = Random(seed)
    write(tmp_path / "d", random_files(random))
    paths = sorted(os.path.join(top, name) for top, _, names in os.walk(tmp_path / "d")
                   for name in names)
    members = [(os.path.relpath(path, tmp_path / "d"), (tmp_path / path).read_bytes())
               for path in paths]
    for threads in 1, 2, random.randint(3, 8):
        done = run(ids, "--jsonl", f"-j{threads}", "d", "d/", cwd=tmp_path)
        assert found(done) == 2 * ids_in("d", members)


@pytest.mark.parametrize("seed", range(2 * ROUNDS))
def test_a_zip_is_as_zipfile_has_it(ids, seed, tmp_path):
    random = Random(seed)
    method = [zipfile.ZIP_DEFLATED, zipfile.ZIP_STORED, zipfile.ZIP_BZIP2][seed % 3]
    kind = Unseekable if seed % 2 and method != zipfile.ZIP_BZIP2 else io.BytesIO
    data = zip_of(random_files(random), method, kind, zip64=random.random() < 0.3)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [(name, archive.read(name)) for name in archive.namelist()]
    check_every_way(ids, data, members, random, tmp_path)


@pytest.mark.parametrize("suffix", PACKERS)
@pytest.mark.parametrize("seed", range(max(ROUNDS - 1, 1)))
def test_a_tar_is_as_tarfile_has_it(ids, seed, suffix, tmp_path):
    random = Random(f"{seed}{suffix}")
    form = tarfile.GNU_FORMAT if seed % 2 else tarfile.PAX_FORMAT
    data = PACKERS[suffix](tar_of(random_files(random), form))
    with tarfile.open(fileobj=io.BytesIO(data)) as archive:
        members = [(entry.name, archive.extractfile(entry).read()) for entry in archive]
    check_every_way(ids, data, members, random, tmp_path)


SMALL = {"a.xml": b"<id>1</id>", "b.txt": b"text" * 200, "c.jsonl": lines(2, 40)}
SMALL_IDS = "".join(f"{i}\n" for i in range(1, 42))
ARCHIVES = {"zip": zip_of(SMALL), "streamed zip": zip_of(SMALL, kind=Unseekable),
            "stored zip": zip_of(SMALL, zipfile.ZIP_STORED),
            "tar": tar_of(SMALL).rstrip(b"\0").ljust(9 * 512, b"\0"),
            "tar.gz": gzip.compress(tar_of(SMALL))}


def from_file_and_pipe(ids, data, folder, *flags, status=None):
    (folder / "in").write_bytes(data)
    return [run(ids, "-t", *flags, name, stdin=data, cwd=folder, status=status)
            for name in ("in", "-")]


@pytest.mark.parametrize("kind", ARCHIVES)
def test_a_cut_archive_is_an_error(ids, kind, tmp_path):
    data = ARCHIVES[kind]
    sizes = range(512, len(data), 256) if kind == "tar" else [
        len(data) - 1, len(data) - 22,
        *Random(1).sample(range(30 if "zip" in kind else 90, len(data)), 8 * ROUNDS)]
    for size in sizes:
        for done in from_file_and_pipe(ids, data[:size], tmp_path, status=2):
            assert "is cut short" in done.err and SMALL_IDS.startswith(done.out), size


@pytest.mark.parametrize("kind", ["zip", "streamed zip", "stored zip", "tar.gz"])
def test_damage_loses_nothing_silently(ids, kind, tmp_path):
    """A zip has no checksum on its names, so those are spared."""
    data, random = ARCHIVES[kind], Random(2)
    names = {at for name in re.finditer(rb"[abc]\.(xml|txt|jsonl)", data)
             for at in range(*name.span())}
    for at in random.choices(sorted(set(range(len(data))) - names), k=15 * ROUNDS):
        damaged = bytearray(data)
        damaged[at] ^= 1 << random.randrange(8)
        for done in from_file_and_pipe(ids, bytes(damaged), tmp_path):
            assert done.returncode == 2 and done.err or (
                done.returncode == 0 and (done.out == SMALL_IDS or done.err)), at


def test_a_damaged_tar_header(ids, tmp_path):
    for done in from_file_and_pipe(ids, ARCHIVES["tar"].replace(b"b.txt", b"b.tXt"), tmp_path):
        assert (done.returncode, done.out) == (2, "1\n") and "tar archive is damaged" in done.err


@pytest.mark.parametrize("size", [15999, 16000, 16400, 65535])
def test_a_zip_with_a_long_comment(ids, size, tmp_path):
    data = ARCHIVES["zip"][:-2] + size.to_bytes(2, "little") + b"x" * size
    assert len(zipfile.ZipFile(io.BytesIO(data)).comment) == size
    for done in from_file_and_pipe(ids, data, tmp_path, status=0):
        assert done.out == SMALL_IDS


@pytest.mark.parametrize("flags", [["-s", "1m"], ["-fz"]], ids=["split into one part", "zip64"])
def test_what_info_zip_writes(ids, flags, tmp_path):
    write(tmp_path, SMALL)
    subprocess.run(["zip", "-q", *flags, "out.zip", *SMALL], cwd=tmp_path, check=True)
    for done in from_file_and_pipe(ids, (tmp_path / "out.zip").read_bytes(), tmp_path, status=0):
        assert done.out == SMALL_IDS


def test_zips_in_a_row_are_an_error(ids, tmp_path):
    for done in from_file_and_pipe(ids, 2 * ARCHIVES["zip"], tmp_path, status=2):
        assert "its directory does not match its members" in done.err


def test_a_name_that_is_falsely_marked_as_utf8_costs_only_its_member(ids, tmp_path):
    data = zip_of({"é.xml": b"<id>0</id>", **SMALL}).replace("é.xml".encode(), b"\xe9\xe9.xml")
    for done in from_file_and_pipe(ids, data, tmp_path, "--keep-going", status=2):
        assert done.out == SMALL_IDS and "entry 1 has a name that cannot be decoded" in done.err


def test_a_tar_with_a_signed_checksum(ids, tmp_path):
    data = bytearray(tar_of({"é.xml": b"<id>1</id>"}, tarfile.USTAR_FORMAT))
    data[148:156] = b"%06o\0 " % tarfile.calc_chksums(bytes(data[:512]))[1]
    assert tarfile.open(fileobj=io.BytesIO(data)).getnames() == ["é.xml"]
    for done in from_file_and_pipe(ids, bytes(data), tmp_path, status=0):
        assert done.out == "1\n"


def test_an_encrypted_member(ids, tmp_path):
    write(tmp_path, SMALL)
    subprocess.run(["zip", "-q", "-P", "word", "secret.zip", "a.xml"], cwd=tmp_path, check=True)
    subprocess.run(["zip", "-q", "secret.zip", "c.jsonl"], cwd=tmp_path, check=True)
    data = (tmp_path / "secret.zip").read_bytes()
    for done in from_file_and_pipe(ids, data, tmp_path, "--keep-going", status=2):
        assert "/a.xml: this member is encrypted" in done.err and done.out == SMALL_IDS[2:]


@pytest.mark.parametrize("pack", [zip_of, tar_of, lambda files: gzip.compress(tar_of(files))])
def test_an_error_names_its_member(ids, pack, tmp_path):
    data = pack({"1.xml": b"<id>1</id>", "d/2.xml": b"<id>\n</di>", "3.xml": b"<id>3</id>"})
    done = from_file_and_pipe(ids, data, tmp_path, status=2)[0]
    assert done.out == "1\n" and done.err.startswith("in/d/2.xml:2:")
    assert from_file_and_pipe(ids, data, tmp_path, "--keep-going", status=2)[1].out == "1\n3\n"


def test_no_member_to_read_is_an_error(ids, tmp_path):
    write(tmp_path, {"d/a.txt": b"<id/>", "a.zip": zip_of({"a.txt": b""}), "b.zip": zip_of({}),
                     "a.tar": tar_of({"._a.xml": b"\0\5"})})
    for name in "d", "a.zip", "b.zip", "a.tar":
        assert "has no member named .xml" in run(ids, name, cwd=tmp_path, status=2).err
    assert "that --include names" in run(ids, "--include=*.xml", "d", cwd=tmp_path, status=2).err


@pytest.mark.parametrize("patterns, names", [
    (["*.rels"], ["_rels/.rels"]),
    (["word/*"], ["word/document.xml", "word/theme/1.xml"]),
    (["document.xml", "[Content_Types].xml"], ["[Content_Types].xml", "word/document.xml"]),
    ([], ["[Content_Types].xml", "word/document.xml", "word/theme/1.xml"]),
])
def test_include(ids, patterns, names, tmp_path):
    files = dict.fromkeys(["[Content_Types].xml", "_rels/.rels", "word/document.xml",
                           "word/theme/1.xml"], b"<id/>")
    write(tmp_path / "d", files)
    write(tmp_path, {"a.docx": zip_of(files),
                     "a.tar": tar_of({f"./{name}": data for name, data in files.items()})})
    done = run(ids, "-l", *(f"--include={it}" for it in patterns), "d", "a.docx", "a.tar",
               cwd=tmp_path)
    assert done.out.split() == [f"{top}/{it}" for top in ("d", "a.docx", "a.tar") for it in names]


def few_descriptors():
    resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))


@pytest.mark.parametrize("threads", [1, 4])
def test_archives_within_containers(ids, threads, tmp_path):
    inner = tar_of({"big.jsonl": lines(0, 700, 2000), "b.zip": zip_of({"c.xml": b"<id>7</id>"})})
    write(tmp_path / "d", {"a.zip": zip_of({"in.tar": inner}), "empty.zip": zip_of({}),
                           **{f"z{i:03}.zip": zip_of({"a.xml": b"<id/>"}) for i in range(300)}})
    done = run(ids, "-l", f"-j{threads}", "--include=*.[xjzt]*", "d", cwd=tmp_path,
               preexec_fn=few_descriptors)
    assert done.out.split() == ["d/a.zip/in.tar/big.jsonl", "d/a.zip/in.tar/b.zip/c.xml",
                                *(f"d/z{i:03}.zip/a.xml" for i in range(300))]
    assert "warning: d/empty.zip has no member" in done.err


def test_nesting_has_a_limit(ids):
    data = b"<id/>"
    for _ in range(17):
        data = zip_of({"a.xml": data})
    assert "nested more than 16 deep" in run(ids, stdin=data, status=2).err


def test_links_are_followed_and_loops_end(ids, tmp_path):
    write(tmp_path, {"d/e/a.xml": b"<id/>", "other/b.xml": b"<id/>"})
    for link, target in {"e/up": "..", "f": "../other", "g": "e", "h.xml": "e/a.xml",
                         "i": "i", "z.xml": "nowhere"}.items():
        (tmp_path / "d" / link).symlink_to(target)
    os.mkfifo(tmp_path / "d/pipe.xml")
    done = run(ids, "-l", "d", cwd=tmp_path, status=2)
    assert done.out.split() == ["d/e/a.xml", "d/f/b.xml", "d/h.xml"]
    assert "d/z.xml: cannot open" in done.err


def test_what_gnu_tar_writes(ids, tmp_path):
    """Links, a sparse file, the oldest format, and several archives in a row."""
    write(tmp_path, {"a.xml": b"<id>1</id>", "c.xml.gz": gzip.compress(b"<id>2</id>")})
    os.link(tmp_path / "a.xml", tmp_path / "b.xml")
    os.truncate(tmp_path / "c.xml.gz", 3 << 20)
    data = b"".join(subprocess.check_output(["tar", "-c", *arguments], cwd=tmp_path)
                    for arguments in (["--format=v7", "a.xml", "b.xml"], ["-S", "c.xml.gz"]))
    for done in from_file_and_pipe(ids, data, tmp_path, status=0):
        assert done.out == "1\n2\n" and "/b.xml is a link within an archive" in done.err


def test_the_output_is_not_read_back(ids, tmp_path):
    write(tmp_path, {"a.xml": b"<id>1</id>"})
    with open(tmp_path / "rows.jsonl", "wb") as out:
        done = subprocess.run([ids, "-t", "."], stdout=out, stderr=subprocess.PIPE, cwd=tmp_path)
    assert done.returncode == 0 and b"./rows.jsonl is the output" in done.stderr
    assert (tmp_path / "rows.jsonl").read_text() == "1\n"


def test_a_dtd_is_found_beside_a_folders_member(ids, tmp_path):
    write(tmp_path, {"d/e/a.xml": b'<!DOCTYPE id SYSTEM "a.dtd"><id>&n;</id>',
                     "d/e/a.dtd": b'<!ENTITY n "5">'})
    assert run(ids, "-t", "--load-dtd", "d", cwd=tmp_path).out == "5\n"


@pytest.mark.parametrize("flags", [["--split=1/2"], ["--plan=2"]])
def test_a_container_cannot_be_split(ids, flags, tmp_path):
    write(tmp_path, {"d/a.jsonl": lines(0, 3), "a.zip": ARCHIVES["zip"]})
    for name in "d", "a.zip":
        assert "cannot split a folder or an" in run(ids, *flags, name, cwd=tmp_path, status=2).err


@pytest.mark.parametrize("files", [SMALL, {"a.jsonl": lines(1, 2000, 1000)}], ids=["small", "big"])
def test_a_limit_does_not_wait_for_the_rest_of_a_pipe(ids, files):
    with subprocess.Popen([ids, "-t", "-m1", "-j3"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as process:
        process.stdin.write(tar_of(files)[:3000])
        assert select.select([process.stdout], [], [], 60)[0]
        assert process.stdout.read(100) == b"1\n" and process.wait(60) == 0


@pytest.mark.skipif(SANITIZED, reason="sanitizers need memory of their own")
@pytest.mark.parametrize("pack", [zip_of, tar_of])
def test_a_member_outgrows_a_cap_on_memory(ids, pack):
    done = run(ids, "-c", "-j2", stdin=pack({"a.jsonl": lines(0, 80000, 1000)}),
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (40 << 20, 40 << 20)))
    assert done.out == "80000\n"


@pytest.mark.skipif(SANITIZED, reason="sanitizers cannot be linked statically")
def test_a_static_filter_reads_archives(tmp_path):
    run("muxc", "--static", "-o", tmp_path / "ids", "-e", "id")
    for data in ARCHIVES.values():
        assert run(tmp_path / "ids", "-t", stdin=data).out == SMALL_IDS
    for data in zip_of({"é.xml": b"<id/>"}), tar_of({"é.xml": b"<id/>"}):
        assert run(tmp_path / "ids", "-l", stdin=data).out == "-/é.xml\n"


def test_no_start_waits_for_libarchive_or_isal(ids):
    for program in ids, BUILD / "bin" / "muxq":
        libraries = subprocess.check_output(["ldd", program], text=True)
        assert "libxml2" in libraries and not re.search("libarchive|libisal", libraries)
