"""Installs from the Debian package and from a clone, and uses the result as a user would."""
import os
import shutil
import subprocess

import pytest

from conftest import BUILD, SOURCE, run

pytestmark = pytest.mark.skipif(bool(os.environ.get("MUX_SANITIZE")),
                                reason="a sanitized build is not for installing")


def call(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def use(prefix, folder):
    hosts = shutil.copytree(prefix / "share/doc/mux/docs/examples/hosts", folder / "hosts")
    environment = {"PATH": f"{prefix}/bin:/usr/bin:/bin", "HOME": str(folder),
                   "PKG_CONFIG_PATH": f"{prefix}/lib/pkgconfig", "CMAKE_PREFIX_PATH": str(prefix)}

    def shell(script):
        return call("bash", "-ec", script, cwd=hosts, env=environment)

    assert shell("muxc -o filter ready.mx; ./filter --index tasks.xml") == "1\n6\n"
    assert shell("muxq -c ready.mx tasks.xml; muxcheck sat ready.mx").startswith("2\nyes\n")
    assert shell("cc jit.c -o jit $(pkg-config --cflags --libs mux);"
                 "./jit '/task/@id' tasks.xml") == "line 1, id: release\n"
    assert str(prefix) in shell("ldd jit")
    assert shell("muxc --emit obj --name ready -o ready.o ready.mx;"
                 "muxc --emit header --name ready -o ready.h ready.mx;"
                 "cc -static ahead.c ready.o -o ahead $(pkg-config --static --cflags --libs muxrt);"
                 "./ahead tasks.xml") == "code\nmanual\n"
    assert shell("{ cmake -B out; cmake --build out; } >&2; out/own_tree; out/ahead tasks.xml;"
                 "echo '@done' >ready.mx; cmake --build out >&2; out/ahead tasks.xml"
                 ) == "fold (2 + 3) * 4\ncode\nmanual\nparser\nprinter\n"
    for name in ["man/man1/muxc.1", "man/man3/libmux.3", "bash-completion/completions/muxq"]:
        assert (prefix / "share" / name).is_file()


def test_debian_package(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    [package] = tmp_path.glob("mux_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends")
    assert "libllvm" in depends and "libxml2-dev" in depends
    call("dpkg-deb", "--extract", package, tmp_path / "root")
    prefix = tmp_path / "root" / "usr"
    use(prefix, tmp_path)
    assert (prefix / "lib/python3/dist-packages/mux_dask.py").is_file()
    if "libLLVM" not in call("ldd", prefix / "bin/muxq"):
        assert "LLVM Exceptions" in (prefix / "share/doc/mux/NOTICES").read_text()


def test_clone_installed_and_moved(tmp_path):
    # A repository of the files as they are now, which need not have been committed.
    origin, clone = tmp_path / "origin.git", tmp_path / "clone"
    git = ["git", f"--git-dir={origin}", f"--work-tree={SOURCE}", "-c", "user.name=test",
           "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    call("git", "init", "--bare", origin)
    call(*git, "add", "--all", cwd=SOURCE)
    call(*git, "commit", "--message=Snapshot")
    call("git", "clone", origin.as_uri(), clone)

    call("cmake", "-S", clone, "-B", clone / "build", "-DMUX_TESTS=OFF", "-DCMAKE_BUILD_TYPE=None")
    call("cmake", "--build", clone / "build", "--parallel", os.cpu_count())
    call("cmake", "--install", clone / "build", "--prefix", tmp_path / "first")
    shutil.rmtree(clone)
    use((tmp_path / "first").rename(tmp_path / "moved"), tmp_path)


def test_muxc_says_what_it_lacks(tmp_path):
    arguments = ["-o", tmp_path / "filter", "-e", "a"]
    assert "no C compiler" in run("muxc", *arguments, env={"PATH": "", "CC": ""}, status=2).err
    alone = shutil.copy(BUILD / "bin" / "muxc", tmp_path)
    assert "the runtime is missing" in run(alone, *arguments, status=2).err
    assert not (tmp_path / "filter").exists()
