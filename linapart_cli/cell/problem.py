"""The way of one expression through the algebra: from its program to the result for each product of functions."""

from collections.abc import Iterator
from functools import cached_property
from math import comb, prod

from ..algebra.fraction import Fraction
from ..algebra.letters import groups, variables_of
from ..algebra.poles import Terms, true_poles
from ..algebra.result import Result
from ..algebra.ring import Factor, natural_key
from ..collect.atoms import unified
from ..collect.collector import Collected, Collector
from ..collect.hidden_zeros import Guard
from ..collect.sums import Functions
from ..collect.symbols import Variables, default_variables
from ..errors import UsageError
from ..methods import WHOLE, Options, method
from ..syntax.program import reachable
from .parsed import Parsed, variables_from
from .settings import Settings

# Seconds for one term of the result, and for one term of a numerator on one letter, on the real cells of the README.
TERM_SECONDS, NUMERATOR_SECONDS, START_SECONDS = 3e-6, 2e-7, 1e-4


class Problem:
    def __init__(self, parsed: Parsed, settings: Settings) -> None:
        self.parsed, self.settings = parsed, settings
        self.order = {text: parsed.builder.power(parsed.option(text), -1) for text in settings.order}
        self.extension = {text: parsed.option(text) for text in settings.extension}
        parsed.require_scalars()
        self.root, *others = unified(parsed.speller, [parsed.root, *self.order.values()])
        self.order = dict(zip(self.order, others))
        # The Groebner method takes all of --order as its denominators, so their symbols are variables too.
        sources = [self.root, *(self.order.values() if settings.method == "groebner" else ())]
        given = variables_from(settings.variables, parsed.dialect)
        self._read(given or default_variables(parsed.nodes, sources, parsed.speller))
        if not given:
            # A symbol whose denominators all cancel must not count, or the result would depend on the spelling.
            poles = [pole for _, terms in self.products for pole, order in true_poles(terms).items() if order]
            used = variables_of(poles + list(self.options.order if settings.method == "groebner" else ()))
            if len(used) < self.ring.n:
                self._read({self.ring.generators[i].key: 1 for i in used})

    def _read(self, variables: Variables) -> None:
        parsed, settings = self.parsed, self.settings
        roots = [self.root, *self.order.values(), *self.extension.values()]
        # FORM tells a symbol inside rat from the same one outside it, so one that stands only outside stays there.
        rat = parsed.speller.target.rat_numerators
        inside = set(reachable(parsed.nodes, parsed.builder.ratio_arguments)) if rat else None
        collector = Collector(parsed.nodes, roots, parsed.speller, variables, settings.limits, settings.factor, inside)
        self.ring = ring = collector.ring
        self.guard = Guard(ring, collector.symbols.atoms, parsed.expression())
        # The letters of --order are refined along with the others, under labels that no function can have.
        collected = collector.collect(self.root)
        for text, index in self.order.items():
            collected[((text, 0),)] = collector.collect(index).get((), [])
        collected = self._refined(collected, collector)
        self.letters: dict[str, list[Factor]] = {}
        self.scales: dict[Factor, Fraction] = {}
        for text in self.order:
            for inverse in collected.pop(((text, 0),)):
                self.letters[text] = poles = sorted(inverse.poles(), key=lambda pole: pole.key)
                if len(poles) == 1 and not any(inverse.top.degrees()[: ring.n]) and inverse.factors[poles[0]] == -1:
                    scale = inverse.times(inverse.poles()).inverse().canonical()
                    self.scales.setdefault(poles[0], scale)
        self.scales = {pole: scale for pole, scale in self.scales.items() if scale.factors or not scale.top.is_one()}
        products = [
            (functions, Terms(filter(None, map(Fraction.canonical, terms)))) for functions, terms in collected.items()
        ]
        self.products = sorted(products, key=lambda item: [(natural_key(label), power) for label, power in item[0]])
        order = tuple(dict.fromkeys(pole for poles in self.letters.values() for pole in poles))
        self.options = Options(
            order, settings.order_by, len(variables) == 1, settings.iterative, settings.engine, settings.limits
        )

    def _refined(self, collected: Collected, collector: Collector) -> Collected:
        ring, requested = self.ring, []
        for text, index in self.extension.items():
            terms = collector.collect(index).get((), [])
            found = [i for i in ring.roots if i not in ring.opaque and any(t.top.degrees()[i] > 0 for t in terms)]
            if not found:
                raise UsageError(f"--extension: {text!r} holds no root that can be adjoined; give one such as Sqrt[3]")
            requested += found
        if self.settings.factor and not ring.roots:
            return collected
        from ..collect.splitting import join_conjugates, make_coprime, split_over_roots

        collected = join_conjugates(collected)
        return split_over_roots(collected, requested) if self.settings.factor else make_coprime(collected)

    def poles(self) -> dict[Factor, int]:
        """Every denominator that depends on the variables, with its highest power."""
        highest: dict[Factor, int] = {}
        for _, terms in self.products:
            for term in terms:
                highest.update({pole: m for pole, m in term.poles().items() if m > highest.get(pole, 0)})
        return highest

    def is_carried(self, pole: Factor) -> bool:
        linear_method = self.settings.method in ("residue", "elimination")
        complete = self.settings.method == "residue" and self.options.one_variable
        return pole.opaque or (linear_method and not complete and not pole.linear)

    @cached_property
    def seconds(self) -> list[float]:
        """A rough prediction for each product. It only decides how work is shared out."""
        # Of a long sum, some 50 terms stand for all.
        samples = ((terms[:: 1 + len(terms) // 50], len(terms)) for _, terms in self.products)
        return [sum(map(_seconds, sample)) * count / max(len(sample), 1) for sample, count in samples]

    def results(self, share: tuple[int, int] = WHOLE) -> Iterator[tuple[int, Functions, Result]]:
        """For share (i, n), the i-th n-th of the work: whole light products, and stretches of the heavy ones."""
        decompose = method(self.settings.method)
        seconds = self.seconds if share != WHOLE else [0.0] * len(self.products)
        divisible = self.settings.method == "residue" and not self.settings.compact
        fair = sum(seconds) / share[1]
        for position, (functions, terms) in enumerate(self.products):
            if divisible and seconds[position] > fair and terms:
                yield position, functions, self.guard.checked(decompose(terms, self.options._replace(share=share)))
            elif position % share[1] == share[0] and terms:
                yield position, functions, self.guard.checked(decompose(terms, self.options))


def _seconds(term: Fraction) -> float:
    poles = {pole: power for pole, power in term.poles().items() if not pole.opaque}
    if len(poles) < 3 and max(poles.values(), default=0) < 10:
        return START_SECONDS + len(term.top) * NUMERATOR_SECONDS
    counts = []
    for group in groups(poles):
        rank = min(len(variables_of(group)), len(group))
        counts.append(comb(len(group), rank) * (sum(poles[pole] for pole in group) / len(group)) ** rank)
    bases = comb(len(poles), min(term.ring.n, len(poles) // 2))
    large = 1 + max(c.height_bits() for pole in poles for c in pole.poly.coeffs()) // 4
    terms = min(counts[0] * (1 + prod(counts[1:]) / 5), 1e12) * large
    return START_SECONDS + terms * TERM_SECONDS + len(term.top) * NUMERATOR_SECONDS * min(bases, 50)
