"""The weights of a constrained model's penalties: by proof, or far lower by a rehearsal."""

from collections.abc import Hashable, Mapping

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats
from dwave_octembed._core.checks import check_number
from dwave_octembed.encoding.bits import ONE
from dwave_octembed.encoding.constrained import ConstrainedEncoding
from dwave_octembed.encoding.rehearsal import Rehearsal, rehearse

_FIRST_WEIGHT = 0.5  # times the objective's typical bias, over the penalty's stiffness
_MOST_ROUNDS = 20
_ENOUGH_FEASIBLE = 0.8
_ETA = 0.5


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


def objective_biases(encoding: ConstrainedEncoding) -> Floats:
    """Return each monomial's bias in the objective and the soft constraints, but no constant."""
    soft = np.nan_to_num(encoding.soft_weights)
    biases = np.r_[1, soft] @ encoding.energy.matrix[: 1 + len(soft)]
    return np.where(encoding.energy.first == ONE, 0, biases)


def rehearsed_weights(
    encoding: ConstrainedEncoding, given: Floats, rehearsal: Rehearsal
) -> tuple[Floats, Floats]:
    """Return weights and multipliers with which most reads of a brief anneal are feasible."""
    is_free = np.isnan(given)
    biases = objective_biases(encoding)
    typical = np.sqrt(np.mean(biases[biases != 0] ** 2)) if biases.any() else 1.0
    most = sufficient_weights(encoding)
    weights = np.where(is_free, _FIRST_WEIGHT * typical / encoding.stiffness, given)
    multipliers = np.zeros(len(weights))
    for seed in range(_MOST_ROUNDS):
        bqm = encoding.to_bqm(weights, multipliers)
        reads = rehearse(rehearsal, bqm, seed)
        excess = encoding.excesses.values(reads)
        broken = (np.where(encoding.is_equality, np.abs(excess), excess) > 1e-9) & is_free
        lowest = bqm.energies((reads, encoding.labels)).argmin()
        if 1 - broken.any(axis=1).mean() >= _ENOUGH_FEASIBLE and not broken[lowest].any():
            break
        multipliers += _ETA * weights * (excess * broken).mean(axis=0)
        weights = np.minimum(weights * (1 + np.sqrt(broken.mean(axis=0))), np.fmax(given, most))
    return weights, multipliers
