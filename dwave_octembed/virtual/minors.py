"""The one check of a minor embedding, used for psi, for phi and for final chains alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, flatten
from dwave_octembed._core.components import component_roots
from dwave_octembed._core.graph import IndexGraph


class Defects(NamedTuple):
    """All that keeps chains from being a minor embedding."""

    shared: Ints  # host nodes, once for each surplus claim on them
    broken: Ints  # nodes of the minor whose chain is empty or in pieces
    uncovered: Ints  # edges of the minor, as rows, that no host edge stands for

    @property
    def total(self) -> int:
        """How many defects there are."""
        return len(self.shared) + len(self.broken) + len(self.uncovered)


def owners(chains: Sequence[Sequence[int]], host: IndexGraph) -> Ints:
    """Return the chain that holds each node of the host, or -1; if several do, one of them."""
    variable, node = flatten(chains)
    if len(node) and not 0 <= node.min() <= node.max() < host.num_nodes:
        raise ValueError(f"a chain must hold indices from 0 to {host.num_nodes - 1}")
    owner = np.full(host.num_nodes, -1, np.int32)
    owner[node] = variable
    return owner


def find_defects(chains: Sequence[Sequence[int]], minor: IndexGraph, host: IndexGraph) -> Defects:
    """Check chains, one per node of ``minor``. A shared node counts for only one of its chains."""
    if len(chains) != minor.num_nodes:
        raise ValueError(f"{minor.num_nodes} chains are needed, not {len(chains)}")
    owner = owners(chains, host)
    claims = np.sort(flatten(chains)[1])

    first, second = owner[host.edges[:, 0]], owner[host.edges[:, 1]]
    used = np.flatnonzero((first >= 0) & (second >= 0))
    first, second = first[used], second[used]
    roots = component_roots(host.num_nodes, host.edges[used[first == second]])
    is_root = (roots == np.arange(host.num_nodes)) & (owner >= 0)
    pieces = np.bincount(owner[is_root], minlength=minor.num_nodes)

    covered = np.zeros(minor.num_edges + 1, bool)  # the spare entry takes the id -1
    covered[minor.edge_ids(first, second)] = True
    return Defects(
        claims[1:][np.diff(claims) == 0], np.flatnonzero(pieces != 1), minor.edges[~covered[:-1]]
    )


def require_minor(
    name: str,
    chains: Sequence[Sequence[int]],
    minor: tuple[IndexGraph, Sequence[object]],
    host: tuple[IndexGraph, Sequence[object]],
) -> None:
    """Raise a ValueError that names the first defect. Each graph comes with its labels."""
    (minor_graph, label), (host_graph, host_label) = minor, host
    shared, broken, uncovered = find_defects(chains, minor_graph, host_graph)
    if len(shared):
        raise ValueError(f"{name} uses {host_label[shared[0]]!r} more than once")
    if len(broken):
        raise ValueError(f"{name} maps {label[broken[0]]!r} to an empty or disconnected set")
    if len(uncovered):
        u, v = uncovered[0]
        raise ValueError(f"{name} leaves the edge {(label[u], label[v])!r} without a coupler")
