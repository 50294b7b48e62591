"""A polynomial as a QUBO with added bits, and samples back.

Every reduction here is exact: with the added bits at their best, the QUBO's energy is the
polynomial's. None suits every polynomial, so a brief rehearsal chooses among three.
"""

import functools
import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeAlias

import dimod
import numpy as np
from scipy.linalg import hadamard

from dwave_octembed._core.arrays import Floats, Ints
from dwave_octembed.encoding.bits import (
    ONE,
    ROUNDING,
    Bits,
    Expressions,
    Form,
    Term,
    check_size,
    columns,
    product,
    scaled,
    square,
)
from dwave_octembed.encoding.rehearsal import anneal_without_chains, rehearse
from dwave_octembed.encoding.states import read_state

Monomial: TypeAlias = tuple[int, ...]  # bits in rising order
Polynomial: TypeAlias = dict[Monomial, float]

_HIGHEST_EXPANDED = 6  # a term of degree d has 2**d terms in the other vartype
_MOST_EXPANDED = 200_000  # of those in all; with more, only "terms" is tried
_PASSES, _REHEARSALS = 3, 2
_PAIR_COST = 0.1  # of a bias that a hinge leaves on a pair, beside one on a higher term


class PolynomialEncoding:
    """A polynomial, reduced in one way.

    Attributes:
        reduction: The name of that way.
        bqm: The QUBO.
        added: The labels of its variables that are not the polynomial's.
    """

    def __init__(self, polynomial: dimod.BinaryPolynomial, reduction: str) -> None:
        # A term is a set, whose order differs between runs.
        ordered = [sorted(term, key=repr) for term in polynomial]
        self._variables = list(dict.fromkeys(itertools.chain.from_iterable(ordered)))
        self._is_spin = polynomial.vartype is dimod.SPIN
        self._bits = bits = Bits(self._variables, "ancilla")
        bit_of = {v: bits.own(v) for v in self._variables}
        terms = {
            tuple(sorted(bit_of[v] for v in term)): float(bias)
            for term, bias in zip(ordered, polynomial.values(), strict=True)
            if bias
        }
        quadratic = list(_REDUCTIONS[reduction](terms, self._is_spin, bits))
        self.bqm = Expressions([quadratic], len(bits.labels)).to_bqm(np.ones(1), bits.labels)
        noise = ROUNDING * max(map(abs, terms.values()), default=0)
        cancelled = [pair for pair, bias in self.bqm.quadratic.items() if math.fabs(bias) <= noise]
        self.bqm.remove_interactions_from(cancelled)
        self.reduction, self.added = reduction, bits.added

    def decode(self, samples_like: Any) -> tuple[Ints, list[Hashable]]:
        """Return the values of the polynomial's own variables in samples of the QUBO."""
        values = columns(samples_like, self._variables)
        return 2 * values - 1 if self._is_spin else values, self._variables

    def encode(self, sample_like: Any) -> dict[Hashable, int]:
        """Return the bits of one sample of the polynomial, with the best added bits."""
        values = np.array(read_state(sample_like, self._variables))
        if not np.isin(values, (-1 if self._is_spin else 0, 1)).all():
            raise ValueError("the sample has a value that the polynomial's vartype lacks")
        return self._bits.complete(np.r_[1, values > 0, np.zeros(len(self.added), int)])


def encode_polynomial(polynomial: dimod.BinaryPolynomial, num_qubits: int) -> PolynomialEncoding:
    """Return the reduction that anneals best, among those that a chip of this size may hold.

    Raises:
        ValueError: If a bias is not finite, or the QUBO would be too large.

    Example:
        >>> cubic = dimod.BinaryPolynomial({"abc": -1, "a": 0.5}, "BINARY")
        >>> encode_polynomial(cubic, num_qubits=100).added
        ['ancilla_0']
    """
    if not math.isfinite(1e6 * sum(abs(float(bias)) for bias in polynomial.values())):
        raise ValueError("the polynomial's biases are too large, or not a number")
    degrees = [len(term) for term, bias in polynomial.items() if bias]
    check_size(sum(math.comb(d, 2) + d for d in degrees), "use fewer terms, or lower degrees")
    expanded = [2**degree for degree in degrees if 2 < degree <= _HIGHEST_EXPANDED]
    if not 0 < sum(expanded) <= _MOST_EXPANDED:
        return PolynomialEncoding(polynomial, "terms")

    encodings = [PolynomialEncoding(polynomial, reduction) for reduction in _REDUCTIONS]
    # An interaction of a sparse model takes about two qubits.
    most = max(num_qubits // 2, min(each.bqm.num_interactions for each in encodings))
    fitting = [each for each in encodings if each.bqm.num_interactions <= most]

    def mean_energy(encoding: PolynomialEncoding) -> float:
        brief = [rehearse(anneal_without_chains, encoding.bqm, seed) for seed in range(_REHEARSALS)]
        reads = np.vstack(brief)
        return polynomial.energies(encoding.decode((reads, encoding.bqm.variables))).mean()

    return min(fitting, key=mean_energy) if len(fitting) > 1 else fitting[0]


# Each term on its own


def _by_terms(terms: Polynomial, is_spin: bool, bits: Bits) -> Iterator[Term]:
    """Give each term of a high degree its own added bits."""
    for monomial, bias in terms.items():
        if len(monomial) <= 2:
            forms = [{bit: 2.0, ONE: -1.0} if is_spin else {bit: 1.0} for bit in monomial]
            first, second, *_ = *forms, {ONE: 1.0}, {ONE: 1.0}
            yield from product(first, second, bias)
        else:
            yield from (_parity if is_spin else _conjunction)(monomial, bias, bits)


def _conjunction(monomial: Monomial, bias: float, bits: Bits) -> Iterator[Term]:
    """Yield a product of bits: by Freedman and Drineas if it is negative, or else by Ishikawa."""
    degree, count = len(monomial), dict.fromkeys(monomial, 1.0)
    if bias < 0:
        yield from _hinge(count, degree - 1, -bias, bits)
        return
    yield from ((i, j, bias) for i, j in itertools.combinations(monomial, 2))
    for even in range(2, degree - 1, 2):
        yield from _hinge(count, even - 0.5, 2 * bias, bits)
    if degree % 2:
        yield from _hinge(count, degree - 2, bias, bits)


def _parity(monomial: Monomial, bias: float, bits: Bits) -> Iterator[Term]:
    """Yield a product of spins, as the squared distance of a count from the nearest odd number."""
    is_lowest_at_odd = (bias > 0) == (len(monomial) % 2 == 0)
    count = _count(monomial, [is_lowest_at_odd] + [True] * (len(monomial) - 1))
    count[ONE] -= 1
    pairs = bits.add((len(monomial) - 1) // 2, best=scaled(count, 0.5))
    yield from square(count | pairs.form(-2), 2 * abs(bias))
    yield ONE, ONE, -abs(bias)


def _hinge(count: Form, knee: float, slope: float, bits: Bits) -> Iterator[Term]:
    """Yield ``-slope * max(0, count - knee)``, which takes one added bit."""
    beyond = count | {ONE: count.get(ONE, 0) - knee}
    switch = bits.add(1, best=beyond | {ONE: beyond[ONE] + 0.5})
    return product(switch.form(), beyond, -slope)


def _count(monomial: Monomial, wanted: Iterable[bool]) -> Form:
    """Return how many of the bits have the wanted values."""
    form = {bit: 1.0 if one else -1.0 for bit, one in zip(monomial, wanted, strict=True)}
    return form | {ONE: sum(a < 0 for a in form.values())}


# Hinges that absorb lower terms


class _Hinges(NamedTuple):
    """The hinges on some spins whose highest term is 1, or -1, with one entry or row for each."""

    wanted: list[tuple[bool, ...]]
    knee: list[float]
    slope: Floats
    biases: Floats  # on each subset of the spins


def _by_hinges(terms: Polynomial, is_spin: bool, bits: Bits) -> Iterator[Term]:
    """From the top degree down, replace each term by the hinge that leaves the least below it.

    So a clause costs one added bit whatever its signs, though it was multiplied out.
    """
    low, high = _split_by_degree(terms)
    yield from _by_terms(high, is_spin, bits)
    rest = defaultdict(float, low if is_spin else _change_vartype(low, slope=0.5, constant=0.5))
    noise = ROUNDING * max(map(abs, rest.values()), default=0)
    for degree in range(_HIGHEST_EXPANDED, 2, -1):
        level = {m: bias for m, bias in rest.items() if len(m) == degree and abs(bias) > noise}
        for monomial, choice in _choose_hinges(level, rest).items():
            hinges = _hinges(degree, level[monomial] > 0)
            count = _count(monomial, hinges.wanted[choice])
            slope = abs(level[monomial]) * hinges.slope[choice]
            yield from _hinge(count, hinges.knee[choice], slope, bits)
    yield from _by_terms({m: bias for m, bias in rest.items() if len(m) <= 2}, True, bits)


def _choose_hinges(level: Polynomial, rest: Polynomial) -> dict[Monomial, int]:
    """Subtract a hinge for each term from the rest. Later passes choose each again."""
    choices: dict[Monomial, int] = {}
    for _, (monomial, bias) in itertools.product(range(_PASSES), level.items()):
        hinges, subsets = _hinges(len(monomial), bias > 0), _subsets(monomial)
        biases = np.array([rest[subset] for subset in subsets])
        if monomial in choices:
            biases += abs(bias) * hinges.biases[choices[monomial]]
        left = biases - abs(bias) * hinges.biases
        costs = np.abs(left) @ _costs(len(monomial))
        choices[monomial] = int(costs.argmin())
        rest.update(zip(subsets, left[choices[monomial]].tolist(), strict=True))
    return choices


@functools.cache
def _hinges(degree: int, is_positive: bool) -> _Hinges:
    # The Hadamard matrix turns values in these states into biases on the subsets.
    states = list(itertools.product((True, False), repeat=degree))
    knees = np.arange(degree / 2, degree - 0.5, 0.5).tolist()
    options = list(itertools.product(states, knees))
    values = [
        -np.maximum(0, np.equal(states, wanted).sum(axis=1) - knee) for wanted, knee in options
    ]
    biases = values @ hadamard(2**degree) / 2**degree
    is_suitable = biases[:, -1] > 0 if is_positive else biases[:, -1] < 0
    wanted, knee = map(list, zip(*itertools.compress(options, is_suitable), strict=True))
    slope = 1 / np.abs(biases[is_suitable, -1])
    return _Hinges(wanted, knee, slope, slope[:, None] * biases[is_suitable])


@functools.cache
def _costs(degree: int) -> Floats:
    sizes = np.array(list(map(len, _subsets(tuple(range(degree))))))
    return np.select([sizes > 2, sizes == 2], [1, _PAIR_COST])


# Shared products


def _by_products(terms: Polynomial, is_spin: bool, bits: Bits) -> Iterator[Term]:
    """Replace the commonest pair of bits by an added one, until all terms are quadratic.

    Rosenberg's penalty ties it to the pair, with the most that its terms could gain by a lie.
    """
    low, high = _split_by_degree(terms)
    yield from _by_terms(high, is_spin, bits)
    if is_spin:
        low = _change_vartype(low, slope=2, constant=-1)
    monomials, biases = [set(monomial) for monomial in low], list(low.values())
    users: dict[Monomial, set[int]] = defaultdict(set)
    for term, monomial in enumerate(low):
        for pair in _pairs_to_replace(monomial):
            users[pair].add(term)
    queue = [(-len(users[pair]), pair) for pair in users]
    heapq.heapify(queue)
    while queue:
        count, pair = heapq.heappop(queue)
        if len(users[pair]) < -count:  # it has lost terms since it was queued
            heapq.heappush(queue, (-len(users[pair]), pair))
        elif sharing := sorted(users[pair]):
            x, y = pair
            (z,) = bits.add(1, best={x: 1, y: 1, ONE: -1}).bits
            new_pairs: Counter[Monomial] = Counter()
            for term in sharing:
                for old in _pairs_to_replace(monomials[term]):
                    users[old].remove(term)
                monomials[term] ^= {x, y, z}
                for new in _pairs_to_replace(monomials[term]):
                    users[new].add(term)
                    new_pairs[new] += z in new
            for new, gained in (+new_pairs).items():
                heapq.heappush(queue, (-gained, new))
            weight = max(sum(max(0, sign * biases[term]) for term in sharing) for sign in (1, -1))
            yield from [
                (x, y, weight),
                (x, z, -2 * weight),
                (y, z, -2 * weight),
                (z, z, 3 * weight),
            ]
    for monomial_left, bias in zip(monomials, biases, strict=True):
        yield from _by_terms({tuple(monomial_left): bias}, False, bits)


def _pairs_to_replace(monomial: Iterable[int]) -> Iterable[Monomial]:
    ordered = sorted(monomial)
    return itertools.combinations(ordered, 2) if len(ordered) > 2 else ()


def _split_by_degree(terms: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Return the terms that may be multiplied out in the other vartype, and the others."""
    low = {monomial: bias for monomial, bias in terms.items() if len(monomial) <= _HIGHEST_EXPANDED}
    return low, {monomial: bias for monomial, bias in terms.items() if monomial not in low}


def _change_vartype(terms: Polynomial, slope: float, constant: float) -> Polynomial:
    """Put ``slope * v + constant`` for each variable v, and multiply out."""
    result: Polynomial = defaultdict(float)
    for monomial, bias in terms.items():
        for subset in _subsets(monomial):
            result[subset] += (
                bias * slope ** len(subset) * constant ** (len(monomial) - len(subset))
            )
    return {monomial: bias for monomial, bias in result.items() if bias}


def _subsets(monomial: Monomial) -> list[Monomial]:
    masks = itertools.product((False, True), repeat=len(monomial))
    return [tuple(itertools.compress(monomial, mask)) for mask in masks]


_REDUCTIONS: dict[str, Callable[[Polynomial, bool, Bits], Iterator[Term]]] = {
    "hinges": _by_hinges,
    "terms": _by_terms,
    "products": _by_products,
}
