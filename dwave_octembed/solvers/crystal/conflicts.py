"""Weighted min-conflicts: regrow a chain that is in a conflict, and weigh what remains more.

The same search finds a tile on a quotient, and mends its copies on the real chip. There a chain
that lost a qubit pushes others aside, until the displacement reaches a free qubit.
"""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed._core.deadline import Deadline
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, kernel_rng, uniform
from dwave_octembed.solvers.crystal.beam import NONE, Beam, build_beam, cheapest_chain
from dwave_octembed.solvers.crystal.quotient import (
    NOT_FOUND,
    Orbits,
    Sites,
    TileState,
    build_state,
    is_in_conflict,
    occupy,
    release,
    suspect,
)

_WORK_PER_CALL = 1_000_000  # some 10 ms


class Weighting(NamedTuple):
    """How the weights move. A conflict weighs 1 at first."""

    qubit_price: float = 0.4  # the least price of a qubit
    rise: float = 0.25  # of a conflict's weight, whenever a regrown chain keeps it
    memory: float = 0.985  # the share of the gained weight that outlasts one fading
    moves_per_fading: int = 100
    price_rise: float = 0.0  # per move that finds no smaller chains; with 0, the first will do
    bystanders: float = 0.05  # the share of moves that go to a neighbour of the chain in conflict
    width: int = 5  # of the beam


class MinConflicts:
    """One run of the search, which can be continued.

    Args:
        sites: The problem.
        orbits: The target.
        chains: A row of qubits per site to start from, as wide as the longest chain allowed.
        lengths: How much of each row is filled.
        shortest: The fewest qubits that a chain may have.
        weighting: How the weights move.
        rng: The source of chance.
    """

    def __init__(
        self,
        sites: Sites,
        orbits: Orbits,
        chains: Ints,
        lengths: Ints,
        shortest: int,
        weighting: Weighting,
        rng: np.random.Generator,
    ) -> None:
        self._sites, self._orbits = sites, orbits
        self._shortest, self._weighting = shortest, weighting
        self._state = build_state(chains, lengths, len(orbits.box), len(sites.bond) // 2)
        self._state.counters["qubit_price"] = weighting.qubit_price
        self._beam = build_beam(sites, orbits, chains.shape[1], weighting.width)
        self._rng = kernel_rng(rng)

    def trust(self, is_sound: Flags, is_met: Flags) -> None:
        """Declare, before the first move, which chains and bonds need no look."""
        self._state.sites["is_stale"], self._state.bonds["is_met"] = ~is_sound, is_met

    def run(self, work: float, deadline: Deadline) -> None:
        """Go on until so many more qubits have been looked at, or nothing can be gained."""
        limit, is_done = self.work + int(work), False
        while not is_done and self.work < limit and not deadline.expired:
            is_done = _run_moves(
                self._state,
                self._sites,
                self._orbits,
                self._beam,
                self._weighting,
                self._shortest,
                min(limit, self.work + _WORK_PER_CALL),
                self._rng,
            )

    def shorten(self, site: int, others: int, work: float, deadline: Deadline) -> bool:
        """Try to take a qubit from one of some conflict-free chains; on failure nothing changes.

        Other chains may move to make way, and those with fewer than ``others`` qubits may grow.
        """
        state = self._state
        tables = [np.asarray(table).view(np.uint8) for table in state]
        saved = [table.copy() for table in tables]
        sites, counters = np.asarray(state.sites), np.asarray(state.counters)
        sites["longest"] = np.maximum(sites["length"], others)
        sites["longest"][site] = sites["length"][site] - 1
        sites["is_stale"][site] = sites["is_listed"][site] = True
        state.suspects[0], counters["num_suspects"] = site, 1
        counters["best_num_qubits"] = NOT_FOUND
        self.run(work, deadline)
        if self.has_succeeded:
            return True
        progress = counters[["moves", "work"]].copy()
        for table, before in zip(tables, saved, strict=True):
            table[...] = before
        counters[["moves", "work"]] = progress
        return False

    @property
    def lengths(self) -> Ints:
        """The present length of each chain."""
        return np.asarray(self._state.sites)["length"]

    @property
    def work(self) -> int:
        """How many qubits have been looked at."""
        return int(self._state.counters["work"][0])

    @property
    def has_succeeded(self) -> bool:
        """Whether the chains have ever been free of conflicts."""
        return bool(self._state.counters["best_num_qubits"][0] != NOT_FOUND)

    @property
    def num_conflicts(self) -> int:
        """The stale chains, surplus claims and missed bonds of the present chains."""
        state = self._state
        shared = np.maximum(state.orbits["load"] - 1, 0).sum()
        return int(state.sites["is_stale"].sum() + shared + (~state.bonds["is_met"]).sum())

    @property
    def chains(self) -> tuple[Ints, Ints]:
        """The rows and lengths of the best chains without conflicts, or else of the present."""
        state = self._state
        if self.has_succeeded:
            return state.best_chains.copy(), state.sites["best_length"].copy()
        return state.chains.copy(), state.sites["length"].copy()


@kernel
def _run_moves(
    state: TileState,
    sites: Sites,
    orbits: Orbits,
    beam: Beam,
    weighting: Weighting,
    shortest: int,
    work_limit: int,
    rng: Ints,
) -> bool:
    """Make moves up to a limit on the work, and return whether the search is over."""
    counters, num_sites = state.counters[0], len(state.sites)
    while counters.work < work_limit:
        site = _pick_conflict(state, sites, rng)
        if site == NONE:
            if counters.num_qubits < counters.best_num_qubits:
                _keep_as_best(state)
            if not weighting.price_rise or counters.num_qubits == shortest * num_sites:
                return True
            site = below(rng, num_sites)
        elif uniform(rng) < weighting.bystanders and sites.start[site] < sites.start[site + 1]:
            degree = sites.start[site + 1] - sites.start[site]
            site = sites.neighbor[sites.start[site] + below(rng, degree)]

        counters.moves += 1
        counters.work += 1
        release(state, site)
        draft = cheapest_chain(state, sites, orbits, beam, site, shortest, below(rng, 2**31 - 1))
        if draft != NONE:
            _adopt(state, sites, beam, site, draft, weighting.rise)
        occupy(state, site, weighting.rise)
        if counters.num_qubits >= counters.best_num_qubits:
            counters.qubit_price += weighting.price_rise
        if counters.moves % weighting.moves_per_fading == 0:
            _fade(state, weighting)
    return False


@step
def _pick_conflict(state: TileState, sites: Sites, rng: Ints) -> int:
    """Return a random site that is in a conflict, or NONE."""
    counters = state.counters[0]
    while counters.num_suspects:
        place = below(rng, counters.num_suspects)
        site = state.suspects[place]
        if is_in_conflict(state, sites, site):
            return site
        counters.num_suspects -= 1
        state.suspects[place] = state.suspects[counters.num_suspects]
        state.sites[site].is_listed = False
    return NONE


@step
def _adopt(state: TileState, sites: Sites, beam: Beam, site: int, draft: int, rise: float) -> None:
    """Make a draft the site's chain. The bonds that it misses gain weight."""
    for arc in range(sites.start[site], sites.start[site + 1]):
        bond = state.bonds[sites.bond[arc]]
        bond.is_met = beam.drafts[draft].bonds >> (arc - sites.start[site]) & 1
        if not bond.is_met:
            bond.weight += rise
            suspect(state, site)
            suspect(state, sites.neighbor[arc])
    length = 0
    while draft != NONE:
        state.chains[site, length], draft = beam.drafts[draft].qubit, beam.drafts[draft].parent
        length += 1
    state.sites[site].length, state.sites[site].is_stale = length, False


@step
def _keep_as_best(state: TileState) -> None:
    state.counters[0].best_num_qubits = state.counters[0].num_qubits
    for site in range(len(state.sites)):
        state.sites[site].best_length = state.sites[site].length
        for i in range(state.sites[site].length):
            state.best_chains[site, i] = state.chains[site, i]


@step
def _fade(state: TileState, weighting: Weighting) -> None:
    """Move every weight a little towards where it began."""
    for i in range(len(state.orbits)):
        state.orbits[i].weight = 1 + (state.orbits[i].weight - 1) * weighting.memory
    for i in range(len(state.bonds)):
        state.bonds[i].weight = 1 + (state.bonds[i].weight - 1) * weighting.memory
    state.counters[0].qubit_price = (
        weighting.qubit_price
        + (state.counters[0].qubit_price - weighting.qubit_price) * weighting.memory
    )
