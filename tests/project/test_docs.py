"""The manual's code, the examples and the notebook run as they stand."""

import re
import runpy
import shlex
import shutil
from dataclasses import fields

import nbclient
import nbformat
import numpy as np
import pytest
from support import ROOT

import sbml_regir as sr
from sbml_regir.cli import main
from sbml_regir.distributions import BY_ANY_NAME

PAGES = [ROOT / "README.md", ROOT / "annotations" / "README.md", *sorted(ROOT.glob("docs/*.md"))]
pytestmark = pytest.mark.filterwarnings("ignore:FigureCanvasAgg")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


WITH_CODE = [p for p in PAGES if blocks(p, "python") and p.name != "recipes.md"]  # see test_recipes


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.name)
def test_python_code(page):
    code, names = "\n".join(blocks(page, "python")), {}
    if "import tellurium" in code:
        pytest.importorskip("tellurium")
    exec(code, names)
    assert names["sr"] is sr


@pytest.mark.filterwarnings("ignore::sbml_regir.ModelWarning")
def test_commands(tmp_path):
    shutil.copy(ROOT / "examples" / "hes1.ant", tmp_path)
    np.savetxt("times.csv", np.random.default_rng(1).gamma(4, 5, 99), header="minutes", comments="")
    for line in blocks(ROOT / "docs" / "command-line.md", "sh")[0].splitlines():
        assert main(shlex.split(line)[1:]) == 0, line


def test_the_specification_is_current():
    (text,) = blocks(PAGES[1], "antimony")
    assert sr.loada(text).annotations == {"finish": "wait gamma(shape=3)"}
    assert [name for name in BY_ANY_NAME if f"`{name}" not in PAGES[1].read_text("utf-8")] == []


def test_every_limit_is_listed():
    listed = re.findall(r"(?m)^\| `(\w+)` \| \d", (ROOT / "docs" / "limits.md").read_text("utf-8"))
    assert listed == [field.name for field in fields(sr.limits)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("script", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples(script, tmp_path):
    runpy.run_path(str(script))
    assert (tmp_path / "output" / f"{script.stem}.png").stat().st_size > 10_000


def test_the_notebook(te):
    notebook = nbformat.read(ROOT / "examples" / "tellurium.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=200).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
