"""The cache's lock."""

import concurrent.futures
import errno
import subprocess
import sys

import filelock
import pytest

from sbml_regir.native import cache

HOLDER = """
from sbml_regir.native.cache import cached
cached("code.bin", lambda: print("making", flush=True) or input().encode())
"""


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SBML_REGIR_CACHE", str(tmp_path))


@pytest.fixture
def holder():
    """A process in the middle of a build, which ends with the line that it is sent."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLDER], **pipes) as process:
        assert process.stdout.readline() == "making\n"
        yield process
        process.kill()


def ours():
    return cache.cached("code.bin", lambda: b"ours")


@pytest.mark.parametrize("killed", [False, True])
def test_waiting_for_another_builder(holder, killed, tmp_path):
    with concurrent.futures.ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(ours)
        assert not concurrent.futures.wait([waiting], timeout=0.5).done
        holder.kill() if killed else holder.communicate("theirs\n")
        assert waiting.result(60) == (b"ours" if killed else b"theirs")
    assert [path.name for path in tmp_path.iterdir()] == ["code.bin"]


def test_a_suspended_builder_is_not_awaited_for_ever(holder, monkeypatch):
    monkeypatch.setattr(cache, "_PATIENCE", 0.1)
    assert ours() == b"ours"


@pytest.mark.parametrize("error", [NotImplementedError(), OSError(errno.ENOLCK, "No locks")])
def test_a_file_system_without_locks(error, monkeypatch):
    def refuse(*args, **options):
        raise error

    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    assert ours() == cache.cached("code.bin", bytes) == b"ours"


def test_the_next_folder_serves_if_the_first_cannot_be_written(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path / "file" / "no", tmp_path / "yes"])
    assert ours() == cache.cached("code.bin", bytes) == b"ours"
