"""Sort a problem's components into kinds: those of one kind are the same graph."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, gather
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots

_MOST_MATCHED = 150  # variables; larger components are alike only if they are numbered alike
_LONGEST_WALK = 6  # closed walks up to this length tell variables apart, and floats count them


class Kind(NamedTuple):
    """Like components."""

    graph: IndexGraph
    members: list[Ints]  # per component: the variable that each node of the graph stands for


def count_components(problem: IndexGraph) -> int:
    """Return how many components have an interaction."""
    roots = component_roots(problem.num_nodes, problem.edges)
    return len(np.unique(roots[problem.degrees > 0]))


def like_components(problem: IndexGraph) -> list[Kind]:
    """Return the kinds of component, those with the most interactions first."""
    roots, number = np.unique(
        component_roots(problem.num_nodes, problem.edges), return_inverse=True
    )
    variables = gather(number, np.arange(problem.num_nodes), len(roots))
    edges = gather(number[problem.edges[:, 0]], np.arange(problem.num_edges), len(roots))
    numbered_alike: dict[bytes, Kind] = {}
    for nodes, rows in zip(map(np.array, variables), edges, strict=True):
        graph = IndexGraph(len(nodes), np.searchsorted(nodes, problem.edges[list(rows)]))
        numbered_alike.setdefault(graph.edges.tobytes(), Kind(graph, [])).members.append(nodes)

    similar: dict[bytes, list[Kind]] = defaultdict(list)
    for edge_list, kind in numbered_alike.items():
        is_small = kind.graph.num_nodes <= _MOST_MATCHED
        key = np.sort(_closed_walks(kind.graph), axis=0).tobytes() if is_small else edge_list
        for known in similar[key]:
            if (image := _isomorphism(known.graph, kind.graph)) is not None:
                known.members.extend(nodes[image] for nodes in kind.members)
                break
        else:
            similar[key].append(kind)
    kinds = [kind for group in similar.values() for kind in group]
    return sorted(kinds, key=lambda kind: -kind.graph.num_edges)


def _closed_walks(graph: IndexGraph) -> Ints:
    """Return a row per node, with its number of closed walks of each length."""
    matrix = np.zeros((graph.num_nodes, graph.num_nodes))
    matrix[*graph.edges.T] = matrix[*graph.edges.T[::-1]] = 1
    powers = (np.linalg.matrix_power(matrix, length) for length in range(2, _LONGEST_WALK + 1))
    return np.stack([power.diagonal() for power in powers], axis=1).astype(np.int64)


def _isomorphism(first: IndexGraph, second: IndexGraph) -> Ints | None:
    """Return the node of the second graph for each of the first, if the two are the same."""
    import networkx as nx  # most searches never get here, and need not wait for it to load

    pair = []
    for graph in first, second:
        walks = map(tuple, _closed_walks(graph).tolist())
        pair.append(labeled := nx.Graph())
        labeled.add_nodes_from((node, {"walks": row}) for node, row in enumerate(walks))
        labeled.add_edges_from(graph.edges.tolist())
    image = nx.vf2pp_isomorphism(*pair, node_label="walks")
    return None if image is None else np.array([image[node] for node in range(first.num_nodes)])
