"""The family and shape that a QPU would report for a graph."""

import itertools
import math
from collections.abc import Iterator, Mapping
from numbers import Integral
from typing import Any, NamedTuple

import dwave.graphs
import numpy as np

from dwave_octembed._core.arrays import Ints
from dwave_octembed.hardware.chimera import Chimera
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.lattice import Lattice
from dwave_octembed.hardware.pegasus import Pegasus
from dwave_octembed.hardware.recognize import recognize
from dwave_octembed.hardware.zephyr import Zephyr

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


def stated_topology(attributes: Mapping[str, Any]) -> Topology:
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


def find_topology(chip: Chip, stated: Topology) -> Topology:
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
