"""Seeded small models: a few reactions, to which each feature is added with its own chance."""

from itertools import count

from ..model import Model
from ..reference import Simulator, Unspecified
from .dice import Dice
from .network import network
from .sbml_features import SBML_FEATURES
from .statements import STATEMENTS

FIRINGS = (2, 40)  # in an average run


def generate(seed: int) -> Model:
    for attempt in count():
        dice = Dice(f"model {seed} {attempt}")
        model = network(dice)
        # Some models have few features, which the package runs by its special paths.
        for features in (SBML_FEATURES, STATEMENTS):
            richness = dice.choice([0.4, 1.0, 1.5])
            for add, chance in features:
                if dice.chance(chance * richness):
                    add(model, dice)
        if is_small(model):
            return model
    raise AssertionError


def is_small(model: Model, runs: int = 6) -> bool:
    pilot = Simulator(model, 0, most=300)
    try:
        pilot.sample([], runs)
    except Unspecified:
        return False
    return FIRINGS[0] <= pilot.firings / runs <= FIRINGS[1]
