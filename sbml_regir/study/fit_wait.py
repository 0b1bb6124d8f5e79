"""Fitting a waiting-time distribution to measured times."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..distributions import BY_ANY_NAME, DISTRIBUTIONS, Distribution, frozen, prepared
from ..errors import ModelError, UnknownName, suggest, warn
from ..results import waits
from ..results.stats import as_table
from ..running.arguments import whole
from ..tables import as_numbers
from ..tables import as_table as as_data

_OPTIONS = np.linspace(math.log(1e-4), math.log(1e5), 64)
"""Logarithms of an option's value, from the best of which the search starts."""


@dataclass(frozen=True)
class WaitFit:
    """One distribution as fitted. Annotate with `statement`, and let the law be `rate` each."""

    distribution: str
    options: dict[str, float]
    statement: str
    rate: float
    mean: float
    log_likelihood: float = math.nan
    aic: float = math.nan
    _unit: Any = field(default=None, repr=False, compare=False)


class WaitFits(Sequence[WaitFit]):
    """Fits from the lowest AIC to the highest."""

    def __init__(self, fits: list[WaitFit], observed: np.ndarray, censored: int) -> None:
        self._fits = sorted(fits, key=lambda fit: fit.aic)
        self._observed, self._censored = observed, censored

    def __getitem__(self, key: Any) -> Any:
        """By rank, or by the name of a distribution."""
        if isinstance(key, str):
            by_name = {fit.distribution: fit for fit in self._fits}
            if key not in by_name:
                raise UnknownName(f"No '{key}' was fitted. {suggest(key, by_name)}")
            return by_name[key]
        return self._fits[key]

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def best(self) -> WaitFit:
        return self._fits[0]

    def __repr__(self) -> str:
        rows = [
            (
                f.statement,
                f"{f.rate:.6g}",
                f"{f.mean:.6g}",
                f"{f.log_likelihood:.1f}",
                f"{f.aic:.1f}",
            )
            for f in self._fits
        ]
        return as_table([("statement", "rate", "mean", "log-likelihood", "AIC"), *rows])

    def plot(self, best: int = 3, **options: Any) -> Any:
        """Draw the times against the best few distributions. Options are `Model.plot`'s."""
        scaled = {fit.statement.removeprefix("wait "): (fit._unit, fit.rate) for fit in self[:best]}
        label = f"{len(self._observed):,} measured times"
        label += f" (without {self._censored:,} censored ones)" * bool(self._censored)
        return waits.draw_densities(self._observed, label, scaled, **options)


def _column(data: Any, column: str | int | None, several: bool) -> np.ndarray:
    is_table = isinstance(data, str) or any(hasattr(data, a) for a in ("__fspath__", "columns"))
    if column is None and not (is_table or isinstance(data, Mapping)):
        return as_numbers(data, "The times")
    table = as_data(data, several or (isinstance(column, int) and column > 0))
    if column is None:
        numeric = [at for at in range(len(table.names)) if table.is_numeric(at)]
        if table.has_header and len(numeric) > 1 and _counts_rows(table.numbers(numeric[0])):
            del numeric[0]
        column = next(iter(numeric), 0)
        if len(numeric) > 1 + several:
            warn(
                f"The times are taken from column '{table.names[column]}'; `column` picks another."
            )
    return table.numbers(column)


def _counts_rows(values: np.ndarray) -> bool:
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _sample(data: Any, column: Any, censored: Any) -> tuple[np.ndarray, np.ndarray]:
    """The times that ended in the event, and those at which observation stopped."""
    in_table = isinstance(censored, str | int) and not isinstance(censored, bool)
    times = _column(data, column, in_table)
    flags = as_data(data, several=True).numbers(censored) if in_table else censored
    flags = np.zeros(times.shape) if flags is None else as_numbers(flags, "The flags in `censored`")
    if times.ndim != 1 or flags.shape != times.shape:
        raise ModelError("Give one column of times, and for `censored` one flag per time.")
    times, flags = times[~np.isnan(times)], flags[~np.isnan(times)]
    if not np.isin(flags, (0, 1)).all():
        raise ModelError("`censored` must be 1 where observation stopped before the event, else 0.")
    if len(bad := times[(times <= 0) | np.isinf(times)]):
        raise ModelError(f"Times must be finite and above 0, and {bad[0]:g} is not.")
    if len(np.unique(times[flags == 0])) < 2:
        raise ModelError(
            "A fit needs at least two different times that are not censored, in a column."
        )
    return times[flags == 0], times[flags == 1]


def _fit(distribution: Distribution, observed: np.ndarray, censored: np.ndarray) -> WaitFit:
    """The best rate is found for each value of the option, and the best of those is taken."""
    from scipy import optimize

    option = next(iter(distribution.options), None)
    (times, counts), (stops, stopped) = (
        np.unique(t, return_counts=True) for t in (observed, censored)
    )
    exposure = observed.sum() + censored.sum()
    guess = 1 / np.median(observed) if distribution.by_median else len(observed) / exposure

    def profile(log_value: float) -> tuple[float, float, Any]:
        values = [math.exp(log_value)] if option else []
        if prepared(distribution, option, values) is None:
            return 1e300, guess, None
        unit = frozen(distribution, option, values)

        def cost(log_rate: float) -> float:
            rate = math.exp(log_rate)
            total = counts @ (unit.logpdf(times * rate) + log_rate)
            total += stopped @ unit.logsf(stops * rate) if len(stops) else 0
            return -total if np.isfinite(total) else 1e300

        if (dead_time := unit.support()[0]) > 1e-12:  # it is best to end it at the shortest time
            best = math.log(dead_time / times[0]) + 1e-12
        else:
            around = math.log(guess)
            best = optimize.minimize_scalar(cost, (around - 0.01, around)).x
        return cost(best), math.exp(best), unit

    with np.errstate(all="ignore"):
        log_value = 0.0
        if option:
            near = _OPTIONS[np.argmin([profile(value)[0] for value in _OPTIONS])]
            ends = near + np.array([-1, 1]) * (_OPTIONS[1] - _OPTIONS[0])
            search = {"bounds": ends, "method": "bounded", "options": {"xatol": 1e-8}}
            log_value = optimize.minimize_scalar(lambda value: profile(value)[0], **search).x
        cost, rate, unit = profile(log_value)
        mean = unit.mean() / rate if distribution.draw_age and unit else math.inf
    options = {option: math.exp(log_value)} if option else {}
    listed = "".join(f"({name}={value:.6g})" for name, value in options.items())
    statement, aic = f"wait {distribution.name}{listed}", 2 * (1 + len(options)) + 2 * cost
    return WaitFit(
        distribution.name, options, statement, rate, float(mean), -float(cost), float(aic), unit
    )


def fit_wait(
    times: Any,
    *,
    censored: Any = None,
    column: str | int | None = None,
    distributions: Sequence[str] | None = None,
) -> WaitFits:
    """Fit each distribution by maximum likelihood, and rank them by AIC.

    `times` are numbers or a table (a path, frame or dict), of which `column` is taken: a name, an
    index from 0, or by default the first that holds numbers. `censored` is true where the event
    had not yet happened at that time; it may name a column too.
    """
    known = {k: d for k, d in DISTRIBUTIONS.items() if d.twin and not d.takes_quantiles}
    chosen = []
    for name in map(str, np.ravel(distributions or [*known])):
        if (found := BY_ANY_NAME.get(name.lower())) not in known.values():
            raise ModelError(f"The distribution '{name}' cannot be fitted. {suggest(name, known)}")
        chosen.append(known[found.name])  # type: ignore[union-attr]
    observed, stopped = _sample(times, column, censored)
    return WaitFits([_fit(d, observed, stopped) for d in chosen], observed, len(stopped))


def empirical_wait(source: Any, *, column: str | int | None = None, segments: int = 100) -> WaitFit:
    """An `empirical` wait from times as for `fit_wait`, or from a frozen scipy distribution.

    The last quantile is placed so that the mean is kept, whatever the longest time is.
    """
    shares = np.linspace(0, 1, whole(segments, "segments", 2) + 1)
    if hasattr(source, "ppf"):
        quantiles, mean = np.array(source.ppf(shares)), float(source.mean())
        if not (source.cdf(0) < 1e-3 and math.isfinite(mean)):
            raise ModelError("The distribution must lie above 0, and have a finite mean.")
        quantiles = np.maximum(quantiles, 0)
    else:
        times = _sample(source, column, None)[0]
        quantiles, mean = np.quantile(times, shares), float(times.mean())
    rest = quantiles[1:-1].sum() + quantiles[0] / 2
    quantiles[-1] = max(2 * (mean * segments - rest), quantiles[-2])
    rounded = [float(f"{quantiles[0]:.7g}")]
    for value in quantiles[1:]:  # equal quantiles would have no hazard
        rounded.append(float(f"{max(value, rounded[-1] * (1 + 2e-6), 1e-9 * mean):.7g}"))
    mean = float(np.mean(np.add(rounded[1:], rounded[:-1])) / 2)
    statement = f"wait empirical({', '.join(f'{value:.7g}' for value in rounded)})"
    return WaitFit("empirical", {}, statement, 1 / mean, mean)
