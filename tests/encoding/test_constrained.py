"""Penalties and their sufficient weights, against brute force."""

import itertools

import dimod
import numpy as np
import pytest

from dwave_octembed.encoding.constrained import ConstrainedEncoding
from dwave_octembed.encoding.weights import given_weights, sufficient_weights
from tests.encoding.models import all_points, lowest_by_point, random_cqm

x, y, z, w = dimod.Binaries("xyzw")
s, t = dimod.Spins("st")
n = dimod.Integer("n", upper_bound=5)
many = list(dimod.Binaries(range(10)))


def model_of(*constraints, objective=None, **options):
    cqm = dimod.CQM()
    if objective is not None:
        cqm.set_objective(objective)
    for constraint in constraints:
        cqm.add_constraint(constraint, label=f"rule{len(cqm.constraints)}", **options)
    return cqm


def assert_exact(cqm):
    """A feasible point costs its objective, and any other at least the weight more."""
    encoding = ConstrainedEncoding(cqm)
    bqm = encoding.to_bqm(given_weights(encoding, 7))
    lowest = lowest_by_point(bqm, encoding)
    points = all_points(cqm)
    assert len(lowest) == len(points)
    for point in points.data(["sample", "energy", "is_feasible"]):
        energy = lowest[frozenset(point.sample.items())]
        assert bqm.energy(encoding.encode(point.sample)) == pytest.approx(energy, abs=1e-6)
        if point.is_feasible:
            assert energy == pytest.approx(point.energy, abs=1e-6)
        else:
            assert energy >= point.energy + 7 - 1e-6
    return encoding


@pytest.mark.parametrize("soft", [False, True])
def test_random_linear_constraints_are_exact(soft):
    for seed in range(40):
        assert_exact(random_cqm(seed, soft))


@pytest.mark.parametrize(
    "constraint",
    [
        x + y + z + w <= 1,
        x - y <= 0,
        x + y >= 1,
        x + y + z >= 2,
        x + y + z == 2,
        x + y + z <= 3,
        3 * x + 4 * y + 5 * z <= 6,
        0.1 * x + 0.1 * y + 0.1 * z <= 0.15,
        x + y + z - 1000 * w <= 0,
        n - 5 * x <= 0,
        2**0.5 * x + y <= 2,
        s + t <= 0,
    ],
    ids=lambda constraint: constraint.to_polystring(),
)
def test_what_needs_no_slack_gets_none(constraint):
    assert assert_exact(model_of(constraint)).added == []


def test_decimals_that_fill_their_room_exactly_fit_it():
    assert_exact(model_of(0.1 * x + 0.2 * y <= 0.3))
    cqm = model_of(1e6 * w + 0.1 * (x + y + z) >= 1e6 + 0.2)
    encoding = ConstrainedEncoding(cqm)
    tight = encoding.encode({"w": 1, "x": 1, "y": 1, "z": 0})
    assert encoding.to_bqm(np.ones(1)).energy(tight) == 0


def test_slack_is_one_bit_short_and_ignores_a_big_m():
    assert len(assert_exact(model_of(sum(many) <= 7)).added) == 2
    assert len(assert_exact(model_of(sum(many[:5]) - 10**9 * x <= 2)).added) == 2


@pytest.mark.parametrize(
    "constraint",
    [
        x * y == 0,
        x * y >= 1,
        x - x * y == 0,
        x * y - z == 0,
        s * t == 1,
        n * x <= 0,
        (x + y + z - 1) ** 2 <= 0,
        sum(u * v for u, v in itertools.pairwise(many)) == 0,
        sum(0.5 * u * v - 0.5 * u for u, v in itertools.pairwise(many)) >= 0,
        sum(u * v for u, v in itertools.pairwise(many)) <= 9,
    ],
    ids=lambda constraint: constraint.to_polystring()[:30],
)
def test_quadratic_constraints_that_need_no_higher_order(constraint):
    assert assert_exact(model_of(constraint)).added == []


@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
def test_a_soft_product(penalty):
    assert_exact(model_of(2 * x * y == 0, objective=-x - y, weight=3, penalty=penalty))


def test_a_soft_bound_on_an_integer():
    assert_exact(model_of(n + x <= 2, objective=-3 * n, weight=0.5, penalty="linear"))


def test_a_discrete_constraint():
    cqm = model_of(objective=x - 2 * y)
    cqm.add_discrete(x + y + z)
    assert assert_exact(cqm).added == []


def test_sufficient_weights_make_the_ground_states_the_optima():
    packing = model_of(x + y <= 1, 2 * y + 3 * z + 2 * w <= 4, objective=-5 * x - 9 * y - 4 * z - w)
    for cqm in [packing, *map(random_cqm, range(40, 100))]:
        encoding = ConstrainedEncoding(cqm)
        states = dimod.ExactSolver().sample(encoding.to_bqm(sufficient_weights(encoding))).lowest()
        optimum = all_points(cqm).filter(lambda point: point.is_feasible).first.energy
        assert states.first.energy == pytest.approx(optimum, abs=1e-6)
        judged = dimod.SampleSet.from_samples_cqm(encoding.decode(states), cqm)
        assert judged.record.is_feasible.all()


def test_a_packing_gets_weights_that_do_not_grow_with_its_size():
    cqm = model_of(*(u + v <= 1 for u, v in itertools.pairwise(many)), objective=-sum(many))
    assert sufficient_weights(ConstrainedEncoding(cqm)).max() < 3


def test_coefficients_without_a_unit_get_a_coarse_slack():
    loads = np.random.default_rng(1).random(5).tolist()
    cqm = model_of(sum(a * v for a, v in zip(loads, many, strict=False)) <= 1.9)
    encoding = ConstrainedEncoding(cqm)
    assert encoding.inexact == ["rule0"]
    bqm = encoding.to_bqm(np.ones(1))
    for point in all_points(cqm).data(["sample", "is_feasible"]):
        assert (bqm.energy(encoding.encode(point.sample)) < 1) == point.is_feasible


def test_added_labels_clash_with_none_of_the_models():
    taken = dimod.Binary("slack_0") + dimod.Binary(("n", 1))
    encoding = assert_exact(model_of(taken + n <= 4))
    assert len(set(encoding.labels)) == len(encoding.labels)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        (x + y >= 3, "'rule0' can never hold"),
        (x * y == 2, "'rule0' can never hold"),
        (x * y + z * w <= 1, "'rule0' needs a penalty of higher order: replace"),
        (sum(u * v for u, v in itertools.pairwise(many)) <= 3, "'rule0' needs .* higher order"),
        (np.nan * x <= 1, "'rule0' has the coefficient nan"),
        (x + dimod.Real("r", upper_bound=2) <= 1, "'r' is continuous"),
        (x + dimod.Integer("i") <= 1, "'i' needs a lower and an upper bound"),
    ],
)
def test_refusals_name_the_cause(constraint, message):
    with pytest.raises(ValueError, match=message):
        ConstrainedEncoding(model_of(constraint))


@pytest.mark.parametrize(("sense", "bound"), [("==", 5), ("<=", 1), ("<=", 5)])
def test_a_huge_penalty_is_refused_before_it_is_built(sense, bound):
    cqm = dimod.CQM()
    cqm.add_variables("BINARY", 20_000)
    cqm.add_constraint([(v, 1) for v in cqm.variables], sense, bound, label="wide")
    with pytest.raises(ValueError, match=r"over the limit of 2,000,000.*split 'wide'"):
        ConstrainedEncoding(cqm)
