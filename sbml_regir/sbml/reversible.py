"""Splitting a reversible law into forward minus reverse."""

from collections.abc import Collection

from sympy import Add, Mul

from ..network.formula import ZERO, Expr, Op, as_number, factors, fold, is_op, op, when

Parts = tuple[Expr, Expr]

_ZERO_AT_ZERO = ("shared", "power", "sqrt", "abs", "tanh", "floor", "ceil")


def _is_negated(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _cancelled(law: Expr) -> Expr:
    """Turns (S/K)^n / S, which is 0/0 without S, into (S/K)^(n-1) / K."""
    for below in (factor.base for factor in factors(law) if factor.is_Pow and factor.exp == -1):
        for factor in factors(law):
            if is_op(factor, "power") and below in factors(base := factor.args[0]):
                return law / factor * base * op("power", base, factor.args[1] - 1)
    return law


class _Splitter:
    def __init__(
        self, reactants: Collection[Expr], products: Collection[Expr], sizes: Collection[Expr]
    ) -> None:
        self._reactants, self._sizes = reactants, sizes
        self._vanishing = dict.fromkeys(products, True)
        self._found: dict[Expr, Parts | None] = {}

    def _vanishes(self, expr: Expr) -> bool:
        """Whether it is 0 without the products."""

        def combine(node: Expr, children: list[bool]) -> bool:
            if node.is_Pow:
                return children[0] and node.exp > 0
            if node.is_Mul or is_op(node, "min"):
                return any(children)
            if node.is_Add or is_op(node, "max"):
                return all(children)
            if is_op(node, "when"):
                return all(children[1:])
            return children[0] if is_op(node, *_ZERO_AT_ZERO) else node == 0

        return fold(expr, combine, self._vanishing)

    def _counts_pairs(self, forward: Expr, reverse: Expr) -> bool:
        """Whether the difference is the X - 1 of a falling factorial."""
        ratio = [
            factor
            for factor in factors(forward / reverse)
            if as_number(base := factor.as_base_exp()[0]) is None and base not in self._sizes
        ]
        return len(ratio) == 1 and ratio[0] in self._reactants

    def _of_sum(self, terms: tuple[Expr, ...], cofactor: Expr) -> Parts | None:
        forward, reverse = [], []
        for term in terms:
            if parts := self.split(term):
                forward.append(parts[0])
                reverse.append(parts[1])
            elif not _is_negated(term):
                forward.append(term)
            elif self._vanishes(term * cofactor):
                reverse.append(-term)
            else:
                return None
        parts = Add(*forward), Add(*reverse)
        return parts if forward and reverse and not self._counts_pairs(*parts) else None

    def _of_product(self, expr: Expr) -> Parts | None:
        negated = _is_negated(expr)
        found = factors(-expr if negated else expr)
        for at, factor in enumerate(found):
            if not (factor.is_Add or isinstance(factor, Op)):
                continue
            rest = Mul(*found[:at], *found[at + 1 :])
            while is_op(factor, "shared"):
                factor = factor.args[0]
            factor = -factor if negated else factor
            if factor.is_Add:
                parts = self._of_sum(factor.args, rest)
            else:
                parts = None if factor == expr else self.split(factor)
            if parts:
                return parts[0] * rest, _cancelled(parts[1] * rest)
        return None

    def _of_choice(self, condition: Expr, *branches: Expr) -> Parts | None:
        found = [self.split(branch) for branch in branches]
        if not any(found):
            return None
        a, b = (parts or (whole, ZERO) for parts, whole in zip(found, branches, strict=True))
        return when(condition, a[0], b[0]), when(condition, a[1], b[1])

    def split(self, expr: Expr) -> Parts | None:
        if expr not in self._found:
            self._found[expr] = None
            is_choice = is_op(expr, "when")
            self._found[expr] = self._of_choice(*expr.args) if is_choice else self._of_product(expr)
        return self._found[expr]


def split(
    law: Expr, reactants: Collection[Expr], products: Collection[Expr], sizes: Collection[Expr]
) -> Parts | None:
    """The forward and reverse laws, if every subtracted term vanishes without the products.

    The arguments after the law are symbols: of the species on each side, and of compartments.
    """
    return _Splitter(reactants, products, sizes).split(law)
