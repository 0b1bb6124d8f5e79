"""Bounds on size and work that turn a runaway model into an error."""

import os
from dataclasses import dataclass, fields

from .errors import ModelError


@dataclass(slots=True)
class Limits:
    """Raise one by assigning to `sbml_regir.limits`, or with SBML_REGIR_MAX_<NAME>."""

    file_bytes: float = 256e6
    """Size of a model or table, after unpacking."""
    formula_depth: float = 400
    """Nesting of one formula, or of XML elements."""
    expansion: float = 200_000
    """Terms of one formula with its functions written out; elements of flattened submodels."""
    individuals: float = 10e6
    """Individuals of one species, and delayed reactions or events under way."""
    firings: float = 1e9
    """Firings, rejected proposals and integration steps in one run."""
    cascade: float = 100_000
    """Events executed at one instant."""
    result_values: float = 250e6
    """Numbers in one result, firing log, history or table of `met`."""

    def exceeded(self, name: str) -> str:
        """The end of an error message: which limit, and how to raise it."""
        return (
            f"the limit '{name}' of {getattr(self, name):,.0f}. If that is intended, raise "
            f"sbml_regir.limits.{name} or set {_variable(name)}."
        )

    def check(self, name: str, value: float, subject: str) -> None:
        """Refuse `subject` if `value` is past the named limit."""
        if value > getattr(self, name):
            raise ModelError(f"{subject} exceeds {self.exceeded(name)}")


def _variable(name: str) -> str:
    return f"SBML_REGIR_MAX_{name.upper()}"


def _from_environment() -> Limits:
    found = Limits()
    for field in fields(Limits):
        if text := os.environ.get(_variable(field.name)):
            try:
                setattr(found, field.name, float(text))
            except ValueError:
                raise ModelError(f"{_variable(field.name)} is '{text}', not a number.") from None
    return found


limits = _from_environment()
