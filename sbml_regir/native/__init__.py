"""The means to write machine code in Python: kernels over C structs, compiled once by numba.

Only `build` and `lowering` import numba, and only the process that fills the cache runs them.
"""

from .kernels import export, inline, kernel
from .structs import Address, Int32, Ref, Scratch, Struct, Table, UInt64, Vector

__all__ = [
    "Address",
    "Int32",
    "Ref",
    "Scratch",
    "Struct",
    "Table",
    "UInt64",
    "Vector",
    "export",
    "inline",
    "kernel",
]
