"""Consoles that lack characters, and pipes whose reader has left."""

import errno
import io
import subprocess
import sys
from pathlib import Path

import pytest

from sbml_regir.cli import check, main

TEXT = 'J: A => B; A; A = 20\nA is "蛋白"\n'


@pytest.fixture(autouse=True)
def _beside_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.ant").write_text(TEXT, "utf-8")


def console(monkeypatch, name, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="", write_through=True)
    monkeypatch.setattr(sys, name, stream)
    return stream.buffer


@pytest.mark.parametrize(("encoding", "word"), [("cp1251", "Ж"), ("ascii", "\\u0416")])
def test_a_character_that_the_console_lacks_is_spelled(encoding, word, monkeypatch):
    out, err = (console(monkeypatch, name, encoding) for name in ("stdout", "stderr"))
    assert main(["check", "Ж×.ant"]) == 2
    assert f"'{word}x.ant'" in err.getvalue().decode(encoding)
    monkeypatch.setattr(check, "execute", lambda _: print("Ж × 2") or 0)
    assert main(["check", "m.ant"]) == 0
    assert out.getvalue().decode(encoding) == f"{word} x 2\n"


def test_a_model_is_utf8_on_every_console(monkeypatch):
    out = console(monkeypatch, "stdout", "cp1251")
    assert (main(["convert", "m.ant"]), out.getvalue().decode()) == (0, TEXT)


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        raise OSError(self.number, "it failed")


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["posix", "windows"])
def test_a_closed_pipe_is_no_error_and_files_are_still_written(number, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(number))
    monkeypatch.setattr(sys, "stderr", Failing(number))
    assert main(["check", "m.ant"]) == main(["convert", "m.ant"]) == 0
    assert main(["run", "m.ant", "--end", "1", "--plot", "m.png"]) == 0
    assert Path("m.png").read_bytes().startswith(b"\x89PNG")


def test_a_full_disk_is_an_error(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    assert main(["check", "m.ant"]) == 2
    assert "it failed" in capsys.readouterr().err


def test_a_real_pipe_that_closes_early():
    line = "-m sbml_regir run m.ant --end 1 --points 100000 --seed 1"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, *line.split()], **pipes) as process:
        assert process.stdout.read(4) == b"time"
        process.stdout.close()
        assert (b"Error" in process.stderr.read(), process.wait()) == (False, 0)
