"""Problems that are known to fit, but only just, or only in an unusual way."""

import json
from itertools import chain, combinations, product
from pathlib import Path

import networkx as nx
import pytest
from dwave.graphs import chimera_graph, pegasus_graph

from benchmarks.soak.cases import Case
from benchmarks.soak.check import run_case
from dwave_octembed import ChainEmbedding, Chip, Problem, Repair, embed, find_embedding
from dwave_octembed.model.context import Tuning
from dwave_octembed.solvers.router.repair import RouterSchedule
from tests.graphs import assert_valid, longest
from tests.search.test_routes import with_hub
from tests.solvers.test_repair import seeded


def cell(row, column):
    return list(product([row], [column], range(2), range(4)))


def grid_in_cells(size):
    """A grid, a Chimera with a cell for every four sites, and each site's cell."""
    grid = nx.grid_2d_graph(2 * size, 2 * size)
    cells = {(x, y): cell(x // 2, y // 2) for x, y in grid}
    return grid, chimera_graph(size, coordinates=True), cells


def anchored(size):
    """The grid again, held in each cell by a variable that is fixed on a foreign qubit."""
    grid, chip, cells = grid_in_cells(size)
    anchors = {site: f"cell {qubits[0][:2]}" for site, qubits in cells.items()}
    grid.add_edges_from(anchors.items())
    chip.add_edges_from((anchors[site], qubit) for site in cells for qubit in cells[site])
    return grid, chip, {"fixed_chains": {anchor: [anchor] for anchor in anchors.values()}}, cells


GRID, CHIMERA, CELLS = grid_in_cells(4)
*ANCHORED, ANCHORS, ANCHORED_CELLS = anchored(5)
CROSSINGS = {(x, y): [(x // 2, y // 2, 0, y % 2 * 2 + x % 2)] for x, y in GRID}
SOLUTION = {
    (x, y): [
        (x // 2, y // 2, 0, (x + 1) // 2 % 2 + y % 2 * 2),
        (x // 2, y // 2, 1, (y + 1) // 2 % 2 + x % 2 * 2),
    ]
    for x, y in GRID
}
TERMINAL = nx.Graph([*combinations(range(13), 2), (0, "end")])
RANDOM = nx.gnp_random_graph(30, 0.3, 0)
NAMED_CHIMERA = nx.relabel_nodes(chimera_graph(8), "q{}".format)

# Name: problem, target, keywords, seeds.
CASES = {
    "a wheel": (nx.wheel_graph(180), pegasus_graph(4), {}, 3),
    "a grid with a hub": (with_hub(nx.grid_2d_graph(16, 16)), pegasus_graph(6), {}, 4),
    "two hubs in a plane": (nx.complete_bipartite_graph(2, 8), nx.grid_2d_graph(16, 16), {}, 10),
    "a star beside a longer ring": (
        nx.relabel_nodes(nx.star_graph(4), "v{}".format),
        nx.disjoint_union(nx.star_graph(7), nx.cycle_graph(8)),
        {},
        10,
    ),
    "few rounds": (RANDOM, NAMED_CHIMERA, {"inner_rounds": 5}, 10),
    "restricted to cells": (GRID, CHIMERA, {"restrict_chains": CELLS}, 10),
    "suspended from cells": (
        GRID,
        CHIMERA,
        {"suspend_chains": {site: [qubits] for site, qubits in CELLS.items()}},
        10,
    ),
    "restricted, with hints": (
        GRID,
        CHIMERA,
        {"restrict_chains": CELLS, "initial_chains": CROSSINGS},
        3,
    ),
    "restricted to one solution": (GRID, CHIMERA, {"restrict_chains": SOLUTION}, 3),
    "whole cells as hints": (GRID, CHIMERA, {"initial_chains": CELLS}, 3),
    "anchored": (*ANCHORED, ANCHORS, 2),
    "anchored, with hints": (*ANCHORED, ANCHORS | {"initial_chains": ANCHORED_CELLS}, 2),
    "anchored and restricted": (*ANCHORED, ANCHORS | {"restrict_chains": ANCHORED_CELLS}, 2),
    "a full clique with a fixed terminal": (
        TERMINAL,
        nx.Graph([*chimera_graph(3).edges, (32, "end")]),
        {"fixed_chains": {"end": ["end"]}},
        3,
    ),
    "a path held in place": (
        nx.path_graph(5),
        nx.path_graph(5),
        {"restrict_chains": {v: [v] for v in range(5)}},
        3,
    ),
    "a fixed chain that leaves one qubit": (
        nx.path_graph(2),
        nx.complete_graph(3),
        {"fixed_chains": {0: [0, 1]}},
        10,
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_it_is_embedded_for_every_seed(name):
    problem, target, keywords, num_seeds = CASES[name]
    for seed in range(num_seeds):
        call = keywords | {"random_seed": seed, "chainlength_patience": 0}
        assert run_case(Case(problem, target, (problem, target), call, True)) == "embedded"


def test_the_router_alone_makes_the_most_of_few_rounds(monkeypatch):
    nothing = ChainEmbedding(Problem(RANDOM), Chip(NAMED_CHIMERA), [()] * len(RANDOM))

    def count_successes():
        contexts = (seeded(seed, tuning=Tuning(inner_rounds=5)) for seed in range(60))
        return sum(not Repair()(nothing, context).num_conflicts for context in contexts)

    hasty = count_successes()
    monkeypatch.setattr(RouterSchedule, "within", lambda schedule, num_rounds: schedule)
    assert hasty >= 40  # about four runs in five succeed
    assert hasty > 2 * count_successes()


def test_a_clique_keeps_out_of_the_corners_of_a_crowded_chip():
    chip = json.loads((Path(__file__).parent / "fixtures" / "tiled_chip.json").read_text())
    problem, target = nx.complete_graph(10), list(map(tuple, chip["couplers"]))
    found = [find_embedding(problem, target, random_seed=seed) for seed in range(100)]
    assert_valid(max(found, key=longest), problem, target)
    assert max(map(longest, found)) <= 4


def test_hundreds_of_components_each_find_a_piece_of_their_kind():
    kinds = nx.path_graph(5), nx.star_graph(3), nx.cycle_graph(3)
    pieces = nx.path_graph(6), nx.star_graph(4), nx.cycle_graph(4)
    problem, target = (nx.disjoint_union_all(graphs * 400) for graphs in (kinds, pieces))
    chains = find_embedding(problem, target, random_seed=0, chainlength_patience=0, tries=1)
    assert_valid(chains, problem, target)


def test_many_pieces_go_to_the_router_whose_time_is_linear():
    problem, target = (nx.disjoint_union_all([nx.cycle_graph(size)] * 300) for size in (3, 4))
    result = embed(problem, target, random_seed=0, chainlength_patience=0)
    assert_valid(result.chains, problem, target)
    assert not {"paths", "copies"} & {stage.route for stage in result.stages}


@pytest.mark.parametrize(
    ("problem", "target"),
    [(nx.complete_graph(11), chimera_graph(2)), (nx.complete_graph(6), nx.grid_2d_graph(4, 5))],
    ids=["refused", "not found"],
)
def test_the_nearest_miss_only_overlaps(problem, target):
    chains, is_valid = find_embedding(problem, target, return_overlap=True, random_seed=0, tries=1)
    assert (set(chains), is_valid) == (set(problem), 0)
    assert all(nx.is_connected(target.subgraph(qubits)) for qubits in chains.values())
    for u, v in problem.edges:
        assert any(target.has_edge(p, q) for p, q in product(chains[u], chains[v]))
    claims = list(chain.from_iterable(chains.values()))
    assert len(set(claims)) < len(claims)
