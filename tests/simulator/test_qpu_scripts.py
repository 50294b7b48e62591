"""What a script that was written for a QPU expects of the simulated chip."""

import json
import pickle

import dimod
import dimod.testing
import hybrid
import networkx as nx
import numpy as np
import pytest
from dimod.exceptions import SamplerUnknownArgWarning
from dwave.graphs import chimera_graph, pegasus_graph, zephyr_graph
from dwave.system import LinearAncillaComposite, ReverseAdvanceComposite, TilingComposite
from dwave.system.testing import MockDWaveSampler

from dwave_octembed import SimulatedChipSampler
from tests.graphs import with_faults
from tests.samplers.helpers import DYNAMICS, mean_energy

LATTICES = [
    (chimera_graph, "chimera", [2, 3, 4]),
    (chimera_graph, "chimera", [3, 3, 2]),
    (pegasus_graph, "pegasus", [3]),
    (zephyr_graph, "zephyr", [2, 4]),
    (zephyr_graph, "zephyr", [3, 2]),
]


@pytest.fixture(scope="module", params=DYNAMICS)
def qpu(request):
    return SimulatedChipSampler("pegasus:2", dynamics=request.param)


@pytest.fixture(scope="module")
def glass(qpu):
    return dimod.generators.ran_r(3, qpu.to_networkx_graph(), seed=0)


@pytest.mark.parametrize(("build", "family", "shape"), LATTICES)
def test_every_form_of_target_gives_a_qpus_lists_and_properties(build, family, shape, tmp_path):
    graph = with_faults(build(*shape), qubits=0.05, couplers=0.02)
    mock = MockDWaveSampler(
        list(graph), list(graph.edges), topology_type=family, topology_shape=shape
    )
    num_qubits = MockDWaveSampler(topology_type=family, topology_shape=shape).properties[
        "num_qubits"
    ]
    stated = {"qubits": mock.nodelist, "couplers": mock.edgelist, "topology": None}
    (path := tmp_path / "solver.json").write_text(json.dumps({"properties": stated}))
    backwards = [(q, p) for p, q in mock.edgelist[::-1]] + [(q, q) for q in graph]
    for target in graph, backwards, stated, path:
        chip = SimulatedChipSampler(target)
        assert (chip.nodelist, chip.edgelist) == (mock.nodelist, mock.edgelist)
        for name in "topology", "qubits", "extended_j_range":
            assert chip.properties[name] == mock.properties[name]
        assert chip.properties["num_qubits"] == num_qubits
        assert chip.properties["couplers"] == list(map(list, mock.edgelist))
        assert mock.properties.keys() - chip.properties.keys() <= {"per_qubit_coupling_range"}
        assert chip.parameters.keys() >= mock.parameters.keys()
        assert chip.to_networkx_graph().graph["family"] == family
        assert nx.utils.edges_equal(chip.to_networkx_graph().edges, graph.edges)


def test_a_solvers_own_properties_win(tmp_path):
    stated = {"chip_id": "Mine", "qubits": [1, 0], "couplers": [[1, 0]], "h_range": [-2, 2]}
    (path := tmp_path / "solver.json").write_text(json.dumps(stated))
    for target in stated, str(path):
        chip = SimulatedChipSampler(target, dynamics="rotor")
        assert (chip.solver.name, chip.solver.nodes) == ("Mine", {0, 1})
        with pytest.raises(ValueError, match=r"h_range \[-2, 2\]"):
            chip.sample_ising({0: 3}, {}, auto_scale=False)


def test_a_graph_that_is_no_lattice_claims_none():
    renumbered = nx.convert_node_labels_to_integers(pegasus_graph(3))
    for target in renumbered, [(0, 1), (1, 2)], [("a", "b")], [(-1, 2**70)], {(0, 1): 0.5}:
        assert SimulatedChipSampler(target).properties["topology"] == {"type": "other", "shape": []}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_qpus_keywords_and_info(qpu, vartype):
    bqm = dimod.BQM({}, {qpu.edgelist[0]: -1}, 2, vartype)
    keywords = {"num_reads": 30, "annealing_time": 2, "readout_thermalization": 10, "seed": 0}
    keywords |= {"reduce_intersample_correlation": True, "flux_drift_compensation": False}
    samples = qpu.sample(bqm, answer_mode="histogram", label="mine", **keywords)
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert len(samples) <= 4
    assert samples.record.num_occurrences.sum() == len(qpu.sample(bqm, **keywords)) == 30
    assert samples.record.energy.tolist() == sorted(samples.record.energy)
    assert len(qpu.sample(bqm, max_answers=2, **keywords)) == 2

    mock = MockDWaveSampler().sample_ising({0: 1}, {}, label="mine").info
    timing = samples.info["timing"]
    assert samples.info.keys() >= {"problem_id", "problem_label", "timing"}
    assert timing.keys() >= {name for name in mock["timing"] if not name.endswith("_ns")}
    assert (samples.info["problem_label"], timing["simulated"]) == ("mine", True)
    assert timing["qpu_anneal_time_per_sample"] == 2
    assert timing["qpu_access_time"] > timing["qpu_sampling_time"] > 30 * 2
    json.dumps(samples.to_serializable())


def test_the_annealing_time_scales_the_sweeps(qpu, glass):
    def sample(**keywords):
        return qpu.sample(glass, num_reads=20, seed=0, **keywords)

    by_time = sample(num_sweeps=10, annealing_time=400)
    assert mean_energy(by_time) < mean_energy(sample(num_sweeps=10, annealing_time=4))
    by_schedule = sample(num_sweeps=10, anneal_schedule=[[0, 0], [400, 1]])
    assert by_time.record.sample.tolist() == by_schedule.record.sample.tolist()


def test_what_is_ignored_warns(qpu, glass):
    with pytest.warns(SamplerUnknownArgWarning, match="num_read"):
        assert len(qpu.sample(glass, num_read=5)) == 1


def test_a_job_and_a_solver_have_their_ids(qpu, glass):
    samples = qpu.sample(glass, num_sweeps=1)
    assert samples.done()
    assert (
        samples.wait_id()
        == samples.info["problem_id"]
        == pickle.loads(pickle.dumps(samples)).wait_id()
    )
    solver = qpu.solver
    assert solver.identity == {"name": solver.name, "version": {"graph_id": solver.graph_id}}
    same, other = (SimulatedChipSampler(qpu.edgelist[lost:]).solver for lost in (0, 1))
    assert same.graph_id == solver.graph_id != other.graph_id


def test_a_reverse_schedule_may_have_one_point_more(qpu, glass):
    def reverse(num_points):
        return [[t, 0.5 if 0 < t < num_points - 1 else 1] for t in range(num_points)]

    state = dict.fromkeys(qpu.nodelist, 1)
    qpu.validate_anneal_schedule(reverse(13))
    assert len(qpu.sample(glass, anneal_schedule=reverse(13), initial_state=state)) == 1
    with pytest.raises(ValueError, match="between 2 and 13 points"):
        qpu.sample(glass, anneal_schedule=reverse(14), initial_state=state)
    with pytest.raises(ValueError, match="between 2 and 12 points"):
        qpu.validate_anneal_schedule([[t, t / 12] for t in range(13)])


def test_a_fast_anneal_takes_couplings_and_flux_but_no_biases(qpu):
    p, q = qpu.edgelist[0]
    fast = {"fast_anneal": True, "annealing_time": 0.007}
    qubo = dimod.BQM({}, {(p, q): 0.1}, 0, "SPIN").change_vartype("BINARY")
    assert len(qpu.sample(qubo, flux_biases=[1e-4] * qpu.properties["num_qubits"], **fast)) == 1
    with pytest.raises(ValueError, match=f"fast_anneal takes no linear biases.* qubit {q} "):
        qpu.sample_ising({q: 0.1}, {(p, q): 1}, **fast)


def test_a_list_by_qubit_counts_the_missing_ones(qpu):
    qubit, offsets = qpu.nodelist[0], [np.nan] * qpu.properties["num_qubits"]
    offsets[qubit] = 0.1
    assert len(qpu.sample_ising({qubit: 1}, {}, anneal_offsets=offsets)) == 1
    offsets[0] = 0.1
    with pytest.raises(ValueError, match=r"anneal_offsets\[0\] is 0.1, outside \[0, 0\]"):
        qpu.sample_ising({qubit: 1}, {}, anneal_offsets=offsets)
    with pytest.raises(ValueError, match="working or not"):
        qpu.sample_ising({qubit: 1}, {}, flux_biases=[0] * len(qpu.nodelist))


def test_an_initial_state_may_be_a_list(qpu):
    p, q = qpu.edgelist[0]
    for_all = [3] * qpu.properties["num_qubits"]
    for_all[p], for_all[q] = 1, -1
    for state in for_all, np.array(for_all), [(p, 1), (q, -1)], {p: 1, q: 0}:
        samples = qpu.sample_ising({}, {(p, q): -1}, initial_state=state, num_sweeps=0, num_reads=2)
        assert list(samples.samples()) == [{p: 1, q: -1}] * 2


def test_a_reverse_anneal_forgets_its_start_only_if_it_goes_deep(qpu):
    ferromagnet = dimod.BQM(dict.fromkeys(qpu.edgelist, -1), "SPIN")

    def kept(depth, **keywords):
        samples = qpu.sample(
            ferromagnet,
            anneal_schedule=[[0, 1], [2, depth], [4, depth], [6, 1]],
            initial_state=dict.fromkeys(qpu.nodelist, 1),
            num_reads=20,
            seed=0,
            **keywords,
            **({"chains": []} if "chains" in qpu.parameters else {}),
            **({"beta_range": (0.01, 10)} if "beta_range" in qpu.parameters else {}),
        )
        assert len(samples) == 20
        return (samples.record.sample == 1).mean()

    assert kept(0.9) == kept(0.9, reinitialize_state=False) == 1
    assert kept(0) < 0.8
    assert len(ReverseAdvanceComposite(qpu).sample(ferromagnet)) == 1


def test_a_list_of_biases_may_have_zeros_for_missing_qubits(qpu):
    h = [float(qubit in qpu.adjacency) for qubit in range(qpu.properties["num_qubits"])]
    assert qpu.sample_ising(h, {}, seed=0).first.energy == -len(qpu.nodelist)


@pytest.mark.parametrize(
    ("keywords", "error", "cause"),
    [
        ({"num_reads": 0}, ValueError, "num_reads"),
        ({"num_sweeps": 1.5}, TypeError, "num_sweeps"),
        ({"seed": -1}, ValueError, "seed"),
        ({"annealing_time": 0}, ValueError, "annealing_time must be from 0.5 to 2000"),
        ({"annealing_time": 1, "anneal_schedule": [[0, 0], [1, 1]]}, ValueError, "not both"),
        ({"anneal_schedule": [[0, 0], [1, 0.5]]}, ValueError, "final point"),
        ({"anneal_schedule": [[0, 1], [5, 0.5], [9, 1]]}, ValueError, "needs an initial_state"),
        ({"answer_mode": "all"}, ValueError, "answer_mode"),
        ({"initial_state": [1]}, ValueError, "has 1 entries"),
        ({"initial_state": [1, 3]}, ValueError, "no value for qubit 1"),
        ({"initial_state": [1, 2]}, ValueError, "must be -1, 0 or 1"),
        ({"flux_biases": [0, np.nan]}, ValueError, "flux_biases"),
        ({"flux_biases": [0, 0.1]}, ValueError, r"flux_biases\[1\] is 0.1, outside"),
        ({"flux_biases": {0: 1e-4}}, TypeError, "flux_biases must be a list"),
        ({"flux_biases": [(0, 0), (1, 0)]}, ValueError, "flux_biases has 2 x 2 entries"),
        ({"flux_biases": [0, "a"]}, ValueError, "flux_biases must hold only numbers"),
        ({"anneal_offsets": [0]}, ValueError, "anneal_offsets has 1 entries"),
        ({"anneal_offsets": [0, -0.6]}, ValueError, r"outside \[-0.5, 0.5\]"),
        ({"anneal_offsets": [0, 0.1], "beta_schedule_type": "linear"}, ValueError, "geometric"),
        ({"h_gain_schedule": [1, 1]}, ValueError, "pairs"),
        ({"h_gain_schedule": [[1, 1], [20, 1]]}, ValueError, "start at time 0"),
        ({"h_gain_schedule": [[0, 1], [10, 1]]}, ValueError, "end with the anneal, at 20"),
        ({"h_gain_schedule": [[0, 1], [20, 4]]}, ValueError, "from -3 to 3"),
        ({"h_gain_schedule": [[t, 1] for t in range(21)]}, ValueError, "may have 20 points"),
        ({"num_reads": 10**12}, ValueError, "num_reads must be from 1 to 10000"),
        ({"initial_states": np.ones((10_001, 2))}, ValueError, "num_reads"),
        ({"num_reads": 1000, "annealing_time": 1000}, ValueError, "problem_run_duration_range"),
        ({"num_reads": 2000, "reduce_intersample_correlation": True}, ValueError, "duration"),
        ({"anneal_schedule": [[0, 1], [0.1, 1]], "initial_state": [1, 1]}, ValueError, "at least"),
        ({"fast_anneal": True, "anneal_schedule": [[0, 0], [1, 0], [2, 1]]}, ValueError, "two"),
        ({"fast_anneal": True, "initial_state": [1, 1]}, ValueError, "with initial_state"),
        ({"fast_anneal": True, "h_gain_schedule": [[0, 1], [20, 1]]}, ValueError, "with h_gain"),
        ({"label": ""}, ValueError, "label must have 1 to 1024"),
        ({"label": "x" * 1025}, ValueError, "label must have 1 to 1024"),
        ({"label": "\N{SNOWMAN}"}, ValueError, "Windows-1252"),
        ({"label": 7}, TypeError, "label"),
        ({"beta_range": (0, 1)}, ValueError, "above 0"),
        ({"beta_range": (1, np.nan)}, ValueError, "beta_range"),
        ({"beta_schedule": [1, 2]}, ValueError, "custom"),
        ({"num_sweeps_per_beta": 7}, ValueError, "multiple"),
        ({"chains": [0, 1]}, TypeError, "list of qubits"),
    ],
)
def test_a_bad_keyword_is_named(keywords, error, cause):
    with pytest.raises(error, match=cause):
        SimulatedChipSampler([(0, 1)]).sample_ising({}, {(0, 1): 1}, **keywords)


def test_an_empty_model_and_a_pickled_chip(qpu, glass):
    assert qpu.sample(dimod.BQM({}, {}, 2, "BINARY"), num_reads=2).record.energy.tolist() == [2, 2]
    first, second = (
        chip.sample(glass, num_sweeps=5, seed=0) for chip in (qpu, pickle.loads(pickle.dumps(qpu)))
    )
    assert first.record.sample.tolist() == second.record.sample.tolist()


@pytest.mark.filterwarnings("ignore:.*TilingComposite:DeprecationWarning")
@pytest.mark.parametrize("target", [chimera_graph(2), pegasus_graph(3)])
def test_tiling_composite(target):
    sampler = TilingComposite(SimulatedChipSampler(list(target.edges)), 1, 1)
    samples = sampler.sample_ising({0: 1}, {(0, 4): -1}, seed=0)
    assert sampler.num_tiles >= 4
    assert samples.record.energy.tolist() == [-2] * sampler.num_tiles


def test_linear_ancilla_composite_gets_its_biases_from_flux(qpu):
    h = {qpu.nodelist[0]: 1, qpu.nodelist[-1]: -0.5}
    samples = LinearAncillaComposite(qpu).sample_ising(h, {}, num_reads=20, seed=0)
    assert mean_energy(samples) < -1.4


@pytest.mark.parametrize("target", [chimera_graph(4), pegasus_graph(3), zephyr_graph(2)])
def test_make_origin_embeddings(target):
    chip = SimulatedChipSampler(list(target.edges))
    family, shape = chip.properties["topology"].values()
    mock = MockDWaveSampler(topology_type=family, topology_shape=shape)
    ours, theirs = (hybrid.make_origin_embeddings(sampler, "cubic") for sampler in (chip, mock))
    assert ours == theirs
    assert ours[0]
