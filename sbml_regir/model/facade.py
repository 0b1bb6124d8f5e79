"""The model object: everything that a user does with one model."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..errors import ModelError, UnknownName, suggest, warn
from ..language.placement import MODEL
from ..language.statements import joined
from ..results import plots, waits
from ..results.contacts import Contacts
from ..results.ensemble import Ensemble, Summary
from ..results.lineage import Lineage
from ..results.stats import Stats
from ..running import preflight
from ..running.arguments import following_seed, seed_or_new
from ..running.blueprint import Blueprint
from ..running.ensembles import ensembles, planned
from ..running.path import Path
from ..running.start import Start, individual_rows
from ..sbml.current import with_values
from .roadrunner import differences, resets, twin
from .roadrunner.names import RoadRunnerNames
from .roadrunner.settings import Settings
from .roadrunner.simulating import Simulating
from .values import Values, initial_of

Selections = Sequence[str] | None


class Model(RoadRunnerNames, Simulating):
    """A model that is ready to run. `load` and `loada` make one.

    Values are read and set as `model["k"]`, or as `model.k` where no method has that name. An
    element's name serves wherever its id does. As in RoadRunner,
    `model["S"]` is an amount, and `model["[S]"]` and `model.S` are concentrations.
    """

    _blueprint: Blueprint
    _values: Values
    _selections: tuple[str, ...]
    _seed: int
    _seed_is_fresh: bool
    """It was set, and no path has used it yet."""
    _path: Path
    _last: tuple[np.ndarray, tuple[str, ...]] | None
    _warned: set[str]
    _settings: Settings

    def __init__(self, _blueprint: Blueprint, _values: Values | None = None) -> None:
        self._blueprint, self._values = _blueprint, _values or Values()
        self._selections = tuple(_blueprint.network.default_selections)
        self._seed, self._seed_is_fresh = seed_or_new(None), False
        self._path, self._last = Path(_blueprint, self._values.now(), self._seed), None
        self._warned, self._settings = set(), Settings()

    def __repr__(self) -> str:
        network = self._blueprint.network
        return (
            f"<Model with {len(network.species)} species, {len(network.reactions)} reactions and "
            f"{len(self.annotations)} annotated elements>"
        )

    def __copy__(self) -> "Model":
        return copy.deepcopy(self)

    def _warn_once(self, messages: list[str]) -> None:
        for message in messages:
            if message not in self._warned:
                self._warned.add(message)
                warn(message)

    def _adopt(self, blueprint: Blueprint) -> None:
        """Check a blueprint, and only then let it replace the present one."""
        path = Path(blueprint, self._values.after_reset(), self._seed)
        preflight.check(path.run)
        self._warn_once([*blueprint.network.warnings, *preflight.rounding(path.run)])
        self._restart()
        path.restart(self._values.now(), self._seed)
        self._blueprint, self._path = blueprint, path

    def _restart(self) -> None:
        if self._path.begun and not self._seed_is_fresh:
            self._seed = following_seed(self._seed)
        self._path.restart(self._values.now(), self._seed)

    # Annotations

    @property
    def annotations(self) -> dict[str, str]:
        """The statements of each annotated element."""
        found = self._blueprint.annotations
        return {"model" if name == MODEL else name: joined(found[name]) for name in found}

    @property
    def scale(self) -> float:
        """Molecules per unit of substance."""
        return self._blueprint.network.scale

    def annotate(self, element: str, statements: str) -> None:
        """Add statements to a reaction, a species, all that match a glob, or "model".

        Each replaces a statement of the same kind. The model goes back to its start.
        """
        old = self._blueprint
        new = old.carriers().annotated(old.annotations, element, statements)
        self._adopt_statements(old.with_annotations(new))

    def unannotate(self, element: str = "*", kind: str | None = None) -> None:
        """Remove all statements, or those of one kind such as "wait", from matching elements."""
        old = self._blueprint
        new = old.carriers().unannotated(old.annotations, element, kind)
        self._adopt_statements(old.with_annotations(new))

    def _adopt_statements(self, blueprint: Blueprint) -> None:
        for name in self._values.individuals:
            old, new = (b.network.species[name] for b in (self._blueprint, blueprint))
            if [*old.properties] != [*new.properties] or blueprint.network.scale != self.scale:
                raise ModelError(
                    f"The table of initial individuals of '{name}' would no longer fit. Annotate "
                    "first and set the table afterwards; resetToOrigin() drops it."
                )
        self._adopt(blueprint)

    # Values

    def __getitem__(self, name: str) -> float:
        if not isinstance(name, str):
            raise UnknownName(f"A value is named by a string, not by {name!r}.")
        name = self._blueprint.network.selection(name)
        if twin.is_derived(name) and name not in self:
            return twin.value(self, name)
        inner = initial_of(name)
        return self._read([inner or name], initial=inner is not None)[0]

    def _read(self, names: Sequence[str], initial: bool = False) -> list[float]:
        path = Path(self._blueprint, self._values.origin(), self._seed) if initial else self._path
        return path.read(list(names)) if names else []

    def __setitem__(self, name: str, value: float) -> None:
        network, values = self._blueprint.network, self._values
        name = network.selection(name)
        inner = initial_of(str(name))
        number = self._blueprint.setting(inner or name, value)
        variable = network.writable[inner or name][0]
        if inner is not None:
            values.put(values.initial, inner, number)
            values.parameters = {
                k: v for k, v in values.parameters.items() if network.writable[k][0] != variable
            }
            differences.of_initial_value(self)
            self.reset()
        else:
            differences.of_setting(self, variable)
            species = network.species.get(variable)
            moves = variable in network.rate_rules or (species and not species.fixed)
            if not (moves and self._path.begun):
                values.put(values.state if moves else values.parameters, name, number)
            if self._path.begun:
                self._path.write(name, number)
                self._warn_once(self._path.run.surprises())
                return
            self._restart()
        if variable in network.species:
            self._warn_once(preflight.rounding(self._path.run, only=variable))

    def __contains__(self, name: object) -> bool:
        network = self._blueprint.network
        try:
            return isinstance(name, str) and network.selection(name) in network.readable
        except UnknownName:  # an ambiguous name
            return False

    def _species(self, given: str) -> str:
        network = self._blueprint.network
        found = given if given in network.species else network.names.id(given, "species")
        if found not in network.species:
            hint = suggest(str(given), network.names.offered(network.species))
            raise UnknownName(f"The model has no species '{given}'. {hint}")
        return found

    def _reaction(self, given: str) -> str:
        return self._blueprint.network.names.id(given, "reaction")

    def set_individuals(self, species: str, table: Any) -> None:
        """Start from these individuals: a row each, with columns for `age` and any properties.

        What the table leaves out comes from the annotations. The model goes back to its start.
        """
        species = self._species(species)
        self._blueprint.program.pool_of(species)
        rows = individual_rows(self._blueprint.network.species[species], table)
        self[f"init({species})"] = len(rows) / self.scale
        self._values.individuals[species] = rows
        self._restart()

    @property
    def selections(self) -> list[str]:
        """The columns of results."""
        return list(self._selections)

    @selections.setter
    def selections(self, selections: Sequence[str]) -> None:
        self._selections = self._blueprint.selections(selections)

    @property
    def seed(self) -> int:
        """The seed of the present path. After a reset the next one follows from it."""
        return self._seed

    @seed.setter
    def seed(self, seed: int | None) -> None:
        differences.of_seed(self)
        self._reseed(seed)

    def _reseed(self, seed: int | None) -> None:
        self._seed = seed_or_new(None if seed == -1 else seed)  # RoadRunner's "any seed"
        if self._path.begun:
            self._path.reseed(self._seed)
        else:
            self._restart()
        self._seed_is_fresh = True

    def reset(self, options: int | None = None) -> None:
        """Go back to the initial state, keeping the parameters as they were set.

        `options`, a sum of `roadrunner.SelectionRecord` flags, names the kinds to reset instead.
        """
        if options is not None:
            return resets.by_flags(self, options)
        differences.of_reset(self)
        self._values.state.clear()
        self._restart()

    def resetAll(self) -> None:
        """As `reset`, and give the parameters their initial values again."""
        self._values.parameters.clear()
        self._values.state.clear()
        self._restart()

    def resetToOrigin(self) -> None:
        """As `resetAll`, and forget initial values and individuals that were set."""
        differences.of_origin(self)
        self._values.forget()
        self._restart()

    # Runs

    def _running(self) -> Path:
        self._seed_is_fresh = False
        return self._path

    def ensemble(
        self,
        start: float | None = None,
        end: float | None = None,
        points: int | None = None,
        selections: Selections = None,
        steps: int | None = None,
        *,
        runs: int = 100,
        times: Sequence[float] | None = None,
        seed: int | None = None,
        method: str = "auto",
        summary: bool = False,
        workers: int | None = None,
        executor: Any = None,
        progress: bool | None = None,
    ) -> Any:
        """Many runs from the initial state with the present parameters; the model stays as it is.

        Returns an `Ensemble`, or with `summary` a `Summary`. The work goes to `workers` threads,
        one per core by default, or to a `concurrent.futures` executor or Dask client. A progress
        bar appears after a second, unless `progress` says otherwise.
        """
        seed = self._seed if seed is None and self._seed_is_fresh else seed
        own = self._blueprint, self._values.now(), self._selections
        span: tuple[Any, ...] = start, end, points, selections, steps
        batch = planned(
            *own, *span, runs=runs, times=times, seed=seed, method=method, summary=summary
        )
        where = {"workers": workers, "executor": executor, "progress": progress}
        return ensembles([batch], self._warn_once, **where)[0]

    # What a path leaves behind

    @property
    def stats(self) -> Stats:
        """The seed, and the method, proposals and firings of each reaction."""
        return self._path.run.stats(self._seed)

    @property
    def firings(self) -> np.ndarray:
        """The log: time, reaction, participants, wait, second_wait, delay and backward."""
        return self._path.log().firings()

    def waiting_times(self, reaction: str) -> np.ndarray:
        """The logged waits that ended in this reaction, or else its delays."""
        return self._path.log().waiting_times(self._reaction(reaction))

    def individuals(self, species: str) -> np.ndarray:
        """The living: a structured array of id, parent, age and properties."""
        return self._path.individuals(self._species(species))

    def lineage(self, *species: str) -> Lineage:
        """The logged family trees within these species; by default, all with individuals."""
        return self._path.log().lineage([*map(self._species, species)])

    def contacts(self, reaction: str, *, species: str | None = None) -> Contacts:
        """The logged meetings of two individuals in a reaction.

        Each lasts while the product that it made (`species`) exists, or else for its delay.
        """
        made = species and self._species(species)
        return self._path.log().contacts(self._reaction(reaction), made)

    def plot(self, result: Any = None, show: bool = True, *more: Any, **options: Any) -> Any:
        """Draw a result, by default the last, and return the matplotlib axes.

        With show=False the next plot goes into the same axes. The options are tellurium's (title,
        xlabel, ylim, logy, labels, savefig, ...), `ax`, and those of a matplotlib line.
        """
        options |= plots.by_position(more)
        if isinstance(result, Ensemble | Summary):
            return result.plot(show=show, **options)
        if result is not None:
            names = getattr(result, "colnames", None) or self._selections
        elif self._last is not None:
            result, names = self._last
        else:
            raise ModelError("There is nothing to plot yet. Call simulate first.")
        label = self._blueprint.network.names.label
        return plots.draw_course(result, names, label, show=show, **options)

    def plot_waits(self, reaction: str, **options: Any) -> Any:
        """Draw a reaction's logged waits against its distribution. Options are `plot`'s."""
        logged = self.waiting_times(reaction)
        expected = self._path.expected_wait(self._reaction(reaction))
        return waits.draw(
            self._blueprint.network.names.label(reaction), logged, expected, **options
        )

    # Text

    def _text(self, current: bool, quietly: bool = False) -> str:
        values = (self._values.now() if current else self._values.origin()).values
        begun = current and self._path.begun
        writable = self._blueprint.network.writable
        lost = ["the table of initial individuals"] * bool(self._values.individuals)
        lost += ["products that are under way in a delay"] * (begun and self._path.has_pending())
        if lost and not quietly:
            warn(f"SBML holds counts alone, so the text lacks {' and '.join(lost)}.")
        if not (values or begun):
            return self._blueprint.text
        changed = {writable[name][0] for name in values}
        names = [name for name in writable if begun or writable[name][0] in changed]
        path = self._path if begun else Path(self._blueprint, Start(values), self._seed)
        found = path.run.observe(self._blueprint.columns(names))
        return with_values(self._blueprint.text, dict(zip(names, found, strict=True)))
