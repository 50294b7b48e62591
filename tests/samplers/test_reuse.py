"""Chains serve parts of a model, its copies under new slack names, and later processes."""

import json
import shutil
import sys
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import ModuleType

import dimod
import minorminer
import numpy as np
import pytest
from dwave.embedding import verify_embedding
from dwave.graphs import chimera_graph, pegasus_graph

from dwave_octembed import (
    NativeEmbed,
    OCTEmbeddingComposite,
    Pipeline,
    QubitReduce,
    SimulatedChipSampler,
    find_embedding,
    find_fast_oct_embedding,
    load_embedding,
    save_embedding,
)
from tests.processes import run_python
from tests.samplers.helpers import Counting, clique, context


def knapsack():
    cqm = dimod.generators.knapsack([4, 2, 3, 1], [3, 1, 2, 2], 5)
    cqm.add_constraint(dimod.quicksum(dimod.Binaries(cqm.variables)) <= 3)
    return dimod.cqm_to_bqm(cqm)[0]


def checked(sampler, bqm, **parameters):
    """The report of a call, whose chains embed exactly this model."""
    report = context(sampler, bqm, **parameters)
    chains = report["embedding"]
    verify_embedding(chains, dimod.to_networkx_graph(bqm), sampler.child.edgelist)
    assert set(chains) == set(bqm.variables)
    assert report["num_qubits"] == sum(map(len, chains.values()))
    return report


def test_parts_of_a_model_reuse_its_chains_and_do_not_push_it_out(chip):
    sampler, whole = OCTEmbeddingComposite(chip, embedder := Counting(), cache_size=1), clique(8)
    checked(sampler, whole)
    for v in range(1, 8):
        part = whole.copy()
        part.remove_interaction(0, v)
        assert checked(sampler, part)["reused"]
        part.fix_variable(v, 1)
        assert checked(sampler, part)["reused"]
    assert len(embedder.calls) == 1


def test_a_small_part_gets_short_chains_of_its_own(chip):
    sampler = OCTEmbeddingComposite(chip, Counting())
    checked(sampler, clique(12))
    report = checked(sampler, clique(4))
    assert (report["reused"], report["max_chain_length"]) == (False, 1)
    assert checked(sampler, clique(4))["embedding"] == report["embedding"]


def test_new_slack_names_reuse_the_chains(chip):
    sampler, first, second = OCTEmbeddingComposite(chip), knapsack(), knapsack()
    assert set(first.variables) != set(second.variables)
    assert [checked(sampler, bqm)["reused"] for bqm in (first, second)] == [False, True]
    second.fix_variable("x_0", 0)
    assert checked(sampler, second)["reused"]


def test_chain_arguments_are_checked_against_each_model(chip):
    pinned = {"fixed_chains": {4: [chip.nodelist[40]]}}
    sampler = OCTEmbeddingComposite(chip, embedding_parameters=pinned)
    assert [checked(sampler, clique(5))["reused"] for _ in range(2)] == [False, True]
    with pytest.raises(ValueError, match="fixed_chains names 4"):
        sampler.sample(clique(4))


def stored(chip, folder, **keywords):
    parameters = {"random_seed": 0, **keywords}
    return OCTEmbeddingComposite(chip, embedding_parameters=parameters, cache_dir=folder)


def test_chains_outlive_the_composite(chip, tmp_path):
    folder = tmp_path / "new" / "folder"
    first = checked(stored(chip, folder), clique(8))
    (file,) = folder.iterdir()
    assert load_embedding(file) == {v: list(chain) for v, chain in first["embedding"].items()}
    again = checked(stored(chip, folder), clique(8, seed=1))
    assert (again["embedding"], again["seed"], again["reused"]) == (first["embedding"], 0, True)
    assert checked(stored(chip, folder), clique(7))["reused"]
    assert not checked(stored(chip, folder), clique(4))["reused"]
    assert not checked(stored(chip, folder, effort=0.5), clique(8))["reused"]


def test_another_process_finds_the_chains_under_its_own_slack_names(chip, tmp_path):
    target = SimulatedChipSampler(pegasus_graph(3))
    checked(stored(target, tmp_path), knapsack())
    code = f"""if True:
        from tests.samplers.test_reuse import *
        target = SimulatedChipSampler(pegasus_graph(3))
        print(checked(stored(target, {str(tmp_path)!r}), knapsack())["reused"])
    """
    assert run_python(code, PYTHONHASHSEED="123")[0].split() == ["True"]


def test_stored_chains_are_mended_when_a_qubit_dies(tmp_path):
    graph = pegasus_graph(4)
    before = checked(stored(SimulatedChipSampler(graph), tmp_path), clique(14))["embedding"]
    graph.remove_node(before[0][0])
    after = checked(stored(SimulatedChipSampler(graph), tmp_path), clique(14))
    assert after["reused"]
    assert sum(set(before[v]) == set(after["embedding"][v]) for v in before) >= 9
    assert len(list(tmp_path.iterdir())) == 2
    assert not checked(stored(SimulatedChipSampler(chimera_graph(4)), tmp_path), clique(14))[
        "reused"
    ]


def overlapping(text):
    document = json.loads(text)
    document["chains"][0]["qubits"] = document["chains"][1]["qubits"]
    return json.dumps(document)


@pytest.mark.parametrize(
    "damage", [lambda text: "", lambda text: text[:90], lambda text: "[1]", overlapping]
)
def test_a_damaged_file_is_ignored_and_replaced(chip, tmp_path, damage):
    checked(stored(chip, tmp_path), clique(6))
    (file,) = tmp_path.iterdir()
    file.write_text(damage(file.read_text()))
    file.with_name(f"{file.stem} - Copy.json").write_text("{}")
    assert [checked(stored(chip, tmp_path), clique(6))["reused"] for _ in "12"] == [False, True]


def test_what_cannot_be_stored_is_still_sampled(chip, tmp_path):
    odd = dimod.BQM({(frozenset("a"), frozenset("b")): 1}, "SPIN")
    with pytest.warns(UserWarning, match="not stored in cache_dir: cannot store the label"):
        checked(stored(chip, tmp_path), odd)
    (file := tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="not stored in cache_dir"):
        checked(stored(chip, file / "below"), clique(3))
    with pytest.raises(ValueError, match="cache_dir must be a folder"):
        stored(chip, file)
    with pytest.raises(TypeError, match="cache_dir must be a path"):
        stored(chip, True)


SMALL_CHIP = SimulatedChipSampler(chimera_graph(2))
QUICK = {"random_seed": 0, "effort": 0.2}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_model_that_is_too_large_is_sampled_only_when_asked(vartype):
    bqm = clique(12, vartype)
    with pytest.raises(ValueError, match=r"partial=True\) samples what fits$"):
        OCTEmbeddingComposite(SMALL_CHIP).sample(bqm)
    sampler = OCTEmbeddingComposite(SMALL_CHIP, embedding_parameters=QUICK, partial=True)
    with pytest.warns(UserWarning, match="of its 66 interactions.* were dropped") as caught:
        samples = sampler.sample(
            bqm, num_reads=50, seed=0, chain_strength="tune", return_embedding=True
        )
    assert caught[0].filename == __file__
    assert np.allclose(samples.record.energy, bqm.energies(samples))
    best, guess = dimod.ExactSolver().sample(bqm).first.energy, bqm.spin.offset
    assert samples.first.energy - guess < 0.85 * (best - guess)
    report = samples.info["embedding_context"]
    lost = sum(abs(bqm.quadratic[pair]) for pair in report["dropped_interactions"])
    total = sum(map(abs, bqm.quadratic.values()))
    assert 0.85 < report["kept_weight"] == pytest.approx(1 - lost / total)
    assert lost > 0
    json.dumps(samples.to_serializable())


def test_what_is_dropped_follows_each_models_weights(tmp_path):
    def report(bqm):
        sampler = OCTEmbeddingComposite(
            SMALL_CHIP, embedding_parameters=QUICK, partial=True, cache_dir=tmp_path
        )
        return [context(sampler, model, warnings="ignore") for model in bqm]

    first, scaled, other = report([clique(12), -2 * clique(12), clique(12, seed=1)])
    assert [r["reused"] for r in (first, scaled, other)] == [False, True, False]
    (later,) = report([clique(12)])
    assert later["reused"]
    assert later["dropped_interactions"] == first["dropped_interactions"]
    with pytest.raises(ValueError, match="no embedding found"):
        stored(SMALL_CHIP, tmp_path, **QUICK).sample(clique(12))


def test_a_model_that_fits_loses_nothing_and_one_with_too_many_variables_is_refused():
    sampler = OCTEmbeddingComposite(SMALL_CHIP, partial=True)
    report = checked(sampler, clique(6))
    assert (report["dropped_interactions"], report["kept_weight"]) == ([], 1)
    assert checked(sampler, clique(6, seed=1))["reused"]
    with pytest.raises(ValueError, match=r"33 variables.*DecomposingSampler"):
        sampler.sample(clique(33))
    with pytest.raises(ValueError, match="partial must be True or False"):
        OCTEmbeddingComposite(SMALL_CHIP, partial="variables")


def test_another_embedder_has_the_first_try():
    sampler = OCTEmbeddingComposite(SMALL_CHIP, embedder := Counting(), QUICK, partial=True)
    assert context(sampler, clique(12), warnings="ignore")["dropped_interactions"]
    assert embedder.calls == [QUICK]


def with_a_leaf(size):
    bqm = clique(size)
    bqm.add_quadratic(0, "leaf", 1)
    return bqm


def test_a_model_keeps_the_chains_that_it_borrowed(chip, tmp_path):
    sampler = OCTEmbeddingComposite(chip)
    reports = [checked(sampler, bqm) for bqm in (clique(8), clique(7), with_a_leaf(7), clique(7))]
    assert reports[1]["embedding"] == reports[3]["embedding"]

    sampler = stored(chip, tmp_path)
    _, first, _ = (checked(sampler, bqm) for bqm in (clique(8), clique(7), with_a_leaf(7)))
    later = stored(chip, tmp_path)
    checked(later, with_a_leaf(7))
    assert checked(later, clique(7))["embedding"] == first["embedding"]


def on_qubit(S, T, qubit=0):
    return {"a": [qubit]}


@dataclass
class OnQubit:
    qubit: int = field(repr=False)

    def __call__(self, S, T):
        return on_qubit(S, T, self.qubit)


def closure_on(qubit):
    return lambda S, T: on_qubit(S, T, qubit)


def qubits_of(embedders, folder):
    one = dimod.BQM({"a": 1}, {}, 0, "SPIN")
    samplers = (OCTEmbeddingComposite(SMALL_CHIP, each, cache_dir=folder) for each in embedders)
    return [(r["embedding"]["a"][0], r["reused"]) for r in (context(s, one) for s in samplers)]


@pytest.mark.parametrize("make", [OnQubit, lambda qubit: partial(on_qubit, qubit=qubit)])
def test_embedders_are_told_apart_by_their_state(tmp_path, make):
    assert qubits_of(map(make, [1, 2, 1]), tmp_path) == [(1, False), (2, False), (1, True)]


def test_functions_of_one_name_are_told_apart(tmp_path, monkeypatch):
    def defined(qubit):
        monkeypatch.setitem(sys.modules, "script", module := ModuleType("script"))
        exec(f"def find_embedding(S, T): return {{'a': [{qubit}]}}", vars(module))
        return module.find_embedding

    qubits_of([find_embedding], tmp_path)
    assert qubits_of(map(defined, [1, 2, 1]), tmp_path) == [(1, False), (2, False), (1, True)]


def test_lambdas_and_closures_are_not_stored(tmp_path):
    with pytest.warns(UserWarning, match="not stored in cache_dir: another process cannot tell"):
        assert qubits_of(map(closure_on, [1, 2]), tmp_path) == [(1, False), (2, False)]
    with pytest.warns(UserWarning, match="not stored in cache_dir"):
        checked(stored(SMALL_CHIP, tmp_path, objective=lambda lengths: sum(lengths)), clique(3))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("size", "embedder", "parameters"),
    [
        (6, find_embedding, {}),
        (12, find_embedding, {"effort": 0.2}),
        (5, find_fast_oct_embedding, {}),
        (5, Pipeline(NativeEmbed(), QubitReduce()), {}),
        (5, minorminer.find_embedding, {"tries": 3}),
    ],
)
def test_a_folder_of_release_0_2_opens(tmp_path, size, embedder, parameters):
    folder = shutil.copytree(Path(__file__).parent / "fixtures/cache-0.2", tmp_path / "cache")
    chains = [load_embedding(path) for path in folder.iterdir()]
    sampler = OCTEmbeddingComposite(
        SMALL_CHIP, embedder, {"random_seed": 0} | parameters, cache_dir=folder, partial=size > 8
    )
    report = context(sampler, clique(size), warnings="ignore")
    assert report["reused"]
    assert {v: list(chain) for v, chain in report["embedding"].items()} in chains


def report_from(folder, embedder, size, **parameters):
    sampler = OCTEmbeddingComposite(
        SMALL_CHIP, embedder, {"random_seed": 0} | parameters, cache_dir=folder
    )
    return context(sampler, clique(size))


def test_in_a_folder_of_release_0_2_minorminers_files_are_not_ours(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "fixtures/cache-0.2", tmp_path / "cache")
    assert not report_from(folder, find_embedding, 5, tries=3)["reused"]
    namesake = ModuleType("namesake")
    exec("def find_embedding(S, T, **keywords): return ours(S, T, **keywords)", vars(namesake))
    namesake.ours = find_embedding
    assert not report_from(folder, namesake.find_embedding, 6)["reused"]


def test_chains_that_release_0_2_mended_stay_with_their_embedder(tmp_path):
    folder = shutil.copytree(Path(__file__).parent / "fixtures/cache-0.2", tmp_path / "cache")
    (own,) = folder.glob("*-21-*.json")
    chains = dict(load_embedding(own))
    # As after a mend: the search's file is that of another chip, and the own one has no seed.
    save_embedding(chains | {0: [99]}, own.with_stem(own.stem[:-16] + "0" * 16), seed=0)
    save_embedding(chains, own)
    report = report_from(folder, find_embedding, 6)
    assert {v: list(chain) for v, chain in report["embedding"].items()} == chains
    assert (report["reused"], report["seed"], report["stages"]) == (True, None, [])
