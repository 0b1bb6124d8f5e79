"""Models that between them use each statement, option and distribution.

`record.py` has a release write them. Add to them what a new release can write; the files of older
releases do not depend on this list.
"""

_SHAPES = {
    "exponential": "",
    "gamma": "shape=4",
    "erlang": "cv=0.5",
    "weibull": "shape=3",
    "lognormal": "cv=0.4",
    "normal": "cv=0.3",
    "cauchy": "cv=0.2",
    "pareto": "shape=2",
    "lomax": "shape=2",
    "delayed_exponential": "lag=0.6",
    "fixed": "",
    "empirical": "0, 1, 1.5, 4",
}


def _each(equation, statements):
    """An independent reaction for each statement."""
    text = "\n".join(equation.replace("#", str(n)) for n in range(len(statements)))
    return text, {f"J{n}": said.replace("#", str(n)) for n, said in enumerate(statements)}


def _delay(name, options):
    size = "median" if name in ("cauchy", "pareto", "lomax") else "mean"
    return f"delay {name}({options}{', ' * bool(options)}{size}=1)"


MODELS = {
    "waits": _each(
        "J#: A# => ; A#; A# = 20",
        [*(f"wait {name}({shape})" for name, shape in _SHAPES.items()), "wait weibull(cv=0.2)"],
    ),
    "delays": _each("J#: => A#; 20", [_delay(*pair) for pair in _SHAPES.items()]),
    "clocks": _each(
        "J#: A# => ; k# * A#; A# = 20; k# = 0.5; at time > 0.4: k# = 1.5",
        [
            *(f"wait gamma(shape=5, clock={clock})" for clock in ("age", "progress", "frozen")),
            "wait gamma(shape=2 + 3, speed=1.5, on=A#)",
            "wait gamma(shape=5, on=reaction)",
        ],
    ),
    "pairs": _each(
        "J#: A# + B# => ; A# * B# / 20; A# = 20; B# = 10",
        [
            "wait gamma(shape=3, on=A#)",
            "wait gamma(shape=3, on=both, pairing=product)",
            "wait gamma(shape=3, on=both, pairing=sum)",
        ],
    ),
    "after": (
        "J: => A; 10; species B = 0, G = 50",
        {"J": "delay fixed(mean=0.5); after G => 2 B", "model": "scale 2"},
    ),
    "ages": (
        "J: A => ; A; K: B => ; B; A = 20; B = 20",
        {
            "A": "age uniform(0, 0.8)",
            "B": "age stationary",
            "J": "wait gamma(shape=6)",
            "K": "wait weibull(shape=4)",
        },
    ),
    "individuals": (
        "J: A => B; A; K: G => G + P; G; L: C => 2 C; C; A = 20; G = 5; C = 5",
        {
            "A": "property x = uniform(0, 2)",
            "B": "property x = 0",
            "C": "property y = 1",
            "G": "age 1",
            "J": "weight A.x * (A.x < 1.5 && A.x > 0.1); new.B is A",
            "K": "renew G",
            "L": "new.C[1].y = C.y / 2; new.C[2].y = C.y + 1",
        },
    ),
    "partners": (
        "J: 2 A => 2 A + C; A; A = 10",
        {
            "A": "property x = id",
            "C": "property y = 0",
            "J": "prefer (1 + met) * (1 + A[2].x); new.C.y = A[2].x + met",
        },
    ),
    "submodels": (
        "model part\nJ: A => ; k * A; A = 20; k = 1; s = 4\n"
        'J notes "`regir: wait gamma(shape=s)`"\n'
        "end\nmodel whole\none: part(); two: part(); two.s = 1.5\nend",
        {"model": "scale 3"},
    ),
}
"""Antimony text and its statements, by the name of their files."""

OF_INDIVIDUALS = {
    "individuals": ["sum(B.x)", "sum(B.age)", "mean(G.age)", "max(C.y)", "sum(C.y)"],
    "partners": ["sum(C.y)"],
}
"""What is recorded beside the species' amounts."""
