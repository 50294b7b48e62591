import pickle
import runpy
from pathlib import Path

import networkx as nx
import pytest
from dwave.graphs import chimera_graph

from dwave_octembed import (
    Biclique,
    ChainEmbedding,
    ConstraintError,
    ExchangeReduce,
    FastOCTEmbed,
    NativeEmbed,
    Pipeline,
    QubitReduce,
)
from tests.graphs import assert_valid, num_qubits

PROBLEM, TARGET = nx.relabel_nodes(nx.petersen_graph(), str), chimera_graph(3)
EXAMPLES = Path(__file__).parents[2] / "examples"


def test_subroutines_run_in_order_with_one_context():
    calls = []

    def note(embedding, context):
        calls.append((isinstance(embedding, ChainEmbedding), embedding.num_qubits, context.effort))
        return embedding

    pipeline = Pipeline(NativeEmbed(), note, QubitReduce(), passes=[note])
    result = pipeline.embed(PROBLEM, TARGET, effort=3)
    assert [stage.name for stage in result.stages] == ["NativeEmbed", "note", "QubitReduce", "note"]
    assert calls == [(False, result.stages[0].num_qubits, 3), (True, result.num_qubits, 3)]
    assert_valid(result.chains, PROBLEM, TARGET)


@pytest.mark.parametrize("template", [None, Biclique, Biclique(TARGET)])
def test_a_pickled_pipeline_gives_the_same_chains(template):
    pipeline = Pipeline(FastOCTEmbed(runs=3), QubitReduce(), ExchangeReduce(), template=template)
    chains = pipeline(PROBLEM, TARGET, random_seed=5)
    assert_valid(chains, PROBLEM, TARGET)
    assert pickle.loads(pickle.dumps(pipeline))(PROBLEM, TARGET, 10, 5) == chains


def test_passes_see_the_target_when_the_template_covers_only_a_part():
    part, sizes = TARGET.subgraph(range(24, 72)), []

    def note(embedding, context):
        sizes.append(embedding.chip.graph.num_nodes)
        return embedding

    chains = Pipeline(NativeEmbed(), passes=[note], template=Biclique(part))(
        nx.wheel_graph(6), TARGET
    )
    assert_valid(chains, nx.wheel_graph(6), part)
    assert sizes == [len(TARGET)]


def test_a_pass_that_breaks_chains_does_not_spoil_the_result():
    def truncate(embedding, context):
        return ChainEmbedding(embedding.problem, embedding.chip, [c[:1] for c in embedding.chains])

    assert_valid(Pipeline(NativeEmbed(), passes=[truncate])(PROBLEM, TARGET), PROBLEM, TARGET)


def test_failures_take_minorminers_forms():
    pipeline = Pipeline(NativeEmbed(), QubitReduce())
    assert pipeline(nx.path_graph(13), TARGET) == pipeline([], TARGET) == {}
    assert pipeline(nx.path_graph(13), TARGET, return_overlap=True) == ({}, 0)
    assert pipeline.embed(nx.path_graph(13), TARGET).failure.kind == "not_found"


@pytest.mark.parametrize(
    "demand",
    [
        {"fixed_chains": {"0": [70]}},
        {"restrict_chains": {"0": range(64, 72)}},
        {"suspend_chains": {"0": [[70]]}},
        {"max_chain_length": 2},
    ],
)
def test_unmet_demands_fail(demand):
    assert Pipeline(NativeEmbed())(PROBLEM, TARGET, **demand) == {}


def test_mistakes_are_named():
    with pytest.raises(ConstraintError, match="initial_chains"):
        Pipeline(NativeEmbed())(PROBLEM, TARGET, initial_chains={"0": [0]})
    with pytest.raises(TypeError, match=r"QubitReduce\(\), not the class"):
        Pipeline(NativeEmbed(), QubitReduce)
    with pytest.raises(TypeError, match="must be callable"):
        Pipeline(NativeEmbed(), [QubitReduce()])
    with pytest.raises(TypeError, match="template must be"):
        Pipeline(NativeEmbed(), template=TARGET)
    with pytest.raises(TypeError, match="must return a VirtualHardware"):
        Pipeline(NativeEmbed(), template=lambda chip: TARGET)(PROBLEM, TARGET)
    with pytest.raises(TypeError, match="must return a VirtualEmbedding, not NoneType"):
        Pipeline(NativeEmbed(), lambda embedding, context: None)(PROBLEM, TARGET)
    with pytest.raises(TypeError, match="did you mean 'random_seed'"):
        Pipeline(NativeEmbed())(PROBLEM, TARGET, randomseed=1)


def test_the_example_reduction_beats_qubit_reduce():
    result = runpy.run_path(str(EXAMPLES / "own_reduction.py"))["result"]
    problem, target = nx.gnp_random_graph(20, 0.2, seed=1), chimera_graph(8)
    assert_valid(result.chains, problem, target)
    assert result.num_qubits < num_qubits(Pipeline(NativeEmbed(), QubitReduce())(problem, target))


def test_the_example_template_embeds_its_subgraphs():
    example = runpy.run_path(str(EXAMPLES / "own_template.py"))
    pipeline, target = example["pipeline"], example["target"]
    assert_valid(pipeline(nx.ladder_graph(4), target), nx.ladder_graph(4), target)
    assert pipeline(nx.cycle_graph(3), target) == {}
