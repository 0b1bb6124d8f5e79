"""The compiled kernels: built once per machine and version, then loaded from a cache.

numba's own cache is not used. It misses edits to callees in other files, trusts damaged files,
and needs numba imported, which would be a third of the time to a first result.
"""

import contextlib
import ctypes
import functools
import hashlib
import importlib.metadata
import inspect
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..files import written_whole
from . import llvm
from .kernels import KERNELS, symbol
from .structs import Struct, c_type

_PACKAGE = Path(__file__).parents[1]
_ROOT = f"{_PACKAGE.name}.engine.entries"
_lock = threading.Lock()


def _checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


def _fingerprint() -> str:
    """Names everything that the machine code depends on."""
    importlib.import_module(_ROOT)
    versions = [importlib.metadata.version(name) for name in ("numba", "llvmlite")]
    digest = hashlib.sha256(repr((versions, llvm.processor(), _checks_bounds())).encode())
    for folder in sorted({Path(inspect.getfile(function)).parent for function in KERNELS}):
        for path in sorted(folder.glob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:24]


def _cache_folders() -> list[Path]:
    """Where to keep the code, best first."""
    if chosen := os.environ.get("SBML_REGIR_CACHE"):
        return [Path(chosen)]
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return [Path(base or os.path.expanduser("~/.cache")) / "sbml_regir", _PACKAGE / "__pycache__"]


def _read_intact(path: Path) -> bytes | None:
    with contextlib.suppress(OSError):
        stored = path.read_bytes()
        if stored[:32] == hashlib.sha256(stored[32:]).digest():
            return stored[32:]
    return None


def _build() -> bytes:
    print(
        "sbml_regir: compiling the engine for this machine. It takes about half a minute, once.",
        file=sys.stderr,
    )
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    # numba would optimise each kernel again in every caller; `build` optimises once, at the end.
    environment["NUMBA_OPT"] = "0"
    environment["NUMBA_BOUNDSCHECK"] = str(int(_checks_bounds()))
    environment["PYTHONPATH"] = os.pathsep.join([str(_PACKAGE.parent), *filter(None, sys.path)])
    with tempfile.TemporaryDirectory() as folder:
        target = Path(folder, "engine.o")
        command = [sys.executable, "-P", "-m", f"{__package__}.build", _ROOT, str(target)]
        for way in ("quickly", "plainly"):
            done = subprocess.run([*command, way], env=environment, capture_output=True, text=True)
            if done.returncode == 0:
                return target.read_bytes()
        raise RuntimeError(f"Compiling the engine failed:\n{done.stderr}")


def _object_code() -> bytes:
    paths = [folder / f"engine-{_fingerprint()}.bin" for folder in _cache_folders()]
    for path in paths:
        if code := _read_intact(path):
            return code
    code = _build()
    for path in paths:
        with contextlib.suppress(OSError, ValueError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with written_whole(path) as partial:
                partial.write_bytes(hashlib.sha256(code).digest() + code)
            return code
    print(
        "sbml_regir: the engine could not be cached. Set SBML_REGIR_CACHE to a writable folder.",
        file=sys.stderr,
    )
    return code


@functools.cache
def _machine_code() -> llvm.MachineCode:
    return llvm.MachineCode(object_code=_object_code())


@functools.cache
def address(function: Callable[..., Any] | None) -> int:
    """Where an exported kernel's machine code starts; 0 for None."""
    if function is None:
        return 0
    with _lock:
        return _machine_code().address(symbol(function))


@functools.cache
def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """An exported kernel as a Python callable, which releases the GIL."""
    signature = inspect.signature(function)
    kinds = [c_type(parameter.annotation) for parameter in signature.parameters.values()]
    arguments = [ctypes.POINTER(kind) if issubclass(kind, Struct) else kind for kind in kinds]
    return ctypes.CFUNCTYPE(c_type(signature.return_annotation), *arguments)(address(function))
