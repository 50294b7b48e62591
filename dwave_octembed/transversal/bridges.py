"""Split a graph at its bridges, which lie on no cycle and so never matter to a transversal."""

from collections.abc import Iterator

import numpy as np

from dwave_octembed._core.arrays import Ints, offsets
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel


def delete_bridges(graph: IndexGraph) -> tuple[IndexGraph, Ints]:
    """Return the graph without its bridges, and the number of each node's component in that."""
    scratch = np.full((6, graph.num_nodes), -1, np.int32)
    component, visit_time, low, entry_arc, next_arc, pending = scratch
    _label_components(graph.adjacency, component, visit_time, low, entry_arc, next_arc, pending)
    first, second = component[graph.edges].T
    return IndexGraph(graph.num_nodes, graph.edges[first == second]), component


def component_graphs(
    graph: IndexGraph, component: Ints, wanted: Ints
) -> Iterator[tuple[Ints, IndexGraph]]:
    """Yield the nodes and the graph of each wanted component, at the cost of its own size."""
    edge_component = component[graph.edges[:, 0]]
    nodes = np.argsort(component, kind="stable")
    edges = graph.edges[np.argsort(edge_component, kind="stable")]
    node_start = offsets(np.bincount(component))
    edge_start = offsets(np.bincount(edge_component, minlength=len(node_start)))
    for number in wanted:
        members = nodes[node_start[number] : node_start[number + 1]]
        ends = np.searchsorted(members, edges[edge_start[number] : edge_start[number + 1]])
        yield members, IndexGraph(len(members), ends)


@kernel
def _label_components(
    adjacency: Adjacency,
    component: Ints,
    visit_time: Ints,
    low: Ints,
    entry_arc: Ints,
    next_arc: Ints,
    pending: Ints,
) -> None:
    """Run Tarjan's depth-first search; ``low`` is the earliest visit that a subtree links to."""
    clock = num_pending = 0
    for root in range(len(component)):
        node = root
        while component[root] < 0:
            if visit_time[node] < 0:
                visit_time[node] = low[node] = clock
                next_arc[node] = adjacency.start[node]
                pending[num_pending] = node
                clock += 1
                num_pending += 1
            arc = next_arc[node]
            if arc < adjacency.start[node + 1]:
                next_arc[node] += 1
                neighbor = adjacency.neighbor[arc]
                if visit_time[neighbor] < 0:
                    entry_arc[neighbor] = arc
                    node = neighbor
                elif adjacency.reverse[arc] != entry_arc[node]:
                    low[node] = min(low[node], visit_time[neighbor])
                continue
            if low[node] == visit_time[node]:  # entered by a bridge, or the root
                while component[node] < 0:
                    num_pending -= 1
                    component[pending[num_pending]] = node
            if node != root:
                parent = adjacency.neighbor[adjacency.reverse[entry_arc[node]]]
                low[parent] = min(low[parent], low[node])
                node = parent
