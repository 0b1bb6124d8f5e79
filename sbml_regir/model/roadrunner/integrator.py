"""What stands where scripts expect RoadRunner's Gillespie integrator."""

from collections.abc import Iterable, Mapping
from typing import Any

from ...errors import ModelError, suggest
from ..instance import Instance
from . import differences, ids, refused, steps
from .executable import Executable
from .settings import HINTS, Settings, checked
from .view import View

NAMES = ("gillespie",)


def check_name(name: str) -> None:
    if name not in NAMES:
        raise ModelError(
            f"There is no integrator {name!r}: every run is stochastic. For the ODE solution, "
            f"use {refused.ODE}."
        )


def choose(instance: Instance, name: str) -> None:
    check_name(name)
    if not instance.settings.chosen:
        differences.of_model(instance)
    instance.settings.chosen = True


def _known(key: str) -> str:
    if key in refused.INTEGRATOR:
        raise refused.refusal(key, refused.INTEGRATOR[key])
    if key not in HINTS:
        raise refused.NotOffered(f"The integrator has no '{key}'. {suggest(str(key), HINTS)}")
    return key


class Integrator(View):
    """The one that is asked for by name. Its settings are attributes too."""

    __slots__ = ()
    Deterministic, Stochastic, Hybrid, Other = range(4)

    def _field(self, key: str) -> str:
        return key

    def getValue(self, key: str) -> Any:
        if _known(key) == "seed":
            return self._instance.seeds.present
        return key == "nonnegative" or getattr(self._instance.settings, self._field(key))

    def setValue(self, key: str, value: Any) -> None:
        if _known(key) == "seed":
            self._instance.reseed(value)
        elif key != "nonnegative":
            setattr(self._instance.settings, self._field(key), checked(key, value))
        elif not checked(key, value):
            self._instance.warn_once(
                ["Unlike in RoadRunner, counts never go below zero: nonnegative stays on."]
            )

    __getattr__ = getSetting = getValue
    __setattr__ = setSetting = setValue

    def __dir__(self) -> list[str]:
        return [*object.__dir__(self), *HINTS]

    def setValues(self, keys: Iterable[str], values: Iterable[Any]) -> None:
        for key, value in zip(keys, values, strict=True):
            self.setValue(key, value)

    def updateSettings(self, inputSettings: Mapping[str, Any]) -> None:
        self.setValues(inputSettings, inputSettings.values())

    def resetSettings(self) -> None:
        for key in HINTS.keys() - {"seed", "nonnegative"}:
            self.setValue(key, getattr(Settings, self._field(key)))

    def hasValue(self, key: str) -> bool:
        return key in HINTS

    def getSettings(self) -> tuple[str, ...]:
        return tuple(HINTS)

    def getSettingsMap(self) -> dict[str, Any]:
        return {key: self.getValue(key) for key in HINTS}

    def getValueAsString(self, key: str) -> str:
        return str(self.getValue(key)).lower()

    def getSettingsRepr(self) -> str:
        return "".join(f"{key:>24}: {self.getValueAsString(key)}\n" for key in HINTS)

    def settingsPyDictRepr(self) -> str:
        return repr(self.getSettingsMap())[1:-1]

    def __repr__(self) -> str:
        return f"<Integrator gillespie\n{self.getSettingsRepr()}>"

    toRepr = toString = __repr__

    def getName(self) -> str:
        return "gillespie"

    def getHint(self, key: str | None = None) -> str:
        return "Exact stochastic simulation, with memory." if key is None else HINTS[_known(key)]

    getDescription = getHint

    def getDisplayName(self, key: str) -> str:
        return _known(key).replace("_", " ").title()

    def getNumParams(self) -> int:
        return len(HINTS)

    def getParamName(self, n: int) -> str:
        return ids.picked([*HINTS], n)[0]

    def getParamDisplayName(self, n: int) -> str:
        return self.getDisplayName(self.getParamName(n))

    def getParamHint(self, n: int) -> str:
        return self.getHint(self.getParamName(n))

    getParamDesc = getParamHint

    def getIntegrationMethod(self) -> int:
        return self.Stochastic

    def getModel(self) -> Executable:
        return Executable(self._instance)

    def integrate(self, t0: float, hstep: float) -> float:
        variable, least = map(self.getValue, ("variable_step_size", "minimum_time_step"))
        size = min(least, hstep) if variable and least else hstep
        return steps.one_step(self._instance, t0, size, variable and not least)

    def restart(self, t0: float) -> None:
        steps.set_time(self._instance, t0)


class Present(Integrator):
    """`model.integrator`, which in RoadRunner is another one until "gillespie" is chosen."""

    __slots__ = ()

    def _field(self, key: str) -> str:
        own = key == "variable_step_size" and not self._instance.settings.chosen
        return "variable_before_choice" if own else key
