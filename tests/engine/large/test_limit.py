"""The deterministic limit against theory, chains of stages, and exact runs at a large scale."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats
from support import ERRORS, assert_mean, example, model

import sbml_regir as sr
from sbml_regir.distributions import BY_ANY_NAME, frozen

WAITS = [
    ("gamma", "shape", [4]),
    ("gamma", "shape", [0.4]),
    ("gamma", "cv", [0.05]),
    ("weibull", "shape", [2]),
    ("lognormal", "cv", [2]),
    ("normal", "cv", [0.5]),
    ("cauchy", "cv", [0.3]),
    ("pareto", "shape", [1.5]),
    ("lomax", "shape", [0.7]),
    ("delayed_exponential", "lag", [0.5]),
    ("fixed", None, []),
    ("empirical", None, [0, 1, 2, 5]),
    ("empirical", None, [0, 1, 1, 3]),
]
TIMES = [0.3, 1, 1.9, 2, 2.1, 5, 12]
SIR = "hit: S + I => 2 I; 0.2*S*I/1000; rec: I => R; I/10; S = 980; I = 20"


def solved(m, times, name, **options):
    m.reset()
    options |= {"selections": [name], "integrator": "deterministic", "progress": False}
    return m.simulate(times=[0, *times], **options)[name][1:]


def assert_close(found, expected, tolerance=1e-3):
    assert abs(found - np.array(expected)).max() <= tolerance * np.abs(expected).max()


def spelled(name, option, values, *more):
    words = [f"{option}={v}" if option else str(v) for v in values] + [*more]
    return f"{name}({', '.join(words)})" if words else name


def survival(name, option, values):
    law = frozen(BY_ANY_NAME[name], option, values)
    return (lambda t: law.sf(t / 2)) if law else (lambda t: float(t < 2))


def area(function, end):
    return integrate.quad(function, 0, end, limit=200, points=[min(2, end)])[0]


@pytest.mark.parametrize("wait", WAITS, ids=str)
def test_every_distribution(wait):
    alive = survival(*wait)
    held = np.array([10 * area(alive, time) for time in TIMES])
    queue = model("=> A; 10; out: A => ; A/2", out=f"wait {spelled(*wait)}")
    assert_close(solved(queue, TIMES, "A"), held)
    decay = model("out: A => B; A/2; A = 10", out=f"wait {spelled(*wait)}")
    assert_close(solved(decay, TIMES, "A"), [10 * alive(time) for time in TIMES])
    size = "median=2" if BY_ANY_NAME[wait[0]].by_median else "mean=2"
    late = model("b: => B; 10", b=f"delay {spelled(*wait, size)}")
    assert_close(solved(late, TIMES, "B"), 10 * np.array(TIMES) - held)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-5])
def test_the_tolerance_bounds_the_error(tolerance):
    m, alive = model("=> A; 10; out: A => ; A/2", out="wait gamma(shape=4)"), survival(*WAITS[0])
    expected = [10 * area(alive, time) for time in TIMES]
    assert_close(solved(m, TIMES, "A", tolerance=tolerance), expected, tolerance)


def test_a_delayed_feedback():
    m = model("b: => X; 10/(1 + (X/10)^4); X => ; 0.2*X", b="delay fixed(mean=10)")
    assert_close(solved(m, [20], "X"), [43.2332], 1e-5)
    same = model("=> X; piecewise(10/(1 + (delay(X, 10)/10)^4), time > 10, 0); X => ; 0.2*X")
    assert_close(solved(m, [35, 60, 100], "X"), solved(same, [35, 60, 100], "X"))


def test_growth():
    early, late = solved(model("d: C => 2 C; C; C = 1", d="wait gamma(shape=4)"), [20, 30], "C")
    assert np.log(late / early) / 10 == pytest.approx(0.756828, rel=2e-4)


def test_all_of_one_age_end_a_fixed_wait_at_once():
    m = model("d: C => 2 C; C; C = 1", d="wait fixed")
    assert solved(m, [0.999, 1, 1.5, 9.999, 10], "C") == pytest.approx([1, 2, 2, 512, 1024])


@pytest.mark.parametrize("wait", ["fixed", "gamma(shape=3)", "weibull(cv=1.5)", "exponential"])
def test_the_size_of_an_epidemic(wait):
    size = optimize.brentq(lambda r: 980 * np.exp(-2 * r / 1000) - (1000 - r), 100, 999)
    assert_close(solved(model(SIR, hit="keep I", rec=f"wait {wait}"), [800], "R"), [size])


@pytest.mark.parametrize("rate", [1, 30, 1e3, 1e6])
def test_waits_of_any_speed_match_their_stages(rate):
    """Competing, under a changing rate, and in a loop whose other parts are slow."""
    text = f"""=> A; 1 + 8*sin(time)^2 + C/4; J: A => B; {rate}*A*(1 + 1/(1 + B))
    K: A => C; {rate}*A/2; A => ; {rate}*A/3; B => ; B; C => ; C/2"""
    m = model(text, J="wait gamma(shape=3, clock=progress)", K="wait gamma(shape=2)")
    stages, times = sr.load(sr.convert(m, stages=True)), np.linspace(1, 20, 20)
    for name in "ABC":
        assert_close(solved(m, times, name), solved(stages, times, name))


@pytest.mark.parametrize("clock", ["age", "progress", "frozen"])
@pytest.mark.parametrize("wait", ["gamma(shape=3, ", "fixed("])
def test_hes1_lies_on_the_exact_mean(clock, wait):
    m, names = example("hes1"), ["N", "M", "P"]
    m.annotate("elongation", f"wait {wait}clock={clock})")
    m.beta = 60 if (wait, clock) == ("fixed(", "age") else 1000  # exact runs of that are slow
    exact = m.ensemble(0, 200, 11, names, runs=24, seed=1, progress=False)
    limit = m.simulate(0, 200, 11, names, integrator="deterministic", progress=False)
    spread = np.array(exact.std()).max(axis=0) / np.sqrt(24)
    assert (abs(limit - exact.mean()) <= ERRORS * spread + 1e-3 * np.array(limit).max(axis=0)).all()


def test_speed_and_weight_by_state():
    text = "J: A => ; A; A = 1; y = 0; y' = 1"
    law = stats.weibull_min(2, scale=1 / stats.weibull_min(2).mean())
    m = model(text, J="wait weibull(shape=2, clock=progress, speed=y)")
    assert_close(solved(m, [1, 2], "A"), law.sf([0.5, 2]))
    m = model(text, J="wait weibull(shape=2); weight 3")
    assert_close(solved(m, [0.5, 1], "A"), law.sf([0.5, 1]) ** 3)


def test_initial_ages():
    law, text = stats.gamma(4, scale=0.25), "J: A => ; A; A = 4"

    def left(ages):
        return [4 * np.mean(law.sf(ages + time) / law.sf(ages)) for time in (0.3, 1)]

    middles = (np.arange(100_000) + 0.5) / 100_000
    for said, ages in (
        ("0.7", np.array([0.7])),
        ("2*uniform(0, 1)", 2 * middles),
        ("exponential(2, 0, 1)", stats.truncexpon(2, scale=0.5).ppf(middles)),
        ("poisson(2)/4", stats.poisson(2).ppf(middles) / 4),
    ):
        m = model(text, J="wait gamma(shape=4)", A=f"age {said}")
        assert_close(solved(m, [0.3, 1], "A"), left(ages))
    m.set_individuals("A", {"age": [0, 0.5, 0.5, 2]})
    assert_close(solved(m, [0.3, 1], "A"), left(np.array([0, 0.5, 0.5, 2])))


@pytest.mark.parametrize("wait", ["fixed", "gamma(shape=4)", "pareto(shape=1.5)"])
def test_a_stationary_start_renews_at_a_constant_rate(wait):
    m = model("J: G => G + P; G; G = 3", J=f"wait {wait}", G="age stationary")
    mean = stats.pareto(1.5, scale=2 ** (-1 / 1.5)).mean() if "pareto" in wait else 1
    assert_close(solved(m, [0.4, 1, 3], "P"), 3 * np.array([0.4, 1, 3]) / mean)


@pytest.mark.parametrize("wait", [*WAITS[3:6], WAITS[7], WAITS[9]], ids=str)
def test_a_reactions_own_wait_leaves_only_its_mean(wait):
    mean = frozen(BY_ANY_NAME[wait[0]], *wait[1:]).mean()
    m = model("J: => P; 5", J=f"wait {spelled(*wait)}")
    assert solved(m, [2], "P") == pytest.approx([10 / mean], rel=1e-4)


def test_bursts_keep_and_after():
    m = model("b: => 3.46 N; 0.0282; d: N => ; N/130", b="burst geometric", d="wait fixed")
    assert_close(solved(m, [200], "N"), [12.6844])
    m = model("b: X => 2 X; X; X = 100", b="delay fixed(mean=2); keep X")
    assert_close(solved(m, [1, 3], "X"), [100, 200])
    m = model("b: => N; 1; N => ; N/10", b="delay fixed(mean=15); after any N =>")
    rise = 10 * (1 - np.exp(-1.5))
    assert_close(solved(m, [15, 25], "N"), [rise, rise / np.e])
    m = model("b: => ; 1; species N = 3", b="delay fixed(mean=1); after any N =>")
    assert solved(m, [2, 9], "N") == pytest.approx([2, 0], abs=1e-5)


def test_events_and_set_values_add_the_young_and_take_anyone():
    law = stats.gamma(5, scale=0.4)
    m = model(
        "J: A => ; A/2; A = 8; at time > 1: A = A/2; at time > 2: A = A + 3",
        J="wait gamma(shape=5)",
    )
    assert_close(solved(m, [1.5, 3], "A"), [4 * law.sf(1.5), 4 * law.sf(3) + 3 * law.sf(1)])
    m.A += 5
    later = m.simulate(10, 11, 2, ["A"], integrator="deterministic")["A"][-1:]
    assert_close(later, [4 * law.sf(4) + 3 * law.sf(2) + 5 * law.sf(1)])


def test_a_law_that_does_not_vanish_empties_its_species():
    m = model("J: A => B; 2; A = 3; => A; 0.5", J="wait gamma(shape=3, clock=progress)")
    assert_close(solved(m, [20, 30], "B"), [13, 18])


def test_a_trigger_on_a_count_and_until():
    m = model("J: A => B; A/2; A = 1; seen = 0; at B > 0.5: seen = time", J="wait gamma(shape=3)")
    median = stats.gamma(3, scale=2 / 3).median()
    assert_close(solved(m, [5], "seen"), [median])
    m.reset()
    assert_close(m.simulate(0, 5, 2, ["time"], integrator="cvode", until="A < 0.5")[-1], [median])


def test_a_lineage_keeps_its_timer():
    m = model("=> P; 20", model="divide gamma(mean=1, shape=4)")
    counts = m.ensemble(0, 20, 2, ["P"], runs=3000, seed=1, integrator="cvode", progress=False)[
        "P"
    ][:, 1]
    assert abs(counts.mean() - 32.5) < ERRORS * stats.sem(counts)


@pytest.mark.parametrize(
    ("text", "annotations", "words"),
    [
        ("J: A => ; A", {"A": "property x = 1", "J": "weight A.x"}, "reads single individuals"),
        ("J: A => ; A", {"A": "property x = 1", "J": "wait fixed(speed=x)"}, "reads single"),
        ("J: 2 A => ; A*A", {"J": "wait gamma(shape=2, on=both)"}, "pair clocks"),
        ("J: A => ; A", {"J": "wait gamma(shape=1 + A)"}, "shape .* changes with the state"),
        ("J: => A; 1", {"J": "delay fixed(mean=uniform(1, 2))"}, "random draw"),
        ("J: => ; 1", {"J": "die"}, "`die`"),
        ("J: A => A + P; A; K: A => ; A", {"J": "wait fixed", "K": "wait fixed"}, "two ages"),
    ],
)
def test_what_has_no_limit_is_refused_by_name(text, annotations, words):
    with pytest.raises(sr.ModelError, match=f"'J' has no deterministic limit.*{words}.*hybrid"):
        solved(model(text, **annotations), [1], "time")


@pytest.mark.parametrize(
    ("text", "said", "words"),
    [
        ("J: 2 A => 2 A + P; A; A = 1", "wait fixed(on=A)", "at one instant"),
        ("J: A => P; A/(1 + P); A = 1", "wait fixed", "at one instant"),
        ("J: => P; 1", "wait cauchy(cv=1)", "no finite mean"),
        ("J: A + B => ; A; A = 9; B = 1", "wait gamma(shape=2, on=A)", "below zero"),
        ("J: => P; 1; n = 2; at time > 1: n = 3", "delay gamma(mean=1, shape=n)", "was changed"),
    ],
)
def test_what_cohorts_cannot_follow_stops_the_run(text, said, words):
    with pytest.raises(sr.SimulationError, match=f"'J'.*{words}"):
        solved(model(text, J=said), [5], "time")


def test_what_is_saved_has_the_values_of_the_limit():
    m = sr.loada("J: A => B; k*A; B => ; B; A = 0.25; B = 3; k = 1", integrator="deterministic")
    m.k = 2
    assert sr.loada(m.getCurrentAntimony(), integrator="deterministic").k == 2
    m.simulate(0, 1, 2)
    saved = sr.load(m.getCurrentSBML(), integrator="deterministic")
    assert [saved.A, saved.B, m["B'"]] == pytest.approx([m.A, m.B, 2 * m.A - m.B])


@pytest.mark.parametrize("lag", [2, 12, 200])
@pytest.mark.parametrize("integrator", ["exact", "deterministic"])
def test_a_pulse_in_the_past_is_not_stepped_over(lag, integrator):
    m = model(f"A = 1; X = 0; at time > 5: X = 1; X' = -10*X; A' = 10*delay(X, {lag})")
    assert m.simulate(0, 500, 2, ["A"], integrator=integrator)[-1, 0] == pytest.approx(2, 1e-4)


@pytest.mark.parametrize("unit", [1e-12, 1e-18, 1e-24])
@pytest.mark.parametrize("start", [0, 5])
def test_amounts_far_below_the_others(unit, start):
    m = model(f"""=> A; piecewise({unit}, time >= {start}, 0); A => B; 5*A; B => ; 5*B
        Food => ; Food/100; Food = 1; A = 0; B = 0""")
    times = np.linspace(0.1, 30, 100)
    assert_close(solved(m, start + times, "B"), unit / 5 * stats.gamma(2).cdf(5 * times))


@pytest.mark.parametrize("integrator", ["deterministic", "hybrid"])
def test_a_loss_and_a_gain_at_one_instant_do_not_cancel(integrator):
    text = "J: A => B; k*A; A = 1e5; B = 0; k = 0.5"
    m = model(text, J="wait fixed(clock=frozen)")
    m.integrator = integrator
    m.simulate(0, 1.5, 2, seed=1)
    m["A"], m["A"], m["k"] = 0, 1e5, 2
    assert m.simulate(1.5, 3, 2, ["B"])[-1, 0] == 0
    m = model(f"{text}; at time > 1.5: A = A/10; at A < 2e4: A = 1e5", J="wait fixed")
    assert m.simulate(0, 2.5, 2, ["B"], integrator=integrator)[-1, 0] == pytest.approx(1e4)


@pytest.mark.parametrize("unit", [1e-15, 1e-22])
def test_a_tiny_inflow_that_starts_smoothly(unit):
    times = np.linspace(0.1, 30, 100)
    found = solved(model(f"=> A; {unit}*time; A => ; 5*A; A = 0"), times, "A")
    assert_close(found, unit * (times / 5 + np.expm1(-5 * times) / 25))


@pytest.mark.parametrize(
    ("law", "area"),
    [
        ("piecewise(1, A > 30 && A < 30.2, 0)", 0.2),
        ("exp(-(10*(A - 30))^2)", np.sqrt(np.pi) / 10),
        ("1/(1 + (10*(A - 30))^8)", np.pi / 40 / np.sin(np.pi / 8)),
    ],
)
def test_a_window_on_a_species_is_not_stepped_over(law, area):
    assert_close(solved(model(f"=> A; 1; A = 20; P = 0; => P; {law}"), [30], "P"), [area])


@pytest.mark.parametrize("integrator", ["deterministic", "hybrid"])
def test_an_event_at_the_end_of_a_fixed_wait_is_named(integrator):
    m = model("J: A => ; A; A = 20000; at time >= 1: A = 10", J="wait fixed")
    with pytest.warns(sr.ModelWarning, match="very instant"):
        m.simulate(0, 2, 2, integrator=integrator)


def test_a_wait_on_a_species_that_is_never_there():
    m = model("J: A => A; 2 - A; C => ; C; A = 0; C = 1", J="wait gamma(shape=3)")
    assert_close(solved(m, [1], "C"), [np.exp(-1)])


def test_a_reactant_that_is_overdrawn_is_not_made_up():
    text = "J: A + D => ; 2; K: D => ; 4; A = 2; D = 1"
    m = model(text, J="wait gamma(shape=2, on=A, clock=frozen)", K="wait gamma(shape=2, on=D)")
    with pytest.raises(sr.SimulationError, match="reaction 'J'"):
        solved(m, [3], "A")


def test_a_wait_that_quickens_as_its_species_runs_out():
    said = "wait weibull(shape=3.1); delay empirical(0.3, 1.7, mean=0.7)"
    m = model("J: A => B; 2.4; A => ; A; A = 4; B = 0", 3000, A="age exponential(2)", J=said)
    exact = m.ensemble(0, 2, 2, ["B"], runs=20, seed=1, progress=False)["B"][:, 1]
    assert_mean(exact, solved(m, [2], "B")[0])


def test_a_stall_is_named():
    m = model("J: A => B; 2.4; A => ; A; A = 4; B = 0", A="age exponential(2)", J="wait fixed")
    with pytest.raises(sr.SimulationError, match="stalled.*'J'"):
        solved(m, [2], "A")


def test_a_frozen_wait_of_a_reaction_whose_law_is_0():
    def frozen_under(law):
        return model(f"J: => P; {law}; => A; 1; A = 0", J="wait gamma(shape=2, clock=frozen)")

    assert solved(frozen_under("A"), [2], "P") == 0
    assert_close(solved(frozen_under("max(0, 1 - A)"), [2], "P"), [0.5])
    assert_close(solved(frozen_under("max(0, cos(A))"), [4], "P"), [1])
    with pytest.raises(sr.SimulationError, match=r"4\.71.*'J' has been 0 and rises again"):
        solved(frozen_under("max(0, cos(A))"), [5], "P")


@pytest.mark.parametrize("integrator", ["deterministic", "hybrid"])
def test_those_who_ring_hold_the_others_at_a_step_of_the_hazard(integrator):
    """The base rate C² times the age t stays at the lag."""
    m = model("J: C => ; C^3; C = 1", 1e9, J="wait delayed_exponential(lag=0.6)")
    found = m.simulate(0, 2, 3, ["C"], integrator=integrator, seed=1, progress=False)[1:, 0]
    assert_close(found, np.sqrt(0.6 / np.array([1, 2])))


def test_newcomers_that_two_ways_out_compete_for():
    text = "=> A; 1; J: A => B; 2; A = 1; B = 0"
    assert_close(solved(model(text, J="wait gamma(shape=3)"), [4], "B"), [5])
    with pytest.raises(sr.SimulationError, match="'J' has run out"):
        solved(model(f"{text}; K: A => ; 3", J="wait gamma(shape=3)"), [4], "B")


@pytest.mark.parametrize(
    ("said", "mean"),
    [
        ("normal(cv=1, clock=progress)", 1.2876),
        ("weibull(shape=2, clock=progress); weight 0.5", 2**0.5),
    ],
)
def test_a_species_that_has_run_out_passes_on_only_so_many(said, mean):
    m = model("=> A; 1; J: A => B; 1.1; A = 0; B = 0", J=f"wait {said}")
    some = model("=> A; 1; J: A => B; 1.1; A = 1e-4; B = 0", 1e4, J=f"wait {said}")
    assert solved(m, [100], "A") > 100 * (1 - 1.1 / mean)
    assert_close(solved(m, [100], "A"), solved(some, [100], "A"))


def test_an_inflow_beyond_all_ways_out_that_starts_late():
    text = "=> A; piecewise(10, time > {}, 0); J: A => B; 2; K: A => ; 3; A = 0; B = 0"
    early, late = (model(text.format(t), J="wait gamma(shape=3, clock=progress)") for t in (0, 5))
    assert_close(solved(late, [10], "B"), solved(early, [5], "B"))


def test_a_pulse_that_only_restarts_clocks():
    pulse = "15*exp(-((time - 200)/0.2)^2)"
    text = f"=> A; 1; J: A => B; A/20; R: A => A; {pulse}*A; B => ; B; A = 0; B = 0"
    m = model(text, J="wait gamma(shape=2)", R="renew A")
    stages = model(f"=> X; 1; X => Y; X/10; Y => B; Y/10; Y => X; {pulse}*Y; B => ; B")
    assert_close(solved(m, [190, 205], "B"), solved(stages, [190, 205], "B"))


@pytest.mark.parametrize("speed", [1, 1e4])
@pytest.mark.parametrize(("shape", "loss"), [(10, 15), (10, 20), (25, 8)])
def test_a_wait_that_few_live_to_end(shape, loss, speed):
    text = f"=> A; 1; J: A => B; {speed}*A; A => ; {loss * speed}*A; B => ; B"
    m = model(text, J=f"wait gamma(shape={shape})")
    assert_close(solved(m, [100], "B"), [(1 + loss / shape) ** -shape])


def test_a_frozen_wait_of_a_reaction_outlives_what_is_no_zero():
    said = {"J": "wait gamma(shape=3, clock=frozen)"}
    m = model("J: => P; k; k = 0; at time >= 0, t0 = false: k = 1", **said)
    assert_close(solved(m, [10], "P"), [10])
    assert_close(solved(model("J: => P; M; M => ; M; M = 1", **said), [100], "P"), [1])
    m = model("J: => P; k; k = 1", **said)
    m.integrator = "deterministic"
    m.simulate(0, 1, 2)
    m.k = 0
    m.k = 2
    assert m.simulate(1, 2, 2, ["P"])[-1, 0] == pytest.approx(3)


def test_an_after_does_not_make_up_for_an_overdraft():
    m = model("A => ; 1; J: => C; 1; A = 1; C = 0", J="delay fixed(mean=0.5); after A => C")
    assert_close(solved(m, [2], "A"), [-1.25])


def test_a_catalyst_that_is_renewed_may_lack():
    m = model("K: C => 2 C; 1; J: C => ; C/100; C = 0", K="renew C", J="wait fixed")
    assert_close(solved(m, [2], "C"), [2])


def test_a_heavy_tail_that_keeps_its_species_at_the_brink_is_named():
    m = model("=> A; time; J: A => B; 1; A = 0", J="wait lomax(shape=1.2, clock=progress)")
    with pytest.raises(sr.SimulationError, match=r"stalled.*'J'"):
        solved(m, [2], "A")
