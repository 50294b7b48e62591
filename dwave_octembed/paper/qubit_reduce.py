"""Qubit-Reduce: keep one coupler for each interaction, and free the qubits beyond them.

An evaluation makes the choice, as a flag per interaction ``(u, v)``: true for the arc (u, v), and
false for (v, u).
"""

from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints
from dwave_octembed.model.context import Context
from dwave_octembed.paper.layout import LaidOutEmbedding, Layout, read_layout
from dwave_octembed.paper.virtual import VirtualEmbedding

MOST_EXACT_CHOICES = 20
_FAR = 2**30


@dataclass(frozen=True)
class QubitReduce:
    """Keep one coupler for each interaction, which turns plus-shaped chains into L-shaped ones.

    It accepts the :class:`Biclique`, with at most one line of each side per variable. No variable
    moves, but a line that is left without a coupler is given up.

    Args:
        exact: Try every choice of couplers (Qubit-Evaluation) rather than follow the order of the
            lines (Fast-Qubit-Evaluation). That doubles the time for each interaction with two
            couplers to choose from, and raises ValueError if there are more than 20.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import NativeEmbed, Pipeline
        >>> chains = Pipeline(NativeEmbed(), QubitReduce())(nx.complete_graph(8), chimera_graph(2))
        >>> sum(map(len, chains.values()))
        22
    """

    exact: bool = False

    def __call__(self, embedding: VirtualEmbedding, context: Context) -> VirtualEmbedding:
        """Return the reduced embedding, or the given one if that has fewer qubits."""
        layout = read_layout(self, embedding)
        evaluate = _exact_evaluation if self.exact else fast_evaluation
        arcs = layout.arcs(evaluate(layout, *layout.candidates()))
        reduced = LaidOutEmbedding(layout.without_idle_lines(arcs), arcs)
        return reduced if reduced.num_qubits <= embedding.num_qubits else embedding


def fast_evaluation(layout: Layout, forward: Flags, backward: Flags) -> Flags:
    """Where both arcs are allowed, use the vertical line that comes first. Linear time."""
    u, v = layout.problem.edges.T
    return forward & (~backward | (layout.vertical[u] < layout.vertical[v]))


def _exact_evaluation(layout: Layout, forward: Flags, backward: Flags) -> Flags:
    """Score every way to choose among the allowed arcs, and return one of the cheapest.

    The scores fill an array with an axis per open choice. A chain depends only on the choices at
    its own variable, so its length is a small array that is added by broadcasting.

    Raises:
        ValueError: If there are more than ``MOST_EXACT_CHOICES`` open choices.
    """
    is_open = forward & backward
    choices = layout.problem.edges[is_open]
    if len(choices) > MOST_EXACT_CHOICES:
        raise ValueError(
            f"the exact evaluation takes at most {MOST_EXACT_CHOICES} interactions that have two "
            f"couplers to choose from, not {len(choices)}; use QubitReduce(exact=False)"
        )
    edges = layout.problem.edges
    forced = np.where(forward[:, None], edges, edges[:, ::-1])[~is_open]
    scores = np.zeros((2,) * len(choices), np.int32)
    for variable in np.unique(choices).tolist():
        scores += _chain_lengths(layout, variable, forced, choices)
    chosen = forward.copy()
    chosen[is_open] = np.unravel_index(scores.argmin(), scores.shape)
    return chosen


def _chain_lengths(layout: Layout, variable: int, forced: Ints, choices: Ints) -> Ints:
    """Return the length of a double variable's chain under every choice at that variable."""
    lines = layout.vertical, layout.horizontal
    hulls = []
    for side in (0, 1):
        offset, line, crossing = layout.hardware.offset, lines[side][variable], lines[1 - side]
        needed = offset(line, crossing[forced[forced[:, side] == variable, 1 - side]])
        low, high = needed.min(initial=_FAR), needed.max(initial=-_FAR)
        for axis, end in np.argwhere(choices == variable).tolist():
            shape = [2 if other == axis else 1 for other in range(len(choices))]
            uses_line = np.array([end != side, end == side]).reshape(shape)
            place = offset(line, crossing[choices[axis, 1 - end]])
            low = np.minimum(low, np.where(uses_line, place, _FAR))
            high = np.maximum(high, np.where(uses_line, place, -_FAR))
        hulls.append((low, high, offset(line, crossing[variable])))
    straight = sum(np.maximum(high - low + 1, 0) for low, high, _ in hulls)
    bent = sum(np.maximum(high, own) - np.minimum(low, own) + 1 for low, high, own in hulls)
    uses_both = (hulls[0][0] < _FAR) & (hulls[1][0] < _FAR)
    return np.where(uses_both, bent, straight).astype(np.int32)
