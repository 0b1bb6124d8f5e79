"""Store what a release promises, in a new folder named after its version.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/record.py

The tests beside this file find the folder by themselves. It is never written again.
"""

import json
import re
import shutil
import warnings
from pathlib import Path

import interface
from models import MODELS, OF_INDIVIDUALS

import sbml_regir as sr

CHECKOUT = Path(sr.__file__).parents[1]
TIMES, RUNS = [0, 0.6, 1.4], 10_000


def write_json(path, data):
    """A line for each entry of the second level, which keeps the files short."""

    def lines(entries, indent):
        return ",\n".join(f"{indent}{json.dumps(key)}: {text}" for key, text in entries)

    def group(entries):
        return "{\n" + lines(((k, json.dumps(v)) for k, v in entries.items()), "  ") + "\n }"

    path.write_text("{\n" + lines(((k, group(v)) for k, v in data.items()), " ") + "\n}\n")


def record_interface(folder):
    objects = interface.returned()
    write_json(
        folder / "names.json", {"names": interface.names(), "columns": interface.columns(objects)}
    )
    write_json(folder / "members.json", {k: interface.members(v) for k, v in objects.items()})
    write_json(folder / "commands.json", interface.commands())


def record_manual(folder):
    folder.mkdir()
    shutil.copy(CHECKOUT / "examples" / "hes1.ant", folder)
    for page in (CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")):
        text = page.read_text("utf-8")
        if code := re.findall(r"(?s)```python\n(.*?)```", text):
            (folder / f"{page.stem}.py.txt").write_text("\n".join(code), "utf-8")
        if lines := re.findall(r"(?m)^sbml-regir .*\n", text):
            (folder / f"{page.stem}.sh.txt").write_text("".join(lines), "utf-8")


def record_models(folder):
    folder.mkdir()
    recorded = {}
    for name, (text, statements) in MODELS.items():
        sr.convert(text + "\n", folder / f"{name}.xml", annotate=statements)
        m = sr.load(folder / f"{name}.xml")
        (folder / f"{name}.ant").write_text(m.getAntimony(), "utf-8")
        selections = [*m.getFloatingSpeciesIds(), *OF_INDIVIDUALS.get(name, [])]
        runs = m.ensemble(times=TIMES, selections=selections, runs=RUNS, seed=1, progress=False)
        recorded[name] = {"annotations": m.annotations, "times": TIMES, "runs": RUNS}
        for key, values in (("mean", runs.mean()), ("std", runs.std())):
            recorded[name][key] = {s: values[s].round(5).tolist() for s in selections}
    write_json(folder / "recorded.json", recorded)


def record_results(folder):
    folder.mkdir()
    m = sr.loada("J: A => B; k * A; A = 5; k = 1")
    m.annotate("A", "property x = 1")
    m.annotate("J", "wait gamma(shape=2)")
    m.k = 1 / 3
    m.set_individuals("A", {"x": [1, 2, 3], "age": [0, 0.5, 1]})
    recorded = {}
    for name in ("ensemble", "summary"):
        selections = ["time", "B", "sum(A.x)"]
        runs = m.ensemble(0, 4, 3, selections, runs=200, seed=7, summary=name == "summary")
        runs.save(folder / f"{name}.npz")
        about = ("colnames", "runs", "seed", "method", "settings", "versions")
        recorded[name] = {
            "attributes": {key: getattr(runs, key) for key in about},
            "annotations": m.annotations,
            "individuals": {key: m.individuals("A")[key].tolist() for key in ("x", "age")},
            "mean": runs.mean().tolist(),
            "std": runs.std().tolist(),
        }
    write_json(folder / "recorded.json", recorded)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sr.ModelWarning)
    release = Path(__file__).with_name(sr.__version__)
    release.mkdir()
    record_interface(release)
    record_manual(release / "manual")
    record_models(release / "models")
    record_results(release / "results")
