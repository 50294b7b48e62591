"""Mend laid chains at faults and creases, with the search that found their tile, and trim them.

Trimming takes qubits from valid chains one at a time, by moving the chains around them. It undoes
most of what mending added, and shortens the chains at borders and vacancies.
"""

import math

import numpy as np

from dwave_octembed._core.arrays import Ints, flatten, gather, offsets
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.minors import find_defects
from dwave_octembed.solvers.crystal.conflicts import MinConflicts, Weighting
from dwave_octembed.solvers.crystal.quotient import MOST_BONDS, plain_orbits, plain_sites

# Weights must rise slowly here. Otherwise sound chains give way too soon, and the crystal melts.
_MENDING = Weighting(
    qubit_price=0.7, rise=0.02, memory=0.97, moves_per_fading=500, bystanders=0.3, width=10
)
# With cheap qubits, chains grow until they reach the free ones, which may be far from the fault.
_LAVISH = _MENDING._replace(qubit_price=0.15)
_LAVISH_WORK = 2500  # per variable, in a round
_WORK_PER_CONFLICT, _LEAST_WORK = 8_000, 200_000  # in a round
_PROGRESS = 0.95  # a round is fruitless unless it leaves less than this share of the conflicts
_FRUITLESS_ROUNDS = 6

_TRIMMING = _MENDING._replace(rise=0.1, width=5, bystanders=0.1)
_WORK_PER_TRY = 30_000
_LONGEST_CHAIN_FACTOR = 8  # on that work, for a chain that keeps the longest from shrinking
_LONGEST_CHAIN_FAILURES = 2  # in a row; all those chains must shrink for any to count
_FAILURES = 60  # in a row, among chains of the usual length
_COPYING_WORK = 2  # per qubit of the chip, to be able to undo a try
_LEAST_YIELD = 0.05  # the share of a sweep's tries that must succeed for another to follow


def mend(embedding: ChainEmbedding, lengths: range, context: Context) -> ChainEmbedding:
    """Return the chains with as few conflicts as chains of these lengths could reach."""
    return _mend(embedding, lengths, _MENDING, _LEAST_WORK, context)


def mend_lavishly(embedding: ChainEmbedding, longest: int, context: Context) -> ChainEmbedding:
    """Mend with more patience and more qubits. Any chain may grow to ``longest`` at least."""
    lengths = range(1, max(longest, embedding.max_chain_length) + 1)
    work = max(_LAVISH_WORK * embedding.problem.num_nodes, _LEAST_WORK)
    return _mend(embedding, lengths, _LAVISH, work, context)


def _mend(
    embedding: ChainEmbedding, lengths: range, weighting: Weighting, work: float, context: Context
) -> ChainEmbedding:
    """Search in rounds of at least so much work, until several in a row gain little."""
    if not embedding.num_conflicts:
        return embedding
    search = _start_from(embedding, lengths, weighting, context)
    fewest, best, fruitless = search.num_conflicts, search.chains, 0
    patience = _FRUITLESS_ROUNDS * math.sqrt(context.effort)
    while fewest and fruitless < patience and not context.deadline.expired:
        search.run(_WORK_PER_CONFLICT * fewest + work, context.deadline)
        conflicts = search.num_conflicts
        fruitless = 0 if conflicts < _PROGRESS * fewest else fruitless + 1
        if conflicts < fewest:
            fewest, best = conflicts, search.chains
    return _as_embedding(embedding, *best)


def _start_from(
    embedding: ChainEmbedding, lengths: range, weighting: Weighting, context: Context
) -> MinConflicts:
    """Return a search on the real chip, in which only the chains that are in conflict are stale."""
    problem, target = embedding.problem, embedding.chip.graph
    variable, qubit = flatten(embedding.chains)
    sizes = np.bincount(variable, minlength=problem.num_nodes)
    rows = np.zeros((problem.num_nodes, lengths[-1]), np.int64)
    rows[variable, np.arange(len(qubit)) - offsets(sizes)[variable]] = qubit

    _, broken, uncovered = find_defects(embedding.chains, problem, target)
    is_sound = sizes >= lengths[0]
    is_sound[broken] = False
    is_met = np.ones(problem.num_edges, bool)
    is_met[problem.edge_ids(*uncovered.T)] = False
    # Hubs, and variables that have neither a chain nor a neighbour, are left to the router.
    is_kept = (problem.degrees[problem.edges] <= MOST_BONDS).all(axis=1)
    sites = plain_sites(problem.num_nodes, problem.edges[is_kept])
    is_sound |= (np.diff(sites.start) == 0) & (sizes == 0)

    search = MinConflicts(
        sites, plain_orbits(target), rows, sizes, lengths[0], weighting, context.rng
    )
    search.trust(is_sound, is_met[is_kept])
    return search


def _as_embedding(like: ChainEmbedding, rows: Ints, lengths: Ints) -> ChainEmbedding:
    """Return a search's chains as an embedding of the same problem on the same chip."""
    variable, place = np.nonzero(np.arange(rows.shape[1]) < lengths[:, None])
    chains = gather(variable, rows[variable, place], len(rows))
    return ChainEmbedding(like.problem, like.chip, chains)


def trim(embedding: ChainEmbedding, usual: Ints, work: float, context: Context) -> ChainEmbedding:
    """Return chains that are no worse. ``usual`` has each one's length in the tile."""
    if embedding.problem.degrees.max() > MOST_BONDS:  # the search would not see a hub's edges
        return embedding
    trimmer = _Trimmer(embedding, usual, work, context)
    search, score = trimmer.search, context.scoring.score
    best, least, gained = search.chains, score(search.lengths), 1.0
    while gained > _LEAST_YIELD:
        trimmer.shorten_longest()
        gained = trimmer.sweep()
        if score(search.lengths) < least:
            best, least = search.chains, score(search.lengths)
    return _as_embedding(embedding, *best)


class _Trimmer:
    def __init__(
        self, embedding: ChainEmbedding, usual: Ints, work: float, context: Context
    ) -> None:
        self._embedding, self._usual, self._work, self._context = embedding, usual, work, context
        self.search = _start_from(
            embedding, range(1, embedding.max_chain_length + 1), _TRIMMING, context
        )
        self.search.run(1, context.deadline)  # only takes note that there is no conflict

    def shorten_longest(self) -> None:
        """Shorten the chains that exceed all of the tile's. Shorter ones may grow for that."""
        lengths, failures = self.search.lengths, 0
        while failures < _LONGEST_CHAIN_FAILURES and (longest := lengths.max()) > self._usual.max():
            variable = self._context.rng.choice(np.flatnonzero(lengths == longest))
            is_shorter = self._shorten(variable, longest - 1, _LONGEST_CHAIN_FACTOR * _WORK_PER_TRY)
            failures = 0 if is_shorter else failures + 1

    def sweep(self) -> float:
        """Try the grown chains, then those with few bonds a qubit; return the share that shrank."""
        lengths, degrees = self.search.lengths, self._embedding.problem.degrees
        is_usual = lengths <= self._usual
        order = np.lexsort((self._context.rng.random(len(lengths)), degrees / lengths, is_usual))
        tries = gains = failures = 0
        for variable in order[lengths[order] > 1].tolist():
            if failures == _FAILURES or self._is_over:
                break
            tries += 1
            if lengths[variable] > 1 and self._shorten(variable, 1, _WORK_PER_TRY):
                gains, failures = gains + 1, 0
            elif is_usual[variable]:
                failures += 1
        return gains / max(1, tries)

    @property
    def _is_over(self) -> bool:
        return self.search.work >= self._work or self._context.deadline.expired

    def _shorten(self, variable: int, others: int, work: float) -> bool:
        self._work -= _COPYING_WORK * self._embedding.chip.graph.num_nodes
        deadline = self._context.deadline
        return not self._is_over and self.search.shorten(variable, others, work, deadline)
