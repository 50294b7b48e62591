"""A QPU's lists and properties, for a target in any of its forms."""

import contextlib
import copy
import os
from collections.abc import Hashable, Mapping
from numbers import Integral
from typing import Any

import networkx as nx
from dwave.system import qpu_graph
from dwave.system.testing import MockDWaveSampler

from dwave_octembed.formats.files import decode, read_bytes
from dwave_octembed.formats.literals import parse_json
from dwave_octembed.formats.targets import read_target
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.simulator.topology import (
    NO_LATTICE,
    Topology,
    find_topology,
    stated_topology,
)

# Where an Advantage2 differs from Ocean's mock, which has the ranges of an Advantage.
_ADVANTAGE2 = {"h_range": [-6.0, 6.0], "per_group_coupling_range": [-13.0, 10.0]}
_ADVANTAGE2_TILE = 4
_SUMMED_LIMITS = {"per_qubit_coupling_range", "per_group_coupling_range"}
_LARGEST_INDEX = 1_000_000  # a list with an entry for every integer up to a label must fit


class ChipDescription:
    """What a QPU with the target's graph would tell about itself.

    Attributes:
        qubits: Sorted, if the labels can be.
        couplers: Likewise, each with its lower qubit first.
        topology: The lattice that holds the chip.
        is_numbered: Whether a qubit's label is its place in a list such as ``flux_biases``.
        properties: A solver's own, where they were given, and nominal ones for the rest.
    """

    def __init__(self, target: Any) -> None:
        graph, given = _graph_and_properties(target)
        chip = read_chip(graph, "the target")
        self._attributes = nx.Graph()  # Ocean's drawing functions read these
        if isinstance(graph, nx.Graph):
            self._attributes.graph.update(graph.graph)
            self._attributes.add_nodes_from(graph.nodes(data=True))
        self.qubits, self.couplers = _sorted_lists(chip)
        stated = _topology_in(given) or stated_topology(self._attributes.graph)
        self.topology = find_topology(chip, stated)
        self.is_numbered = all(
            isinstance(q, Integral) and 0 <= int(q) < _LARGEST_INDEX for q in self.qubits
        )
        self.properties = self._properties(given)

    @property
    def has_coupling_groups(self) -> bool:
        """Whether Ocean can tell which couplers share a limit on their sum."""
        family, shape = self.topology
        return self.is_numbered and family == "zephyr" and shape[-1] == _ADVANTAGE2_TILE

    def graph(self) -> nx.Graph:
        """Return a new graph, with the target's attributes or else those of its lattice."""
        graph = self._attributes.copy()
        graph.add_nodes_from(self.qubits)
        graph.add_edges_from(self.couplers)
        if "family" not in graph.graph and self.topology != NO_LATTICE and self.is_numbered:
            return nx.compose(qpu_graph(*self.topology, self.qubits, self.couplers), graph)
        return graph

    def _properties(self, given: Mapping[str, Any]) -> dict[str, Any]:
        nominal = MockDWaveSampler(topology_type="chimera", topology_shape=[1, 1, 1]).properties
        if self.has_coupling_groups:
            del nominal["per_qubit_coupling_range"]
            nominal |= copy.deepcopy(_ADVANTAGE2)
        if _SUMMED_LIMITS & given.keys():
            nominal = {name: nominal[name] for name in nominal.keys() - _SUMMED_LIMITS}

        working = set(self.qubits)
        places: Any = self.qubits
        if self.is_numbered:
            places = range(max(self.topology.num_qubits, int(max(places)) + 1))
        nominal |= {
            "chip_id": "SimulatedChipSampler",
            "num_qubits": len(places),
            "anneal_offset_ranges": [[-0.5, 0.5] if q in working else [0, 0] for q in places],
        }
        derived = {
            "topology": {"type": self.topology.type, "shape": list(self.topology.shape)},
            "qubits": list(self.qubits),
            "couplers": list(map(list, self.couplers)),
        }
        kept = {
            name: copy.deepcopy(value)
            for name, value in given.items()
            if name not in derived and value is not None
        }
        return nominal | kept | derived


def _graph_and_properties(target: Any) -> tuple[Any, Mapping[str, Any]]:
    if isinstance(target, str | os.PathLike):
        return read_target(target), _properties_in_file(target)
    given = _solver_properties(target)
    if not given:
        return target, {}
    if given.get("couplers") is None:
        raise ValueError("a solver's properties must list its 'couplers'")
    return [*given["couplers"], *((qubit, qubit) for qubit in given.get("qubits", ()))], given


def _properties_in_file(path: Any) -> Mapping[str, Any]:
    if os.path.isfile(path):
        with contextlib.suppress(ValueError):  # it is an edge list
            return _solver_properties(parse_json(decode(read_bytes(path))))
    return {}


def _solver_properties(target: Any) -> Mapping[str, Any]:
    """Return the properties, or none: a mapping may also have pairs of qubits as its keys."""
    if not isinstance(target, Mapping):
        return {}
    properties = target.get("properties", target)  # a solver's whole description nests them
    names = {"qubits", "couplers", "topology", "chip_id"}
    return properties if isinstance(properties, Mapping) and names & properties.keys() else {}


def _topology_in(properties: Mapping[str, Any]) -> Topology | None:
    match properties.get("topology"):
        case {"type": str(family), "shape": [*shape]} if all(type(size) is int for size in shape):
            return Topology(family.lower(), tuple(shape))
    return None


def _sorted_lists(chip: Chip) -> tuple[list[Hashable], list[tuple[Hashable, Hashable]]]:
    qubits: list[Any] = list(chip.labels)
    with contextlib.suppress(TypeError):  # labels of mixed types keep their order
        qubits = sorted(qubits)
    place = {qubit: i for i, qubit in enumerate(qubits)}
    places = [place[label] for label in chip.labels]
    pairs = sorted(sorted((places[p], places[q])) for p, q in chip.graph.edges.tolist())
    return qubits, [(qubits[p], qubits[q]) for p, q in pairs]
