"""`keep`, `renew`, `burst` and `new`."""

import itertools
import re

from ...errors import ModelError, listing, suggest
from ...language import infix
from ...language.statements import Statement
from ...network import formula
from ...network.elements import Burst, Individual
from ...network.formula import MET, Expr, newborn
from .elements import WithParticipants


class Products(WithParticipants):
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
        sources = self.copies(fields["is"], reaction.reactants, "reactant")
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
        possible = gaining + sorted(reaction.renewed.difference(gaining))
        name = fields.get("on") or next(iter(possible if len(possible) == 1 else gaining), "")
        if name not in possible:
            what = f"gains no '{name}'" if name else "makes nothing that could come in bursts"
            hint = suggest(name, gaining) if gaining else ""
            if reaction.reactants.keys() & reaction.products:
                hint += " For a burst that replaces a reactant, add `renew` and on= with its name."
            raise ModelError(f"The reaction {what}. {hint.strip()}")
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
            return self.copies(text, reaction.products, "product")
        if copy is None:
            self.individuals_of(name)
            return [
                (
                    name,
                    len(self.copies(name, reaction.reactants, "reactant"))
                    if name in reaction.kept
                    else 0,
                )
            ]
        if not self._is_kept((name, copy)):
            raise ModelError(f"The number of '{name}' is drawn, so there may be no {text}.")
        return self.copies(text, reaction.reactants, "reactant")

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
