"""The weights of a constrained model's penalties: by proof, or far lower by a rehearsal."""

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import dimod
import numpy as np
from scipy.sparse.linalg import lsqr

from dwave_octembed._core.arrays import Flags, Floats
from dwave_octembed._core.checks import check_number
from dwave_octembed.encoding.bits import ONE
from dwave_octembed.encoding.constrained import ConstrainedEncoding
from dwave_octembed.encoding.penalties import common_unit
from dwave_octembed.encoding.rehearsal import Rehearsal, rehearse

_FIRST_WEIGHT = 0.5  # times the objective's typical bias, over the penalty's stiffness
_FIRST_WITH_SLACK = 0.125  # a frozen slack resists flips even where its constraint holds
_HEADROOM = 4  # over the sufficient weight, since an anneal ends above the ground state
_MOST_ROUNDS = 15
_EVEN_FACTORS = 4, 8, 16, 32, 64  # on the first weights, in further rounds
_ENOUGH_FEASIBLE = 0.9
_TOLERANCE = 0.5  # times the norm of the objective's biases
_FINEST = 1e-4  # the share of a typical bias to which an objective must be resolved
_NOTHING_LEFT = 1e-5


def given_weights(
    encoding: ConstrainedEncoding, penalty: float | Mapping[Hashable, float] | None
) -> Floats:
    """Return the weights that the model or the user has set, and NaN for the others."""
    weights = encoding.soft_weights.copy()
    if isinstance(penalty, Mapping):
        place = {label: number for number, label in enumerate(encoding.constraints)}
        for label, weight in penalty.items():
            if label not in place:
                raise ValueError(f"penalty names {label!r}, which is no constraint's label")
            if not np.isnan(weights[place[label]]):
                raise ValueError(f"the constraint {label!r} is soft: set its weight in the model")
            check_number(f"the penalty of {label!r}", weight, 0)
            weights[place[label]] = weight
    elif penalty is not None:
        check_number("penalty", penalty, 0)
        weights[np.isnan(weights)] = penalty
    return weights


def exact_qubo(encoding: ConstrainedEncoding) -> tuple[dimod.BinaryQuadraticModel, str | None]:
    """Return the QUBO with sufficient weights, and why it falls short of exact, if it does."""
    weights = sufficient_weights(encoding)
    qubo = encoding.to_bqm(weights)
    if encoding.inexact:
        return qubo, f"the coefficients of the constraint {encoding.inexact[0]!r} are too fine"
    biases = np.abs(objective_biases(encoding))
    if len(weights) and biases.any():
        finest = max(common_unit(biases) or 0, _FINEST * np.median(biases[biases > 0]))
        largest = np.abs(encoding.factors(weights) @ encoding.energy.matrix).max()
        if math.ulp(largest) > finest / 2:
            return qubo, "its penalties would leave a float too few digits for the objective"
    return qubo, None


def sufficient_weights(encoding: ConstrainedEncoding) -> Floats:
    """Return weights with which the QUBO's ground states are the model's feasible optima.

    A penalty is at least 1 where its constraint breaks, so a weight above the objective's whole
    range suffices. Where any breach can be eased by a flip that harms no other constraint, as in
    packing and covering, so does a weight above the cost of one flip.
    """
    energy, is_hard = encoding.energy, np.isnan(encoding.soft_weights)
    biases = np.abs(objective_biases(encoding))
    size = len(encoding.labels) + 1
    is_pair = energy.first != energy.second
    flip_cost = np.bincount(energy.first, biases, size)
    flip_cost = flip_cost + np.bincount(energy.second, biases * is_pair, size)

    excesses = encoding.excesses
    entries = excesses.matrix.tocoo()
    counts = is_hard[entries.row] & (excesses.first[entries.col] != ONE) & (entries.data != 0)
    row, rises = entries.row[counts], entries.data[counts] > 0
    bit, other = excesses.first[entries.col[counts]], excesses.second[entries.col[counts]]
    # Any flip may harm an equality, or a quadratic constraint.
    is_rigid = encoding.is_equality[row] | np.isin(row, row[bit != other])
    rigid_bits = np.r_[bit[is_rigid], other[is_rigid]]
    is_stuck = np.isin(bit, np.r_[rigid_bits, np.intersect1d(bit[rises], bit[~rises])])
    bounds = np.zeros(len(is_hard))
    np.maximum.at(bounds, row, np.where(is_stuck, biases.sum(), flip_cost[bit]))

    # Unequal margins keep two penalties from cancelling on a pair, which other weights need.
    margins = 1 + np.arange(len(bounds)) / 2 ** len(bounds).bit_length()
    typical = np.median(biases[biases > 0]) if biases.any() else 1.0
    return np.where(is_hard, bounds + typical * margins, encoding.soft_weights)


def objective_biases(encoding: ConstrainedEncoding, multipliers: Floats | None = None) -> Floats:
    """Return each monomial's bias without the hard constraints' penalties, and no constant."""
    biases = (
        encoding.factors(np.nan_to_num(encoding.soft_weights), multipliers) @ encoding.energy.matrix
    )
    return np.where(encoding.energy.first == ONE, 0, biases)


def rehearsed_weights(
    encoding: ConstrainedEncoding, given: Floats, rehearsal: Rehearsal
) -> tuple[Floats, Floats]:
    """Return the weights that best give good, feasible reads, and the multipliers.

    Weights start low, and those of the constraints that break rise, until nearly all reads are
    feasible. The best round may be an earlier one, because high weights drown the objective.

    Args:
        encoding: The model.
        given: The weights that stay as they are, and NaN for the others.
        rehearsal: Anneals the QUBO.
    """
    is_free = np.isnan(given)
    multipliers = _multipliers(encoding, encoding.is_balance & is_free)
    typical, spread = _scales(encoding, multipliers)
    most = _HEADROOM * sufficient_weights(encoding)
    first = np.where(encoding.has_slack, _FIRST_WITH_SLACK, _FIRST_WEIGHT)
    weights = first = first * typical / encoding.stiffness
    rounds: list[_Round] = []

    def is_enough(wanted: Floats) -> bool:
        """Rehearse one round."""
        weights = np.where(is_free, wanted, given)
        reads = rehearse(rehearsal, encoding.to_bqm(weights, multipliers), seed=len(rounds))
        broken = encoding.broken(reads) & is_free
        is_feasible = ~broken.any(axis=1)
        rounds.append(_Round(weights, broken, encoding.objectives(reads[is_feasible])))
        return is_feasible.mean() >= _ENOUGH_FEASIBLE

    while not (is_done := is_enough(weights)) and len(rounds) < _MOST_ROUNDS:
        # A slack's couplings are the heaviest and stiffen all chains, so they rise slowly.
        growth = 1 + rounds[-1].broken.mean(axis=0) ** np.where(encoding.has_slack, 1, 0.5)
        weights = np.minimum(growth * weights, most)
    # Where chains freeze, uneven weights only shift the breaks to the lightest constraints.
    for factor in _EVEN_FACTORS:
        is_done = is_done or is_enough(factor * first)
    return _best(rounds, _TOLERANCE * spread).weights, multipliers


def _scales(encoding: ConstrainedEncoding, multipliers: Floats) -> tuple[float, float]:
    """Return the typical size and the norm of the objective's biases, after the multipliers."""
    biases = objective_biases(encoding)
    if not biases.any():
        return 1.0, 1.0
    spread = float(np.linalg.norm(objective_biases(encoding, multipliers)))
    if spread <= _NOTHING_LEFT * np.linalg.norm(biases):  # all feasible samples are as good
        spread = float(np.linalg.norm(biases))
    return spread / math.sqrt(np.count_nonzero(biases)), spread


class _Round(NamedTuple):
    weights: Floats
    broken: Flags  # by read and constraint
    objectives: Floats  # of the feasible reads


def _best(rounds: list[_Round], tolerance: float) -> _Round:
    """Return the round with the highest chance of a feasible read, times such a read's worth.

    A read is worth 1/e as much for each tolerance by which it misses the best objective.
    """
    objectives = np.concatenate([each.objectives for each in rounds])
    lowest = objectives.min(initial=np.inf)

    def worth(values: Floats) -> float:
        return np.exp((lowest - values) / tolerance).sum()

    usual = worth(objectives) / len(objectives) if len(objectives) else 1.0

    def merit(each: _Round) -> float:
        # Feasible reads may be too rare to count, so the constraints' own chances are multiplied.
        log_chance = np.log1p(-each.broken.sum(axis=0) / (len(each.broken) + 0.1)).sum()
        return log_chance + math.log((worth(each.objectives) + usual) / (len(each.objectives) + 1))

    return max(rounds, key=merit)


def _multipliers(encoding: ConstrainedEncoding, is_chosen: Flags) -> Floats:
    """Return multipliers that cancel what the objective gains by breaking these equalities.

    If all choices of a one-hot group cost about 1,000, its weight need only beat their differences.
    """
    excesses, multipliers = encoding.excesses, np.zeros(len(is_chosen))
    if is_chosen.any():
        energy, size = encoding.energy, len(encoding.labels) + 1
        is_linear = energy.first == energy.second
        costs = np.bincount(energy.first, objective_biases(encoding) * is_linear, size)
        (bits,) = np.nonzero((excesses.first == excesses.second) & (excesses.first != ONE))
        normals = excesses.matrix[is_chosen][:, bits]
        multipliers[is_chosen] = lsqr(normals.T, -costs[excesses.first[bits]])[0]
    return multipliers
