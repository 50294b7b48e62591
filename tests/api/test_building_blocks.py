"""What users need to build on the default search, and to test their own subroutines alone."""

import inspect
import sys

import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph

import dwave_octembed
from benchmarks.graphs import kings_graph
from dwave_octembed import (
    AnnealReduce,
    Biclique,
    ChainConstraints,
    ChainEmbedding,
    Chip,
    Context,
    CrowdedEmbed,
    Deadline,
    DefaultEmbed,
    NativeEmbed,
    Pipeline,
    Polish,
    Problem,
    QubitReduce,
    Repair,
    embed,
    find_embedding,
)
from tests.graphs import assert_valid

PROBLEM, TARGET = nx.relabel_nodes(nx.petersen_graph(), "v{}".format), chimera_graph(4)


@pytest.mark.parametrize("target", [TARGET, kings_graph(8)], ids=["lattice", "other"])
def test_the_default_embedder_is_the_whole_default_search(target):
    start = find_embedding(PROBLEM, target, random_seed=1)
    for keywords in {}, {"fixed_chains": {"v0": start["v0"]}}, {"initial_chains": start}:
        chains = Pipeline(DefaultEmbed())(PROBLEM, target, random_seed=0, **keywords)
        assert_valid(chains, PROBLEM, target)
        assert chains == find_embedding(PROBLEM, target, random_seed=0, **keywords)


def test_a_function_as_the_objective_keeps_a_pass_that_adds_qubits():
    def even_out(embedding, context):
        chains = [list(chain) for chain in embedding.chains]
        for chain in chains:
            if len(chain) == 1:
                used = {qubit for other in chains for qubit in other}
                chain.append(min(set(embedding.chip.graph.neighbors(chain[0]).tolist()) - used))
        return chains

    find, triangle = Pipeline(DefaultEmbed(), passes=[even_out]), nx.complete_graph(3)
    assert sorted(map(len, find(triangle, TARGET, random_seed=0).values())) == [1, 1, 2]
    chains = find(triangle, TARGET, random_seed=0, objective=np.ptp)
    assert_valid(chains, triangle, TARGET)
    assert sorted(map(len, chains.values())) == [2, 2, 2]


def test_the_objective_sees_one_length_per_variable_and_may_return_a_tuple():
    def longest_then_total(lengths):
        assert len(lengths) == len(PROBLEM)
        assert min(lengths) >= 1
        return max(lengths), sum(lengths)

    keywords = {"objective": longest_then_total, "suspend_chains": {"v0": [[0]]}}
    assert_valid(find_embedding(PROBLEM, TARGET, random_seed=0, **keywords), PROBLEM, TARGET)


@pytest.mark.parametrize(("value", "error"), [(None, TypeError), (np.nan, ValueError)])
def test_an_objective_must_return_numbers(value, error):
    with pytest.raises(error, match="objective"):
        find_embedding(PROBLEM, TARGET, objective=lambda lengths: value)


@pytest.mark.parametrize("form", ["labels", "indices", "embedding"])
@pytest.mark.parametrize("target", [TARGET, kings_graph(8)], ids=["lattice", "other"])
def test_an_embedder_may_return_plain_chains(form, target):
    known = find_embedding(PROBLEM, target, random_seed=0)

    def recall(problem, hardware, context):
        chains = [[hardware.chip.index[q] for q in known[label]] for label in problem.labels]
        embedding = ChainEmbedding(problem, hardware.chip, chains)
        return {"labels": known, "indices": chains, "embedding": embedding}[form]

    assert Pipeline(recall)(PROBLEM, target) == known
    if target is TARGET:
        annealed = Pipeline(recall, AnnealReduce(), passes=[Polish()])(PROBLEM, target)
        assert_valid(annealed, PROBLEM, target)


@pytest.mark.parametrize(
    ("chains", "error", "message"),
    [({"v0": [999]}, ValueError, "999"), ({"w": [0]}, ValueError, "'w'"), (7, TypeError, "int")],
)
def test_bad_plain_chains_are_named(chains, error, message):
    with pytest.raises(error, match=message):
        Pipeline(lambda *_: chains)(PROBLEM, TARGET)


def test_a_subroutine_runs_alone_on_arguments_built_from_public_names():
    problem, chip = Problem(PROBLEM), Chip(TARGET)
    constraints = ChainConstraints(fixed={0: frozenset({chip.index[9]})})
    context = Context(rng=np.random.default_rng(0), deadline=Deadline(60), constraints=constraints)
    routed = Repair()(ChainEmbedding(problem, chip, [()] * 10), context)
    assert (routed.num_conflicts, routed.chains[0]) == (0, (chip.index[9],))
    assert NativeEmbed()(problem, Biclique(chip), Context()).chi.num_conflicts == 0


@pytest.mark.parametrize(
    "name", ["embed", "embed_many", "find_triad_embedding", "find_oct_embedding", "Pipeline"]
)
def test_signatures_show_every_keyword(name):
    function = getattr(dwave_octembed, name)
    function = Pipeline(NativeEmbed()) if function is Pipeline else function
    shown = inspect.signature(function).parameters
    for keyword in list(inspect.signature(find_embedding).parameters.values())[2:]:
        default = "qubits" if "find" in name and keyword.name == "objective" else keyword.default
        assert shown[keyword.name].default == default
    assert not {"arguments", "keywords"} & set(shown)


def test_constraints_reach_a_template_that_covers_a_part_of_the_target():
    problem, target = nx.complete_graph(8), chimera_graph(16, coordinates=True)
    template = Biclique(chimera_graph(4, coordinates=True))
    find = Pipeline(CrowdedEmbed(), AnnealReduce(), passes=[Repair()], template=template)
    for qubit in (3, 3, 0, 0), (5, 3, 0, 0):
        fixed = {0: [qubit, (*qubit[:2], 1, 0)]} if qubit[0] > 3 else {0: [qubit]}
        keywords = {"fixed_chains": fixed, "random_seed": 0}
        problem = nx.complete_graph(8 if qubit[0] > 3 else 6)
        chains = find(problem, target, **keywords)
        assert_valid(chains, problem, target)
        assert set(chains[0]) == set(fixed[0])


def test_a_subroutine_in_the_wrong_place_is_told_its_place():
    with pytest.raises(TypeError, match=r"passes=\[Polish\(\)\]"):
        Pipeline(NativeEmbed(), Polish())
    with pytest.raises(TypeError, match="after the embedder"):
        Pipeline(NativeEmbed(), passes=[QubitReduce()])
    with pytest.raises(TypeError, match="passes="):
        Pipeline(NativeEmbed(), lambda embedding, context: embedding.chi)(PROBLEM, TARGET)


@pytest.mark.parametrize("embedder", [NativeEmbed(), CrowdedEmbed(), lambda p, h, c: h.capacity])
def test_an_embedder_that_needs_a_lattice_says_so(embedder):
    with pytest.raises(ValueError, match="Chimera, Pegasus or Zephyr"):
        Pipeline(embedder)(PROBLEM, kings_graph(8))


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("threads", 0, ValueError),
        ("effort", -1, ValueError),
        ("objective", "speed", ValueError),
        ("max_chain_length", 0, ValueError),
        ("rng", 7, TypeError),
    ],
)
def test_a_bad_context_is_refused_at_once(name, value, error):
    with pytest.raises(error, match=name):
        Context(**{name: value})


def test_a_debugger_can_step_through_find_embedding():
    def read_locals(frame, event, argument):
        frame.f_locals["__return__"] = argument  # as pdb does
        return read_locals if frame.f_code.co_filename.endswith("find.py") else None

    previous = sys.gettrace()
    sys.settrace(
        lambda f, *more: read_locals(f, *more) if "find.py" in f.f_code.co_filename else None
    )
    try:
        chains = find_embedding([("a", "b")], [(0, 1)])
    finally:
        sys.settrace(previous)
    assert_valid(chains, [("a", "b")], [(0, 1)])


def test_stages_name_their_route():
    result = embed(nx.complete_graph(14), TARGET, random_seed=0)
    assert "dense: AnnealReduce" in str(result)
