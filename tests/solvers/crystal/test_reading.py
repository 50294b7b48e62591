"""Reading a lattice's cell from labels, or from edges alone."""

import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import crystals
from benchmarks.graphs import kings_graph, renumbered, with_faults, with_foreign_edges
from dwave_octembed import Problem
from dwave_octembed.solvers.crystal.reading import read_crystals
from dwave_octembed.solvers.crystal.translations import area, representatives, residue, subgroups

# With so many gaps that the labels tell the cell better than the edges do.
DILUTED = with_faults(crystals.triangular(14), 0.1, 0.15)


def dimers(*sides):
    """A cubic lattice, periodic in z, whose every site is split into a coupled pair."""
    graph = nx.Graph()
    for x, y, z in crystals.box(*sides):
        here, partner = (x, y, z, 0), (x, y, z, 1)
        graph.add_edges_from([(here, partner), (partner, (x, y, (z + 1) % sides[2], 0))])
        graph.add_edges_from([(here, (x - 1, y, z, 0))] if x else [])
        graph.add_edges_from([(partner, (x, y - 1, z, 1))] if y else [])
    return graph


def cell(graph):
    """The sites and bonds of the smallest cell that is found."""
    found = read_crystals(Problem(graph))
    unwound = [crystal for crystal in found if crystal.num_layers > 1 or not crystal.num_creases]
    return min((crystal.num_sites, crystal.num_bonds) for crystal in unwound)


@pytest.mark.parametrize(
    "label",
    [
        lambda x, y: (y, x),
        lambda x, y: ("spin", (x, y), 7),
        lambda x, y: f"s_{x}_{y}",
        lambda x, y: f"x[{x - 5}][{y - 9}]",
        lambda x, y: f"s-{x}-{y}",
        lambda x, y: 14 * x + y,
        lambda x, y: 14 * y + x + 1,
        lambda x, y: 100 * x + y,
        lambda x, y: f"q{14 * x + y:04}",
        lambda x, y: (np.int16(x), np.float32(y / 4)),
        lambda x, y: (x - y / 2, y * math.sqrt(3) / 2),
        lambda x, y: (10**12 * x, -3 * y),
    ],
)
def test_every_common_form_of_label_is_read(label):
    assert cell(nx.relabel_nodes(DILUTED, lambda site: label(*site))) == (1, 3)


@pytest.mark.parametrize("hide", [nx.Graph, renumbered], ids=["labels", "edges"])
@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.grid_2d_graph(12, 15), (1, 2)),
        (kings_graph(12), (1, 4)),
        (nx.hexagonal_lattice_graph(9, 9), (2, 3)),
        (crystals.kagome(10), (3, 6)),
        (crystals.cubic(9, 9, 4), (4, 11)),
        (crystals.body_centred(7, 7, 5), (10, 36)),
        (nx.grid_2d_graph(20, 20, periodic=True), (4, 8)),
        (nx.grid_2d_graph(16, 16, periodic=(True, False)), (2, 4)),
    ],
    ids=["square", "king's", "honeycomb", "kagome", "slab", "bcc", "torus", "cylinder"],
)
def test_the_smallest_cell_is_found(graph, expected, hide):
    assert cell(hide(graph)) == expected


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (kings_graph(8), (1, 4)),
        (crystals.cubic(4, 4, 4), (4, 11)),
        (crystals.body_centred(4, 4, 4), (8, 28)),
        (dimers(4, 4, 4), (8, 16)),
        (with_faults(kings_graph(24), couplers=0.02), (1, 4)),
        (with_faults(crystals.cubic(9, 9, 9), couplers=0.02), (9, 26)),
    ],
    ids=["king's", "cube", "bcc", "dimers", "diluted king's", "diluted cube"],
)
def test_edges_tell_the_cell_where_borders_or_gaps_are_everywhere(graph, expected, seed):
    assert cell(nx.Graph(sorted(renumbered(graph, seed).edges))) == expected


def test_cells_with_several_sites_are_found_on_a_plain_grid_of_labels():
    assert cell(crystals.lieb(8)) == (3, 4)
    assert cell(crystals.shastry_sutherland(16)) == (4, 10)


@pytest.mark.parametrize("sides", [(3, 8, 9), (8, 3, 9), (9, 8, 3)])
def test_the_short_axis_of_row_major_numbers_goes_into_the_cell(sides):
    graph = with_faults(crystals.cubic(*sides), 0.05, 0.1)
    assert cell(nx.relabel_nodes(graph, lambda p: int(np.ravel_multi_index(p, sides)))) == (3, 8)


def test_half_of_the_bonds_may_be_missing():
    assert cell(with_faults(nx.grid_2d_graph(30, 30), couplers=0.5)) == (1, 2)


def test_a_few_foreign_edges_and_variables_stay_out_of_the_cell():
    graph = with_foreign_edges(DILUTED, 4)
    graph.add_edge("field", next(iter(graph)))
    (found,) = read_crystals(Problem(graph))
    assert (found.num_bonds, found.num_irregular, len(found.variables)) == (3, 4, len(graph) - 1)


@pytest.mark.parametrize(
    "graph",
    [
        *(nx.random_regular_graph(degree, 200, 1) for degree in (3, 4, 6)),
        nx.gnp_random_graph(150, 0.05, 1),
        nx.barabasi_albert_graph(150, 2, 1),
        nx.random_geometric_graph(200, 0.12, seed=1),
        nx.complete_graph(70),
        with_faults(nx.power(nx.path_graph(300), 10), couplers=0.5),
        nx.relabel_nodes(nx.random_regular_graph(4, 144, 1), lambda v: divmod(v, 12)),
    ],
)
def test_other_graphs_are_no_crystals(graph):
    assert read_crystals(Problem(graph)) == []


PARTS = st.one_of(
    st.integers(),
    st.floats(),
    st.fractions(),
    st.text("0123456789-_x[]²", max_size=30),
    st.sampled_from([None, True, 10**400, 1j, b"1", frozenset([1]), (), "9" * 5000]),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(PARTS, min_size=1, max_size=12), st.integers(0, 4), st.integers(0, 99))
def test_labels_that_only_look_like_coordinates_cause_no_error(parts, form, seed):
    chance = random.Random(seed)
    forms = [
        lambda x, y: (x, y, chance.choice(parts)),
        lambda x, y: (chance.choice(parts), 9 * x + y),
        lambda x, y: f"{x}{chance.choice(parts)!s:.40}{y}",
        lambda x, y: chance.choice(parts) if chance.random() < 0.05 else 9 * x + y,
        lambda x, y: (x, y)[: 1 + (chance.random() < 0.9)] + (parts[0],) * (seed % 9),
    ]
    graph = nx.grid_2d_graph(9, 9)
    label = {site: forms[form](*site) for site in graph}
    problem = Problem((label[u], label[v]) for u, v in graph.edges)
    for found in read_crystals(problem):
        assert problem.has_edges(*found.variables[found.bonds].T).all()


@pytest.mark.parametrize(("index", "count"), [(1, 1), (4, 7), (6, 12), (7, 8)])
def test_each_group_of_translations_is_listed_once_with_its_residues(index, count):
    plane = np.array(list(crystals.box(15, 15))) - 7
    members = set()
    for basis in subgroups(index):
        assert abs(area(basis)) == index
        assert residue(representatives(basis), basis).tolist() == list(range(index))
        multiples = plane @ np.linalg.inv(basis)
        is_member = np.isclose(multiples, multiples.round()).all(axis=1)
        assert ((residue(plane, basis) == 0) == is_member).all()
        members.add(is_member.tobytes())
    assert len(members) == count
