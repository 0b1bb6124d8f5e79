"""RoadRunner's further names for what a model offers, so that tellurium scripts run as they are."""

import inspect
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .errors import ModelError, suggest

if TYPE_CHECKING:
    from .model import Model

_SETTINGS = ("seed", "variable_step_size", "nonnegative")


class Integrator:
    """Stands where scripts expect RoadRunner's Gillespie integrator."""

    __slots__ = ("_model",)

    def __init__(self, model: "Model") -> None:
        self._model = model

    @property
    def seed(self) -> int:
        return self._model.seed

    @seed.setter
    def seed(self, seed: int) -> None:
        self._model.setSeed(seed)

    @property
    def variable_step_size(self) -> bool:
        """Whether `simulate` without points gives a row per firing, as `gillespie` does."""
        return self._model._variable_steps

    @variable_step_size.setter
    def variable_step_size(self, value: bool) -> None:
        self._model._variable_steps = bool(value)

    @property
    def nonnegative(self) -> bool:
        return True

    @nonnegative.setter
    def nonnegative(self, value: bool) -> None:
        if not value:
            raise ModelError("Counts never go below zero here; nonnegative cannot be turned off.")

    def getName(self) -> str:
        return "gillespie"

    def getValue(self, key: str) -> Any:
        return getattr(self, _checked(key))

    def setValue(self, key: str, value: Any) -> None:
        setattr(self, _checked(key), value)


def _checked(key: str) -> str:
    if key not in _SETTINGS:
        raise ModelError(f"The integrator has no setting '{key}'. {suggest(key, _SETTINGS)}")
    return key


class RoadRunnerNames:
    """Attributes other than the fields that a subclass annotates are values of the model."""

    _fields: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls) -> None:
        cls._fields |= frozenset(inspect.get_annotations(cls))

    def __getattr__(self: Any, name: str) -> float:
        if "_blueprint" not in vars(self):  # while it is being unpickled
            raise AttributeError(name)
        if (selection := self._selection_for(name)) in self:
            return self[selection]
        valid = (known for known in dir(self) if not known.startswith("_"))
        raise AttributeError(f"The model has no '{name}'. {suggest(name, valid)}")

    def __setattr__(self: Any, name: str, value: Any) -> None:
        known = getattr(type(self), name, None)
        if name in self._fields:
            object.__setattr__(self, name, value)
        elif isinstance(known, property) and known.fset and name not in self:
            known.fset(self, value)
        elif known is None:
            self[self._selection_for(name)] = value
        else:
            advice = f" To set the model's id, write model['{name}'] = ..." * (name in self)
            raise AttributeError(f"'{name}' belongs to every model, and cannot be set so.{advice}")

    def __dir__(self: Any) -> list[str]:
        return [*object.__dir__(self), *filter(str.isidentifier, self._blueprint.network.readable)]

    def _selection_for(self: Any, attribute: str) -> str:
        """`S` and `S_conc` stand for a concentration, and `S_amt` for an amount."""
        species = self._blueprint.network.species
        stem, _, suffix = attribute.rpartition("_")
        if attribute not in self and stem in species and suffix in ("amt", "conc"):
            return stem if suffix == "amt" else f"[{stem}]"
        return f"[{attribute}]" if attribute in species else attribute

    @property
    def integrator(self: Any) -> Integrator:
        return Integrator(self)

    @integrator.setter
    def integrator(self, name: str) -> None:
        self.setIntegrator(name)

    def getIntegrator(self) -> Integrator:
        return self.integrator

    def setIntegrator(self: Any, name: str) -> None:
        if name != "gillespie":
            raise ModelError(
                f"There is no integrator {name!r}: every run is stochastic. For the ODE solution, "
                "use tellurium.loadSBMLModel(model.getCurrentSBML())."
            )
        self._variable_steps = True

    @property
    def timeCourseSelections(self: Any) -> list[str]:
        return self.selections

    @timeCourseSelections.setter
    def timeCourseSelections(self: Any, selections: list[str]) -> None:
        self._selections = self._blueprint.selections(selections)

    def getSeed(self: Any) -> int:
        return self.seed

    def getValue(self: Any, name: str) -> float:
        return self[name]

    def setValue(self: Any, name: str, value: float) -> None:
        self[name] = value

    def getFloatingSpeciesIds(self: Any) -> list[str]:
        return [s.id for s in self._blueprint.network.species.values() if not s.boundary]

    def getBoundarySpeciesIds(self: Any) -> list[str]:
        return [s.id for s in self._blueprint.network.species.values() if s.boundary]

    def getGlobalParameterIds(self: Any) -> list[str]:
        return list(self._blueprint.network.parameters)

    def getCompartmentIds(self: Any) -> list[str]:
        return list(self._blueprint.network.compartments)

    def getReactionIds(self: Any) -> list[str]:
        return [reaction.id for reaction in self._blueprint.network.reactions]

    def getFloatingSpeciesAmounts(self: Any) -> np.ndarray:
        return np.array([self[name] for name in self.getFloatingSpeciesIds()])

    def getFloatingSpeciesConcentrations(self: Any) -> np.ndarray:
        return np.array([self[f"[{name}]"] for name in self.getFloatingSpeciesIds()])
