"""Virtual hardware, and embeddings in it.

A template is a graph of virtual qubits, and psi is its minor embedding in a chip. phi embeds the
problem in the template, and the real chains chi follow from the two. Subroutines that think in real
chains fit into a pipeline through a template that is made to measure.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import count, groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dwave_octembed._core.arrays import Ints
from dwave_octembed._core.graph import IndexGraph, read_graph
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.minors import owners, require_minor
from dwave_octembed.model.problem import Problem


class VirtualHardware:
    """A graph of virtual qubits, each of which stands for a connected set of real ones.

    Args:
        template: The graph of virtual qubits, as a NetworkX graph or an edge list.
        psi: Each virtual qubit's real qubits, by the target's labels.
        target: The chip, as a NetworkX graph, an edge list or another hardware's ``chip``.

    Attributes:
        graph: The template, on the indices 0, 1, 2 and so on.
        labels: Each virtual qubit's label in ``template``.
        psi: Each virtual qubit's real qubits, as indices of ``chip``.
        chip: The target. Its ``graph`` is on qubit indices, and ``labels`` names them.

    Raises:
        ValueError: If ``psi`` is no minor embedding of the template in the target.

    Example:
        >>> path = [(10, 11), (11, 12)]
        >>> hardware = VirtualHardware([("a", "b")], {"a": [10, 11], "b": [12]}, path)
        >>> hardware.labels, hardware.psi
        (('a', 'b'), ((0, 1), (2,)))
    """

    chip: Chip
    labels: Sequence[Hashable]
    psi: Sequence[tuple[int, ...]]

    def __init__(self, template: Any, psi: Mapping[Any, Iterable[Hashable]], target: Any) -> None:
        self.chip = read_chip(target)
        self.graph, labels = read_graph(template, "the template")
        self.labels = tuple(labels)
        try:
            self.psi = tuple(tuple(self.chip.index[q] for q in psi.get(v, ())) for v in labels)
        except KeyError as error:
            raise ValueError(f"psi uses {error}, which is no qubit of the target") from None
        require_minor("psi", self.psi, (self.graph, labels), (self.chip.graph, self.chip.labels))

    @cached_property
    def graph(self) -> IndexGraph:
        """The template. Unless one was given, it has an edge wherever a coupler allows."""
        ends = self._owner[self.chip.graph.edges]
        return IndexGraph(len(self.psi), ends[(ends >= 0).all(axis=1)])

    def trim(self, kept_edges: Ints) -> dict[int, tuple[int, ...]]:
        """Return the part of psi that these template edges need, for each end of one."""
        needed: dict[int, set[int]] = {}
        for qubit in np.unique(self._couplers[self.graph.edge_ids(*kept_edges.T)]).tolist():
            needed.setdefault(int(self._owner[qubit]), set()).add(qubit)
        return {node: self._connect(node, qubits) for node, qubits in needed.items()}

    @cached_property
    def _owner(self) -> Ints:
        return owners(self.psi, self.chip.graph)

    @cached_property
    def _couplers(self) -> Ints:
        """The one coupler that each template edge stands for."""
        couplers = self.chip.graph.edges
        chosen = np.empty((self.graph.num_edges + 1, 2), np.int32)  # a spare row takes the id -1
        chosen[self.graph.edge_ids(*self._owner[couplers].T)] = couplers
        return chosen[:-1]

    def _connect(self, node: int, needed: set[int]) -> tuple[int, ...]:
        """Return the needed qubits of a virtual qubit, with shortest paths from one to the rest."""
        root = min(needed)
        members, parent, queue = set(self.psi[node]), {root: root}, [root]
        for qubit in queue:
            for neighbor in members.intersection(self.chip.graph.neighbors(qubit).tolist()):
                if neighbor not in parent:
                    parent[neighbor] = qubit
                    queue.append(neighbor)
        for qubit in reversed(queue):
            if qubit in needed:
                needed.add(parent[qubit])
        return tuple(q for q in self.psi[node] if q in needed)


class VirtualEmbedding:
    """A minor embedding of the problem in a template. Make a new one rather than change it.

    Args:
        problem: The problem graph that the pipeline passed in.
        hardware: The virtual hardware.
        phi: Each variable's virtual qubits, as indices of ``hardware.graph``.
        kept_edges: The template edges that chains may rely on, as pairs. By default, all those
            that join the two ends of an interaction or lie within one variable.

    Raises:
        ValueError: If ``phi`` is no minor embedding in the kept edges.

    Example:
        An embedder that gives each variable the virtual qubit of the same number:

        >>> def in_order(problem, hardware, context):
        ...     return VirtualEmbedding(problem, hardware, [[v] for v in range(problem.num_nodes)])
        >>> from dwave_octembed import Pipeline
        >>> pair = VirtualHardware([("a", "b")], {"a": [1, 2], "b": [3]}, [(1, 2), (2, 3)])
        >>> Pipeline(in_order, template=pair)([("x", "y")], [(1, 2), (2, 3)])
        {'x': [2], 'y': [3]}
    """

    def __init__(
        self,
        problem: Problem,
        hardware: VirtualHardware,
        phi: Iterable[Iterable[int]],
        kept_edges: ArrayLike | None = None,
    ) -> None:
        self.problem = problem
        self.hardware = hardware
        self.phi = tuple(tuple(map(int, nodes)) for nodes in phi)
        template = hardware.graph
        if kept_edges is not None:
            template = IndexGraph(template.num_nodes, np.asarray(kept_edges))
            if not hardware.graph.has_edges(*template.edges.T).all():
                raise ValueError("kept_edges holds a pair that is no edge of the template")
            self.kept_edges = template.edges
        variables = range(problem.num_nodes)
        require_minor("phi", self.phi, (problem, variables), (template, hardware.labels))

    @cached_property
    def kept_edges(self) -> Ints:
        """The template edges that chains may rely on, as rows of two virtual qubits."""
        template = self.hardware.graph
        u, v = owners(self.phi, template)[template.edges].T
        return template.edges[((u == v) & (u >= 0)) | self.problem.has_edges(u, v)]

    @cached_property
    def chi(self) -> ChainEmbedding:
        """The chains: psi of phi, trimmed to the qubits that the kept edges need."""
        trimmed = self.hardware.trim(self.kept_edges)
        chains = (
            [qubit for node in nodes for qubit in trimmed.get(node, ())]
            or self.hardware.psi[nodes[0]][:1]
            for nodes in self.phi
        )
        return ChainEmbedding(self.problem, self.hardware.chip, chains)

    @property
    def num_qubits(self) -> int:
        """How many real qubits ``chi`` uses."""
        return self.chi.num_qubits


class ChainTemplate(VirtualHardware):
    """A template made to measure: each virtual qubit is a piece of one chain."""

    def __init__(self, chip: Chip, psi: Sequence[tuple[int, ...]]) -> None:
        self.chip, self.psi, self.labels = chip, psi, range(len(psi))


class VirtualChains(VirtualEmbedding):
    """Real chains, as a reduction expects them. It has conflicts if they have."""

    def __init__(self, chains: ChainEmbedding) -> None:
        self.problem, self._chains = chains.problem, chains
        pieces = [_pieces(chain, chains.chip) for chain in chains.chains]
        numbers = count()
        self.phi = tuple(tuple(next(numbers) for _ in own) for own in pieces)
        self.hardware = ChainTemplate(chains.chip, [piece for own in pieces for piece in own])

    @cached_property
    def chi(self) -> ChainEmbedding:
        """The chains, with nothing trimmed."""
        return self._chains


def _pieces(chain: tuple[int, ...], chip: Chip) -> list[tuple[int, ...]]:
    """Return a chain's straight segments if it is listed as at most two; else the whole chain."""
    if chip.wires is None:
        return [chain]
    side, wire, slot = chip.wires.places
    runs = groupby(enumerate(chain), lambda at: (side[at[1]], wire[at[1]], slot[at[1]] - at[0]))
    segments = [tuple(qubit for _, qubit in run) for _, run in runs]
    return segments if len(segments) <= 2 else [chain]
