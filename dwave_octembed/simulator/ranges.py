"""How a QPU fits a model into the ranges of its biases."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from dwave.system.coupling_groups import coupling_groups

from dwave_octembed._core.arrays import Floats
from dwave_octembed.simulator.ising import Ising
from dwave_octembed.simulator.properties import ChipDescription

_ROUNDING = 1e-9  # a model that was scaled to the very limit is within it


class Overshoot(NamedTuple):
    """A value of a model as a multiple of the limit on it; above 1, it is out of range."""

    ratio: float
    description: str

    @property
    def is_out_of_range(self) -> bool:
        return self.ratio > 1 + _ROUNDING


def largest_overshoot(model: Ising, qubits: Sequence[Hashable], chip: ChipDescription) -> Overshoot:
    """Return the value that comes nearest to its limit. ``auto_scale`` divides by its ratio."""
    largest = Overshoot(0.0, "")
    for name, values, what, owners in _limited_values(model, qubits, chip):
        if name not in chip.properties or not len(values):
            continue
        low, high = chip.properties[name]
        ratios = np.maximum(values / low, values / high)
        worst = ratios.argmax()
        if ratios[worst] > largest.ratio:
            description = (
                f"{what} {owners[worst]!r} is {values[worst]:g}, outside {name} [{low:g}, {high:g}]"
            )
            largest = Overshoot(float(ratios[worst]), description)
    return largest


def _limited_values(
    model: Ising, qubits: Sequence[Hashable], chip: ChipDescription
) -> Iterator[tuple[str, Floats, str, Sequence[Hashable]]]:
    """Yield each limit's property, the values under it, and words and labels for a message."""
    ends = zip(model.first.tolist(), model.second.tolist(), strict=True)
    couplers = [(qubits[p], qubits[q]) for p, q in ends]
    yield "h_range", model.h, "the bias of qubit", qubits
    yield "extended_j_range", model.j, "the bias of coupler", couplers
    sums = model.sum_at_qubits(model.j)
    yield "per_qubit_coupling_range", sums, "the sum of the couplings at qubit", qubits
    if chip.has_coupling_groups:
        graph = nx.Graph(family="zephyr", rows=chip.topology.shape[0])
        graph.add_weighted_edges_from((*pair, j) for pair, j in zip(couplers, model.j, strict=True))
        groups = [group for group in coupling_groups(graph) if group]
        sums = np.array([sum(graph[p][q]["weight"] for p, q in group) for group in groups])
        centers = [group[0][1] for group in groups]
        yield "per_group_coupling_range", sums, "the sum of a coupler group at qubit", centers
