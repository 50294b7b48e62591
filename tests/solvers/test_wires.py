from collections import Counter, defaultdict

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph

from dwave_octembed import (
    AnnealReduce,
    ChainEmbedding,
    Context,
    CrowdedEmbed,
    FastOCTEmbed,
    GeometricEmbed,
    Pipeline,
    QubitReduce,
    VirtualEmbedding,
    VirtualHardware,
)
from dwave_octembed._core.graph import IndexGraph, read_graph
from dwave_octembed.hardware.chip import read_chip
from dwave_octembed.paper.biclique import biclique_of
from dwave_octembed.solvers.wires.annealer import _HANDOVER, WireAnnealer, WireSchedule
from dwave_octembed.solvers.wires.refit import survey
from dwave_octembed.solvers.wires.spans import chains_of, qubits_of, spans_of
from dwave_octembed.solvers.wires.starts import diamond_start
from dwave_octembed.solvers.wires.state import FAR, NEVER, NONE, first_shore, room_of
from dwave_octembed.transversal.greedy import greedy_sides
from tests.graphs import assert_valid, num_qubits, with_faults

TARGETS = {
    "chimera": chimera_graph(7, 5, 3),
    "pegasus": pegasus_graph(4),
    "zephyr": zephyr_graph(3),
}


def seeded(seed=0, **settings):
    return Context(rng=np.random.default_rng(seed), **settings)


def arcs_of(placement, variable):
    record = placement.variables[variable]
    arcs = placement.arcs[record.first : record.end]
    fields = (arcs[name].ravel().tolist() for name in ("head", "side", "own_slot", "their_slot"))
    return list(zip(*fields, strict=True))[: record.degree]


def assert_consistent(annealer, problem, chip):
    """Recompute from the arcs what the annealer keeps up to date move by move."""
    placement, wires = annealer._placement, chip.wires
    segments, demand = placement.segments, Counter()

    def qubit(index, slot):
        return wires.qubit[index % 2][segments[index].band, slot]

    def assert_coupled(*ends):
        assert chip.graph.has_edges(*np.array([[qubit(*end)] for end in ends])).all()

    for v in range(problem.num_nodes):
        for head, side, own_slot, their_slot in arcs_of(placement, v):
            if side != NONE:
                assert (v, 1 - side, their_slot, own_slot) in arcs_of(placement, head)
                assert_coupled((2 * v + side, own_slot), (2 * head + 1 - side, their_slot))
                demand[2 * v + side, own_slot] += 1
        link = [(index, placement.nodes.link_slot[index]) for index in (2 * v, 2 * v + 1)]
        if link[0][1] != NONE:
            assert_coupled(*link)
            demand.update(link)
    counted = np.argwhere(placement.demand).tolist()
    assert demand == {tuple(at): placement.demand[*at] for at in counted}

    used = []
    for index in range(2 * problem.num_nodes):
        segment, slots = segments[index], np.flatnonzero(placement.demand[index])
        if segment.room_low == FAR:
            assert not len(slots)
            continue
        assert (segment.low, segment.high) == (
            (slots[0], slots[-1]) if len(slots) else (segment.low, segment.low)
        )
        run = qubit(index, slice(segment.low, segment.high + 1))
        assert (run >= 0).all()
        assert chip.graph.has_edges(run[:-1], run[1:]).all()
        used += run.tolist()
    assert len(used) == len(set(used))
    assert_shores_are_true(annealer)


def assert_shores_are_true(annealer):
    """Recompute from the segments who lies on each shore, and how far each segment can grow."""
    placement, bands = annealer._placement, annealer._bands
    present = [(i, s) for i, s in enumerate(placement.segments) if s.room_low != FAR]
    occupants = defaultdict(set)
    for index, segment in present:
        for slot in range(segment.low, segment.high + 1):
            occupants[index % 2, int(segment.band), slot].add(index)
    for (side, band, slot), indices in occupants.items():
        shore = first_shore(placement, side, band) + slot
        assert set(placement.occupants[shore, : placement.load[shore]]) == indices
        assert placement.vacancy[shore] == bands.capacity[side][band, slot] - len(indices) >= 0
    assert placement.load.sum() == sum(map(len, occupants.values()))

    for index, segment in present:
        side, band, low, high = index % 2, int(segment.band), int(segment.low), int(segment.high)
        capacity, linked = bands.capacity[side][band], bands.linked[side][band]
        is_open = [len(occupants[side, band, slot]) < room for slot, room in enumerate(capacity)]
        while low and linked[low - 1] and is_open[low - 1]:
            low -= 1
        while linked[high] and is_open[high + 1]:
            high += 1
        assert room_of(placement, index) == (low, high)


@pytest.mark.parametrize("family", TARGETS)
@pytest.mark.parametrize(("size", "density"), [(14, 0.8), (45, 0.08), (50, 0.5)])
@pytest.mark.parametrize("faults", [0, 0.1])
def test_moves_keep_the_tables_true(family, size, density, faults):
    chip = read_chip(with_faults(TARGETS[family], faults, faults))
    graph = nx.gnp_random_graph(size, density, seed=1)
    problem, context = read_graph(list(graph.edges), "S")[0], seeded()
    start = CrowdedEmbed()(problem, biclique_of(chip), context)
    annealer = WireAnnealer(start.chi, WireSchedule(3.0), 5, context)
    for progress in (0, 0.5, 1):
        annealer.advance(progress)
        assert_consistent(annealer, problem, chip)
    best = ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))
    assert (best.num_conflicts == 0) >= (annealer.best_score[0] == 0)


@pytest.mark.parametrize("family", TARGETS)
@pytest.mark.parametrize("faults", [0, 0.05])
def test_a_run_in_bands_never_overfills_a_shore_and_ends_on_wires(family, faults, monkeypatch):
    monkeypatch.setattr("dwave_octembed.solvers.wires.annealer._SOUND", 0)
    chip, context = read_chip(with_faults(TARGETS[family], faults, faults / 5)), seeded()
    problem = read_graph(nx.random_regular_graph(3, 40, seed=1), "S")[0]
    start = GeometricEmbed()(problem, biclique_of(chip), context).chi
    annealer = WireAnnealer(start, WireSchedule(2.0, in_bands=True), 10, context)
    for progress in np.linspace(0, _HANDOVER, 10):
        annealer.advance(progress)
        assert_shores_are_true(annealer)
    assert annealer._placement.load.max() > 1
    if not faults:  # then a wire can be chosen for every segment
        chosen = ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))
        assert chosen.num_conflicts == annealer.best_score[0] == 0
    annealer.advance(1)
    assert_consistent(annealer, problem, chip)


@pytest.mark.parametrize("seed", range(5))
def test_a_diamond_on_a_sound_chip_is_an_embedding(seed):
    problem, context = read_graph(nx.gnp_random_graph(30, 0.3, seed), "S")[0], seeded(seed)
    sides = greedy_sides(problem, 4, context.rng, context.deadline)
    diamond = diamond_start(problem, read_chip(chimera_graph(8)), sides, context)
    assert diamond.num_conflicts == 0


@pytest.mark.parametrize("family", TARGETS)
@pytest.mark.parametrize("threads", [1, 3])
def test_annealing_saves_qubits_over_the_papers_reduction(family, threads):
    problem, target = nx.gnp_random_graph(18, 0.4, seed=2), TARGETS[family]
    plain = Pipeline(FastOCTEmbed(50), QubitReduce())(problem, target, random_seed=0)
    find = Pipeline(FastOCTEmbed(50), QubitReduce(), AnnealReduce())
    annealed = find(problem, target, random_seed=0, threads=threads)
    assert_valid(annealed, problem, target)
    assert num_qubits(annealed) < num_qubits(plain)
    assert annealed == find(problem, target, random_seed=0, threads=threads)


def test_shared_wires_hold_more_than_any_oct_layout():
    problem, target = nx.random_regular_graph(3, 56, seed=0), chimera_graph(6)
    assert not Pipeline(FastOCTEmbed(200))(problem, target, random_seed=0)
    for start in (CrowdedEmbed(), GeometricEmbed()):
        chains = Pipeline(start, AnnealReduce())(problem, target, random_seed=0, effort=3)
        assert_valid(chains, problem, target)


def test_the_result_is_a_virtual_embedding_in_its_own_template():
    problem = read_graph(nx.petersen_graph(), "S")[0]
    context, hardware = seeded(), biclique_of(read_chip(TARGETS["chimera"]))
    once = AnnealReduce()(FastOCTEmbed(10)(problem, hardware, context), context)
    checked = VirtualEmbedding(problem, once.hardware, once.phi)
    assert checked.chi.num_conflicts == 0
    assert AnnealReduce()(once, context).num_qubits <= once.num_qubits


def test_a_foreign_template_is_refused():
    hardware = VirtualHardware([(0, 1)], {0: [0], 1: [4]}, chimera_graph(1))
    embedding = VirtualEmbedding(IndexGraph(2, [(0, 1)]), hardware, [[0], [1]])
    with pytest.raises(TypeError, match="Biclique"):
        AnnealReduce()(embedding, seeded())


@pytest.mark.parametrize("temperature", [0, -1, float("inf"), float("nan")])
def test_a_bad_temperature_is_refused(temperature):
    with pytest.raises(ValueError, match="temperature"):
        AnnealReduce(temperature)


@pytest.mark.parametrize("family", TARGETS)
def test_the_survey_prices_each_arc_as_a_plain_loop_does(family):
    chip, context = read_chip(with_faults(TARGETS[family], 0.05, 0.05)), seeded()
    problem = read_graph(list(nx.gnp_random_graph(24, 0.5, seed=1).edges), "S")[0]
    start = CrowdedEmbed()(problem, biclique_of(chip), context).chi
    annealer = WireAnnealer(start, WireSchedule(2.0), 5, context)
    annealer.advance(0.5)
    (placement, grid, scratch, _), wires = annealer._tables, chip.wires

    def cost_to_neighbor(index, head, held_slot):
        """The qubits that the head's segment needs with the arc at the crossing, over without."""
        side, own, theirs = index % 2, placement.segments[index], 2 * head + 1 - index % 2
        segment = placement.segments[theirs]
        slot = wires.slot[1 - side][segment.band, own.band]
        is_coupled = (wires.coupled.T if side else wires.coupled)[own.band, segment.band]
        mate = placement.segments[index ^ 1]
        is_behind_mate = mate.room_low != FAR and mate.band == segment.band
        low, high = (segment.low, segment.high) if is_behind_mate else room_of(placement, theirs)
        if not (is_coupled and segment.room_low != FAR and low <= slot <= high):
            return NEVER
        others = placement.demand[theirs] - (np.arange(len(placement.demand[0])) == held_slot)
        needed = np.flatnonzero(others).tolist() or ([] if held_slot != NONE else [segment.low])
        return int(segment.price) * (np.ptp([*needed, slot]) - (np.ptp(needed) if needed else 0))

    for index in range(2 * problem.num_nodes):
        survey(placement, grid, scratch, 0, index, NONE, 0)
        arcs = arcs_of(placement, index // 2)
        expected = [
            cost_to_neighbor(index, head, slot if side == index % 2 else NONE)
            for head, side, _, slot in arcs
        ]
        assert scratch.options[0].cost.ravel().tolist()[: len(arcs)] == expected


def test_a_huge_price_on_the_longest_chain_never_outweighs_a_conflict():
    problem, chip = read_graph(nx.grid_2d_graph(60, 60), "S")[0], read_chip(pegasus_graph(24))
    context = seeded(objective="longest_chain")
    start = GeometricEmbed()(problem, biclique_of(chip), context).chi
    annealer = WireAnnealer(start, WireSchedule(1.0), 3, context)
    for progress in np.linspace(0, 1, 20):
        annealer.advance(progress)
    conflicts, excess, cost = annealer.best_score
    best = ChainEmbedding(problem, chip, chains_of(annealer.best, chip, context.constraints))
    assert (conflicts, excess) == (best.num_conflicts, 0)
    assert cost == best.num_qubits + 1000 * problem.num_nodes * best.max_chain_length


def test_spans_are_the_longest_straight_runs():
    chip = read_chip(chimera_graph(4, coordinates=True))
    long_run, stub, across = [(i, 1, 0, 2) for i in range(3)], (3, 3, 0, 0), (0, 1, 1, 1)
    chain = [chip.index[label] for label in (stub, *long_run, across)]
    runs = qubits_of(spans_of([chain, []], chip.wires), chip.wires)
    assert [[chip.labels[q] for q in run] for run in runs] == [long_run, [across], [], []]
