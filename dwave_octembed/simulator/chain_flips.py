"""Simulated annealing with two moves: one flips a qubit, and the other a whole chain.

Both obey detailed balance in the embedded model, so chains break as its energies say.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints, offsets
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, uniform
from dwave_octembed.simulator.ising import Ising

_UPDATES_PER_CALL = 2_000_000  # about 10 ms
_HOPELESS_RISE = 22.0  # exp(-22) is below the smallest random number
_TIE = 1e-12
# If every tie flipped, sweeps in a fixed order could go round a few states for ever.
_TIE_ACCEPTANCE = 0.9


class Neighbors(NamedTuple):
    """Couplers by qubit: those of qubit q are entries ``start[q]`` to ``start[q + 1]``."""

    start: Ints
    qubit: Ints
    bias: Floats


class ChainModel(NamedTuple):
    """A model whose qubits are numbered chain by chain, and room for the fields on them."""

    h: Floats
    chain_start: Ints
    inside: Neighbors  # in the same chain
    outside: Neighbors
    inner_field: Floats  # from the same chain
    outer_field: Floats  # from other chains, and h


class Rules(NamedTuple):
    """Variants of a sweep, as in Ocean's annealer."""

    random_order: bool
    gibbs: bool


def anneal_chains(
    model: Ising,
    chain_of: Ints,
    starts: Ints,
    betas: Floats,
    rules: Rules,
    rng: Ints,
    interrupt: Callable[[], bool] | None,
) -> Ints:
    """Return a row of spins for each row of ``starts``, or fewer rows if it is interrupted."""
    order = np.argsort(chain_of, kind="stable")
    place = np.argsort(order)
    within = chain_of[model.first] == chain_of[model.second]
    arrays = ChainModel(
        model.h[order],
        offsets(np.bincount(chain_of)),
        _neighbors(model, place, within),
        _neighbors(model, place, ~within),
        np.zeros(len(order)),
        np.zeros(len(order)),
    )
    reads = np.ascontiguousarray(starts[:, order], np.int8)
    sweeps_per_call = max(1, _UPDATES_PER_CALL // len(order))
    reads_per_call = 1 if interrupt else max(1, sweeps_per_call // max(1, len(betas)))
    for done in range(0, len(reads), reads_per_call):
        batch = reads[done : done + reads_per_call]
        for swept in range(0, len(betas), sweeps_per_call):
            _anneal(arrays, batch, betas[swept : swept + sweeps_per_call], rules, rng)
        if interrupt and interrupt():
            return reads[: done + 1, place]
    return reads[:, place]


def _neighbors(model: Ising, place: Ints, chosen: Flags) -> Neighbors:
    first, second = place[model.first[chosen]], place[model.second[chosen]]
    tails, heads = np.r_[first, second], np.r_[second, first]
    order = np.argsort(tails, kind="stable")
    # With unsigned indices, Numba leaves out its test for negative ones.
    start = offsets(np.bincount(tails, minlength=len(place))).astype(np.uint32)
    return Neighbors(start, heads[order].astype(np.uint32), np.tile(model.j[chosen], 2)[order])


@kernel
def _anneal(model: ChainModel, reads: Ints, betas: Floats, rules: Rules, rng: Ints) -> None:
    num_chains = len(model.chain_start) - 1
    for read in range(len(reads)):
        spins = reads[read]
        for qubit in range(len(spins)):
            model.inner_field[qubit] = 0.0
            model.outer_field[qubit] = model.h[qubit]
        for qubit in range(len(spins)):
            _tell_neighbors(model.inside, qubit, float(spins[qubit]), model.inner_field)
            _tell_neighbors(model.outside, qubit, float(spins[qubit]), model.outer_field)
        for sweep in range(len(betas)):
            for turn in range(num_chains):
                chain = below(rng, num_chains) if rules.random_order else turn
                _update_chain(model, spins, chain, betas[sweep], rules, rng)


@step
def _update_chain(
    model: ChainModel, spins: Ints, chain: int, beta: float, rules: Rules, rng: Ints
) -> None:
    """Offer each of the chain's qubits a flip, and then the whole chain."""
    begin, end = np.uint32(model.chain_start[chain]), np.uint32(model.chain_start[chain + 1])
    outer_energy = 0.0
    for qubit in range(begin, end):
        change = -2.0 * spins[qubit]
        rise = change * (model.inner_field[qubit] + model.outer_field[qubit])
        if _accepts(beta * rise, rules, rng):
            spins[qubit] = -spins[qubit]
            _tell_neighbors(model.inside, qubit, change, model.inner_field)
            _tell_neighbors(model.outside, qubit, change, model.outer_field)
        outer_energy += spins[qubit] * model.outer_field[qubit]
    if end - begin > 1 and _accepts(-2.0 * beta * outer_energy, rules, rng):
        for qubit in range(begin, end):
            spins[qubit] = -spins[qubit]
            model.inner_field[qubit] = -model.inner_field[qubit]
            _tell_neighbors(model.outside, qubit, 2.0 * spins[qubit], model.outer_field)


@step
def _tell_neighbors(neighbors: Neighbors, qubit: int, change: float, field: Floats) -> None:
    for entry in range(neighbors.start[qubit], neighbors.start[qubit + 1]):
        field[neighbors.qubit[entry]] += change * neighbors.bias[entry]


@step
def _accepts(rise: float, rules: Rules, rng: Ints) -> bool:
    """Decide on a move, given its rise in energy over the temperature."""
    if rise > _HOPELESS_RISE:
        return False
    if rules.gibbs:
        return uniform(rng) * (1.0 + math.exp(rise)) < 1.0
    if rise < -_TIE:
        return True
    chance = uniform(rng)
    if rise < _TIE:
        return chance < _TIE_ACCEPTANCE
    # The start of the series is below exp(rise), and settles most moves at less cost.
    series = 1.0 + rise * (1.0 + rise * (0.5 + rise * (1.0 / 6.0)))
    return chance * series < 1.0 and chance < math.exp(-rise)
