"""Species, reactions and kinetic laws."""

from math import prod

from ..model import Model, Reaction, Species, slots
from .dice import Dice

# Letters stand for distinct species. Common shapes stand here more than once.
SHAPES = (
    *(">a", ">a", ">a", ">aa", ">ab", "a>", "a>", "a>", "a>b", "a>b", "a>b", "a>b", "a>bc", "a>bb"),
    *("a>a", "a>ab", "a>ab", "a>aa", "a>aa", "a>aab"),
    *("aa>", "aa>a", "aa>a", "aa>b", "aa>aab", "aa>aab", "aa>ab", "aa>aaa"),
    *("ab>c", "ab>c", "ab>a", "ab>bb", "ab>bb", "ab>abc", "ab>ac", "ab>ba"),
    *("abc>a", "abc>abb", "aab>aaa", "aab>c", "aaa>aa"),
)


def network(dice: Dice) -> Model:
    model = Model()
    names = list("ABCD"[: dice.pick(3, 3, 4)])
    for name in names:
        model.species[name] = Species(str(dice.pick(0, 1, 1, 2, 2, 3, 4, 6)))
    for _ in range(dice.pick(1, 2, 2, 3, 3, 3, 4, 4, 5)):
        add_reaction(model, dice, SHAPES)
    return model


def add_reaction(model: Model, dice: Dice, shapes: tuple[str, ...]) -> Reaction:
    names, i = model.counted, len(model.reactions)
    cast = dict(zip("abc", dice.sample(names, 3), strict=True))
    left, right = ([cast[x] for x in side] for side in dice.choice(shapes).split(">"))
    reaction = Reaction(f"J{i}", left, right, "")
    form = _form(reaction, dice)
    absent = [name for name in names if name not in left + right]
    if absent and dice.chance(0.25):
        m = reaction.modifier = dice.choice(absent)
        form += dice.pick(f" * 2*{m}/(1 + {m})", f" * 2/(1 + {m})", f" * min({m}, 3)")
    size = 2.0 if not left else prod([0.6] * (len(left) - 1))
    if len(right) > len(left) > 0:
        size *= 0.6
    model.parameters[f"k{i}"] = dice.number(0.5 * size, 1.6 * size)
    reaction.law = f"k{i}{form}"
    model.reactions.append(reaction)
    return reaction


def _form(reaction: Reaction, dice: Dice) -> str:
    """The factors of a law, after its constant."""
    left, right = reaction.reactants, reaction.products
    if dice.chance(0.1):
        return f" * ({dice.number(1.2, 3.8)} - min({dice.choice(left + right)}, 6))"
    if not left:
        return dice.pick("", "", "", f" * 2/(1 + {right[0]}^2)")
    first = left[0]
    forms = [" * 2", f" * {first}", f" * (0.7 + {first})", f" * 3*{first}/(1.5 + {first})"]
    if len(left) == 1:
        return f" * {first}" if dice.chance(0.7) else dice.choice(forms)
    falling = "*".join(name if n == 1 else f"max({name} - {n - 1}, 0)" for name, n in slots(left))
    for product in (falling, "*".join(left)):
        # Growth that is faster than linear would blow up in some run.
        forms += [f" * min({product}, 6)" if len(right) > len(left) else f" * {product}"] * 2
    return dice.choice(forms)
