"""The placers for complete and complete bipartite graphs."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, Records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import VERTICAL
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.solvers.cliques.arms import ArmGrid, arm_grid, arm_grids
from dwave_octembed.solvers.cliques.rectangle import best_rectangle
from dwave_octembed.solvers.cliques.staircase import Staircase, best_staircase, enlarge
from dwave_octembed.solvers.wires.spans import chains_of, lengths_of, require_wires

_RETRIED = 2  # so many narrower staircases may still fit, if other wires are blocked
_PLACES_PER_SEARCHED = 6  # tables for so many places take as long as a search from one


def biclique_side(graph: IndexGraph) -> Flags | None:
    """Return which nodes form one side of a complete bipartite graph, or None if it is none."""
    degree = int(graph.degrees[0])
    if not 0 < graph.num_edges == degree * (graph.num_nodes - degree):
        return None
    side = np.zeros(graph.num_nodes, bool)
    side[graph.edges[:degree, 1]] = True  # the first node's edges come first
    return side if np.not_equal(*side[graph.edges].T).all() else None


@dataclass(frozen=True)
class CliqueEmbed:
    """Gives each variable an L-shaped chain that crosses all others, if so many fit.

    Attributes:
        near: A staircase is a near miss if it lacks two chains and up to this share of the rest.
        rounds: How many other ways to block missing couplers are tried after a near miss.
        reblocking: If a wider staircase fits, a limit on those rounds times the grid's places.
    """

    near: float = 0.02
    rounds: int = 24
    reblocking: int = 600

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        order = context.rng.permutation(problem.num_nodes)
        period = require_wires(chip).lattice.period
        layouts = (
            (spans, order)
            for grid in arm_grids(chip)
            for spans in self._layouts(grid, problem.num_nodes, period, context)
        )
        return _best_of(layouts, problem, chip, context)

    def _layouts(
        self, grid: ArmGrid, size: int, period: int, context: Context
    ) -> Iterator[Records]:
        """Yield the narrowest staircase that is large enough, under ever lower limits if asked."""
        band_size = min(arms.band_size for arms in grid.sides)
        widths = range(math.ceil(size / band_size), min(a.num_bands for a in grid.sides) + 1)
        limit = None
        while staircase := self._narrowest(grid, size, widths, limit, context):
            yield (spans := staircase.spans(size))
            if grid.is_staggered and staircase.width % 2 == 0 and staircase.width + 1 in widths:
                # Only with an odd number of stairs can every arm end where its last qubit does.
                wider = best_staircase(grid, staircase.width + 1, limit)
                if wider.size >= size:
                    yield wider.spans(size)
            longest = int(_chain_lengths(spans).max())
            is_allowed = longest <= (context.max_chain_length or longest)
            if is_allowed and context.objective in ("qubits", "balanced"):
                return
            limit = longest - 1
            widest = (limit - 1) * period // band_size  # past it, most chains are too long
            narrowest = max(widths.start, staircase.width - _RETRIED)
            widths = range(narrowest, min(widths.stop, widest + 1))

    def _narrowest(
        self, grid: ArmGrid, size: int, widths: range, limit: int | None, context: Context
    ) -> Staircase | None:
        """Widen a staircase until it has enough chains, and then work on the nearest miss."""
        width, found, misses = widths.start, None, []
        while not found and width in widths and not context.deadline.expired:
            staircase = best_staircase(grid, width, limit)
            if staircase.size >= size:
                found = staircase
            else:
                misses.append(staircase)
                width += math.ceil((size - staircase.size) / grid.sides[VERTICAL].band_size)

        nearest = max(misses, key=lambda miss: miss.size, default=None)
        if not nearest or size - nearest.size > min(2 + self.near * size, len(grid.yielding)):
            return found
        affordable = self.reblocking // grid.num_places
        rounds = min(affordable, self.rounds) if found else self.rounds
        enlarged = enlarge(nearest, size, limit, rounds, context)
        return enlarged if enlarged.size >= size else found


@dataclass(frozen=True)
class BicliqueEmbed:
    """Gives the two sides of a complete bipartite graph straight chains that cross, if they fit.

    Attributes:
        reblocking: The work on other ways to block missing couplers, in ways times places.
        most_ways: The most ways in which that work is done.
        last_ways: How many ways are tried while nothing fits.
    """

    reblocking: int = 2000
    most_ways: int = 3
    last_ways: int = 16

    def __call__(self, problem: Problem, chip: Chip, context: Context) -> ChainEmbedding | None:
        side = biclique_side(problem)
        if side is None:
            return None
        grid = arm_grid(chip)
        layouts = list(_rectangles(grid, side, context))
        usual_ways = min(self.reblocking // _work_per_way(grid, len(side)), self.most_ways)
        for way in range(self.last_ways if len(grid.yielding) else 0):
            if context.deadline.expired or (layouts and way >= usual_ways):
                break
            reblocked = grid.with_yielding(grid.random_sides(context.rng))
            layouts += _rectangles(reblocked, side, context)
        return _best_of(layouts, problem, chip, context)


def _work_per_way(grid: ArmGrid, size: int) -> int:
    """Count the places where a rectangle can begin, and as many as new tables cost."""
    room = [max(1, arms.num_bands - size // (2 * arms.band_size)) for arms in grid.sides]
    return math.prod(room) + grid.num_places // _PLACES_PER_SEARCHED


def _rectangles(grid: ArmGrid, side: Flags, context: Context) -> Iterator[tuple[Records, Ints]]:
    """Yield the best rectangle both ways round, under ever lower limits."""
    first, second = np.flatnonzero(side), np.flatnonzero(~side)
    ways = [(first, second), (second, first)][: 1 if len(first) == len(second) else 2]
    for vertical, horizontal in ways:
        sizes, limit = (len(vertical), len(horizontal)), None
        while limit != 0 and not context.deadline.expired:
            if (spans := best_rectangle(grid, sizes, limit)) is None:
                break
            yield spans, np.concatenate([vertical, horizontal])
            limit = int(_chain_lengths(spans).max()) - 1


def _best_of(
    layouts: Iterable[tuple[Records, Ints]], problem: Problem, chip: Chip, context: Context
) -> ChainEmbedding | None:
    """Return the best layout's chains. Each layout comes with the variable of each chain."""
    score = context.scoring.score
    best = min(layouts, key=lambda pair: score(_chain_lengths(*pair)), default=None)
    if best is None:
        return None
    spans, variables = best
    by_variable = spans.reshape(-1, 2)[variables.argsort()].ravel()
    return ChainEmbedding(problem, chip, chains_of(by_variable, chip, context.constraints))


def _chain_lengths(spans: Records, variables: Ints | None = None) -> Ints:
    lengths = lengths_of(spans).reshape(-1, 2).sum(axis=1)
    return lengths if variables is None else lengths[variables.argsort()]
