"""Linear and quadratic expressions in numbered bits, of which bit 0 is the constant 1."""

import itertools
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import dimod
import numpy as np
from scipy.sparse import csr_array

from dwave_octembed._core.arrays import Floats, Ints

ONE = 0
ROUNDING = 1e-12  # a relative error that is only that of floats
MAX_TERMS = 2_000_000

Form: TypeAlias = dict[int, float]  # a linear expression: each bit's coefficient
Term: TypeAlias = tuple[int, int, float]  # a bias on the product of two bits, which may be one


def product(first: Form, second: Form, factor: float = 1) -> Iterator[Term]:
    """Yield the terms of a product."""
    for (i, a), (j, b) in itertools.product(first.items(), second.items()):
        yield i, j, factor * a * b


def square(form: Form, factor: float = 1) -> Iterator[Term]:
    """Yield the terms of a square, with each pair of bits once."""
    for (i, a), (j, b) in itertools.combinations_with_replacement(form.items(), 2):
        yield i, j, factor * a * b * (1 if i == j else 2)


def linear(form: Form, factor: float = 1) -> Iterator[Term]:
    """Yield the terms of a linear expression."""
    return product(form, {ONE: 1}, factor)


def scaled(form: Form, factor: float) -> Form:
    """Return a multiple of a linear expression."""
    return {bit: factor * a for bit, a in form.items()}


def value(form: Form, state: Ints) -> float:
    """Return a linear expression's value, given that of every bit."""
    return sum(a * int(state[bit]) for bit, a in form.items())


def literal(bit: int, is_positive: bool) -> Form:
    """Return a bit, or its complement."""
    return {bit: 1} if is_positive else {ONE: 1, bit: -1}


def check_size(num_terms: int, cause: str) -> None:
    """Refuse a model that would be too large. Call this before its terms are built."""
    if num_terms > MAX_TERMS:
        raise ValueError(
            f"the encoding's {num_terms:,} or so interactions are over the limit of"
            f" {MAX_TERMS:,}: {cause}"
        )


def columns(samples_like: Any, variables: Iterable[Hashable]) -> Ints:
    """Return a row for each sample, with the variables in this order."""
    values, labels = dimod.as_samples(samples_like)
    place = {label: column for column, label in enumerate(labels)}
    try:
        return values[:, [place[v] for v in variables]]
    except KeyError as error:
        raise ValueError(f"the sample has no value for the variable {error}") from None


class Register(NamedTuple):
    """Bits whose weighted sums are exactly the integers from 0 to a top."""

    bits: list[int]
    sizes: list[int]  # powers of two, and then the rest

    def form(self, factor: float = 1) -> Form:
        """Return a multiple of the integer."""
        return {bit: factor * size for bit, size in zip(self.bits, self.sizes, strict=True)}

    def write(self, state: Ints, number: float) -> None:
        """Set the bits to a number, or to the nearest one below it that they can hold."""
        for bit, size in zip(self.bits[::-1], self.sizes[::-1], strict=True):
            state[bit] = number >= size
            number -= size * int(state[bit])


class Bits:
    """Hands out bits, under labels that are the same in every run and clash with no variable.

    Attributes:
        labels: Those from bit 1 on.
        added: The labels of the bits that stand for no variable.
    """

    def __init__(self, variables: Collection[Hashable], prefix: str) -> None:
        self.labels: list[Hashable] = []
        self.added: list[Hashable] = []
        self._taken = set(variables)
        numbered = (f"{prefix}_{number}" for number in itertools.count())
        self._free = (label for label in numbered if label not in self._taken)
        self._best: list[tuple[Register, Form]] = []

    def own(self, label: Hashable) -> int:
        """Return a bit for a variable, or for a part of one."""
        self.labels.append(label)
        return len(self.labels)

    def add(self, top: int, best: Form) -> Register:
        """Return an added integer, whose energy is lowest at the whole part of ``best``."""
        sizes = _bit_sizes(top)
        labels = [next(self._free) for _ in sizes]
        self.added += labels
        register = Register(list(map(self.own, labels)), sizes)
        self._best.append((register, best))
        return register

    def complete(self, state: Ints) -> dict[Hashable, int]:
        """Give the added bits of a state their best values, and return it by label."""
        for register, best in self._best:
            register.write(state, value(best, state))
        return dict(zip(self.labels, state[1:].tolist(), strict=True))

    def integer(self, variable: Hashable, top: int) -> Register:
        """Return a variable's bits, labelled as by ``dimod.generators.binary_encoding``."""
        sizes = _bit_sizes(top)
        labels = [(variable, size) for size in sizes[:-1]] + [(variable, sizes[-1], "msb")]
        free = [next(self._free) if label in self._taken else label for label in labels]
        return Register(list(map(self.own, free)), sizes)


def _bit_sizes(top: int) -> list[int]:
    powers = [2**k for k in range(top.bit_length() - 1)]
    return [*powers, top - sum(powers)] if top else []


class Expressions:
    """Quadratic expressions, as a matrix with a row for each and a column for each monomial.

    Attributes:
        first: Each monomial's lower bit.
        second: Its higher one, which is the same for a linear term and for the constant.
    """

    def __init__(self, rows: Sequence[Iterable[Term]], num_bits: int) -> None:
        numbered = ((row, *term) for row, terms in enumerate(rows) for term in terms)
        row, i, j, bias = (
            np.fromiter(itertools.chain.from_iterable(numbered), float).reshape(-1, 4).T
        )
        low, high = np.minimum(i, j).astype(int), np.maximum(i, j).astype(int)
        low = np.where(low == ONE, high, low)
        self._width = num_bits + 1
        monomials, column = np.unique(low * self._width + high, return_inverse=True)
        self.first, self.second = np.divmod(monomials, self._width)
        self.matrix = csr_array((bias, (row.astype(int), column)), (len(rows), len(monomials)))

    def values(self, reads: Ints) -> Floats:
        """Return each expression's value in each read. A read starts at bit 1."""
        states = np.insert(reads, ONE, 1, axis=1)
        return (self.matrix @ (states[:, self.first] * states[:, self.second]).T).T

    def to_bqm(self, factors: Floats, labels: Sequence[Hashable]) -> dimod.BinaryQuadraticModel:
        """Return a weighted sum of the expressions. Its interactions are the same for any."""
        biases, is_pair = factors @ self.matrix, self.first != self.second
        single = np.zeros(self._width)
        single[self.first[~is_pair]] = biases[~is_pair]
        pairs = self.first[is_pair] - 1, self.second[is_pair] - 1, biases[is_pair]
        return dimod.BinaryQuadraticModel.from_numpy_vectors(
            single[1:], pairs, single[ONE], dimod.BINARY, variable_order=labels
        )
