"""The public interface of whichever `sbml_regir` is imported, as plain data."""

import argparse
import contextlib
import inspect
import warnings
from unittest import mock

import sbml_regir as sr
from sbml_regir.cli import main

_PROTOCOLS = ("__getitem__", "__setitem__", "__contains__", "__iter__", "__len__")


def returned():
    """One of each kind of object that the public names give, by what gives it."""
    text = "meet: 2 A => 2 A + C; A; part: C => ; k * C; A = 6; k = 1"
    with warnings.catch_warnings(action="ignore", category=sr.ModelWarning):
        m = sr.loada(text)
        m.annotate("meet", "wait gamma(shape=2, on=both)")
        m.annotate("part", "wait exponential")
        few = {"runs": 2, "seed": 1}
        fits = sr.fit_wait([1, 2, 4], distributions=["exponential"])
        data = {"time": [0, 1], "C": [0, 3]}
        found = {
            "limits": sr.limits,
            "load": m,
            "integrator": m.integrator,
            "ensemble": m.ensemble(0, 1, 2, **few),
            "summary": m.ensemble(0, 1, 2, summary=True, **few),
            "check": sr.check(text),
            "compare": sr.compare(m, 0, 1, 2, plot=False, **few),
            "scan": sr.scan(m, {"k": [1]}, 0, 1, 2, **few),
            "fit_wait": fits,
            "fit_wait.best": fits.best,
            "empirical_wait": sr.empirical_wait([1, 2, 4]),
            "fit_parameters": sr.fit_parameters(m, data, {"k": (1, 2)}, generations=1, **few),
        }
        m.simulate(0, 3, 2, seed=1, log=True)
    return found | {"stats": m.stats, "lineage": m.lineage(), "contacts": m.contacts("meet")}


def columns(objects):
    """The names within tables and dictionaries."""
    m, lineage, contacts = (objects[key] for key in ("load", "lineage", "contacts"))
    tables = {
        "firings": m.firings.dtype.names,
        "individuals": m.individuals("A").dtype.names,
        "lineage.table": lineage.table.dtype.names,
        "lineage.dominance": lineage.dominance().colnames,
        "contacts.table": contacts.table.dtype.names,
        "contacts.metrics": contacts.metrics(),
        "check.reactions": objects["check"].reactions[0],
    }
    for key in ("ensemble", "summary", "compare", "scan"):
        tables[f"{key}.to_frame"] = objects[key].to_frame().columns
    return {key: list(names) for key, names in tables.items()}


def arguments(function):
    """Each public one as its name and kind, and its default if it has one."""
    return [
        [p.name, p.kind.name, *([] if p.default is p.empty else [repr(p.default)])]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _member(owner, name):
    found = inspect.getattr_static(type(owner), name, None)
    if isinstance(found, property):
        return "settable" if found.fset else "readable"
    if name in _PROTOCOLS or not inspect.isfunction(found):
        return "readable"
    return arguments(getattr(owner, name))


def members(owner):
    names = [name for name in dir(owner) if not name.startswith("_") or name in _PROTOCOLS]
    return {name: _member(owner, name) for name in names}


def names():
    """For a function or class its arguments, and for an error what catches it."""

    def described(value):
        if isinstance(value, type) and issubclass(value, Exception):
            return {"bases": [base.__name__ for base in value.__mro__]}
        return {"arguments": arguments(value)} if callable(value) else {}

    return {name: described(getattr(sr, name)) for name in sr.__all__}


def _flags(parser):
    positions, found = 0, {}
    for action in parser._actions:
        positions += not action.option_strings
        for flag in action.option_strings or [f"argument {positions}"]:
            found[flag] = {
                "action": type(action).__name__.strip("_"),
                "values": action.nargs,
                "default": repr(action.default),
                "required": action.required,
                "choices": list(action.choices or []),
            }
    return found


def commands():
    """The flags of the program and of each command."""
    parse = mock.patch.object(
        argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit
    )
    with parse as parse_args, contextlib.suppress(SystemExit):
        main([])
    parser = parse_args.call_args.args[0]
    (chooser,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {"": _flags(parser)} | {name: _flags(sub) for name, sub in chooser.choices.items()}
