"""Installs muxpath into new environments outside the checkout, and uses it as a user would."""
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest
from conftest import SOURCE

# What a wheel may leave to the system, and what Python itself loads.
BASIC = re.compile(r"ld-linux|lib(c|m|z|gcc_s|stdc\+\+|expat)\.so|.*\.cpython-")


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
    return done.stdout


def building_in(folder):
    """With these, ccache knows the files again in another folder."""
    return {**os.environ, "PYTHONPATH": "", "TMPDIR": str(folder), "CCACHE_BASEDIR": str(folder),
            "CCACHE_NOHASHDIR": "1", "CC": "cc", "CXX": "c++", "CMAKE_ARGS": "-DMUX_STRICT=ON"}


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """A repository of the files as they are now, which need not have been committed."""
    origin = tmp_path_factory.mktemp("origin") / "mux.git"
    git = ["git", f"--git-dir={origin}", f"--work-tree={SOURCE}", "-c", "user.name=test",
           "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    call("git", "init", "--bare", origin)
    call(*git, "add", "--all", cwd=SOURCE)
    call(*git, "commit", "--message=Snapshot")
    return origin.as_uri()


class Environment:
    """A new virtual environment, and a copy of the examples."""

    def __init__(self, folder):
        self.root = folder / "new environment"
        call(sys.executable, "-m", "venv", self.root)
        self.python = self.root / "bin" / "python"
        self.packages = next(self.root.glob("lib/*/site-packages"))
        self.examples = shutil.copytree(SOURCE / "docs" / "examples", folder / "examples")

    def shell(self, script):
        return call("bash", "-eo", "pipefail", "-c", script, cwd=self.examples,
                    env={"PATH": f"{self.root}/bin:/usr/bin:/bin", "HOME": str(self.examples)})

    def use(self):
        assert self.shell("""python -c 'import muxpath
print(*muxpath.read("library.xml", "//book[note]", {"id": "@id"}))'""") == "{'id': 'b3'}\n"
        assert (self.packages / "muxpath" / "py.typed").exists()
        assert self.shell("""
            muxq -t -x '//book[@year < 1880]/title' library.xml
            muxc -o books -x //book/@id; gzip -c library.xml | ./books
            muxc --static -o notes -x //note/b; ./notes -t library.xml
            muxcheck equiv -x '//book[title]/author' -x '//author[parent::book/title]'
            """) == "Middlemarch\nb1\nb2\nb3\nForm:\nyes\n"

        # The other packages are lent by the tests' environment, which has no muxpath.
        (self.packages / "others.pth").write_text(sysconfig.get_path("purelib"))
        for page in SOURCE / "README.md", SOURCE / "docs" / "python.md":
            (self.examples / "page.txt").write_text(page.read_text().replace("```", ""))
            self.shell("python -m doctest -o ELLIPSIS page.txt")
        for modules in "muxpath, lxml.etree, pyarrow", "pyarrow, lxml.etree, muxpath":
            assert self.shell(f"""python -c 'import {modules}, mux_dask
text = b"<!DOCTYPE a [<!ENTITY e \\"<b>x</b>\\">]><a>&e;</a>"
rows = muxpath.read(text, "//b", {{"b": "."}})
for _ in "12":
    print(lxml.etree.fromstring(text)[0].text, pyarrow.table(rows)["b"][0])'""") == "x x\nx x\n"


def test_the_wheel_stands_alone(origin, tmp_path):
    clone = tmp_path / "clone"
    call("git", "clone", origin, clone)
    call(clone / "tools" / "python" / "make-wheel", tmp_path / "dist",
         env={**building_in(tmp_path), "PYTHON": sys.executable})
    shutil.rmtree(clone)
    [wheel] = (tmp_path / "dist").glob("muxpath-*-abi3-manylinux*.whl")
    new = Environment(tmp_path)
    call(new.python, "-m", "pip", "install", "--no-index", wheel, env=building_in(tmp_path))
    new.use()

    # An archive and gzip make the runtime load more libraries.
    log = new.shell("""
        gzip -k library.xml; python -m zipfile -c both.zip library.xml library.xml.gz
        ./books -c both.zip; ./notes -c both.zip
        export LD_DEBUG=libs; exec 2>&1
        muxq -c -x //book both.zip; muxcheck sat -x //a; muxc --version
        python -c 'import muxpath; print(len([*muxpath.read("both.zip", "//book", {"a": "."})]))'
        """)
    loaded = {Path(path).resolve() for path in re.findall("calling init: (.*)", log)}
    outside = {path.name for path in loaded if not path.is_relative_to(new.packages)}
    assert re.findall(r"^\d+$", log, re.M) == ["6", "2", "6", "6"] and len(loaded) > 10
    assert [name for name in outside if not BASIC.match(name)] == []

    [notices] = new.packages.glob("muxpath-*.dist-info/licenses/NOTICES")
    named = " ".join(re.findall("^======== .*", notices.read_text(), re.M))
    held = re.findall(r"muxpath\.libs/(lib\S+?)-[0-9a-f]{8}", " ".join(
        zipfile.ZipFile(wheel).namelist()))
    assert "libxml2" in held and [name for name in held if f" {name}" not in named] == []
    assert all(name in named for name in ("libxml2.a", "libisal", "common-licenses/Apache-2.0"))


def test_pip_installs_from_git(origin, tmp_path):
    new = Environment(tmp_path)
    call(new.python, "-m", "pip", "install", f"git+{origin}", env=building_in(tmp_path))
    new.use()
