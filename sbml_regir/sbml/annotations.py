"""What the statements on reactions and species mean for the network."""

import contextlib
import itertools
import re
from collections.abc import Callable, Iterator

from ..distributions import DISTRIBUTIONS
from ..errors import ModelError, listing, suggest
from ..language import infix
from ..language.placement import Annotations
from ..language.statements import Statement, shortened, stoichiometry
from ..network import formula
from ..network.elements import (
    Burst,
    Delay,
    Individual,
    Network,
    Reaction,
    Species,
    Stoichiometry,
    Wait,
    Waiting,
)
from ..network.formula import MET, ONE, Expr, newborn
from .mathml import constant_named, from_infix
from .scope import Scope, inside, local_parameters


class _OnElement:
    """The statements of one element."""

    def __init__(self, network: Network, scope: Scope, where: str) -> None:
        self.network, self.scope, self.where = network, scope, where
        self.own_ids: set[str] = set()
        self.resolve_id: Callable[[str], Expr] = scope.value

    @contextlib.contextmanager
    def reading(self, statement: Statement) -> Iterator[None]:
        with inside(f"`{shortened(statement)}` on {self.where}"):
            yield

    def individuals_of(self, name: str) -> Species:
        if name in self.scope.rules or name in self.scope.rate_rules:
            raise ModelError(f"A rule defines '{name}', so it cannot have individuals.")
        self.network.species[name].has_individuals = True
        return self.network.species[name]

    def trait(self, who: str, name: str) -> Expr:
        raise ModelError(f"'{who}.{name}' cannot be read here; only a reaction has participants.")

    def formula(
        self,
        text: str,
        built_in: dict[str, Expr],
        draws: bool,
        trait: Callable[[str, str], Expr] | None = None,
    ) -> Expr:
        """Names mean the model's ids first, then `built_in`, then constants such as pi."""

        def resolve(name: str) -> Expr:
            if "." in name:
                return (trait or self.trait)(*name.rsplit(".", 1))
            if name in self.own_ids or name in self.scope.elements:
                if name in built_in:
                    self.network.warnings.append(
                        f"On {self.where}, '{name}' is read as the model's id, although it could "
                        "also describe an individual. Rename the id if that was meant."
                    )
                return self.resolve_id(name)
            if name in built_in:
                return built_in[name]
            if constant := constant_named(name):
                return self.scope.translator.translate(constant, resolve)
            traits = (f"{s.id}.{p}" for s in self.network.species.values() for p in s.properties)
            ids = self.network.names.offered(self.scope.elements)
            valid = (*ids, *self.own_ids, *built_in, *traits)
            raise ModelError(f"Unknown id '{name}'. {suggest(name, valid)}")

        node = from_infix(text, set(self.scope.translator.functions))
        return self.scope.translator.translate(node, resolve, draws)


class _OnSpecies(_OnElement):
    def apply(self, name: str, statements: list[Statement]) -> None:
        known = {"id": newborn("#id")}
        for statement in sorted(statements, key=lambda statement: statement.kind == "age"):
            with self.reading(statement):
                species, text = self.individuals_of(name), statement.fields["formula"]
                if statement.kind == "property":
                    key = statement.fields["name"]
                    species.properties[key] = self.formula(text, known, draws=True)
                    known[key] = newborn(key)
                elif text == "stationary":
                    species.stationary = True
                else:
                    species.age = self.formula(text, known, draws=True)

    def trait(self, who: str, name: str) -> Expr:
        raise ModelError(f"Write '{name}' for an earlier property of the individual, not '{who}.'.")


class _OnReaction(_OnElement):
    def __init__(self, network: Network, scope: Scope, reaction: Reaction) -> None:
        super().__init__(network, scope, f"reaction '{reaction.id}'")
        self.reaction = reaction
        self.own_ids = set(local_parameters(scope.reactions[reaction.id]))
        self.resolve_id = scope.in_reaction(reaction.id)
        self.inputs = dict.fromkeys(reaction.modifiers, 1.0) | reaction.reactants
        self.statements: list[Statement] = []
        self.mentioned: dict[Individual, None] = {}

    def _copies(self, text: str, side: dict[str, float | Expr], role: str) -> list[Individual]:
        name, copy = infix.split_who(text)
        if name not in side:
            hint = suggest(name, self.network.names.offered(side))
            raise ModelError(f"'{name}' is not a {role} of the reaction. {hint}")
        count = side[name]
        if not (isinstance(count, float) and count.is_integer() and 1 <= count <= 1000):
            raise ModelError(f"'{name}' needs a fixed whole stoichiometry to have individuals.")
        if copy is not None and not 0 <= copy < count:
            raise ModelError(f"There is no {text}: the reaction has {count:.0f}, counted from 1.")
        self.individuals_of(name)
        return [(name, n) for n in range(int(count)) if copy in (None, n)]

    def trait(self, who: str, name: str) -> Expr:
        if "." in who:
            raise ModelError(f"Only a later `new` can read '{who}.{name}'.")
        first, *others = self._copies(who, self.inputs, "reactant or modifier")
        if others:
            raise ModelError(
                f"'{who}.{name}' is ambiguous. Write {who}[1].{name} or {who}[2].{name}."
            )
        self.mentioned[first] = None
        return self.network.species[first[0]].trait(first[1], name)

    def _reactants(self) -> list[Individual]:
        """The first few copies of each reactant."""
        return [
            (name, copy)
            for name, count in self.reaction.reactants.items()
            for copy in range(min(int(count), 3) if isinstance(count, float) else 3)
        ]

    def _carriers(self, on: str | None) -> tuple[Individual, ...]:
        reactants = self.reaction.reactants
        if on is None:
            if all(self.network.species[name].fixed for name in reactants):
                return ()
            if [*reactants.values()] != [1.0]:
                pair = ["on=both"] * (len(self._reactants()) == 2)
                choices = ", ".join([*(f"on={name}" for name in reactants), *pair])
                raise ModelError(
                    "The reaction has more than one reactant molecule, so its wait needs "
                    f"{choices} or on=reaction."
                )
            on = next(iter(reactants))
        if on in self.inputs:
            return (self._copies(on, self.inputs, "reactant")[0],)
        if on.lower() == "both":
            found = [who for name in reactants for who in self._copies(name, reactants, "reactant")]
            if len(found) != 2:
                raise ModelError(f"on=both needs two reactants, and the reaction has {len(found)}.")
            return tuple(found)
        if on.lower() != "reaction":
            hint = suggest(on, (*self.network.names.offered(self.inputs), "reaction", "both"))
            raise ModelError(f"'{on}' is not a reactant or modifier of the reaction. {hint}")
        return ()

    @staticmethod
    def _waiting(fields: dict[str, str], translate: Callable[[str], Expr]) -> Waiting:
        distribution = DISTRIBUTIONS[fields["distribution"]]
        option = next((name for name in distribution.options if name in fields), None)
        texts = (
            infix.arguments(fields[option or "quantiles"])
            if option or "quantiles" in fields
            else []
        )
        return Waiting(distribution, option, tuple(map(translate, texts)))

    def wait(self, fields: dict[str, str]) -> None:
        carriers = self._carriers(fields.get("on"))
        if "pairing" in fields and len(carriers) != 2:
            raise ModelError("pairing= needs on=both.")
        holders = [self.network.species[name] for name in dict(carriers)]
        shared = [
            name
            for name in (("id", "age", *holders[0].properties) if holders else ())
            if all(name in ("id", "age", *holder.properties) for holder in holders)
        ]

        def own_trait(who: str, name: str) -> Expr:
            species, copy = infix.split_who(who)
            if [holder.id for holder in holders] != [species] or (copy and len(carriers) == 1):
                raise ModelError(
                    f"A wait can read only the individual whose clock it is, which '{who}' need "
                    f"not be. Use `weight`, or the bare name '{name}' of a property of its carrier."
                )
            if copy is not None and len(carriers) == 2:
                raise ModelError(f"Each '{species}' has its own clock. Write {species}.{name}.")
            return holders[0].trait(0, name, role="")

        def translate(text: str) -> Expr:
            own = {name: holders[0].trait(0, name, role="") for name in shared}
            return self.formula(text, own, False, own_trait)

        self.reaction.wait = Wait(
            self._waiting(fields, translate),
            carriers,
            fields.get("clock", "age"),
            fields.get("pairing", "product"),
            translate(fields["speed"]) if "speed" in fields else ONE,
        )

    def _at_firing(self, text: str) -> Expr:
        return self.formula(text, {"met": MET}, draws=True)

    def delay(self, fields: dict[str, str]) -> None:
        waiting = self._waiting(fields, self._at_firing)
        if waiting.distribution.by_median and "mean" in fields:
            self.network.warnings.append(
                f"On {self.where}, mean= sets the median of the {waiting.distribution.name} "
                "delay, whose mean may not exist. Write median= to say so."
            )
        mean = self._at_firing(fields.get("mean") or fields["median"])
        self.reaction.delay = Delay(waiting, mean, None)

    def after(self, fields: dict[str, str]) -> None:
        delay = self.reaction.delay
        if delay is None:
            raise ModelError("`after` needs a `delay` on the same reaction.")
        reactants, products = (
            stoichiometry(fields.get(key, "")) for key in ("reactants", "products")
        )
        for name in (*reactants, *products):
            if name not in self.network.species:
                hint = suggest(name, self.network.names.offered(self.network.species))
                raise ModelError(f"'{name}' is no species. {hint}")
            if name in self.scope.rate_rules and not self.network.species[name].fixed:
                raise ModelError(f"A rate rule changes '{name}' already.")
        late: tuple[Stoichiometry, Stoichiometry] = dict(reactants), dict(products)
        self.reaction.delay = Delay(delay.waiting, delay.mean, late, "which" in fields)

    def weight(self, fields: dict[str, str]) -> None:
        self.reaction.weight = self.formula(fields["formula"], {"met": MET}, draws=False)

    def prefer(self, fields: dict[str, str]) -> None:
        self.reaction.prefer = self.formula(fields["formula"], {"met": MET}, draws=False)

    def _on_both_sides(self, name: str) -> str:
        both = [s for s in self.reaction.reactants if s in self.reaction.products]
        if name not in both:
            hint = suggest(name, self.network.names.offered(both))
            raise ModelError(f"'{name}' is not both a reactant and a product. {hint}")
        return name

    def keep(self, fields: dict[str, str]) -> None:
        self.reaction.kept.add(self._on_both_sides(fields["species"]))

    def renew(self, fields: dict[str, str]) -> None:
        name = self._on_both_sides(fields["species"])
        if self.network.species[name].fixed:
            raise ModelError(
                f"Reactions cannot replace individuals of the boundary species '{name}'."
            )
        self.reaction.renewed.add(name)

    def _is_kept(self, who: Individual) -> bool:
        reaction, (name, copy) = self.reaction, who
        sides = [reaction.reactants, reaction.products]
        if name in reaction.bursts:
            sides = sides[:1]
        return name in reaction.kept and all(
            not isinstance(side[name], float) or copy < side[name] for side in sides
        )

    def _surplus(self, copies: list[Individual]) -> list[Individual]:
        """Those that `keep` leaves over, if it leaves any."""
        return [who for who in copies if not self._is_kept(who)] or copies

    def _identify(self, products: list[Individual], fields: dict[str, str]) -> None:
        reaction, species = self.reaction, self.network.species
        sources = self._copies(fields["is"], reaction.reactants, "reactant")
        if products[0] != sources[0]:
            products, sources = self._surplus(products), self._surplus(sources)
        product, source = products[0], sources[0]
        if species[product[0]].fixed or species[source[0]].fixed:
            raise ModelError("Individuals cannot enter or leave a boundary species.")
        if source in reaction.identities.values() or product in reaction.identities:
            raise ModelError(f"'{fields['is']}' and '{fields['product']}' can each be named once.")
        if kept := [who for who in (product, source) if self._is_kept(who)]:
            if product != source:
                name, copy = kept[0]
                raise ModelError(f"`keep {name}` says that {name}[{copy + 1}] stays who it is.")
        else:
            reaction.identities[product] = source

    def burst(self, fields: dict[str, str]) -> None:
        reaction, species = self.reaction, self.network.species
        gaining = [
            name for name in reaction.products if not species[name].fixed and self._gains(name)
        ]
        if "on" not in fields and len(gaining) > 1:
            raise ModelError(f"Say which product comes in bursts: on= one of {listing(gaining)}.")
        name = fields.get("on") or next(iter(gaining), "")
        if name not in gaining:
            what = f"gains no '{name}'" if name else "makes nothing that could come in bursts"
            raise ModelError(f"The reaction {what}. {suggest(name, gaining) if gaining else ''}")
        if name in reaction.bursts:
            raise ModelError(f"'{name}' has two bursts. Keep one.")
        if reaction.reverse_law is not None:
            raise ModelError("A burst cannot run backwards. Write the two directions apart.")
        shape = self.formula(fields["shape"], {"met": MET}, False) if "shape" in fields else None
        reaction.bursts[name] = Burst(fields["distribution"], shape)

    def _gains(self, name: str) -> bool:
        taken, given = self.reaction.reactants.get(name), self.reaction.products[name]
        if isinstance(taken, float) and isinstance(given, float):
            return given > taken
        return taken != given

    def _products(self, text: str) -> list[Individual]:
        """All that a burst makes count as one more copy after those that are kept."""
        reaction, (name, copy) = self.reaction, infix.split_who(text)
        if name not in reaction.bursts:
            return self._copies(text, reaction.products, "product")
        if copy is None:
            self.individuals_of(name)
            return [
                (
                    name,
                    len(self._copies(name, reaction.reactants, "reactant"))
                    if name in reaction.kept
                    else 0,
                )
            ]
        if not self._is_kept((name, copy)):
            raise ModelError(f"The number of '{name}' is drawn, so there may be no {text}.")
        return self._copies(text, reaction.reactants, "reactant")

    def _is_drawn(self, who: Individual) -> bool:
        return who[0] in self.reaction.bursts and not self._is_kept(who)

    def _sister(self, reader: Individual, earlier: list[Statement], who: str, name: str) -> Expr:
        """What `new.WHO.NAME` means in an assignment to `reader`."""
        copies = self._surplus(self._products(who))
        source = reader if reader in copies else copies[0]
        if len(copies) > 1 and reader not in copies:
            raise ModelError(f"'new.{who}.{name}' is ambiguous. Write new.{who}[1].{name}.")
        if self._is_drawn(source) and source != reader:
            raise ModelError(f"The number of '{who}' is drawn, so there may be none to read.")
        targets = (s.fields["product"] for s in earlier if s.fields.get("property") == name)
        if not any(source in self._surplus(self._products(target)) for target in targets):
            raise ModelError(f"No earlier `new` of this reaction sets new.{who}.{name}.")
        if source == reader:
            return newborn(name)
        self.reaction.sisters.append((source, name))
        return formula.sister(source, name)

    def new(self, fields: dict[str, str]) -> None:
        reaction, copies = self.reaction, self._products(fields["product"])
        made = self.network.species[copies[0][0]]
        if "is" in fields:
            if self._is_drawn(copies[0]):
                raise ModelError(f"The number of '{made.id}' is drawn, so all of them are new.")
            self._identify(copies, fields)
            return
        name = fields["property"]
        if name not in made.properties:
            made.trait(0, name)
            raise ModelError(f"'{name}' is built in, and cannot be set.")
        if made.fixed and reaction.reactants.get(made.id) != reaction.products[made.id]:
            raise ModelError(
                f"The reaction makes no individual of the boundary species '{made.id}'."
            )
        if (surplus := self._surplus(copies)) != copies:
            self.network.warnings.append(
                f"On {self.where}, `new.{made.id}.{name}` sets only the new '{made.id}', not the "
                f"one that `keep` names. Write `new.{made.id}[{surplus[0][1] + 1}].{name}` to say "
                f"so, and add `new.{made.id}[1].{name}` to set the kept one too."
            )
        earlier = [*itertools.takewhile(lambda other: other.fields is not fields, self.statements)]
        reads_sisters = re.search(r"(?i)\bnew\.[^.]+\.", fields["formula"])
        value = None
        for product in surplus:

            def trait(who: str, name: str, reader: Individual = product) -> Expr:
                if "." in who:
                    return self._sister(reader, earlier, who.partition(".")[2], name)
                return self.trait(who, name)

            if value is None or reads_sisters:
                built_in = {"met": MET, "id": newborn("#id")}
                value = self.formula(fields["formula"], built_in, True, trait)
            reaction.assignments.setdefault(product, {})[name] = value

    def _involve(self, weighed: list[Individual]) -> None:
        """Order the participants: the first, the second, and the others that formulas read."""
        reaction = self.reaction
        carriers = list(reaction.wait.carriers) if reaction.wait else []
        reactants = self._reactants()
        order = [*reactants, *self.mentioned]
        first_two = [*carriers, *sorted(weighed, key=order.index)]
        if reaction.prefer is not None or MET in formula.symbols(*reaction.formulas()):
            first_two = [*(carriers or order[:1]), *(order if len(reactants) == 2 else first_two)]
            first_two = list(dict.fromkeys([*first_two, *order]))[:2]
            if len(first_two) < 2:
                raise ModelError("`prefer` and `met` need a reaction with two participants.")
            for name, copy in first_two:
                self._copies(f"{name}[{copy + 1}]", self.inputs, "reactant")
        reaction.involved = list(dict.fromkeys([*first_two, *self.mentioned]))

    def _check(self) -> None:
        reaction, wait = self.reaction, self.reaction.wait
        certain = wait and wait.waiting.distribution.twin is None
        if wait and certain and (reaction.weight is not None or len(wait.carriers) == 2):
            raise ModelError(
                "A fixed wait has no hazard that `weight` or on=both could multiply. Use speed=, "
                "or a narrow distribution such as normal(cv=0.01)."
            )
        pairing = wait.pairing if wait and len(wait.carriers) == 2 else None
        if wait and pairing == "product" and wait.waiting.distribution.bounded:
            raise ModelError(
                "With pairing=product a wait can outlast its distribution, so that must have no "
                "longest wait. Use pairing=sum, or a distribution such as a gamma."
            )
        if reaction.prefer is not None:
            readers = {trait[:2] for trait in formula.traits(reaction.prefer)}
            first, second = reaction.involved[:2]
            either_chooses = pairing == "sum" and first[0] != second[0]
            if (
                readers == {first}
                and not either_chooses
                and MET not in formula.symbols(reaction.prefer)
            ):
                raise ModelError(
                    f"`prefer` biases the choice of the second participant, '{second[0]}', but "
                    "reads only the first. Use `weight`, or swap the two."
                )
            if others := readers - set(reaction.involved[:2]):
                names = listing(sorted(name for name, _ in others))
                raise ModelError(f"`prefer` can read the first two participants only, not {names}.")

    def apply(self, statements: list[Statement]) -> None:
        def rank(statement: Statement) -> tuple[int, bool, bool]:
            """Others depend on these; a statement on one copy overrides one on all."""
            first = {"weight": 0, "prefer": 0, "keep": 0, "burst": 1}.get(statement.kind, 2)
            return first, statement.kind == "after", "[" in statement.fields.get("product", "")

        self.statements = statements
        weighed: list[Individual] = []
        for statement in sorted(statements, key=rank):
            with self.reading(statement):
                getattr(self, statement.kind)(statement.fields)
            if statement.kind in ("weight", "prefer"):
                weighed = list(self.mentioned)
        with inside(f"the statements on {self.where}"):
            self._involve(weighed)
            self._check()


def _check_stationary(network: Network, name: str) -> None:
    waits = {r.id: r.wait for r in network.reactions if r.wait and name in dict(r.wait.carriers)}
    with inside(f"`age stationary` on species '{name}'"):
        if len(waits) != 1:
            raise ModelError(
                f"It needs exactly one reaction with a wait on '{name}', and finds "
                f"{listing(waits) or 'none'}. Add the wait first, or give the age as a formula."
            )
        distribution = next(iter(waits.values())).waiting.distribution
        if distribution.draw_age is None:
            raise ModelError(f"A {distribution.name} wait has no mean, and so no steady state.")


def apply_annotations(network: Network, scope: Scope, annotations: Annotations) -> None:
    for name in network.species:
        if statements := annotations.get(name):
            _OnSpecies(network, scope, f"species '{name}'").apply(name, statements)
    for reaction in network.reactions:
        if statements := annotations.get(reaction.id):
            _OnReaction(network, scope, reaction).apply(statements)
    for name, species in network.species.items():
        if species.stationary:
            _check_stationary(network, name)
