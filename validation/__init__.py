"""Checks against published models and reference results. Run them with `python -m validation`."""

import os
from pathlib import Path

DATA = Path(os.environ.get("SBML_REGIR_DATA", Path(__file__).parents[2] / "shared" / "data"))
