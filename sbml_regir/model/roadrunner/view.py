"""Objects such as `model.model` and `model.integrator`."""

from typing import Any

from ..instance import Instance


class View:
    """Further methods of a model. A view holds no state, so it is made when asked for."""

    __slots__ = ("_instance",)
    _instance: Instance

    def __init__(self, instance: Instance) -> None:
        object.__setattr__(self, "_instance", instance)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._instance,)
