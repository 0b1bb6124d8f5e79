"""Properties, identity, inheritance and weights."""

import math

import numpy as np
import pytest
from scipy import stats
from support import (
    assert_follows,
    assert_mean,
    assert_share,
    assert_survival,
    at,
    example,
    held_bytes,
    model,
)

import sbml_regir as sr
from sbml_regir.native.structs import snapshot


def test_daughters_are_new_and_inherit():
    m = model(
        "J: C => 2 C; C; C = 3",
        C="property family = id; property depth = 0",
        J="new.C.depth = C.depth + 1",
    )
    m.simulate(0, 3, 2, seed=1, log=True)
    cells, table = m.individuals("C"), m.lineage().table
    assert len(cells) == m.C > 10
    for family in range(3):
        assert (2.0 ** -cells["depth"][cells["family"] == family]).sum() == 1
    assert (table["clone"][cells["id"]] == cells["family"]).all()
    assert cells["age"] == pytest.approx(3 - table["birth"][cells["id"]])
    assert set(table["parent"]) - {-1} == set(m.firings["participants"][:, 0])


def test_each_copy_draws_anew_from_the_values_before():
    m = model(
        "J: A => 2 B; A; A = 2000",
        A="property x = 5",
        B="property x = 0; property y = 0; property z = 7",
        J="new.B.x = uniform(0, 1); new.B.y = A.x; new.B[2].y = -A.x",
    )
    m.simulate(0, 50, 2, seed=1)
    made = m.individuals("B")
    assert_follows(made["x"], "uniform")
    assert len(set(made["x"])) == 4000
    assert (made["y"].tolist(), set(made["z"])) == ([5, -5] * 2000, {7})


def test_identity_keeps_id_and_age_and_restarts_clocks():
    m = model(
        "J: A => B; A; K: B => ; B / 2; A = 3",
        A="property x = 10 + id; age 4",
        B="property x = 0",
        J="wait fixed(speed=0.2); new.B is A",
        K="wait fixed",
    )
    m.simulate(0, 2.5, 2)
    assert m.individuals("B").tolist() == [(n, -1, 6.5, 10 + n) for n in range(3)]
    assert m.simulate(2.5, 3, 2, ["B"])[1, 0] == 0


@pytest.mark.parametrize(("said", "same"), [("weight 1", True), ("renew G", False)])
def test_a_catalyst_stays_itself_unless_renewed(said, same):
    m = model("J: G => G + X; 9 * G; G = 1", G="property n = 0", J=f"{said}; new.G.n = G.n + 1")
    m.simulate(0, 5, 2, seed=1)
    (gene,) = m.individuals("G")
    assert (gene["id"] == 0, gene["n"]) == (same, m.X)


@pytest.mark.parametrize("method", ["regir", "queue"])
@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
def test_speed_and_shape_read_properties(clock, method):
    m = model(
        "J: A => ; A; A = 6000",
        A="property v = uniform(0.5, 3); property a = 0.5 + 4 * bernoulli(0.5)",
        J=f"wait gamma(shape=A.a, speed=A.v, clock={clock})",
    )
    m.seed = 1
    before = m.individuals("A")
    m.simulate(0, 500, 2, log=True, method=method)
    who = before[m.firings["participants"][:, 0]]
    assert len(who) == 6000
    assert_follows(stats.gamma.cdf(m.firings["wait"] * who["v"] * who["a"], who["a"]), "uniform")


@pytest.mark.parametrize("method", ["regir", "queue"])
def test_a_weight_multiplies_the_hazard(method):
    m = model("J: A => ; A; A = 50", A="property w = 3", J="wait weibull(shape=2); weight A.w")
    unit = stats.weibull_min(2, scale=1 / math.gamma(1.5))
    assert_survival(m, "A", [0.2, 0.5, 0.8], lambda t: unit.sf(t) ** 3, method=method)


def test_a_weight_reads_age():
    m = model("J: A => ; A; A = 50", A="age 1", J="weight 2 * A.age")
    assert_survival(m, "A", [0.1, 0.4, 0.8], lambda t: math.exp(1 - (1 + t) ** 2))


def test_a_threshold_on_age():
    m = model("J: A => ; 3 * A; A = 50", J="weight A.age > 1")
    assert_survival(m, "A", [1, 1.2, 1.6], lambda t: math.exp(-3 * max(t - 1, 0)))


def test_a_delay_reads_its_participant_and_carries_it():
    m = model(
        "J: A => B; 1e9 * A; A = 5",
        A="property lag = 1 + id",
        B="property lag = 0",
        J="delay fixed(mean=A.lag); new.B is A",
    )
    assert m.simulate(0.5, 3.9, 2, ["sum(B.lag)", "A"], seed=1)[1].tolist() == [6, 0]
    assert m.individuals("B")["id"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("spread", ["10^(-12 * uniform(0, 1))", "id == 7"])
@pytest.mark.parametrize(
    ("text", "weight"),
    [("A => A; A", "A.w"), ("A + B => A + B; A", "A.w * B.u"), ("B + A => B + A; A", "A.w * B.u")],
)
def test_spread_weights_waste_no_proposals(text, weight, spread):
    m = model(
        f"J: {text}; A = 5000; species B = 2",
        A=f"property w = {spread}",
        B="property u = 1",
        J=f"weight {weight}",
    )
    m.seed = 1
    total = m.individuals("A")["w"].sum()
    m.simulate(0, 4000 / total, 2)
    assert abs(m.stats.firings["J"] - 4000) < 4 * math.sqrt(4000)
    assert m.stats.proposals["J"] < 2 * m.stats.firings["J"]


@pytest.mark.parametrize("weight", ["A.w", "A.w > B.w", "A.w != B.w", "(A.w - B.w)^2"])
def test_zero_weights_do_not_spin(weight):
    m = model(
        "J: A + B => ; A * B; A = 30; B = 30",
        A="property w = 0",
        B="property w = 0",
        J=f"weight {weight}",
    )
    assert m.simulate(0, 1e15, 2, ["A"], seed=1)[1, 0] == 30
    assert m.stats.proposals["J"] < 10_000


def test_weights_that_are_zero_only_pair_by_pair_do_not_spin():
    m = model(
        "J: A + B => ; A * B; A = 30; B = 30",
        A="property w = 2 * id",
        B="property w = 2 * id - 59",
        J="weight A.w == B.w",
    )
    assert m.simulate(0, 1e15, 2, ["A"], seed=1)[1, 0] == 30


@pytest.mark.parametrize("weight", ["A.w - 2", "sqrt(A.w - 2)", "A.w - B.w", "ln(A.w - B.w)"])
def test_a_negative_or_nan_weight_is_an_error(weight):
    m = model(
        "J: A + B => A + B; A * B; A = 5; B = 5",
        A="property w = id",
        B="property w = 2",
        J=f"weight {weight}",
    )
    with pytest.raises(sr.SimulationError, match="weight of reaction 'J'"):
        m.simulate(0, 100, 2, seed=1)


def test_statistics_as_selections():
    m = model("J: A => ; A; A = 50", A="property x = normal(3, 2)")
    names = [f"{name}(A.x)" for name in ("mean", "std", "min", "max", "sum")]
    row = m.simulate(0, 1, 2, [*names, "max(A.age)"], seed=1)[1]
    x = m.individuals("A")["x"]
    assert row == pytest.approx([x.mean(), x.std(), x.min(), x.max(), x.sum(), 1])
    runs = m.ensemble(0, 4, 2, ["mean(A.x)"], runs=2000, seed=1)
    values = runs["mean(A.x)"][:, 1]
    assert np.isnan(values).any()
    assert runs.mean()[1, 0] == pytest.approx(np.nanmean(values))


def test_initial_individuals_from_a_table():
    m = model(
        "J: A => ; A / 10; A = 1", 100, A="property x = 1; property y = 2 * x", J="wait fixed"
    )
    m.set_individuals("A", {"x": [4, 5, 6], "age": [0, 9, 5]})
    assert m.individuals("A").tolist() == [(0, -1, 0, 4, 8), (1, -1, 9, 5, 10), (2, -1, 5, 6, 12)]
    assert at(m, 2, "sum(A.x)", 3).tolist() == [10, 10, 10]
    with pytest.raises(sr.ModelError, match="no property 'xx'. Did you mean 'x'"):
        m.set_individuals("A", {"xx": [1]})


@pytest.mark.parametrize(
    ("displace", "expected"),
    [  # from 300 independent runs: affinity, dominance, B and Bdiv as (mean, deviation)
        (0.146, [(0.719, 0.005), (0.81, 0.19), (226, 20), (140, 11)]),
        (0, [(0.500, 0.007), (0.26, 0.08), (224, 20), (141, 12)]),
    ],
)
def test_b_cell_maturation(displace, expected):
    m = example("b_cells")
    m.k_displace, m.seed, rows = displace, 1, []
    for _ in range(150):
        m.reset()
        m.simulate(0, 1200, 2)
        cells = np.concatenate([m.individuals(name) for name in ("B", "BT", "Bdiv")])
        largest = np.bincount(cells["clone"].astype(int)).max() / len(cells)
        rows.append((cells["affinity"].mean(), largest, m.B, m.Bdiv))
    for values, (mean, deviation), last in zip(
        np.transpose(rows), expected, (1e-3, 1e-2, 1, 1), strict=True
    ):
        assert_mean(values, mean, math.hypot(deviation / math.sqrt(300), last / math.sqrt(12)))


def first_gaps(m, end, count):
    """Each node's first few gaps, cut off at a length that the run leaves time for."""
    m.simulate(0, end, 2, seed=1, log=True)
    firings = m.firings[m.firings["reaction"] == "meet"]
    ended = np.repeat(firings["time"], 2)
    gaps = m.waiting_times("meet")
    return gaps[(ended - gaps < end - count) & (gaps < count)]


def test_node_gaps_and_contact_durations_follow_their_laws():
    m = example("contacts")
    m.w = 1
    gaps = first_gaps(m, 300, 100)
    node = stats.pareto(0.76, scale=0.5 ** (1 / 0.76) / 0.4)
    assert_follows(gaps, lambda t: node.cdf(t) / node.cdf(100))
    parts = m.firings[m.firings["reaction"] == "part"]
    lengths = parts["wait"][(parts["time"] - parts["wait"] < 200) & (parts["wait"] < 100)]
    contact = stats.pareto(1.4, scale=0.5 ** (1 / 1.4) / 0.61)
    assert_follows(lengths, lambda t: contact.cdf(t) / contact.cdf(100))


def test_gamma_node_gaps_converge_as_the_network_grows():
    distances = []
    for count in (3, 10, 1000):
        m = model(f"meet: 2 A => 2 A; A / 2; A = {count}", meet="wait gamma(shape=6, on=both)")
        gaps = first_gaps(m, 10 + 60_000 / count, 8)
        distances.append(stats.kstest(gaps, stats.gamma(6, scale=1 / 6).cdf).statistic)
    assert distances[0] > 2 * distances[1] > 4 * distances[2]
    assert_follows(gaps, stats.gamma(6, scale=1 / 6).cdf)


def test_model_b_is_nearer_to_the_conference():
    """The conference's metrics come from the ICCSS 2017 contact list of Génois et al."""
    conference, m, distances = (
        np.array([0.276, 0.225, 0.226, 0.073, -0.005]),
        example("contacts"),
        [],
    )
    for w in (1, 9.4):
        m.w, m.seed, rows = w, 1, []
        for _ in range(10):
            m.reset()
            m.simulate(0, 7249, 2, log=True)
            rows.append(list(m.contacts("meet").metrics().values()))
        distances.append(abs(np.mean(rows, axis=0) - conference))
    assert (distances[1] < distances[0]).sum() >= 4


def test_memory_does_not_grow_with_the_length_of_a_run():
    m = model(
        "J: A => B; A; K: B => A; B; A = 1000",
        A="property x = 1",
        J="wait gamma(shape=2)",
        K="delay gamma(shape=2, mean=1)",
    )
    sizes = []
    for start, end in ((0, 10), (10, 1000)):
        m.simulate(start, end, 2, seed=1)
        sizes.append(held_bytes(snapshot(m._instance.path.run.state)))
    assert sizes[1] < 1.5 * sizes[0]


def test_choice_in_proportion_to_a_weight_with_events_and_rate_rules():
    m = model(
        "J: A => A; k * A; k' = 1; k = 0; A = 2; at time >= 30: bias = 3; bias = 1",
        A="property big = id",
        J="weight piecewise(bias, A.big, 1)",
    )
    m.simulate(0, 60, 2, seed=1, log=True)
    for late, chance in ((False, 0.5), (True, 0.75)):
        who = m.firings["participants"][(m.firings["time"] > 30) == late, 0]
        assert_share(who.sum(), len(who), chance)
