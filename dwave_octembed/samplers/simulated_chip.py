"""A sampler with a chip's structure that needs no chip."""

from collections.abc import Hashable, Mapping
from typing import Any, cast

import dimod
import networkx as nx
from dwave.samplers import SimulatedAnnealingSampler

from dwave_octembed.hardware.chip import read_chip


class SimulatedChipSampler(dimod.Sampler, dimod.Structured):
    """Simulated annealing that accepts only the qubits and couplers of a target.

    It stands in for a quantum computer under any embedding composite. It models the chip's graph
    and nothing else: no noise, no limit on precision, and no quantum dynamics.

    Args:
        target: A NetworkX graph, or an iterable of pairs of qubits. The pair ``(q, q)`` declares a
            qubit. Later changes to the target do not reach the sampler.

    Raises:
        TypeError: If the target is neither.
        ValueError: If it is empty.

    Example:
        >>> chip = SimulatedChipSampler([(0, 1), (1, 2)])
        >>> chip.edgelist
        [(0, 1), (1, 2)]
        >>> float(chip.sample_ising({0: 1}, {(0, 1): -1}, num_reads=10, seed=0).first.energy)
        -2.0
    """

    def __init__(self, target: Any) -> None:
        chip = read_chip(target, "the target")
        self._nodelist = list(chip.labels)
        self._edgelist = [(chip.labels[p], chip.labels[q]) for p, q in chip.graph.edges.tolist()]
        # Ocean's drawing and tiling functions read a lattice's shape from these attributes.
        self._attributed_qubits = nx.Graph()
        if isinstance(target, nx.Graph):
            self._attributed_qubits.graph.update(target.graph)
            self._attributed_qubits.add_nodes_from(target.nodes(data=True))
        annealer = cast(Any, SimulatedAnnealingSampler())  # its class says ``parameters = None``
        self._annealer = annealer
        self._parameters = {**annealer.parameters, "initial_state": [], "auto_scale": []}
        # The ranges are not enforced. ParallelEmbeddingComposite scales each copy to them.
        self._properties = {
            **annealer.properties,
            "h_range": [-4.0, 4.0],
            "j_range": [-1.0, 1.0],
        }

    @property
    def nodelist(self) -> list[Hashable]:
        """The qubits."""
        return self._nodelist

    @property
    def edgelist(self) -> list[tuple[Hashable, Hashable]]:
        """The couplers, each once."""
        return self._edgelist

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`."""
        return self._parameters

    @property
    def properties(self) -> dict[str, Any]:
        """The annealer's properties, with a nominal ``h_range`` and ``j_range``."""
        return self._properties

    def to_networkx_graph(self) -> nx.Graph:
        """Return a new graph of the chip, with the target's graph and node attributes."""
        graph = self._attributed_qubits.copy()
        graph.add_nodes_from(self._nodelist)
        graph.add_edges_from(self._edgelist)
        return graph

    @dimod.bqm_structured
    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        initial_state: Mapping[Hashable, int] | None = None,
        auto_scale: bool = True,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Anneal a model whose variables are qubits and whose interactions are couplers.

        Args:
            bqm: The model.
            initial_state: Each qubit's value at the start of every read. Embedding composites
                translate it from the problem's variables.
            auto_scale: Accepted as on a quantum computer, to no effect: the default temperatures
                follow the size of the biases.
            **parameters: For ``dwave.samplers.SimulatedAnnealingSampler``, such as ``num_reads``,
                ``num_sweeps`` and ``seed``.

        Raises:
            dimod.exceptions.BinaryQuadraticModelStructureError: If the model does not fit.
        """
        if initial_state is not None:
            if parameters.get("initial_states") is not None:
                raise TypeError("pass initial_state or initial_states, not both")
            if missing := [qubit for qubit in bqm.variables if qubit not in initial_state]:
                raise ValueError(f"initial_state has no value for qubit {missing[0]!r}")
            parameters["initial_states"] = {qubit: initial_state[qubit] for qubit in bqm.variables}
            parameters.setdefault("initial_states_generator", "tile")
        return self._annealer.sample(bqm, **parameters)
