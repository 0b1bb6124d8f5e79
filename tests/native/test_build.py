"""The engine's build, on a module of one kernel, which takes seconds."""

import ctypes
import pathlib
import sys

import pytest

from sbml_regir.native import library, llvm

TINY = """
import os, sys
from numba.core import callconv, codegen
from sbml_regir.native import export

@export
def triple(x: float) -> float:
    return 3.0 * x

with open(__file__ + ".ways", "a") as ways:
    print(sys.argv[4], file=ways)
"""
LOSES_RESULTS = """
def return_value(self, builder, value):
    self._return_errcode_raw(builder, callconv.RETCODE_OK)

callconv.CPUCallConv.return_value = return_value
"""
CRASHES_WHEN_QUICK = """
def return_value(self, builder, value):
    builder.call(builder.module.declare_intrinsic("llvm.trap", fnty=ir.FunctionType(void, [])), [])
    self._return_errcode_raw(builder, callconv.RETCODE_OK)

from llvmlite import ir
void = ir.VoidType()
if sys.argv[4] == "quickly":
    callconv.CPUCallConv.return_value = return_value
"""


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """Writes the module, with code that stands for a change in numba. Gives its log of builds."""
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])

    def write(change=""):
        (tmp_path / "tiny.py").write_text(TINY + change)
        return tmp_path / "tiny.py.ways"

    return write


def triple(object_code, x):
    code = llvm.MachineCode(object_code=object_code)
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(code.address("tiny_triple"))(x)


def test_the_search_path_may_hold_anything(tiny, tmp_path, monkeypatch):
    ways, fingerprint = tiny(), library._fingerprint()
    for name in ("inspect", "enum", "sbml_regir"):  # as old backports do in site-packages
        (tmp_path / f"{name}.py").write_text("raise SystemExit('shadowed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr(sys, "path", [pathlib.Path("."), None, b"bytes", 7, *sys.path])
        code, same = library._build("tiny"), library._fingerprint() == fingerprint
    assert (triple(code, 2.5), same, ways.read_text()) == (7.5, True, "quickly\n")


def test_a_build_that_crashes_gives_way_to_the_plain_one(tiny):
    ways = tiny(CRASHES_WHEN_QUICK)
    assert triple(library._build("tiny"), 2.5) == 7.5
    assert ways.read_text().split() == ["quickly", "plainly"]


def test_another_calling_convention_is_an_error(tiny):
    tiny(LOSES_RESULTS)
    with pytest.raises(RuntimeError, match=r"(?s)with numba \d.*The kernel 'record' gave"):
        library._build("tiny")
