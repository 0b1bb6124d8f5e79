"""LLVM IR in, machine code for this processor out."""

import functools
import threading
from typing import Any

import llvmlite.binding as binding

_lock = threading.RLock()


@functools.cache
def processor() -> tuple[str, str, str]:
    """The triple, name and features that code is made for."""
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def _machine(level: int = 2) -> Any:
    triple, name, features = processor()
    target = binding.Target.from_triple(triple)
    return target.create_target_machine(name, features, opt=level, jit=True)


def parse(source: str, context: Any = None) -> Any:
    """A module for this processor."""
    module = binding.parse_assembly(source, context or binding.get_global_context())
    module.triple = processor()[0]
    return module


def optimised_object(module: Any) -> bytes:
    """Object code after LLVM's full pipeline, which takes seconds for the engine."""
    machine = _machine(3)
    options = binding.create_pipeline_tuning_options(speed_level=3)
    # The engine's loops run over a few items each; unrolled, they spend longer setting up.
    options.loop_vectorization = options.loop_unrolling = False
    builder = binding.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return machine.emit_object(module)


class MachineCode:
    """Executable code, which lives as long as this object."""

    def __init__(self, source: str = "", object_code: bytes = b"") -> None:
        with _lock:
            # A context of its own is freed with the code; the global one only ever grows.
            self._context = binding.create_context()
            module = parse(source, self._context)
            self._engine = binding.create_mcjit_compiler(module, _machine())
            if object_code:
                self._engine.add_object_file(binding.ObjectFileRef.from_data(object_code))
            self._engine.finalize_object()

    def address(self, name: str) -> int:
        with _lock:
            return self._engine.get_function_address(name)

    def __del__(self) -> None:
        if hasattr(self, "_engine"):
            self._engine.close()  # before its context
