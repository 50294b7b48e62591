"""The graph that is to be embedded."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self

from dwave_octembed._core.graph import IndexGraph, read_edges


class Problem(IndexGraph):
    """A problem as subroutines see it: its variables are 0, 1, 2 and so on. Never change it.

    Args:
        S: A NetworkX graph or an iterable of pairs, as for :func:`find_embedding`.

    Attributes:
        labels: Each variable's label in ``S``.
        num_nodes: How many variables there are.
        edges: An array with a row ``(u, v)`` per interaction, ``u < v``, in sorted order.

    Example:
        >>> problem = Problem([("a", "b"), ("b", "c")])
        >>> problem.labels, problem.degrees.tolist(), problem.neighbors(1).tolist()
        (('a', 'b', 'c'), [1, 2, 1], [0, 2])
    """

    def __init__(self, S: Any) -> None:
        if isinstance(S, tuple | list) and any(isinstance(part, Mapping) for part in S[:2]):
            raise TypeError(
                "the problem S must be one graph or model, not its parts: "
                "for (h, J), pass dimod.BQM.from_ising(h, J)"
            )
        pairs, labels = read_edges(S, "the problem S")
        super().__init__(len(labels), pairs)
        self.labels: tuple[Hashable, ...] = tuple(labels)

    @classmethod
    def from_indices(cls, graph: IndexGraph, labels: Iterable[Hashable]) -> Self:
        """Return the problem for a graph that is on indices already."""
        problem = cls.__new__(cls)
        IndexGraph.__init__(problem, graph.num_nodes, graph.edges)
        problem.labels = tuple(labels)
        return problem
