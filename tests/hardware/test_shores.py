"""Turns and shifts of a pattern of shores are symmetries of the chip, and none is missed."""

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import Chip
from dwave_octembed.hardware.shores import BEYOND, shore_map, shores_of
from dwave_octembed.hardware.wires import DEAD

CHIPS = {"Chimera": chimera_graph(4, 5), "Pegasus": pegasus_graph(4), "Zephyr": zephyr_graph(3, 2)}


@pytest.mark.parametrize("name", CHIPS)
def test_a_crossing_moves_to_every_crossing_of_its_kind_and_nowhere_else(name):
    chip = Chip(CHIPS[name])
    plane, shores = shore_map(chip), shores_of(chip)
    side = plane.centers.side[chip.graph.edges]
    crossings = chip.graph.edges[side[:, 0] != side[:, 1]]
    every = {frozenset(pair) for pair in shores.shore[crossings].tolist()}
    reached, orbits = set(), 0
    for crossing in crossings:
        if frozenset(shores.shore[crossing].tolist()) not in reached:
            orbits += 1
            for image in plane.symmetry.turns(plane.centers.take(crossing)):
                rows = plane.at(image.shifted(plane.shifts(image)))
                reached.update(map(frozenset, rows[(rows != BEYOND).all(axis=1)].tolist()))
    assert reached == every
    assert orbits <= (18 if name == "Pegasus" else 1)


@pytest.mark.parametrize("name", CHIPS)
def test_translates_have_the_same_turns(name):
    plane = shore_map(Chip(CHIPS[name]))
    pattern = plane.centers.take(np.arange(0, 40, 7))
    shift = plane.symmetry.translations[-1] + (plane.symmetry.pitch, 0)
    here, there = (list(plane.symmetry.turns(p)) for p in (pattern, pattern.shifted(shift)))
    assert np.array_equal(here, there)


def test_each_qubit_of_a_plain_graph_is_a_shore():
    chip = Chip(nx.petersen_graph())
    assert shore_map(chip) is None
    assert shores_of(chip).qubit.ravel().tolist() == [DEAD, *range(10)]
