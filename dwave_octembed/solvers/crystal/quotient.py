"""The tables of the min-conflicts search: a problem and a target modulo two translations.

An *orbit* is a qubit together with all its translates. A qubit is one integer that holds its orbit
and its position, so following a coupler or translating a chain is one addition. A plain graph is
the case without translations: each qubit is its own orbit, and all positions are zero.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, Records, offsets, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import step

FIELD_BITS = 21
FIELD_MASK = (1 << FIELD_BITS) - 1
MOST_BONDS = 62  # of one site, since each takes a bit of a mask

_SITE = [
    ("length", np.int64),
    ("best_length", np.int64),
    ("longest", np.int64),  # that its chain may get
    ("is_stale", np.bool_),  # its chain is only a hint, and must be regrown
    ("is_listed", np.bool_),  # among the suspects
]
_ORBIT = [
    ("load", np.int64),  # how many chains use it
    ("users", np.int64),  # the sum of their sites, which names the user if there is only one
    ("weight", np.float64),
]
_BOND = [("is_met", np.bool_), ("weight", np.float64)]
_COUNTERS = [
    ("num_suspects", np.int64),
    ("num_qubits", np.int64),
    ("best_num_qubits", np.int64),
    ("moves", np.int64),
    ("work", np.int64),  # qubits looked at
    ("qubit_price", np.float64),  # the price of a qubit that no other chain uses
]
NOT_FOUND = 2**62


class Orbits(NamedTuple):
    """The target's side."""

    start: Ints  # per orbit: where its couplers begin
    coupler: Ints  # what to add to a qubit to get the one at the other end
    box: Ints  # per orbit: the least x and y, then the greatest, at which the chip has it


class Sites(NamedTuple):
    """The problem's side. A site stands for a variable and all its translates."""

    start: Ints  # per site: where its arcs begin
    neighbor: Ints  # per arc
    shift: Ints  # per arc: what to add to the neighbour's qubits to get the copy that it leads to
    bond: Ints  # per arc: the bond that it shares with its opposite
    box: Ints  # per site: the least x and y, then the greatest, by which its copies are shifted


def pack(position: Ints, orbit: Ints | int = 0) -> Ints:
    """Return qubits, or differences between qubits, as single integers."""
    x, y = position.astype(np.int64).T
    return orbit + (x << FIELD_BITS) + (y << 2 * FIELD_BITS)


def unpack(qubits: Ints) -> tuple[Ints, Ints]:
    """Return the positions and orbits of qubits."""
    position = np.stack([qubits >> FIELD_BITS & FIELD_MASK, qubits >> 2 * FIELD_BITS], axis=-1)
    return position, qubits & FIELD_MASK


def build_sites(ends: Ints, shift: Ints, box: Ints) -> Sites:
    """Return the sites of bonds that each lead from a site to a shifted copy of another."""
    tails = ends.T.ravel()
    order = np.argsort(tails, kind="stable")
    heads, shifts = ends.T[::-1].ravel(), np.concatenate([shift, -shift])
    start = offsets(np.bincount(tails, minlength=len(box)))
    bond = order % max(1, len(ends))
    return Sites(start, heads[order].astype(np.int64), shifts[order], bond, box)


def plain_sites(num_variables: int, edges: Ints) -> Sites:
    """Return a problem that does not repeat."""
    return build_sites(
        edges, np.zeros(len(edges), np.int64), np.zeros((num_variables, 4), np.int64)
    )


def plain_orbits(target: IndexGraph) -> Orbits:
    """Return a target that does not repeat."""
    tails = np.repeat(np.arange(target.num_nodes), target.degrees)
    box = np.zeros((target.num_nodes, 4), np.int64)
    return Orbits(target.adjacency.start, target.adjacency.neighbor - tails, box)


class TileState(NamedTuple):
    """Chains that may overlap and miss bonds, and the weight that each conflict has gained."""

    chains: Ints  # a row per site
    best_chains: Ints  # the smallest without conflicts so far
    sites: Records
    orbits: Records
    bonds: Records
    suspects: Ints  # every site that is in a conflict, and some that no longer are
    counters: Records


def build_state(chains: Ints, lengths: Ints, num_orbits: int, num_bonds: int) -> TileState:
    """Return the tables for these chains, all stale."""
    sites, orbits = records(len(chains), _SITE), records(num_orbits, _ORBIT)
    bonds, counters = records(num_bonds, _BOND), records(1, _COUNTERS)
    site, place = np.nonzero(np.arange(chains.shape[1]) < lengths[:, None])
    used = chains[site, place] & FIELD_MASK
    sites["length"], sites["is_stale"], sites["is_listed"] = lengths, True, True
    sites["longest"] = chains.shape[1]
    orbits["load"] = np.bincount(used, minlength=num_orbits)
    orbits["users"] = np.bincount(used, site, minlength=num_orbits)
    orbits["weight"] = bonds["weight"] = 1
    counters["num_suspects"], counters["num_qubits"] = len(chains), len(used)
    counters["best_num_qubits"] = NOT_FOUND
    return TileState(chains, chains.copy(), sites, orbits, bonds, np.arange(len(chains)), counters)


@step
def suspect(state: TileState, site: int) -> None:
    """Note that a site may be in a conflict."""
    if not state.sites[site].is_listed:
        state.sites[site].is_listed = True
        state.suspects[state.counters[0].num_suspects] = site
        state.counters[0].num_suspects += 1


@step
def is_in_conflict(state: TileState, sites: Sites, site: int) -> bool:
    """Return whether a chain is stale, shares a qubit or misses a bond."""
    found = state.sites[site].is_stale
    for i in range(state.sites[site].length):
        found |= state.orbits[state.chains[site, i] & FIELD_MASK].load > 1
    for arc in range(sites.start[site], sites.start[site + 1]):
        found |= not state.bonds[sites.bond[arc]].is_met
    return found


@step
def release(state: TileState, site: int) -> None:
    """Take a chain off its orbits."""
    state.counters[0].num_qubits -= state.sites[site].length
    for i in range(state.sites[site].length):
        orbit = state.orbits[state.chains[site, i] & FIELD_MASK]
        orbit.load -= 1
        orbit.users -= site


@step
def occupy(state: TileState, site: int, rise: float) -> None:
    """Put a chain on its orbits. Those that it has to share gain weight."""
    state.counters[0].num_qubits += state.sites[site].length
    for i in range(state.sites[site].length):
        orbit = state.orbits[state.chains[site, i] & FIELD_MASK]
        if orbit.load:
            orbit.weight += rise
            suspect(state, site)
            suspect(state, orbit.users if orbit.load == 1 else site)
        orbit.load += 1
        orbit.users += site
