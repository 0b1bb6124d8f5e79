"""Each release's names, arguments, flags and manual still hold. More may be added."""

import json
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from released import interface

import sbml_regir as sr
from sbml_regir.cli import main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg", "ignore::sbml_regir.ModelWarning")


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def pages(pattern):
    found = [page for release in RELEASES for page in sorted(release.glob(f"manual/{pattern}"))]
    return pytest.mark.parametrize("page", found, ids=lambda p: f"{p.parts[-3]}-{p.name}")


def broken(old, new):
    """The arguments for which a call that fitted `old` would fail or change under `new`."""
    today = {name: (at, kind, default) for at, (name, kind, *default) in enumerate(new)}
    kinds, faults = [kind for _, kind, *_ in new], []
    for at, (name, kind, *default) in enumerate(old):
        if kind.startswith("VAR_"):
            holds = kind in kinds
        elif name not in today or (default and default != today[name][2]):
            holds = False
        elif kind == "KEYWORD_ONLY":
            holds = today[name][1] in (kind, "POSITIONAL_OR_KEYWORD")
        else:
            holds = today[name][:2] == (at, kind)
        faults += [name] * (not holds)
    known = {name for name, *_ in old}
    added = [(name, *rest) for name, *rest in new if name not in known]
    return faults + [n for n, kind, *default in added if not (default or kind.startswith("VAR_"))]


@pytest.mark.parametrize(
    ("changed", "faults"),
    [
        (lambda a, b=1, more=0, *, c=2, other=0: None, []),
        (lambda b, a=1, *, c=2: None, ["a", "b"]),
        (lambda a, b=2, *, c=2: None, ["b"]),
        (lambda a, *, b=1, c=2: None, ["b"]),
        (lambda a, b=1, *, d: None, ["c", "d"]),
    ],
)
def test_what_counts_as_a_broken_signature(changed, faults):
    old = interface.arguments(lambda a, b=1, *, c=2: None)
    assert broken(old, interface.arguments(changed)) == faults


@pytest.fixture(scope="module")
def objects():
    return interface.returned()


@each_release
def test_names(release):
    today = interface.names()
    for name, old in stored(release, "names")["names"].items():
        assert name in today
        assert set(old.get("bases", [])) <= set(today[name].get("bases", [])), name
        assert broken(old.get("arguments", []), today[name].get("arguments", [])) == [], name


@each_release
def test_members_of_what_is_returned(release, objects):
    for key, members in stored(release, "members").items():
        for name, old in members.items():
            assert hasattr(objects[key], name), (key, name)
            if isinstance(old, list):
                new = interface.arguments(getattr(objects[key], name))
                assert broken(old, new) == [], (key, name)


@each_release
def test_what_could_be_set_can_be_set(release):
    objects = interface.returned()
    for key, members in stored(release, "members").items():
        for name in (name for name, old in members.items() if old == "settable"):
            value = getattr(objects[key], name)
            setattr(objects[key], name, "gillespie" if name == "integrator" else value)
            assert name == "integrator" or getattr(objects[key], name) == value


@each_release
def test_columns_keep_their_order(release, objects):
    today = interface.columns(objects)
    for key, old in stored(release, "names")["columns"].items():
        assert [name for name in today[key] if name in old] == old, key


@each_release
def test_flags(release):
    today = interface.commands()
    for command, flags in stored(release, "commands").items():
        for flag, old in flags.items():
            new = today[command][flag]
            assert set(old["choices"]) <= set(new["choices"]) or not new["choices"], (command, flag)
            assert new["required"] <= old["required"], (command, flag)
            same = ("action", "values", "default")
            assert [new[key] for key in same] == [old[key] for key in same], (command, flag)
        added = [flag for flag in today[command] if flag not in flags]
        assert [flag for flag in added if today[command][flag]["required"]] == []


@pages("*.py.txt")
def test_the_manuals_code(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code, names = page.read_text("utf-8"), {}
    if "import tellurium" in code:
        pytest.importorskip("tellurium")
    exec(code, names)
    assert names["sr"] is sr


@pages("*.sh.txt")
def test_the_manuals_commands(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(page.with_name("hes1.ant"), tmp_path)
    np.savetxt("times.csv", np.random.default_rng(1).gamma(4, 5, 99), header="minutes", comments="")
    for line in page.read_text("utf-8").splitlines():
        words = shlex.split(line)[1:]
        assert main(words) == 0, line
        outputs = [words[at + 1] for at, word in enumerate(words) if word in ("-o", "--plot")]
        assert all(Path(output).stat().st_size for output in outputs), line
