import networkx as nx
import numpy as np
import pytest

from dwave_octembed import Context
from dwave_octembed._core.graph import read_graph
from dwave_octembed.solvers.wires.plane import lay_out_in_square


def draw(graph):
    problem = read_graph(graph, "S")[0]
    return problem, lay_out_in_square(problem, Context(rng=np.random.default_rng(0)))


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(1), nx.empty_graph(30), nx.path_graph(2), nx.star_graph(50)]
)
def test_every_node_gets_a_point_of_its_own(graph):
    _, points = draw(graph)
    assert ((points > 0) & (points < 1)).all()
    assert len(np.unique(points, axis=1).T) == len(graph)


@pytest.mark.parametrize(("copies", "spacings"), [(1, 2), (4, 4)])
def test_neighbours_lie_close_together(copies, spacings):
    problem, points = draw(nx.disjoint_union_all([nx.grid_2d_graph(16, 16)] * copies))
    lengths = np.abs(np.diff(points[:, problem.edges])).sum(axis=0)
    assert lengths.mean() < spacings * problem.num_nodes**-0.5  # at random: 10 or 20 spacings
