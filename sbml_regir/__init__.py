"""Exact, fast simulation of SBML and Antimony models with non-exponential waiting times.

The names here are the public interface; the modules below are not.
"""

from ._limits import limits
from .errors import ModelError, ModelWarning, SimulationError
from .loading import load, loada
from .model import Model
from .results.contacts import Contacts, read_contacts
from .results.ensemble import Ensemble, Summary, load_results
from .results.lineage import Lineage

__version__ = "0.1.0"

__all__ = [
    "Contacts",
    "Ensemble",
    "Lineage",
    "Model",
    "ModelError",
    "ModelWarning",
    "SimulationError",
    "Summary",
    "limits",
    "load",
    "load_results",
    "loada",
    "read_contacts",
]
