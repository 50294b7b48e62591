"""The one check of a minor embedding, used for psi, for phi and for final chains alike."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, flatten, offsets, ranges
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots

_CLAIMS_SEEN = 4  # on one node; bounds the work on chains that are piled up, and invalid anyway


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
    return _owners(*_flatten_checked(chains, host), host)


class Claims(NamedTuple):
    """Each distinct use of a host node by a chain, sorted by node."""

    chain: Ints
    node: Ints
    piece: Ints  # the first claim of the connected piece of its chain that it lies in


def find_claims(chains: Sequence[Sequence[int]], host: IndexGraph) -> Claims:
    """Return the claims of chains that may overlap."""
    chain, node = _flatten_checked(chains, host)
    keys = np.unique(node.astype(np.int64) * len(chains) + chain)
    node, chain = np.divmod(keys, max(1, len(chains)))
    claim, beside = _nodes_beside(node, host)
    owner, is_shared = _owners(chain, node, host), np.bincount(node, minlength=host.num_nodes) > 1
    may_link = (owner[beside] == chain[claim]) | is_shared[beside]  # spares most of the lookups
    claim, beside = claim[may_link], beside[may_link]
    wanted = beside.astype(np.int64) * len(chains) + chain[claim]
    found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    links = np.stack([claim, found], axis=1)[keys[found] == wanted]
    return Claims(chain, node, component_roots(len(keys), links))


def find_defects(chains: Sequence[Sequence[int]], minor: IndexGraph, host: IndexGraph) -> Defects:
    """Check chains, one per node of ``minor``."""
    if len(chains) != minor.num_nodes:
        raise ValueError(f"{minor.num_nodes} chains are needed, not {len(chains)}")
    chain, node, piece = find_claims(chains, host)
    pieces = np.bincount(chain[piece == np.arange(len(piece))], minlength=minor.num_nodes)

    load = np.bincount(node, minlength=host.num_nodes)
    claim, beside = _nodes_beside(node, host)
    is_once = beside > node[claim]  # each coupler is met from both ends
    claim, beside = claim[is_once], beside[is_once]
    contact, other = ranges(offsets(load)[beside], np.minimum(load[beside], _CLAIMS_SEEN))
    covered = np.zeros(minor.num_edges + 1, bool)  # the spare entry takes the id -1
    covered[minor.edge_ids(chain[claim[contact]], chain[other])] = True

    listed = np.sort(flatten(chains)[1])
    shared = listed[1:][np.diff(listed) == 0]
    return Defects(shared, np.flatnonzero(pieces != 1), minor.edges[~covered[:-1]])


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


def _flatten_checked(chains: Sequence[Sequence[int]], host: IndexGraph) -> tuple[Ints, Ints]:
    chain, node = flatten(chains)
    if len(node) and not 0 <= node.min() <= node.max() < host.num_nodes:
        raise ValueError(f"a chain must hold indices from 0 to {host.num_nodes - 1}")
    return chain, node


def _owners(chain: Ints, node: Ints, host: IndexGraph) -> Ints:
    owner = np.full(host.num_nodes, -1, np.int32)
    owner[node] = chain
    return owner


def _nodes_beside(nodes: Ints, host: IndexGraph) -> tuple[Ints, Ints]:
    """Return each neighbour of each of these nodes, and before that the node's position."""
    position, arc = ranges(host.adjacency.start[nodes], host.degrees[nodes])
    return position, host.adjacency.neighbor[arc]
