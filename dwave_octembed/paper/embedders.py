"""The paper's embedders, which give each variable its lines of the biclique.

The first three lay out any problem as they would a complete graph. The OCT embedders give two lines
only to the variables of an odd cycle transversal.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.checks import check_count
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import Biclique
from dwave_octembed.paper.layout import LaidOutEmbedding, Layout, require_biclique
from dwave_octembed.paper.lines import NO_LINE
from dwave_octembed.paper.virtual import VirtualEmbedding, VirtualHardware
from dwave_octembed.transversal.exact import minimum_sides
from dwave_octembed.transversal.greedy import greedy_sides
from dwave_octembed.transversal.sides import LEFT, RIGHT, TRANSVERSAL, fit_sides


@dataclass(frozen=True)
class NativeEmbed:
    """Give variable i the i-th vertical and the i-th horizontal line of the :class:`Biclique`.

    Chains are shaped like a plus, and each interaction has two couplers.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import Pipeline
        >>> chains = Pipeline(NativeEmbed())(nx.complete_graph(8), chimera_graph(2))
        >>> sum(map(len, chains.values()))
        32
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding | None:
        """Return the embedding, or None if a side has fewer lines than there are variables."""
        layout = _native_layout(problem, require_biclique(self, hardware))
        return None if layout is None else LaidOutEmbedding(layout, layout.all_arcs())


@dataclass(frozen=True)
class TriadEmbed:
    """Choi's TRIAD: the native layout in the :class:`Biclique`, cut down to a triangle.

    Chains are shaped like an L, and ignore which interactions exist. On a faultless Chimera with
    shores of t, each of the N chains has ``ceil(N / t) + 1`` qubits.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import Pipeline
        >>> chains = Pipeline(TriadEmbed())(nx.complete_graph(8), chimera_graph(2))
        >>> sum(map(len, chains.values()))
        24
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding | None:
        """Return the embedding, or None if a side has fewer lines than there are variables."""
        layout = _native_layout(problem, require_biclique(self, hardware))
        if layout is None:
            return None
        return LaidOutEmbedding(layout, np.stack(np.triu_indices(problem.num_nodes), axis=1))


@dataclass(frozen=True)
class KlymkoEmbed:
    """The layout of Klymko, Sullivan and Humble: N variables on N - 1 lines a side.

    The last two variables take one line each of the :class:`Biclique`, and the others two. It
    holds one variable more than TRIAD does, in longer chains.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import Pipeline
        >>> len(Pipeline(KlymkoEmbed())(nx.complete_graph(9), chimera_graph(2)))
        9
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding | None:
        """Return the embedding, or None if a side has too few lines."""
        biclique, size = require_biclique(self, hardware), problem.num_nodes
        if size < 2:
            return NativeEmbed()(problem, hardware, context)
        if (lines := biclique.select(size - 1, size - 1)) is None:
            return None
        vertical, horizontal = np.append(lines[0], NO_LINE), np.insert(lines[1], -1, NO_LINE)
        layout = Layout(problem, biclique, vertical, horizontal)
        return LaidOutEmbedding(layout, layout.all_arcs())


def _native_layout(problem: Problem, hardware: Biclique) -> Layout | None:
    lines = hardware.select(problem.num_nodes, problem.num_nodes)
    return None if lines is None else Layout(problem, hardware, *lines)


@dataclass(frozen=True)
class OCTEmbed:
    """Lay a problem out in the :class:`Biclique` by a minimum odd cycle transversal.

    The transversal takes a vertical and a horizontal line per variable, the left side vertical
    lines and the right side horizontal ones. The search for it takes exponential time; at the
    deadline, the smallest so far is used. It is enlarged if only that balances the sides.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import Pipeline
        >>> chains = Pipeline(OCTEmbed())(nx.cycle_graph(7), chimera_graph(1))
        >>> sorted(map(len, chains.values()))
        [1, 1, 1, 1, 1, 1, 2]
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding | None:
        """Return the embedding, or None if there are too few lines."""
        biclique = require_biclique(self, hardware)
        if _is_too_large(problem, biclique):
            return None
        return lay_out(problem, biclique, minimum_sides(problem, context.deadline)[0])


@dataclass(frozen=True)
class FastOCTEmbed:
    """Lay a problem out as :class:`OCTEmbed` does, by the best of many greedy transversals.

    Args:
        runs: How many to try, each in linear time. Fewer are tried if the deadline comes first.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import Pipeline
        >>> problem = nx.complete_bipartite_graph(8, 8)
        >>> chains = Pipeline(FastOCTEmbed(runs=100))(problem, chimera_graph(2))
        >>> sum(map(len, chains.values()))
        32
    """

    runs: int = 10_000

    def __post_init__(self) -> None:
        check_count("runs", self.runs, 1)

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding | None:
        """Return the embedding, or None if there are too few lines."""
        biclique = require_biclique(self, hardware)
        if _is_too_large(problem, biclique):
            return None
        sides = greedy_sides(problem, self.runs, context.rng, context.deadline, biclique.num_wires)
        return lay_out(problem, biclique, sides)


def lay_out(problem: Problem, hardware: Biclique, sides: Ints) -> VirtualEmbedding | None:
    """Return the OCT layout of a decomposition, with the transversal on the first lines."""
    for arranged in _arrangements(problem, hardware, sides):
        transversal = np.flatnonzero(arranged == TRANSVERSAL)
        owners = [np.append(transversal, np.flatnonzero(arranged == s)) for s in (LEFT, RIGHT)]
        if selected := hardware.select(len(owners[0]), len(owners[1])):
            vertical, horizontal = np.full((2, problem.num_nodes), NO_LINE)
            vertical[owners[0]], horizontal[owners[1]] = selected
            layout = Layout(problem, hardware, vertical, horizontal)
            return LaidOutEmbedding(layout, layout.all_arcs())
    return None


def _arrangements(problem: Problem, hardware: Biclique, sides: Ints) -> Iterator[Ints]:
    """Yield the decomposition, its mirror image, and then one that is rebalanced to fit."""
    if problem.num_nodes + np.count_nonzero(sides == TRANSVERSAL) > sum(hardware.num_wires):
        return
    yield sides
    yield np.where(sides == TRANSVERSAL, sides, sides ^ 1)
    if (fitted := fit_sides(problem, sides, hardware.capacity)) is not None:
        yield fitted


def _is_too_large(problem: Problem, hardware: Biclique) -> bool:
    vertical, horizontal = hardware.num_wires
    return problem.num_nodes > vertical + horizontal or problem.num_edges > vertical * horizontal
