"""The statistics, the shrinker and the workers: each must be able to report a fault."""

import numpy as np
import pytest

from validation.random_models.check import check
from validation.random_models.model import Delay, Distribution, Model, Reaction, Species, Wait
from validation.random_models.shrink import shrink
from validation.random_models.statistics import differ
from validation.random_models.workers import Job, Worker, distribute


def sampler(draw, runs, seed):
    return lambda size: draw(np.random.default_rng([seed, size]), (runs * size, 3, 1))


def poisson(mean):
    return lambda rng, shape: rng.poisson(mean, shape).astype(float)


def decay(law="A", **more):
    return Model({"A": Species("3")}, [Reaction("J", ["A"], [], law, **more)])


@pytest.mark.parametrize("mean", [0.002, 0.05, 3])
def test_equal_distributions_pass(mean):
    for seed in range(0, 100, 2):
        ours, theirs = sampler(poisson(mean), 2000, seed), sampler(poisson(mean), 200, seed + 1)
        assert differ(ours, theirs, ["A"]) is None


@pytest.mark.parametrize(
    "wrong",
    [poisson(3.5), lambda rng, shape: rng.binomial(5, 0.6, shape).astype(float)],
    ids=["mean", "spread"],
)
def test_other_distributions_fail(wrong):
    assert differ(sampler(wrong, 2000, 1), sampler(poisson(3), 200, 2), ["A"])


def test_slack_forgives_numerical_error_and_no_more():
    def certain(value):
        return sampler(lambda rng, shape: np.full(shape, value), 200, 1)

    assert differ(certain(1.0), certain(1.009), ["x"], slack=0.01) is None
    assert differ(certain(1.0), certain(1.02), ["x"], slack=0.01)


def test_an_error_that_is_not_announced_is_a_failure():
    (outcome,) = check(decay("A * unknown"), 0, ["reference"])
    assert outcome.verdict == "failed"
    assert "unknown" in outcome.detail


def test_shrinking_keeps_what_fails():
    fixed = Distribution("fixed")
    model = decay(wait=Wait(fixed), delay=Delay(fixed, "1"))
    model.reactions.append(Reaction("K", [], ["A"], "1"))
    smallest = shrink(model, lambda m: any(r.delay for r in m.reactions))
    assert smallest == decay(delay=Delay(fixed, "1"))


def test_a_worker_that_hangs_or_dies_is_reported_and_replaced():
    job, worker = Job(decay(), 0, ["pieces"]), Worker(patience=0)
    try:
        ((_, (outcome,)),) = distribute([job], [worker])
        assert "no answer" in outcome.detail
        worker.patience = 300
        worker.give(job)
        worker.process.kill()
        assert "ended with the code" in worker.collect()[0].detail
        worker.give(job)
        assert worker.collect()[0].verdict == "held"
    finally:
        worker.close()
