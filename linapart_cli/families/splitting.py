"""Turn the products of a cell into integrals of its families, each with its coefficient."""

from collections.abc import Hashable, Iterator
from functools import cache, lru_cache

from ..algebra.forms import Propagator
from ..algebra.fraction import Fraction
from ..algebra.poles import FixedSum
from ..algebra.ring import MOST_REMEMBERED, REMEMBERED_TERMS, Ring, is_number, remembered
from ..collect.collector import Collected, Collector
from ..collect.sums import Functions, printing_order
from ..collect.symbols import Variables, power_of_variable
from ..errors import Refused
from ..syntax.nodes import ALL, ARITHMETIC, ATOMS, SYMBOLS
from ..syntax.parsed import Parsed
from ..syntax.walks import reachable
from .integrals import in_integrals
from .notation import Family, Integral, integrals_in, template

WithCoefficient = tuple[Functions, FixedSum]


class Integrals:
    """The integrals of one cell, and the families that it needs."""

    def __init__(self, parsed: Parsed, root: int, families: tuple[Family, ...], variables: Variables) -> None:
        self.parsed, program, speller = parsed, parsed.program, parsed.speller
        found = integrals_in(speller, root, families)
        self.by_label = {speller.label(index): integral for index, integral in found.items()}
        self.brackets = {integral.family: program.datum(index)[1] for index, integral in found.items()}
        atoms = [i for i in reachable(program, [root], ARITHMETIC, ATOMS) if i not in found]
        others = [index for index in atoms if not power_of_variable(speller.key(index), variables)]
        self.explicit = len(others) < len(atoms)  # whether a variable stands outside the integrals
        self.families = [family for family in families if family in self.brackets or self.explicit]
        self.inverses = {
            family: [program.inverse(parsed.option(text)) for text in family.propagators] for family in self.families
        }
        self.unexpressed: list[str] = []  # the atoms that hold a loop momentum or an integral
        self.template = cache(self._template)
        momenta = dict.fromkeys((name for family in families for name in family.loop_momenta), 1)
        for index in others:
            inner = reachable(program, [index], ALL, SYMBOLS)
            if any(i in found or power_of_variable(speller.key(i), variables | momenta) for i in inner):
                self.unexpressed.append(speller.label(index))

    def nodes(self) -> list[int]:
        """What must live in the ring of the cell."""
        return [index for inverses in self.inverses.values() for index in inverses]

    def products(self, sums: Collected, collector: Collector) -> tuple[list[WithCoefficient], list[str]]:
        """In printing order: by their other functions, families and indices. With what no family can express."""
        ring, by_label = collector.ring, self.by_label
        if inside := [generator.label for generator in ring.generators if generator.label in by_label]:
            raise Refused(f"the integral {inside[0]} stands in a denominator or under a root; multiply it out")
        own = {family: self.propagators(family, collector) for family in self.families}
        products: list[WithCoefficient] = []
        for others, parts in sorted(self._parts(sums, by_label, own).items(), key=lambda item: printing_order(item[0])):
            if None in parts:
                products.append((others, _canonical(ring, parts[None])))
            for family in filter(parts.__contains__, self.families):
                before, after = self.template(family)
                found = in_integrals(parts[family], own[family], family.cuts, collector.limits)
                for indices in sorted(found):
                    label = f"{before}{','.join(map(str, indices))}{after}"
                    products.append(((*others, (label, 1)), _canonical(ring, found[indices])))
        left = (text for _, terms in products for term in terms for text in _variable_parts(term))
        return products, [*self.unexpressed, *dict.fromkeys(left)]

    def propagators(self, family: Family, collector: Collector) -> tuple[Propagator, ...]:
        known = _propagators(collector.ring, self.parsed.dialect.language)
        if family not in known:
            known[family] = tuple(
                _propagator(text, collector.collect(index))
                for text, index in zip(family.propagators, self.inverses[family])
            )
        return known[family]

    def _parts(
        self, sums: Collected, by_label: dict[str, Integral], own: dict[Family, tuple[Propagator, ...]]
    ) -> dict[Functions, dict[Family | None, list[Fraction]]]:
        """For each product of other functions: the integrands that belong to each family, or to none."""
        parts: dict[Functions, dict[Family | None, list[Fraction]]] = {}
        for functions, terms in sums.items():
            others = tuple(item for item in functions if item[0] not in by_label)
            family, integrand = None, [term.cancelled() for term in terms]
            if integral := _product(functions, by_label):
                family, factor = integral.family, _integrand(own[integral.family], integral.indices)
                cut = [own[family][i].letter for i in family.cuts]
                if any(letter in term.factors for term in integrand for letter in cut):
                    raise Refused(f"an integral of {family.title} is divided by a cut propagator; raise its index")
                integrand = [(term * factor).cancelled() for term in integrand]
            parts.setdefault(others, {}).setdefault(family, []).extend(integrand)
        for by_family in parts.values():
            bare = by_family.pop(None, [])
            present = [family for family in self.families if family in by_family]
            for family, term in self._assigned(bare, present, own):
                by_family.setdefault(family, []).append(term)
        return parts

    def _assigned(
        self, terms: list[Fraction], present: list[Family], own: dict[Family, tuple[Propagator, ...]]
    ) -> Iterator[tuple[Family | None, Fraction]]:
        """Terms without an integral go to an uncut family: one for all if it has their denominators, else the best."""
        varying = any(term.poles() or any(term.top.degrees()[: term.ring.n]) for term in terms)
        candidates = [family for family in (present + self.families if varying else present) if not family.cuts]

        def missing(family: Family, fractions: list[Fraction]) -> int:
            return len({pole for term in fractions for pole in term.poles()} - {letter for letter, _ in own[family]})

        whole = next((family for family in candidates if not missing(family, terms)), None)
        for term in terms:
            yield whole or min(candidates, key=lambda family: missing(family, [term]), default=None), term

    def _template(self, family: Family) -> tuple[str, str]:
        dialect = self.parsed.dialect
        bracket = self.brackets.get(family, family.bracket) if dialect.name == "plain" else dialect.call
        return template(self.parsed.speller, family, bracket, list(map(self.parsed.option, family.labels or ())))


def _variable_parts(term: Fraction) -> list[str]:
    """What depends on the variables in a coefficient."""
    ring, texts = term.ring, [f"the denominator {factor.text}" for factor in term.factors if factor.pole]
    if texts or is_number(term.top):
        return texts
    return [generator.label for generator, degree in zip(ring.generators[: ring.n], term.top.degrees()) if degree > 0]


def _product(functions: Functions, by_label: dict[str, Integral]) -> Integral | None:
    """The integrals among some functions, as one."""
    factors = [(by_label[label], power) for label, power in functions if label in by_label]
    if not factors:
        return None
    family = factors[0][0].family
    if any(integral.family != family for integral, _ in factors):
        raise Refused("integrals of two families are multiplied; decompose each factor by itself")
    if family.cuts and [power for _, power in factors] != [1]:
        raise Refused(f"integrals of the cut family {family.title} are multiplied; decompose each by itself")
    columns = zip(*([power * index for index in integral.indices] for integral, power in factors))
    return Integral(family, tuple(map(sum, columns)))


def _propagator(text: str, inverse: Collected) -> Propagator:
    terms = inverse.get((), [])
    poles = terms[0].poles() if len(terms) == len(inverse) == 1 else {}
    letter = next(iter(poles), None)
    if (
        letter is None
        or list(poles.values()) != [1]
        or not letter.linear
        or any(terms[0].top.degrees()[: letter.ring.n])
    ):
        raise Refused(
            f"the propagator {text} is not linear in the variables; write it in scalar products, and give -v those "
            "that hold a loop momentum"
        )
    return Propagator(letter, terms[0].times(poles).inverse().canonical())


def _integrand(propagators: tuple[Propagator, ...], indices: tuple[int, ...]) -> Fraction:
    ring = propagators[0].letter.ring
    product = Fraction(ring, ring.one)
    for propagator, index in zip(propagators, indices):
        if index:
            product *= _inverse_power(propagator, index)
    return product


@lru_cache(maxsize=1024)
def _inverse_power(propagator: Propagator, index: int) -> Fraction:
    return (propagator.scale**-index).times({propagator.letter: -index})


@remembered
def _propagators(ring: Ring, language: str) -> dict[Family, tuple[Propagator, ...]]:
    return {}


@remembered
def _coefficients(ring: Ring) -> dict[Hashable, FixedSum]:
    return {}


def _canonical(ring: Ring, terms: list[Fraction]) -> FixedSum:
    """The integrals of a family have the same few coefficients over and over."""
    known = _coefficients(ring)
    short = len(terms) == 1 and len(terms[0].top) <= REMEMBERED_TERMS
    key = (str(terms[0].top), frozenset(terms[0].factors.items())) if short else None
    if key in known:
        return known[key]
    canonical = FixedSum(filter(None, map(Fraction.canonical, terms)))
    if key and len(known) < MOST_REMEMBERED:
        known[key] = canonical
    return canonical
