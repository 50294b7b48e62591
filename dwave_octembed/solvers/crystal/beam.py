"""The cheapest chain for one site, by a beam search that adds a qubit at a time."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, Records, records
from dwave_octembed._core.jit import step
from dwave_octembed.solvers.crystal.quotient import FIELD_BITS, FIELD_MASK, Orbits, Sites, TileState

NONE = -1
_SCATTER = 0x2545F4914F6CDD1D  # an odd multiplier that mixes the bits of a qubit
_NOISE = 0.1  # the most that chance adds to the price of a qubit
_SAME = 1e-9

_MARK = [("qubit", np.int64), ("move", np.int64), ("bonds", np.int64)]
_DRAFT = [
    ("qubit", np.int64),  # the last one added
    ("parent", np.int64),  # the draft that it was added to, or NONE
    ("bonds", np.int64),  # a bit for each of the site's arcs that it meets
    ("price", np.float64),  # of its qubits
    ("cost", np.float64),  # that, and the weights of the bonds that it misses
]


class Beam(NamedTuple):
    """Scratch space."""

    marks: Records  # a hash table of the qubits next to the neighbours' chains
    marked: Ints  # the entries of it that are in use
    drafts: Records  # the cheapest chains of each length, ``width`` of them after one another
    width: int


def build_beam(sites: Sites, orbits: Orbits, longest: int, width: int) -> Beam:
    """Return scratch space for chains of up to ``longest`` qubits."""
    most_marks = longest * (1 + int(np.diff(sites.start).max() * np.diff(orbits.start).max()))
    marks = records(2 << most_marks.bit_length(), _MARK)
    return Beam(marks, np.zeros(most_marks, np.int64), records(longest * width, _DRAFT), width)


@step
def cheapest_chain(
    state: TileState, sites: Sites, orbits: Orbits, beam: Beam, site: int, shortest: int, salt: int
) -> int:
    """Return the cheapest draft with at least ``shortest`` qubits, or NONE."""
    counters, drafts, width = state.counters[0], beam.drafts, beam.width
    num_marked = _mark_neighborhood(state, sites, orbits, beam, site)
    arcs = range(sites.start[site], sites.start[site + 1])
    # A site's own bonds lead to its own copies, so they cannot be marked beforehand.
    all_missed, own_bonds, own_weight = 0.0, 0, 0.0
    for arc in arcs:
        all_missed += state.bonds[sites.bond[arc]].weight
        if sites.neighbor[arc] == site:
            own_bonds |= 1 << (arc - arcs.start)
            own_weight += state.bonds[sites.bond[arc]].weight

    best, least, num_parents = NONE, np.inf, 1
    for level in range(state.sites[site].longest):
        # Once the level is full, a new draft must cost less than the bar to replace the worst.
        first, size, worst, bar = level * width, 0, 0, np.inf
        for parent in range(first - width, first - width + num_parents):
            price, missed, bonds, member = 0.0, all_missed, 0, NONE
            if level:
                price, bonds, member = drafts[parent].price, drafts[parent].bonds, parent
                missed = drafts[parent].cost - price
            price += counters.qubit_price
            while price < least:
                # A first qubit is any marked one; a further one is coupled to a member.
                low, high, base = 0, num_marked, 0
                if level:
                    base = drafts[member].qubit
                    low, high = (
                        orbits.start[base & FIELD_MASK],
                        orbits.start[(base & FIELD_MASK) + 1],
                    )
                counters.work += high - low
                for i in range(low, high):
                    qubit = base + orbits.coupler[i] if level else beam.marks[beam.marked[i]].qubit
                    orbit = state.orbits[qubit & FIELD_MASK]
                    own_price = price + orbit.load * orbit.weight
                    if own_price >= least:
                        continue
                    mark = beam.marks[_find_mark(beam, qubit, counters.moves)]
                    gained = mark.bonds & ~bonds if mark.move == counters.moves else 0
                    own_price += _noise(qubit, salt)
                    cost = own_price + missed - _weight(state, sites, site, gained)
                    hope = own_weight if own_bonds & ~bonds else 0.0
                    stem = parent if level else NONE
                    if cost - hope >= bar or not _may_join(sites, orbits, beam, site, stem, qubit):
                        continue
                    if hope:
                        met = _own_bonds_met(sites, orbits, beam, site, stem, qubit) & ~bonds
                        counters.work += 4 * (level + 1)
                        gained, cost = gained | met, cost - _weight(state, sites, site, met)
                    if cost >= bar or _is_known(drafts[first : first + size], cost):
                        continue
                    index = first + (size if size < width else worst)
                    draft = drafts[index]
                    draft.qubit, draft.parent, draft.bonds = qubit, stem, bonds | gained
                    draft.price, draft.cost = own_price, cost
                    if cost < least and level + 1 >= shortest:
                        best, least = index, cost
                    size = min(size + 1, width)
                    if size == width:
                        worst = _dearest(drafts[first : first + size])
                        bar = drafts[first + worst].cost
                member = drafts[member].parent if level else NONE
                if member == NONE:
                    break
        num_parents = size
    return best


@step
def _mark_neighborhood(
    state: TileState, sites: Sites, orbits: Orbits, beam: Beam, site: int
) -> int:
    """Mark the site's own qubits and those that meet a bond, and return how many there are."""
    move, count = state.counters[0].moves, 0
    for i in range(state.sites[site].length):
        count = _mark(beam, state.chains[site, i], move, 0, count)
    for arc in range(sites.start[site], sites.start[site + 1]):
        other, bit = sites.neighbor[arc], 1 << (arc - sites.start[site])
        for i in range(state.sites[other].length if other != site else 0):
            qubit = state.chains[other, i] + sites.shift[arc]
            orbit = qubit & FIELD_MASK
            for coupler in orbits.coupler[orbits.start[orbit] : orbits.start[orbit + 1]]:
                count = _mark(beam, qubit + coupler, move, bit, count)
    state.counters[0].work += count
    return count


@step
def _mark(beam: Beam, qubit: int, move: int, bonds: int, count: int) -> int:
    index = _find_mark(beam, qubit, move)
    mark = beam.marks[index]
    if mark.move != move:
        mark.qubit, mark.move, mark.bonds = qubit, move, 0
        beam.marked[count] = index
        count += 1
    mark.bonds |= bonds
    return count


@step
def _find_mark(beam: Beam, qubit: int, move: int) -> int:
    """Return the qubit's entry, or the free one where it belongs."""
    mask = len(beam.marks) - 1
    index = (qubit * _SCATTER >> 2 * FIELD_BITS) & mask
    while beam.marks[index].move == move and beam.marks[index].qubit != qubit:
        index = (index + 1) & mask
    return index


@step
def _noise(qubit: int, salt: int) -> float:
    """Return a small random price, which for one salt depends on the qubit alone."""
    mixed = (qubit + salt) * _SCATTER * (qubit ^ salt)
    return _NOISE * (mixed >> 2 * FIELD_BITS & FIELD_MASK) / FIELD_MASK


@step
def _weight(state: TileState, sites: Sites, site: int, bonds: int) -> float:
    total, arc = 0.0, np.int64(sites.start[site])
    while bonds:
        total += (bonds & 1) * state.bonds[sites.bond[arc]].weight
        bonds, arc = bonds >> 1, arc + 1
    return total


@step
def _may_join(sites: Sites, orbits: Orbits, beam: Beam, site: int, draft: int, qubit: int) -> bool:
    """Return whether the qubit's orbit is new to the draft, and all its copies are on the chip."""
    orbit = qubit & FIELD_MASK
    while draft != NONE:
        if beam.drafts[draft].qubit & FIELD_MASK == orbit:
            return False
        draft = beam.drafts[draft].parent
    for axis in range(2):
        position = qubit >> FIELD_BITS * (axis + 1) & FIELD_MASK
        if position + sites.box[site, axis] < orbits.box[orbit, axis]:
            return False
        if position + sites.box[site, axis + 2] > orbits.box[orbit, axis + 2]:
            return False
    return True


@step
def _own_bonds_met(
    sites: Sites, orbits: Orbits, beam: Beam, site: int, draft: int, qubit: int
) -> int:
    """Return the bonds from a site to its own copies that a further qubit meets."""
    met, orbit, member = 0, qubit & FIELD_MASK, qubit
    while True:
        for arc in range(sites.start[site], sites.start[site + 1]):
            if sites.neighbor[arc] == site:
                wanted, is_met = member + sites.shift[arc] - qubit, False
                for coupler in orbits.coupler[orbits.start[orbit] : orbits.start[orbit + 1]]:
                    is_met |= (coupler == wanted) | (coupler == wanted - 2 * sites.shift[arc])
                met |= np.int64(is_met) << (arc - sites.start[site])
        if draft == NONE:
            return met
        member, draft = beam.drafts[draft].qubit, beam.drafts[draft].parent


@step
def _is_known(drafts: Records, cost: float) -> bool:
    """Return whether a draft has this cost. Thanks to the noise, it then has the same qubits."""
    found = False
    for i in range(len(drafts)):
        found |= abs(drafts[i].cost - cost) < _SAME
    return found


@step
def _dearest(drafts: Records) -> int:
    worst = 0
    for i in range(len(drafts)):
        worst = i if drafts[i].cost > drafts[worst].cost else worst
    return worst
