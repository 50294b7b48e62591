import io
import sys
from xml.etree import ElementTree

import matplotlib
import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from matplotlib.figure import Figure

from dwave_octembed import draw_chain_lengths, draw_chains, draw_oct, embed, minimum_oct
from dwave_octembed.drawing.chains import draw_nearest_miss
from dwave_octembed.drawing.layout import coupler_lines, lattice_scene
from dwave_octembed.hardware.chip import read_chip
from tests.graphs import real_chip

LATTICES = {
    "chimera": chimera_graph(3, 4),
    "chimera-shore-3": chimera_graph(3, 3, 3, coordinates=True),
    "pegasus": pegasus_graph(3),
    "pegasus-coordinates": pegasus_graph(3, coordinates=True),
    "zephyr": zephyr_graph(2),
    "zephyr-tile-2": zephyr_graph(2, 2, coordinates=True),
}
lattices = pytest.mark.parametrize("lattice", LATTICES.values(), ids=LATTICES)


def singletons(qubits):
    return {f"v{number}": [qubit] for number, qubit in enumerate(qubits)}


def collection(figure, gid):
    (found,) = (c for c in figure.axes[0].collections if c.get_gid() == gid)
    return found


def qubit_lines(figure):
    return np.array(collection(figure, "qubits").get_segments())


def legend(figure):
    box = figure.axes[0].get_legend()
    return [text.get_text() for text in box.get_texts()] if box else []


def svg_texts(figure):
    contents = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(contents, format="svg")
    return {element.text for element in ElementTree.fromstring(contents.getvalue()).iter()}


@lattices
def test_perpendicular_qubits_cross_exactly_where_they_are_coupled(lattice):
    chip = read_chip(list(lattice.edges))
    ends = lattice_scene(chip, np.array([0])).ends
    is_vertical = ends[:, 0, 0] == ends[:, 1, 0]
    pairs = np.argwhere(is_vertical[:, None] & ~is_vertical)
    lines = coupler_lines(ends, pairs)
    cross = (lines[:, 0] == lines[:, 1]).all(axis=1)
    assert cross.any()
    assert (cross == chip.graph.has_edges(*pairs.T)).all()


@lattices
def test_faults_are_found_in_a_bare_edge_list(lattice):
    assert legend(draw_chains({"all": list(lattice)}, lattice)) == []
    faulty = lattice.copy()
    faulty.remove_node(list(lattice)[len(lattice) // 3])
    faulty.remove_edges_from(list(faulty.edges)[20:60:20])
    figure = draw_chains({"all": list(faulty)}, list(faulty.edges))
    assert legend(figure) == ["1 dead qubit", "2 dead couplers"]


@pytest.mark.parametrize(
    ("name", "qubits", "couplers"),
    [("DW_2000Q_5", 18, 8), ("Advantage_system6.4", 28, 5), ("Advantage2_system4.3", 45, 24)],
)
def test_faults_of_real_chips(data, name, qubits, couplers):
    scene = lattice_scene(read_chip(real_chip(data, name)), np.array([0]))
    assert (len(scene.dead_qubits), len(scene.dead_couplers)) == (qubits, couplers)


def test_picture_is_cropped_to_the_chains_and_their_faults():
    chip = chimera_graph(8)
    chip.remove_node(500)
    figure = draw_chains({"a": [0, 4], "b": [1]}, chip)
    whole = draw_chains({"a": [0], "b": [511]}, chip)
    (left, right), lines = figure.axes[0].get_xlim(), qubit_lines(figure)
    assert len(lines) == 3
    assert left < lines[..., 0].min() < lines[..., 0].max() < right
    assert right - left < np.ptp(whole.axes[0].get_xlim()) / 4
    assert (legend(figure), legend(whole)) == ([], ["1 dead qubit"])


@pytest.mark.parametrize(
    "target",
    [
        nx.petersen_graph(),
        nx.grid_2d_graph(4, 4),
        nx.Graph(["ab", "cd", "de"]),
        nx.empty_graph(1),
        nx.empty_graph(2),
        nx.star_graph(500),
        nx.compose(chimera_graph(2), nx.empty_graph(["spare"])),
    ],
    ids=["petersen", "grid", "pieces", "one", "two", "large", "uncoupled-qubit"],
)
def test_every_qubit_of_any_target_has_its_own_place(target):
    figure = draw_chains(singletons(target), target)
    centers = qubit_lines(figure).mean(axis=1)
    assert np.isfinite(centers).all()
    assert len(np.unique(centers, axis=0)) == len(target)


def test_150_names_on_pegasus_do_not_cover_each_other():
    chip = pegasus_graph(16)
    result = embed(nx.gnp_random_graph(150, 0.1, seed=0), chip, random_seed=0, effort=0.2)
    figure = draw_chains(result, chip)
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 150
    assert sum(box.count_overlaps(boxes) > 1 for box in boxes) <= 4


def test_labels_stay_plain_text():
    names = ["$x_1$", "<b>", "=1+1", r"$\nonsense{$", "a\x1b[2J"]
    expected = {*names[:-1], r"a\x1b[2J"}
    chains = {name: [qubit] for qubit, name in enumerate(names)}
    assert expected <= svg_texts(draw_chains(chains, chimera_graph(1)))
    assert expected <= svg_texts(draw_oct(nx.cycle_graph(names)))


def test_oct_matrix_shows_every_interaction_and_two_empty_blocks():
    graph = nx.petersen_graph()
    parts = minimum_oct(graph)
    figure = draw_oct(graph, parts)
    filled = figure.axes[0].images[0].get_array()[..., 3] > 0
    split = 3 + len(parts.left)
    assert filled.sum() == 2 * graph.number_of_edges()
    assert not filled[3:split, 3:split].any()
    assert not filled[split:, split:].any()
    assert legend(figure)[0] == "transversal (3)"


def test_oct_of_an_iterator_with_a_lone_variable():
    figure = draw_oct(iter([(0, 1), (1, 2), (0, 2), (3, 3)]))
    assert figure.axes[0].get_title().endswith("1 of 4 variables")


def test_lengths_are_counted_on_the_callers_axes():
    figure = Figure()
    ax = figure.subfigures(1, 2)[0].add_subplot()
    assert draw_chain_lengths({"a": [0], "b": [1], "c": {2, 3, 4}}, ax=ax) is figure
    assert {round(bar.get_center()[0]): bar.get_height() for bar in ax.patches} == {1: 2, 3: 1}


def test_a_notebook_gets_a_png():
    assert draw_chain_lengths({"a": [0]})._repr_png_().startswith(b"\x89PNG")


def test_mistakes_are_explained():
    with pytest.raises(ValueError, match="nothing to draw"):
        draw_chains({}, chimera_graph(1))
    with pytest.raises(ValueError, match="'a' has the qubit 99"):
        draw_chains({"a": [99]}, chimera_graph(1))
    with pytest.raises(TypeError, match="list of qubits"):
        draw_chain_lengths({"a": 3})
    with pytest.raises(ValueError, match="other variables"):
        draw_oct(nx.path_graph(3), minimum_oct(nx.path_graph(4)))
    with pytest.raises(ValueError, match="one side interact"):
        draw_oct(nx.complete_graph(3), minimum_oct(nx.path_graph(3)))


def test_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(ImportError, match=r"dwave-octembed\[plot\]"):
        draw_chain_lengths({"a": [0]})


@pytest.mark.parametrize("highlight", [["bb"], "bb", {"bb"}, iter(["bb"])])
def test_only_highlighted_chains_are_coloured_and_named(highlight):
    figure = draw_chains({"a": [0, 4], "bb": [1], "c": [5]}, chimera_graph(1), highlight=highlight)
    colors = collection(figure, "qubits").get_colors()[:, :3]
    assert (np.ptp(colors, axis=1) > 0).tolist() == [False, False, False, True]
    assert [text.get_text() for text in figure.axes[0].texts] == ["bb"]


def test_a_variable_to_highlight_needs_a_chain():
    with pytest.raises(ValueError, match="cannot highlight 'z'"):
        draw_chains({"a": [0]}, chimera_graph(1), highlight=["z"])


def test_each_coupler_is_drawn_once_for_each_chain_that_holds_it():
    chains = {"a": [0, 1, 2], "b": [1, 2, 3], "c": [4]}
    assert len(collection(draw_chains(chains, nx.path_graph(5)), "couplers").get_segments()) == 4


@pytest.mark.parametrize(
    "target", [chimera_graph(2), nx.compose(chimera_graph(1), nx.complete_graph(range(8, 16)))]
)
def test_a_nearest_miss_has_its_conflicts_marked(target):
    problem = nx.Graph(["ab", "ac", "de", "cf"])
    chains = {"a": [0], "b": [0], "c": [1], "d": [4, 5], "e": [2]}
    figure = Figure()
    draw_nearest_miss(chains, problem, target, None, figure.add_subplot())
    marks = ["1 shared qubit", "1 chain in pieces", "1 interaction without a coupler"]
    assert legend(figure) == marks
    assert [text.get_text() for text in figure.axes[0].texts] == list("abcd")
    assert figure.axes[0].get_title().endswith("1 more not placed")
