import json

import dimod
import dimod.testing
import networkx as nx
import pytest
from dimod.exceptions import BinaryQuadraticModelStructureError
from dwave.graphs import pegasus_graph

from dwave_octembed import OCTEmbeddingComposite, SimulatedChipSampler
from tests.graphs import dwave_networkx
from tests.samplers.helpers import clique


def test_dimod_interfaces(chip):
    dimod.testing.assert_sampler_api(chip)
    dimod.testing.assert_structured_api(chip)


def test_an_edge_list_may_repeat_edges_and_declare_qubits():
    chip = SimulatedChipSampler(iter([("a", 1), (1, "a"), (None, None)]))
    assert chip.adjacency == {"a": {1}, 1: {"a"}, None: set()}


@pytest.mark.parametrize("build", [pegasus_graph, dwave_networkx.pegasus_graph])
def test_the_graph_is_a_copy_with_the_lattices_attributes(build):
    target, original = build(2), build(2)
    chip = SimulatedChipSampler(target)
    target.clear()
    chip.to_networkx_graph().clear()
    graph = chip.to_networkx_graph()
    assert (graph.graph, dict(graph.nodes)) == (original.graph, dict(original.nodes))
    assert nx.utils.edges_equal(graph.edges, original.edges)


@pytest.mark.parametrize(("h", "J"), [({9: 1}, {}), ({}, {(0, 2): 1})])
def test_only_its_own_qubits_and_couplers_are_accepted(h, J):
    with pytest.raises(BinaryQuadraticModelStructureError):
        SimulatedChipSampler(nx.path_graph(3)).sample_ising(h, J)


def test_a_seed_repeats_the_samples(chip):
    bqm = dimod.generators.ran_r(1, chip.to_networkx_graph(), seed=0)
    a, b, c = (chip.sample(bqm, num_reads=3, num_sweeps=5, seed=seed) for seed in (1, 1, 2))
    assert a.record.sample.tolist() == b.record.sample.tolist() != c.record.sample.tolist()


@pytest.mark.parametrize(("vartype", "low"), [("SPIN", -1), ("BINARY", 0)])
def test_an_initial_state_passes_through_a_composite(chip, vartype, low):
    state = dict(enumerate([1, low, low, 1, low, 1]))
    samples = OCTEmbeddingComposite(chip, embedding_parameters={"random_seed": 0}).sample(
        clique(6, vartype), initial_state=state, num_sweeps=0, num_reads=3
    )
    assert list(samples.samples()) == [state] * 3


def test_bad_input_names_its_cause():
    with pytest.raises(ValueError, match="empty"):
        SimulatedChipSampler([])
    with pytest.raises(TypeError, match="NetworkX graph"):
        SimulatedChipSampler(16)
    with pytest.raises(ValueError, match="dynamics must be one of chains, qubits, rotor"):
        SimulatedChipSampler([(0, 1)], dynamics="quantum")
    with pytest.raises(ValueError, match="noise"):
        SimulatedChipSampler([(0, 1)], noise=float("nan"))
    with pytest.raises(ValueError, match="pegasus:16"):
        SimulatedChipSampler("pegasos:16")
    with pytest.raises(ValueError, match="couplers"):
        SimulatedChipSampler({"qubits": [0, 1]})
    chip = SimulatedChipSampler([(0, 1)])
    with pytest.raises(ValueError, match="no value for qubit 1"):
        chip.sample_ising({}, {(0, 1): 1}, initial_state={0: 1})
    with pytest.raises(TypeError, match="not both"):
        chip.sample_ising({0: 1}, {}, initial_state={0: 1}, initial_states={0: 1})


def test_saved_warnings_can_be_serialised():
    samples = SimulatedChipSampler([(0, 1)]).sample_ising({0: 1}, {}, warnings="save")
    (warning,) = json.loads(json.dumps(samples.to_serializable()))["info"]["warnings"]
    assert warning["type"] == samples.info["warnings"][0]["type"].__name__
