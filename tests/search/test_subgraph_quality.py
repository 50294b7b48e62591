"""The default search gives each variable one qubit where that is known to be possible."""

import networkx as nx
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from benchmarks.graphs import patch, renumbered, with_foreign_edges
from dwave_octembed import embed
from tests.graphs import with_faults
from tests.processes import run_python
from tests.search.quality import Case, assert_quality

PEGASUS = with_faults(pegasus_graph(8), 0.02, 0.005)
ZEPHYR = with_faults(zephyr_graph(5), 0.04, 0.005)

SUBGRAPHS = {
    "a ring into Pegasus": (nx.cycle_graph(1100), PEGASUS),
    "a binary tree into Zephyr": (nx.balanced_tree(2, 7), ZEPHYR),
    "a grid into Pegasus": (renumbered(nx.grid_2d_graph(10, 10)), PEGASUS),
    "a dodecahedron into Pegasus": (nx.dodecahedral_graph(), PEGASUS),
    "Chimera into Pegasus": (renumbered(chimera_graph(6)), pegasus_graph(8)),
    "a patch into Pegasus": (patch(PEGASUS, 300, 0.8), PEGASUS),
    "a patch into Zephyr": (patch(ZEPHYR, 300, 0.8), ZEPHYR),
}


def test_subgraphs_get_no_chains():
    assert_quality({name: Case(S, T, len(S), 1) for name, (S, T) in SUBGRAPHS.items()})


def test_a_lattice_that_meets_faults_everywhere_is_mended():
    cases = {
        "Chimera into Pegasus": Case(renumbered(chimera_graph(6)), PEGASUS, 291, 2),
        "a patch with foreign edges": Case(
            with_foreign_edges(patch(pegasus_graph(8), 250, 0.9), 3), pegasus_graph(12), 375, 7
        ),
    }
    assert_quality(cases, seeds=[0])


def test_a_problem_without_such_structure_is_not_searched_for():
    for problem in nx.gnp_random_graph(40, 0.3, 0), nx.random_regular_graph(3, 120, 0):
        result = embed(problem, PEGASUS, random_seed=0, effort=0.01)
        assert not {"paths", "tree", "subgraph"} & {stage.route for stage in result.stages}


def test_paths_and_rings_compile_nothing(tmp_path):
    code = """
import networkx as nx
from dwave.graphs import pegasus_graph, zephyr_graph
from dwave_octembed import find_embedding
for target in pegasus_graph(4), zephyr_graph(2):
    for problem in nx.complete_graph(3), nx.path_graph(20), nx.cycle_graph(7):
        chains = find_embedding(problem, target, random_seed=0)
        assert sum(map(len, chains.values())) == len(problem)
"""
    _, errors = run_python(code, NUMBA_CACHE_DIR=tmp_path)
    assert "compiling" not in errors
