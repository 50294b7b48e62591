"""Exact reductions, against brute force."""

import dimod
import networkx as nx
import numpy as np
import pytest

from dwave_octembed.encoding.folding import Folding


def fold(graph, seed, field):
    """Whole biases make ties and cancellations common."""
    rng = np.random.default_rng(seed)
    graph = nx.convert_node_labels_to_integers(graph)
    first, second = np.array(graph.edges, int).reshape(-1, 2).T
    h = rng.integers(-field, field + 1, len(graph)).astype(float)
    couplings = first, second, rng.integers(-2, 3, len(first)) * (1.0 if seed % 2 else 0.7)
    return dimod.BQM.from_numpy_vectors(h, couplings, 0, "SPIN"), Folding(h, couplings)


def test_the_restored_optimum_is_the_models():
    sizes = set()
    for seed in range(120):
        bqm, folding = fold(nx.gnm_random_graph(10, 8 + seed % 25, seed), seed, field=seed % 5)
        sizes.add(size := len(folding.kept))
        states = 2 * (np.arange(2**size)[:, None] >> np.arange(size) & 1) - 1
        energies = bqm.energies((folding.restore(states), range(10)))
        assert energies == pytest.approx(folding.bqm.energies((states, range(size))))
        assert energies.min() == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
        assert all(folding.bqm.degree(v) > 2 for v in range(size))
    assert {0, 5, 10} <= sizes


@pytest.mark.parametrize(
    "graph", [nx.balanced_tree(3, 5), nx.cycle_graph(50), nx.ladder_graph(40), nx.star_graph(3000)]
)
def test_thin_graphs_vanish(graph):
    bqm, folding = fold(graph, seed=0, field=1)
    assert not len(folding.kept)
    restored = folding.restore(np.ones((1, 0)))
    assert bqm.energies((restored, range(len(graph)))) == pytest.approx([folding.bqm.offset])
