"""What a QPU would tell about itself, for a target in any of its forms: lists, lattice, ranges."""

import contextlib
import copy
import functools
import hashlib
import itertools
import math
import os
from collections.abc import Hashable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import dwave.graphs
import networkx as nx
import numpy as np
from dwave.system import qpu_graph
from dwave.system.testing import MockDWaveSampler

from dwave_octembed._core.arrays import Ints
from dwave_octembed.formats.files import decode, read_bytes
from dwave_octembed.formats.literals import parse_json
from dwave_octembed.formats.targets import read_target
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip, read_chip
from dwave_octembed.hardware.lattice import Lattice
from dwave_octembed.hardware.pegasus import Pegasus
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.zephyr import Zephyr

# Where an Advantage2 differs from Ocean's mock, which has the ranges of an Advantage.
_ADVANTAGE2 = {"h_range": [-6.0, 6.0], "per_group_coupling_range": [-13.0, 10.0]}
_ADVANTAGE2_TILE = 4
_SUMMED_LIMITS = {"per_qubit_coupling_range", "per_group_coupling_range"}
_LARGEST_INDEX = 1_000_000  # a list with an entry for every integer up to a label must fit
_LONGEST_RUN = 1e6  # microseconds, as D-Wave's manual shows; Ocean's mock allows ten times that
_FEWEST_COUPLERS = 16  # one Chimera cell; less fits into some lattice by chance
_LARGEST_SIZE = 256


class Topology(NamedTuple):
    """A lattice by the names of a QPU's ``topology`` property."""

    type: str
    shape: tuple[int, ...]

    @property
    def num_qubits(self) -> int:
        """One more than the lattice's largest integer label; 0 if it is no lattice."""
        match self:
            case "chimera", (rows, columns, shore):
                return 2 * rows * columns * shore
            case "pegasus", (size,):
                return 24 * size * (size - 1)
            case "zephyr", (size, tile):
                return 4 * tile * size * (2 * size + 1)
        return 0


NO_LATTICE = Topology("other", ())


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
        stated = _topology_in(given) or _stated_topology(self._attributes.graph)
        self.topology = _find_topology(chip, stated)
        self.is_numbered = all(
            isinstance(q, Integral) and 0 <= int(q) < _LARGEST_INDEX for q in self.qubits
        )
        self.properties = self._properties(given)

    def places(self, qubits: Sequence[Hashable]) -> Ints:
        """Return where these qubits stand in a list such as ``flux_biases``."""
        if self.is_numbered:
            return np.array(qubits, int)
        place = {qubit: i for i, qubit in enumerate(self.qubits)}
        return np.array([place[qubit] for qubit in qubits], int)

    @functools.cached_property
    def graph_id(self) -> str:
        """A short name that changes with the qubits and couplers, as a QPU's does."""
        labels = [str(qubit) for qubit in itertools.chain(self.qubits, *self.couplers)]
        return hashlib.sha256(repr(labels).encode()).hexdigest()[:10]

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
        family, shape = self.topology
        if self.is_numbered and family == "zephyr" and shape[-1] == _ADVANTAGE2_TILE:
            del nominal["per_qubit_coupling_range"]
            nominal |= copy.deepcopy(_ADVANTAGE2)
        if _SUMMED_LIMITS & given.keys():
            nominal = {name: nominal[name] for name in nominal.keys() - _SUMMED_LIMITS}

        working = set(self.qubits)
        places: Any = self.qubits
        if self.is_numbered:
            stated = given.get("num_qubits") or self.topology.num_qubits
            places = range(max(stated, int(max(places)) + 1))
        nominal |= {
            "chip_id": "SimulatedChipSampler",
            "problem_run_duration_range": [0.0, _LONGEST_RUN],
            "anneal_offset_ranges": [[-0.5, 0.5] if q in working else [0, 0] for q in places],
        }
        derived = {
            "topology": {"type": family, "shape": list(shape)},
            "num_qubits": len(places),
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


def _stated_topology(attributes: Mapping[str, Any]) -> Topology:
    """Return the lattice that the attributes of one of Ocean's graphs name."""
    family, rows, columns, tile = map(attributes.get, ("family", "rows", "columns", "tile"))
    shapes: dict[Any, tuple[Any, ...]] = {
        "chimera": (rows, columns, tile),
        "pegasus": (rows,),
        "zephyr": (rows, tile),
    }
    shape = shapes.get(str(family), ())
    if shape and all(isinstance(size, Integral) and int(size) > 0 for size in shape):
        return Topology(str(family), tuple(map(int, shape)))
    return NO_LATTICE


def _find_topology(chip: Chip, stated: Topology) -> Topology:
    """Return the stated lattice if it holds the chip, or else the smallest that does."""
    if not all(isinstance(label, Integral) for label in chip.labels):
        return stated if all(isinstance(label, tuple) for label in chip.labels) else NO_LATTICE
    labels = np.array(chip.labels)
    for topology in itertools.chain([stated], _guesses(chip, int(labels.max()))):
        in_range = labels.min() >= 0 and labels.max() < topology.num_qubits
        if in_range and _has_couplers(topology, labels[chip.graph.edges].astype(np.int64)):
            return topology
    return NO_LATTICE


def _guesses(chip: Chip, largest_label: int) -> Iterator[Topology]:
    recognition = recognize(chip.graph, chip.labels)
    if not recognition or not recognition.exact or chip.graph.num_edges < _FEWEST_COUPLERS:
        return
    lattice = recognition.lattice
    for size in range(1, _LARGEST_SIZE + 1):
        if isinstance(lattice, Chimera):
            rows = math.ceil((largest_label + 1) / (2 * lattice.shore * size))
            yield Topology("chimera", (rows, size, lattice.shore))
        elif isinstance(lattice, Zephyr):
            yield Topology("zephyr", (size, lattice.tile))
        else:
            yield Topology("pegasus", (size,))


def _has_couplers(topology: Topology, couplers: Ints) -> bool:
    family, shape = topology
    lattices: dict[str, Lattice] = {
        "chimera": Chimera(shape[-1]),
        "pegasus": Pegasus(),
        "zephyr": Zephyr(shape[-1]),
    }
    converter = getattr(dwave.graphs, f"{family}_coordinates")(*shape)
    to_coordinates, lattice = getattr(converter, f"linear_to_{family}"), lattices[family]
    first, second = (lattice.place(np.vstack(to_coordinates(ends))) for ends in couplers.T)
    return bool(lattice.coupled(first, second).all())
