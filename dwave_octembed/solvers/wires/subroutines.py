"""The wire annealer and its starts, in the form that a :class:`Pipeline` takes."""

from dataclasses import dataclass

from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import Biclique
from dwave_octembed.paper.virtual import (
    ChainTemplate,
    VirtualChains,
    VirtualEmbedding,
    VirtualHardware,
)
from dwave_octembed.solvers.cooling import require_temperature
from dwave_octembed.solvers.wires.annealer import WireAnneal, WireSchedule
from dwave_octembed.solvers.wires.starts import crowded_start, geometric_start


@dataclass(frozen=True)
class CrowdedEmbed:
    """TRIAD's triangle, squeezed onto the chip however many variables there are.

    The result has conflicts, so :class:`AnnealReduce` must follow. It needs a lattice.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import AnnealReduce, Pipeline
        >>> find = Pipeline(CrowdedEmbed(), AnnealReduce())
        >>> len(find(nx.wheel_graph(20), chimera_graph(4), random_seed=0))
        20
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding:
        return VirtualChains(crowded_start(problem, hardware.chip, context))


@dataclass(frozen=True)
class GeometricEmbed:
    """A start for sparse problems: draw the graph in the plane, and lay the drawing on the chip.

    The result has conflicts, so :class:`AnnealReduce` must follow. It needs a lattice.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import AnnealReduce, Pipeline
        >>> find = Pipeline(GeometricEmbed(), AnnealReduce(temperature=1))
        >>> len(find(nx.grid_2d_graph(6, 6), chimera_graph(6), random_seed=0))
        36
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context
    ) -> VirtualEmbedding:
        return VirtualChains(geometric_start(problem, hardware.chip, context))


@dataclass(frozen=True)
class AnnealReduce:
    """The paper's exchange reduction, annealed, with chains free to share wires.

    It accepts embeddings in a :class:`Biclique`, its own results, an embedder's plain chains, and
    the starts that :class:`CrowdedEmbed` and :class:`GeometricEmbed` make. The result lies in a
    template of its own. It is valid if the input was; otherwise :class:`Repair` should follow.

    Args:
        temperature: Where cooling begins, in qubits. Below 1, most of the start's shape survives.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import FastOCTEmbed, Pipeline
        >>> find = Pipeline(FastOCTEmbed(), AnnealReduce())
        >>> len(find(nx.petersen_graph(), chimera_graph(4), random_seed=0))
        10
    """

    temperature: float = 2.0

    def __post_init__(self) -> None:
        require_temperature(self.temperature)

    def __call__(self, embedding: VirtualEmbedding, context: Context) -> VirtualEmbedding:
        if not isinstance(embedding.hardware, Biclique | ChainTemplate):
            template = type(embedding.hardware).__name__
            raise TypeError(f"AnnealReduce accepts a Biclique or its own template, not {template}")
        chains = WireAnneal(WireSchedule(self.temperature))(embedding.chi, context)
        return embedding if chains is embedding.chi else VirtualChains(chains)
