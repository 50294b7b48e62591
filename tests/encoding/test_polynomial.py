"""The reductions of a polynomial, against brute force."""

import itertools
from collections import Counter

import dimod
import numpy as np
import pytest

from dwave_octembed.encoding.polynomial import PolynomialEncoding, encode_polynomial
from tests.encoding.models import lowest_by_point, random_polynomial

REDUCTIONS = ["terms", "hinges", "products"]


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize("reduction", REDUCTIONS)
@pytest.mark.parametrize("degree", [2, 3, 4, 5, 6, 7])
def test_every_reduction_keeps_every_energy(reduction, vartype, degree):
    for seed in range(4):
        polynomial = random_polynomial(seed, degree, vartype)
        encoding = PolynomialEncoding(polynomial, reduction)
        points = dimod.ExactPolySolver().sample_poly(polynomial)
        states = [encoding.encode(point) for point in points.samples(sorted_by=None)]
        assert encoding.bqm.energies(states) == pytest.approx(points.record.energy)
        if encoding.bqm.num_variables <= 14:
            lowest = lowest_by_point(encoding.bqm, encoding)
            for point, energy in points.data(["sample", "energy"]):
                assert lowest[frozenset(point.items())] == pytest.approx(energy)


def clauses(num_variables, num_clauses, width):
    """The number of broken clauses of a random formula, multiplied out."""
    rng, terms = np.random.default_rng(0), Counter()
    for _ in range(num_clauses):
        variables = rng.choice(num_variables, width, replace=False).tolist()
        negated = rng.integers(2, size=width).tolist()
        for chosen in itertools.product((False, True), repeat=width):
            factors = [2 * n - 1 if c else 1 - n for c, n in zip(chosen, negated, strict=True)]
            terms[frozenset(itertools.compress(variables, chosen))] += np.prod(factors)
    return dimod.BinaryPolynomial(terms, "BINARY")


def test_hinges_find_the_clauses_in_a_formula_that_was_multiplied_out():
    formula = clauses(40, 30, width=4)
    assert len(PolynomialEncoding(formula, "hinges").added) <= 35
    assert len(PolynomialEncoding(formula, "terms").added) > 70


def test_a_dense_polynomial_shares_its_products_where_the_chip_is_small():
    rng = np.random.default_rng(0)
    terms = {term: rng.normal() for term in itertools.combinations(range(12), 3)}
    encoding = encode_polynomial(dimod.BinaryPolynomial(terms, "BINARY"), num_qubits=500)
    assert encoding.reduction == "products"
    assert len(encoding.added) < len(terms) / 4


def test_a_term_of_a_high_degree_is_not_multiplied_out():
    polynomial = dimod.BinaryPolynomial({tuple(range(40)): 1}, "SPIN")
    assert len(encode_polynomial(polynomial, num_qubits=5000).added) == 5


@pytest.mark.parametrize(
    ("terms", "message"),
    [({"abc": np.nan}, "not a number"), ({tuple(range(3000)): 1}, "over the limit")],
)
def test_refusals(terms, message):
    with pytest.raises(ValueError, match=message):
        encode_polynomial(dimod.BinaryPolynomial(terms, "BINARY"), num_qubits=5000)
