"""Small random models of every kind that is encoded, and their answers by brute force."""

import itertools

import dimod
import numpy as np


def random_cqm(seed, soft=False):
    """Four or five variables of mixed types, and linear constraints that one point meets."""
    rng, cqm = np.random.default_rng(seed), dimod.CQM()
    variables = [*dimod.Binaries("abc"), dimod.Spin("s")]
    if not soft and seed % 2:
        variables.append(dimod.Integer("n", lower_bound=-1, upper_bound=int(rng.integers(0, 4))))
    objective = sum(int(rng.integers(-9, 10)) * v for v in variables)
    cqm.set_objective(objective + 3 * variables[0] * variables[-1] - variables[-1] ** 2 / 2)
    point = {
        v: cqm.upper_bound(v) if rng.random() < 0.5 else cqm.lower_bound(v) for v in cqm.variables
    }
    for label in range(1 if soft else rng.integers(1, 3)):
        unit = rng.choice([1, 0.1, 2.5, 1 / 3])
        lhs = sum(unit * int(rng.choice([-9, -2, -1, 0, 1, 1, 2, 3])) * v for v in variables)
        sense, shift = rng.choice(["<=", ">=", "=="]), unit * rng.choice([0, 0.5, 1, 2])
        rhs = lhs.energy(point) + shift * {"<=": 1, ">=": -1, "==": soft}[sense]
        options = (
            {"weight": 1.5, "penalty": str(rng.choice(["linear", "quadratic"]))} if soft else {}
        )
        cqm.add_constraint(lhs, str(sense), rhs, label=f"c{label}", **options)
    return cqm


def random_polynomial(seed, degree, vartype, num_variables=7, num_terms=4):
    rng = np.random.default_rng(seed)
    sizes = [degree, *rng.integers(0, degree + 1, num_terms - 1)]
    terms = [tuple(rng.choice(num_variables, size, replace=False).tolist()) for size in sizes]
    return dimod.BinaryPolynomial({term: rng.normal() for term in terms}, vartype)


def all_points(cqm):
    """Every assignment of a constrained model, judged by dimod."""
    ranges = [
        range(
            int(cqm.lower_bound(v)), int(cqm.upper_bound(v)) + 1, 1 + (cqm.vartype(v) is dimod.SPIN)
        )
        for v in cqm.variables
    ]
    return dimod.SampleSet.from_samples_cqm((list(itertools.product(*ranges)), cqm.variables), cqm)


def lowest_by_point(bqm, encoding):
    """The QUBO's lowest energy for each assignment of the model's own variables."""
    assert bqm.num_variables <= 16
    states = dimod.ExactSolver().sample(bqm)
    values, variables = encoding.decode(states)
    lowest = {}
    for row, energy in zip(values.tolist(), states.record.energy.tolist(), strict=True):
        point = frozenset(zip(variables, row, strict=True))
        lowest[point] = min(energy, lowest.get(point, np.inf))
    return lowest
