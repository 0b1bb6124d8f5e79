"""Compiles every kernel to one object file. `library` runs this as a process of its own."""

import importlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as binding
import numba
from numba.extending import register_jitable

from . import llvm
from .kernels import EXPORTS, FAULT, KERNELS
from .lowering import numba_type
from .structs import c_type

_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}
_IR_TYPES = {float: "double", int: "i64"}
_FAILED = {float: "0x7FF8000000000000", int: str(FAULT)}


def _entry_point(name: str, function: Callable[..., Any]) -> Any:
    """A module that holds the kernel, all it calls, and a C function around it."""
    signature = inspect.signature(function)
    kinds = [parameter.annotation for parameter in signature.parameters.values()]
    result = signature.return_annotation
    typed = numba_type(c_type(result))(*(numba_type(c_type(kind)) for kind in kinds))
    compiled = numba.njit(typed, **_OPTIONS)(function).overloads[typed.args]
    inner, returned = compiled.fndesc.llvm_func_name, _IR_TYPES[result]
    arguments = ", ".join(f"{_IR_TYPES.get(kind, 'ptr')} %a{n}" for n, kind in enumerate(kinds))
    module = llvm.parse(f"""
        declare i32 @"{inner}"(ptr, ptr, {arguments})
        define {returned} @{name}({arguments}) {{
            %result = alloca {returned}
            %exception = alloca ptr
            %status = call i32 @"{inner}"(ptr %result, ptr %exception, {arguments})
            %value = load {returned}, ptr %result
            %fine = icmp eq i32 %status, 0
            %answer = select i1 %fine, {returned} %value, {returned} {_FAILED[result]}
            ret {returned} %answer
        }}""")
    module.link_in(llvm.parse(compiled.library.get_llvm_str()))
    return module


def build(root: str) -> bytes:
    """Object code for the kernels that importing the module `root` defines."""
    importlib.import_module(root)
    for function, inlined in KERNELS.items():
        register_jitable(forceinline=inlined, **_OPTIONS)(function)
    program = llvm.parse("")
    for name, function in EXPORTS.items():
        program.link_in(_entry_point(name, function))
    for value in (*program.functions, *program.global_variables):
        if not value.is_declaration and value.name not in EXPORTS:
            value.linkage = binding.Linkage.internal
    code = llvm.optimised_object(program)
    needed = [value.name for value in program.functions if value.is_declaration]
    if runtime := [name for name in needed if name.startswith(("numba", "NRT"))]:
        raise RuntimeError(f"A kernel needs numba's runtime, which is not loaded: {runtime}")
    return code


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(build(sys.argv[1]))
