"""The packing's kernels. Each copy always carries all its interactions, but may share qubits.

Two moves look for cheaper qubits. A chain *bends*: one or two of its qubits give way to the
cheapest that can do their work. A whole copy *jumps* to another placement.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, tolerance, uniform
from dwave_octembed.hardware.shores import Shores
from dwave_octembed.hardware.wires import DEAD
from dwave_octembed.solvers.packing.placements import Placements

NONE = -1
_MOST_DEMANDS = 62  # each takes a bit
_IN_CHAIN = 1 << _MOST_DEMANDS
_SAMPLES = 24  # qubits that a variable without interactions looks at
_NOISE_REACH = 4  # temperatures; a qubit that is so much dearer than the best is not looked at


class Packing(NamedTuple):
    """Where the copies lie, and what a qubit costs."""

    chains: Ints  # per copy, variable and position
    lengths: Ints  # per copy and variable
    load: Ints  # per qubit: the chains on it
    base_price: Floats  # per qubit
    sharing_price: Floats  # per qubit: what each chain on it adds to that
    price: Floats  # per qubit: for one more chain


def build_packing(room: int, num_variables: int, longest: int, num_qubits: int) -> Packing:
    """Return an empty packing with room for so many copies."""
    chains = np.zeros((room, num_variables, longest), np.int32)
    lengths, load = np.zeros((room, num_variables), np.int32), np.zeros(num_qubits, np.int32)
    return Packing(chains, lengths, load, *np.ones((3, num_qubits), np.float32))


class Demands(NamedTuple):
    """What new qubits must touch: each piece of their chain, and each neighbour that those miss."""

    met: Ints  # per qubit: a bit for each demand that it meets
    listed: Ints  # the qubits with any bit, those that meet the first demand first


def build_demands(num_qubits: int) -> Demands:
    """Return the working space for bending."""
    return Demands(np.zeros(num_qubits, np.int64), np.zeros(num_qubits + 1, np.int32))


class Seats(NamedTuple):
    """What it costs to take one more qubit of a shore."""

    shores: Shores
    price: Floats  # per shore, its twins' prices in rising order; may lag behind the qubits' own
    taken: Ints  # per entry of the shape that is being laid: its qubit


def build_seats(shores: Shores) -> Seats:
    """Return the working space for jumping."""
    return Seats(shores, np.zeros(shores.qubit.size, np.float32), np.zeros_like(shores.shore))


@kernel
def bend_chains(
    packing: Packing,
    problem: Adjacency,
    target: Adjacency,
    demands: Demands,
    is_clashing: Flags,
    idle_share: float,
    temperature: float,
    rng: Ints,
) -> int:
    """Bend each chain that shares a qubit, and a share of the others. Return the work done.

    ``is_clashing`` has an entry per copy, and is set for those that still share a qubit.
    """
    work = 0
    for copy in range(len(is_clashing)):
        is_clashing[copy] = False
        for variable in range(packing.lengths.shape[1]):
            position = _find_shared(packing, copy, variable)
            if position == NONE:
                if uniform(rng) >= idle_share:
                    continue
                position = below(rng, packing.lengths[copy, variable])
            work += _bend(
                packing, problem, target, demands, copy, variable, position, temperature, rng
            )
            is_clashing[copy] |= _find_shared(packing, copy, variable) != NONE
    return work


@kernel
def jump_copies(
    packing: Packing,
    placements: Placements,
    seats: Seats,
    target: Adjacency,
    copies: Ints,
    anchors: Ints,
    allowance: float,
    rng: Ints,
) -> int:
    """Let each of some copies jump, given a row of qubits for each. Return the work done."""
    for shore in range(len(seats.shores.qubit)):
        _price_shore(packing, seats, shore)
    work = 0
    for i in range(len(copies)):
        work += _jump(packing, placements, seats, target, copies[i], anchors[i], allowance, rng)
    return work


@kernel
def pick_disjoint(packing: Packing, holder: Ints, is_picked: Flags) -> None:
    """Pick each copy in turn, unless it overlaps itself or one that was picked before."""
    holder[:] = NONE
    for copy in range(len(is_picked)):
        is_picked[copy] = True
        for variable in range(packing.lengths.shape[1]):
            for qubit in packing.chains[copy, variable, : packing.lengths[copy, variable]]:
                if holder[qubit] != NONE and (holder[qubit] == copy or is_picked[holder[qubit]]):
                    is_picked[copy] = False
                else:
                    holder[qubit] = copy


@step
def _bend(
    packing: Packing,
    problem: Adjacency,
    target: Adjacency,
    demands: Demands,
    copy: int,
    variable: int,
    position: int,
    temperature: float,
    rng: Ints,
) -> int:
    """Replace the qubit at this position, and perhaps one next to it. Return the work done."""
    chain, length = packing.chains[copy, variable], packing.lengths[copy, variable]
    kept = length - 1
    chain[position], chain[kept] = chain[kept], chain[position]
    if kept and below(rng, 2):
        position = below(rng, kept)
        if _are_coupled(target, chain[position], chain[kept]):
            kept -= 1
            chain[position], chain[kept] = chain[kept], chain[position]
    first = second = NONE  # what is put back, unless something better is found
    for qubit in chain[kept:length]:
        _add_load(packing, qubit, -1)
        first, second = qubit, first
    packing.lengths[copy, variable] = kept

    count, num_first, num_listed = _list_demands(packing, problem, target, demands, copy, variable)
    if count == 0:
        for _ in range(_SAMPLES):
            other = below(rng, len(packing.price))
            first = other if packing.price[other] < packing.price[first] else first
        second = NONE
    elif count == 1 and kept:
        first = second = NONE
    elif count <= _MOST_DEMANDS:
        first, second = _cheapest(
            packing, target, demands, count, num_first, kept + 2 <= len(chain), temperature, rng
        )
    for qubit in demands.listed[:num_listed]:
        demands.met[qubit] = 0
    for qubit in chain[:kept]:
        demands.met[qubit] = 0
    for added in first, second:
        if added != NONE:
            _append(packing, copy, variable, added)
            _add_load(packing, added, 1)
    return num_listed + _SAMPLES


@step
def _list_demands(
    packing: Packing,
    problem: Adjacency,
    target: Adjacency,
    demands: Demands,
    copy: int,
    variable: int,
) -> tuple[int, int, int]:
    """Return how many demands there are, and how many qubits meet the first, and any."""
    chain, met = packing.chains[copy, variable, : packing.lengths[copy, variable]], demands.met
    count = num_first = num_listed = 0
    for done in range(len(chain)):  # puts the chain in order, piece by piece
        beside = done
        while beside < len(chain) and not met[chain[beside]]:
            beside += 1
        if beside < len(chain):
            chain[done], chain[beside] = chain[beside], chain[done]
        else:
            count += 1
        num_listed = _mark_neighbors(target, demands, chain[done], count, num_listed)
        num_first = num_listed if count == 1 else num_first
    pieces = (1 << min(count, _MOST_DEMANDS)) - 1
    for other in problem.neighbor[problem.start[variable] : problem.start[variable + 1]]:
        theirs, touched = packing.chains[copy, other, : packing.lengths[copy, other]], 0
        for qubit in theirs:
            touched |= met[qubit] & pieces
        if not touched:
            count += 1
            for qubit in theirs:
                num_listed = _mark_neighbors(target, demands, qubit, count, num_listed)
            num_first = num_listed if count == 1 else num_first
    for qubit in chain:
        met[qubit] = _IN_CHAIN
    return count, num_first, num_listed


@step
def _mark_neighbors(
    target: Adjacency, demands: Demands, qubit: int, count: int, num_listed: int
) -> int:
    """Give a qubit's neighbours the bit of the latest demand, and return the list's new length."""
    bit = 1 << min(count, _MOST_DEMANDS) - 1
    for other in target.neighbor[target.start[qubit] : target.start[qubit + 1]]:
        demands.listed[num_listed] = other
        num_listed += demands.met[other] == 0
        demands.met[other] |= bit
    return num_listed


@step
def _cheapest(
    packing: Packing,
    target: Adjacency,
    demands: Demands,
    count: int,
    num_first: int,
    may_take_two: bool,
    temperature: float,
    rng: Ints,
) -> tuple[int, int]:
    """Return one qubit and NONE, or two coupled ones, that meet all demands at a low price."""
    met, price, every = demands.met, packing.price, (1 << count) - 1
    best, first, second = np.inf, NONE, NONE
    for qubit in demands.listed[:num_first]:
        if price[qubit] > best + _NOISE_REACH * temperature or met[qubit] == _IN_CHAIN:
            continue
        if met[qubit] == every:
            alone = price[qubit] - tolerance(rng, temperature)
            if alone < best:
                best, first, second = alone, qubit, NONE
        if may_take_two:
            for other in target.neighbor[target.start[qubit] : target.start[qubit + 1]]:
                if met[qubit] | met[other] == every:
                    both = price[qubit] + price[other]
                    if both < best + _NOISE_REACH * temperature:
                        paired = both - tolerance(rng, temperature)
                        if paired < best:
                            best, first, second = paired, qubit, other
    return first, second


@step
def _are_coupled(target: Adjacency, first: int, second: int) -> bool:
    """Return whether a coupler joins two qubits."""
    found = False
    for other in target.neighbor[target.start[first] : target.start[first + 1]]:
        found |= other == second
    return found


@step
def _price_shore(packing: Packing, seats: Seats, shore: int) -> None:
    """Sort the prices of a shore's twins."""
    width = seats.shores.qubit.shape[1]
    for twin in range(width):
        qubit, place = seats.shores.qubit[shore, twin], shore * width + twin
        price = np.inf if qubit == DEAD else packing.price[qubit]
        while place > shore * width and seats.price[place - 1] > price:
            seats.price[place] = seats.price[place - 1]
            place -= 1
        seats.price[place] = price


@step
def _jump(
    packing: Packing,
    placements: Placements,
    seats: Seats,
    target: Adjacency,
    copy: int,
    anchors: Ints,
    allowance: float,
    rng: Ints,
) -> int:
    """Move a copy to the cheapest placement on any of some qubits' shores. Return the work done.

    It stays, or stays empty, if that would cost as much as it pays now plus the allowance.
    """
    limit = allowance + _change_load(packing, seats, copy, -1)
    best, least, work, start = NONE, limit, 0, placements.start
    for anchor in anchors:
        shore = seats.shores.shore[anchor]
        for index in placements.user[
            placements.user_start[shore] : placements.user_start[shore + 1]
        ]:
            price = np.float64(start[index + 1] - start[index])  # no qubit costs less than 1
            for seat in placements.seat[start[index] : start[index + 1]]:
                price += seats.price[seat] - 1
                work += 1
                if price >= least:
                    break
            if price < least:
                best, least = index, price
    if best != NONE and _choose_twins(packing, placements, seats, target, best, rng) < limit:
        packing.lengths[copy, :] = 0
        for entry in range(start[best + 1] - start[best]):
            variable = placements.shapes.variable[placements.shape[best] + entry]
            _append(packing, copy, variable, seats.taken[entry])
    _change_load(packing, seats, copy, 1)
    return work


@step
def _change_load(packing: Packing, seats: Seats, copy: int, change: int) -> float:
    """Lift a copy off its qubits or set it down, and return their price after that."""
    total = 0.0
    for variable in range(packing.lengths.shape[1]):
        for qubit in packing.chains[copy, variable, : packing.lengths[copy, variable]]:
            _add_load(packing, qubit, change)
            _price_shore(packing, seats, seats.shores.shore[qubit])
            total += packing.price[qubit]
    return total


@step
def _choose_twins(
    packing: Packing, placements: Placements, seats: Seats, target: Adjacency, index: int, rng: Ints
) -> float:
    """Give each run in turn its cheapest working twins. Return their price, perhaps infinite."""
    size = placements.start[index + 1] - placements.start[index]
    width, done, total = seats.shores.qubit.shape[1], 0, 0.0
    while done < size:
        end = done + placements.shapes.run_length[placements.shape[index] + done]
        least, chosen, first = np.inf, NONE, below(rng, width)
        for turn in range(first, first + width):
            price = _take_run(packing, placements, seats, index, done, end, turn)
            if price < least and _is_linked(placements, seats, target, index, done, end):
                least, chosen = price, turn
        total += least
        if chosen == NONE:
            break
        _take_run(packing, placements, seats, index, done, end, chosen)
        for qubit in seats.taken[done:end]:
            _add_load(packing, qubit, 1)
        done = end
    for qubit in seats.taken[:done]:
        _add_load(packing, qubit, -1)
    return total


@step
def _take_run(
    packing: Packing,
    placements: Placements,
    seats: Seats,
    index: int,
    begin: int,
    end: int,
    turn: int,
) -> float:
    """Note a run's qubits, so many twins further on than in its shape, and return their price."""
    width, price = seats.shores.qubit.shape[1], 0.0
    for entry in range(begin, end):
        shore = placements.seat[placements.start[index] + entry] // width
        twin = (placements.shapes.twin[placements.shape[index] + entry] + turn) % width
        qubit = seats.taken[entry] = seats.shores.qubit[shore, twin]
        price += np.inf if qubit == DEAD else packing.price[qubit]
    return price


@step
def _is_linked(
    placements: Placements, seats: Seats, target: Adjacency, index: int, begin: int, end: int
) -> bool:
    """Return whether a run's couplers to itself and to the earlier runs all work."""
    link_start = placements.shapes.link_start[placements.shape[index] :]
    for entry in range(begin, end):
        for earlier in placements.shapes.link[link_start[entry] : link_start[entry + 1]]:
            if not _are_coupled(target, seats.taken[entry], seats.taken[earlier]):
                return False
    return True


@step
def _add_load(packing: Packing, qubit: int, change: int) -> None:
    """Count one chain more or less on a qubit."""
    packing.load[qubit] += change
    sharing = packing.load[qubit] * packing.sharing_price[qubit]
    packing.price[qubit] = packing.base_price[qubit] + sharing


@step
def _append(packing: Packing, copy: int, variable: int, qubit: int) -> None:
    """Add a qubit to a chain, without counting its load."""
    packing.chains[copy, variable, packing.lengths[copy, variable]] = qubit
    packing.lengths[copy, variable] += 1


@step
def _find_shared(packing: Packing, copy: int, variable: int) -> int:
    """Return the position in a chain of a qubit that another chain uses too, or -1."""
    for position in range(packing.lengths[copy, variable]):
        if packing.load[packing.chains[copy, variable, position]] > 1:
            return position
    return -1
