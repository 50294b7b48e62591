"""The qubit annealer's kernel. Each move leads from one valid embedding to another."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, Records, records
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.lanes import (
    FIELD,
    WIDTH,
    Lanes,
    bits,
    gather,
    in_blocks,
    load,
    lowest_bit,
    splat,
    store,
    where,
)
from dwave_octembed._core.rng import below, kernel_rng, tolerance
from dwave_octembed.model.constraints import Permits, may_use

FREE = -1  # the owner of an unused qubit, and the interaction of a coupler that carries none

_QUBIT = [
    ("first", np.int32),  # its blocks of couplers
    ("end", np.int32),
    ("degree", np.int32),
    ("owner", np.int32),
    ("place", np.int32),  # in the list of used qubits
    ("is_seen", np.int32),  # during a search of its chain
]
_COUPLERS = [  # a block of eight couplers that leave one qubit
    ("head", FIELD),  # the qubit that each leads to, or FREE in the lanes that pad a block
    ("owner", FIELD),  # of that qubit
    ("interaction", FIELD),  # that it carries, or FREE
    ("reverse", FIELD),  # the same coupler from its other end, as WIDTH * block + lane
]


class Occupancy(NamedTuple):
    """Who owns each qubit, and what follows from that."""

    qubits: Records
    couplers: Records
    length: Ints  # per variable, with a spare entry at the end for FREE
    contacts: Ints  # per interaction: the couplers that carry it; a spare entry for FREE
    used: Ints  # a count, and then the qubits that moves may pick


def build_occupancy(
    problem: IndexGraph, target: IndexGraph, owner: Ints, permits: Permits
) -> Occupancy:
    """Return the tables for a valid embedding, given as each qubit's owner."""
    adjacency, (first_block, place) = target.adjacency, in_blocks(target.degrees)
    qubits = records(target.num_nodes, _QUBIT)
    qubits.first, qubits.end = first_block[:-1], first_block[1:]
    qubits.degree, qubits.owner = target.degrees, owner
    movable = np.flatnonzero((owner != FREE) & ~permits.is_fixed[owner] & (target.degrees > 0))
    used = np.zeros(target.num_nodes + 1, np.int32)
    used[: len(movable) + 1] = np.append(len(movable), movable)
    qubits.place[movable] = 1 + np.arange(len(movable))

    first, second = owner[target.edges[:, 0]], owner[target.edges[:, 1]]
    inside = np.flatnonzero((first != FREE) & (second != FREE))
    carried = np.full(target.num_edges, FREE)
    carried[inside] = problem.edge_ids(first[inside], second[inside])
    contacts = np.bincount(carried[carried != FREE], minlength=problem.num_edges + 1)

    couplers = records(first_block[-1], _COUPLERS)
    columns = adjacency.neighbor, owner[adjacency.neighbor], carried[adjacency.edge]
    for (field, _), values in zip(_COUPLERS, (*columns, place[adjacency.reverse]), strict=True):
        padded = np.full(WIDTH * len(couplers), FREE, np.int32)
        padded[place] = values
        couplers[field] = padded.reshape(-1, WIDTH)
    length = np.bincount(owner[owner != FREE], minlength=problem.num_nodes + 1)
    return Occupancy(qubits, couplers, length.astype(np.int32), contacts.astype(np.int32), used)


@step
def _interactions(problem: Adjacency, variable: int, others: Lanes) -> Lanes:
    """Return the edge between a variable and each of some others, or FREE, by bisection."""
    if variable == FREE or problem.start[variable] == problem.start[variable + 1]:
        return splat(FREE)
    arc, size = (
        splat(problem.start[variable]),
        problem.start[variable + 1] - problem.start[variable],
    )
    while size > 1:
        half = size >> 1
        arc = where(gather(problem.neighbor, arc + half) > others, arc, arc + half)
        size -= half
    return where(gather(problem.neighbor, arc) == others, gather(problem.edge, arc), FREE)


@step
def assign(state: Occupancy, problem: Adjacency, index: int, variable: int) -> None:
    """Give a qubit to a variable, or free it."""
    qubit, used, couplers = state.qubits[index], state.used, state.couplers
    if qubit.owner == FREE:
        used[0] += 1
        qubit.place, used[used[0]] = used[0], index
    if variable == FREE:
        last = used[used[0]]
        used[qubit.place], state.qubits[last].place = last, qubit.place
        used[0] -= 1
    state.length[qubit.owner] -= 1
    state.length[variable] += 1
    qubit.owner = variable
    for coupler in range(qubit.degree):
        reverse = couplers[qubit.first + coupler // WIDTH].reverse[coupler % WIDTH]
        couplers[reverse // WIDTH].owner[reverse % WIDTH] = variable
    for block in range(qubit.first, qubit.end):
        own, former = couplers[block], load(couplers[block].interaction)
        carried = _interactions(problem, variable, load(own.owner))
        store(own.interaction, carried)
        changed = bits(carried != former)
        while changed:
            lane = lowest_bit(changed)
            changed &= changed - 1
            back, back_lane = couplers[own.reverse[lane] // WIDTH], own.reverse[lane] % WIDTH
            state.contacts[back.interaction[back_lane]] -= 1
            state.contacts[own.interaction[lane]] += 1
            back.interaction[back_lane] = own.interaction[lane]


_GROWING = 50  # percent of the moves add a qubit to a chain; the rest give one up
_MOST_SCANNED = 3 * WIDTH  # couplers that are looked along for a free qubit
_CANDIDATES = 3  # free qubits that are tried as a replacement for one
_NOBODY = -2  # neither a variable nor a qubit, nor FREE


class ContactLists(NamedTuple):
    """Working space for one move. Each list has room for every qubit."""

    essential: Ints  # qubits of other chains that only the qubit in question keeps in contact
    links: Ints  # qubits of its own chain that it is coupled to
    queue: Ints
    rng: Ints


def build_scratch(state: Occupancy, rng: np.random.Generator) -> ContactLists:
    """Return the working space for moves on this state."""
    essential, links, queue = np.zeros((3, len(state.qubits) + 1), np.int32)
    return ContactLists(essential, links, queue, kernel_rng(rng))


@kernel
def run_moves(
    state: Occupancy,
    problem: Adjacency,
    permits: Permits,
    length_cost: Floats,
    temperature: float,
    num_moves: int,
    scratch: ContactLists,
) -> None:
    """Try moves: a chain takes a qubit next to it, or gives one up, perhaps for another."""
    qubits, length, rng = state.qubits, state.length, scratch.rng
    for _ in range(num_moves):
        index, taker = state.used[1 + below(rng, state.used[0])], FREE
        if below(rng, 100) < _GROWING:
            index, taker = _random_neighbor(state, index, rng), qubits[index].owner
        giver = qubits[index].owner
        if giver == taker or (giver != FREE and permits.is_fixed[giver]):
            continue
        allowed = 0.0 if taker == FREE else tolerance(rng, temperature)
        growth = _change(length, length_cost, taker, 1)
        if growth + _change(length, length_cost, giver, -1) > allowed:
            continue
        if taker != FREE and not may_use(permits, taker, index):
            continue

        replacement = FREE
        if giver != FREE:
            num_essential, num_links = _list_contacts(state, index, scratch)
            if not _is_spare(state, index, taker, scratch, num_essential, num_links):
                if growth > allowed or num_essential + num_links == 0:
                    continue
                replacement = _replacement(state, index, scratch, num_essential, num_links)
                if replacement == FREE or not may_use(permits, giver, replacement):
                    continue
        for is_second in range(1 + (replacement != FREE)):  # a loop, so that it compiles once
            assign(
                state, problem, replacement if is_second else index, giver if is_second else taker
            )


@step
def _list_contacts(state: Occupancy, index: int, scratch: ContactLists) -> tuple[int, int]:
    """List what a qubit does for its chain, and return how many ``essential`` and ``links``."""
    qubit, contacts = state.qubits[index], state.contacts
    num_essential = num_links = num_counted = 0
    for block in range(qubit.first, qubit.end):
        couplers = state.couplers[block]
        in_use = bits((load(couplers.interaction) != FREE) | (load(couplers.owner) == qubit.owner))
        while in_use:
            lane = lowest_bit(in_use)
            in_use &= in_use - 1
            interaction = couplers.interaction[lane]
            contacts[interaction] -= 1
            scratch.queue[num_counted] = interaction
            num_counted += 1
            # Both lists are written in any case, since a branch would be mispredicted.
            scratch.essential[num_essential] = scratch.links[num_links] = couplers.head[lane]
            num_essential += (contacts[interaction] == 0) & (interaction != FREE)
            num_links += interaction == FREE
    for counted in range(num_counted):
        contacts[scratch.queue[counted]] += 1
    return num_essential, num_links


@step
def _is_spare(
    state: Occupancy,
    index: int,
    taker: int,
    scratch: ContactLists,
    num_essential: int,
    num_links: int,
) -> bool:
    """Return whether a chain can do without the qubit. A taker stays in touch with that chain."""
    serves_the_taker = (num_essential == 1) & (state.qubits[scratch.essential[0]].owner == taker)
    if not (((num_essential == 0) | serves_the_taker) & (num_links > 0)):
        return False
    return num_links == 1 or _is_bypassed(state, index, scratch.links[0], scratch.queue)


@step
def _is_bypassed(state: Occupancy, index: int, link: int, queue: Ints) -> bool:
    """Return whether the qubit's chain stays connected without it; ``link`` is one next to it."""
    qubits, variable = state.qubits, state.qubits[index].owner
    qubits[index].is_seen = qubits[link].is_seen = 1
    queue[0], queue[1], done, reached = index, link, 1, 2
    while done < reached:
        qubit = qubits[queue[done]]
        done += 1
        for block in range(qubit.first, qubit.end):
            in_chain = bits(load(state.couplers[block].owner) == variable)
            while in_chain:
                head = state.couplers[block].head[lowest_bit(in_chain)]
                in_chain &= in_chain - 1
                queue[reached] = head
                reached += 1 - qubits[head].is_seen
                qubits[head].is_seen = 1
    for done in range(reached):
        qubits[queue[done]].is_seen = 0
    return reached == state.length[variable]


@step
def _replacement(
    state: Occupancy, index: int, scratch: ContactLists, num_essential: int, num_links: int
) -> int:
    """Return a free qubit that can do this one's work, or FREE.

    It looks beside one of the qubits that this one is there to reach.
    """
    drawn = below(scratch.rng, num_essential + num_links)
    anchor = scratch.links[drawn] if drawn < num_links else scratch.essential[drawn - num_links]
    beside = state.qubits[anchor]
    num_blocks = min(beside.end - beside.first, _MOST_SCANNED // WIDTH)
    first = beside.first + below(scratch.rng, beside.end - beside.first - num_blocks + 1)
    free = 0
    for block in range(first, first + num_blocks):
        couplers = state.couplers[block]
        is_free = (load(couplers.owner) == FREE) & (load(couplers.head) != FREE)
        free |= bits(is_free) << WIDTH * (block - first)
    size = WIDTH * num_blocks
    turn = below(scratch.rng, size)  # so that any of them may come first
    free = (free | free << size) >> turn & (1 << size) - 1
    for _ in range(_CANDIDATES):
        if not free:
            break
        coupler = lowest_bit(free) + turn
        coupler -= size if coupler >= size else 0
        free &= free - 1
        candidate = state.couplers[first + coupler // WIDTH].head[coupler % WIDTH]
        if _can_replace(state, candidate, index, scratch, num_essential, num_links):
            return candidate
    return FREE


@step
def _can_replace(
    state: Occupancy,
    candidate: int,
    index: int,
    scratch: ContactLists,
    num_essential: int,
    num_links: int,
) -> bool:
    for essential in range(num_essential):
        chain = state.qubits[scratch.essential[essential]].owner
        if not _touches(state, candidate, chain, _NOBODY, index):
            return False
    for link in range(num_links):
        # The tip of a chain may hang on any part of it.
        chain = state.qubits[index].owner if num_links == 1 else _NOBODY
        if not _touches(state, candidate, chain, scratch.links[link], index):
            return False
    return True


@step
def _touches(state: Occupancy, index: int, variable: int, other: int, ignored: int) -> bool:
    """Return whether a qubit is coupled to a variable's chain, less one qubit, or to another."""
    qubit, found = state.qubits[index], 0
    for block in range(qubit.first, qubit.end):
        head, owner = load(state.couplers[block].head), load(state.couplers[block].owner)
        found |= bits((owner == variable) & (head != ignored) | (head == other))
    return found != 0


@step
def _random_neighbor(state: Occupancy, index: int, rng: Ints) -> int:
    qubit = state.qubits[index]
    coupler = below(rng, qubit.degree)
    return state.couplers[qubit.first + coupler // WIDTH].head[coupler % WIDTH]


@step
def _change(length: Ints, length_cost: Floats, variable: int, by: int) -> float:
    if variable == FREE:
        return 0.0
    return length_cost[length[variable] + by] - length_cost[length[variable]]
