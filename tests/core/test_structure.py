import networkx as nx
import numpy as np
import pytest

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import component_roots, far_pivots, principal_axes


@pytest.mark.parametrize("num_edges", [0, 20, 40, 80, 200])
def test_a_root_is_the_smallest_node_of_its_component(num_edges):
    edges = np.random.default_rng(num_edges).integers(60, size=(num_edges, 2))
    graph = nx.empty_graph(60)
    graph.add_edges_from(edges.tolist())
    expected = [min(nx.node_connected_component(graph, node)) for node in range(60)]
    assert component_roots(60, edges).tolist() == expected


def test_pivots_begin_with_opposite_corners_and_stay_in_their_component():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    pivots, hops = far_pivots(IndexGraph(27, [*grid.edges, (25, 26)]), 6, np.full(27, 27))
    assert pivots[:2].tolist() == [0, 24]
    assert len(set(pivots.tolist()) & set(grid)) == 6
    assert hops[0, 24] == 8


def test_scaling_recovers_points_in_space_from_their_distances():
    points = np.random.default_rng(0).normal(0, 10, (30, 3))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    found = principal_axes(distances, 3).T / np.sqrt(2)
    assert np.allclose(np.linalg.norm(found[:, None] - found, axis=2), distances, rtol=1e-3)
