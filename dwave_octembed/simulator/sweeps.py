"""The compiled sweeps of the simulated chip: over spins and their chains, and over rotors.

A qubit's linear bias in a sweep is ``h + swing * gained``, which is how a gain schedule acts.
Every move obeys detailed balance in the embedded model, so chains break as its energies say.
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

# A rotor's angle fits a byte. Half a turn is an odd number of them, so that none lies sideways.
_HALF_TURN = 127
_ANGLES = np.pi * np.arange(2 * _HALF_TURN) / _HALF_TURN
_COSINE, _SINE = np.cos(_ANGLES), np.sin(_ANGLES)
# By anneal fraction: energies over the temperature, of about an Advantage's size.
_LAST_FRACTION = 2048
_FRACTIONS = np.linspace(0, 1, _LAST_FRACTION + 1)
_ROOT_PROBLEM_ENERGY = np.sqrt(13.0 * _FRACTIONS**1.6)
_TRANSVERSE_ENERGY = 15.0 * (1 - _FRACTIONS) ** 5


class Neighbors(NamedTuple):
    """Couplers by qubit: those of qubit q are entries ``start[q]`` to ``start[q + 1]``."""

    start: Ints
    qubit: Ints
    bias: Floats


class ChainModel(NamedTuple):
    """A model whose qubits are numbered chain by chain, and room for the fields on them."""

    h: Floats
    gained: Floats
    chain_start: Ints
    inside: Neighbors  # in the same chain
    outside: Neighbors
    inner_field: Floats  # from the same chain
    outer_field: Floats  # from other chains, and h


class RotorModel(NamedTuple):
    """A model whose qubits may be ahead of the anneal or behind it, and room for their state."""

    h: Floats
    gained: Floats
    offset: Floats
    neighbors: Neighbors
    fraction: Ints  # as an index into the tables of energies
    pull: Floats  # on a neighbour, for each unit of coupling


class Rules(NamedTuple):
    """Variants of a sweep, as in Ocean's annealer."""

    random_order: bool
    gibbs: bool


class Course(NamedTuple):
    """What changes from sweep to sweep."""

    progress: Floats  # the inverse temperature of spins, or the anneal fraction of rotors
    swing: Floats


def anneal_chains(
    model: Ising,
    gained: Floats,
    chain_of: Ints,
    starts: Ints,
    course: Course,
    rules: Rules,
    rng: Ints,
    interrupt: Callable[[], bool] | None,
) -> Ints:
    """Anneal by flips of qubits and of whole chains, and return a row of spins for each read."""
    order = np.argsort(chain_of, kind="stable")
    place = np.argsort(order)
    within = chain_of[model.first] == chain_of[model.second]
    arrays = ChainModel(
        model.h[order],
        gained[order],
        offsets(np.bincount(chain_of)),
        _neighbors(model, place, within),
        _neighbors(model, place, ~within),
        np.zeros(len(order)),
        np.zeros(len(order)),
    )
    reads = np.ascontiguousarray(starts[:, order], np.int8)
    num_done = _sweep_in_batches(
        lambda batch, part: _sweep_chains(arrays, batch, part, rules, rng), reads, course, interrupt
    )
    return reads[:num_done, place]


def anneal_rotors(
    model: Ising,
    gained: Floats,
    offset: Floats,
    starts: Ints,
    course: Course,
    rules: Rules,
    rng: Ints,
    interrupt: Callable[[], bool] | None,
) -> Ints:
    """Anneal by turning rotors to random angles, and return a row of spins for each read."""
    size = len(model.h)
    neighbors = _neighbors(model, np.arange(size), np.ones(len(model.j), bool))
    arrays = RotorModel(
        model.h, gained, offset, neighbors, np.zeros(size, np.uint32), np.zeros(size)
    )
    reads = np.ascontiguousarray(np.where(starts > 0, np.uint8(0), np.uint8(_HALF_TURN)))
    num_done = _sweep_in_batches(
        lambda batch, part: _sweep_rotors(arrays, batch, part, rules, rng), reads, course, interrupt
    )
    # Drawing each spin by its angle would break chains that merely tremble.
    return np.sign(_COSINE).astype(np.int8)[reads[:num_done]]


def _sweep_in_batches(
    sweep: Callable[[Ints, Course], None],
    reads: Ints,
    course: Course,
    interrupt: Callable[[], bool] | None,
) -> int:
    """Take the reads through the course in short calls. Return how many ended uninterrupted."""
    num_sweeps = len(course.progress)
    sweeps_per_call = max(1, _UPDATES_PER_CALL // reads.shape[1])
    reads_per_call = 1 if interrupt else max(1, sweeps_per_call // max(1, num_sweeps))
    for done in range(0, len(reads), reads_per_call):
        for swept in range(0, num_sweeps, sweeps_per_call):
            part = Course(*(values[swept : swept + sweeps_per_call] for values in course))
            sweep(reads[done : done + reads_per_call], part)
        if interrupt and interrupt():
            return done + 1
    return len(reads)


def _neighbors(model: Ising, place: Ints, chosen: Flags) -> Neighbors:
    first, second = place[model.first[chosen]], place[model.second[chosen]]
    tails, heads = np.r_[first, second], np.r_[second, first]
    order = np.argsort(tails, kind="stable")
    # With unsigned indices, Numba leaves out its test for negative ones.
    start = offsets(np.bincount(tails, minlength=len(place))).astype(np.uint32)
    return Neighbors(start, heads[order].astype(np.uint32), np.tile(model.j[chosen], 2)[order])


@kernel
def _sweep_chains(model: ChainModel, reads: Ints, course: Course, rules: Rules, rng: Ints) -> None:
    num_chains = len(model.chain_start) - 1
    for read in range(len(reads)):
        spins = reads[read]
        for qubit in range(len(spins)):
            model.inner_field[qubit] = 0.0
            model.outer_field[qubit] = model.h[qubit]
        for qubit in range(len(spins)):
            _tell_neighbors(model.inside, qubit, float(spins[qubit]), model.inner_field)
            _tell_neighbors(model.outside, qubit, float(spins[qubit]), model.outer_field)
        swing = 0.0
        for sweep in range(len(course.progress)):
            if course.swing[sweep] != swing:
                for qubit in range(len(spins)):
                    model.outer_field[qubit] += (course.swing[sweep] - swing) * model.gained[qubit]
                swing = course.swing[sweep]
            for turn in range(num_chains):
                chain = below(rng, num_chains) if rules.random_order else turn
                _update_chain(model, spins, chain, course.progress[sweep], rules, rng)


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


@kernel
def _sweep_rotors(model: RotorModel, reads: Ints, course: Course, rules: Rules, rng: Ints) -> None:
    size = len(model.h)
    for read in range(len(reads)):
        angles = reads[read]
        for sweep in range(len(course.progress)):
            for qubit in range(size):
                fraction = min(max(course.progress[sweep] + model.offset[qubit], 0.0), 1.0)
                model.fraction[qubit] = int(fraction * _LAST_FRACTION + 0.5)
                root_energy = _ROOT_PROBLEM_ENERGY[model.fraction[qubit]]
                model.pull[qubit] = root_energy * _COSINE[angles[qubit]]
            for turn in range(size):
                qubit = below(rng, size) if rules.random_order else turn
                _update_rotor(model, angles, qubit, course.swing[sweep], rules, rng)


@step
def _update_rotor(
    model: RotorModel, angles: Ints, qubit: int, swing: float, rules: Rules, rng: Ints
) -> None:
    """Offer a rotor a random angle. A coupler's energy is the geometric mean of its qubits'."""
    neighbors, fraction = model.neighbors, model.fraction[qubit]
    root_energy = _ROOT_PROBLEM_ENERGY[fraction]
    field = root_energy * (model.h[qubit] + swing * model.gained[qubit])
    for entry in range(neighbors.start[qubit], neighbors.start[qubit + 1]):
        field += neighbors.bias[entry] * model.pull[neighbors.qubit[entry]]
    old, new = angles[qubit], below(rng, 2 * _HALF_TURN)
    pull = root_energy * _COSINE[new]
    rise = field * (pull - model.pull[qubit])
    rise -= _TRANSVERSE_ENERGY[fraction] * (_SINE[new] - _SINE[old])
    if _accepts(rise, rules, rng):
        angles[qubit], model.pull[qubit] = new, pull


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
