import errno
import json
import os
from itertools import combinations
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.system import FixedEmbeddingComposite

from dwave_octembed import embed
from dwave_octembed.formats.embeddings import load_embedding, save_embedding
from dwave_octembed.formats.targets import read_target

VERSION_1 = Path(__file__).parent / "fixtures" / "embedding_v1.json"
CHAINS = {1: [0, 4], "1": [1], ("é", (2, 3)): [5]}


def test_version_1_stays_readable():
    embedding = load_embedding(VERSION_1)
    assert (embedding, embedding.target, embedding.seed) == (CHAINS, "chimera:1,1,4", 7)


def test_saving_writes_version_1(tmp_path):
    path = tmp_path / "embedding.json"
    save_embedding(CHAINS, path, target=read_target("chimera:1"), seed=np.int64(7))
    assert path.read_text() == VERSION_1.read_text()
    save_embedding(load_embedding(path), path)
    assert path.read_text() == VERSION_1.read_text()


def test_a_result_is_saved_with_its_seed(tmp_path):
    path, chip = tmp_path / "embedding.json", [(0, 1)]
    result = embed([("a", "b")], chip, random_seed=7)
    save_embedding(result, path)
    assert (load_embedding(path), load_embedding(path).seed) == (result.chains, 7)
    with pytest.raises(ValueError, match="no embedding to store"):
        save_embedding(embed(list(combinations("abc", 2)), chip), path)
    assert load_embedding(path) == result.chains


def test_a_loaded_embedding_goes_into_ocean():
    embedding = load_embedding(VERSION_1)
    chip = read_target(embedding.target)
    child = dimod.StructureComposite(dimod.ExactSolver(), list(chip), list(chip.edges))
    samples = FixedEmbeddingComposite(child, embedding).sample_ising(
        {}, dict.fromkeys(combinations(CHAINS, 2), -1)
    )
    assert (set(samples.variables), samples.first.energy) == (set(CHAINS), -3)


@pytest.mark.parametrize("name", ["embedding.json", "embedding.json.gz"])
def test_labels_keep_their_types(tmp_path, name):
    chains = {np.int32(3): np.array([1, 2]), (): ((np.uint8(0), "q"),), 2.0: {2**70}, "[": ["]"]}
    save_embedding(chains, tmp_path / name)
    loaded = load_embedding(tmp_path / name)
    assert repr(loaded) == repr({3: [1, 2], (): [(0, "q")], 2.0: [2**70], "[": ["]"]})
    assert (loaded.target, loaded.seed) == (None, None)


@pytest.mark.parametrize(
    "chains", [{frozenset(): [0]}, {float("nan"): [0]}, {"a": "01"}, {"a": 0}, [[0]]]
)
def test_what_cannot_be_stored_writes_nothing(tmp_path, chains):
    with pytest.raises(ValueError, match=r"cannot store|must be"):
        save_embedding(chains, tmp_path / "embedding.json")
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(write, monkeypatch):
    def disk_full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = write("old", "embedding.json")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space.*embedding\.json"):
        save_embedding(CHAINS, path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2, "chains": None}, "version 2.*upgrade"),
        ({"version": 0}, "no version 0"),
        ({"seed": "7"}, "'seed' must be an integer"),
        ({"chains": [{"qubits": [0]}]}, "no field 'variable'"),
        ({"chains": [{"variable": 1, "qubits": 0}]}, "'qubits' must be a list"),
        ({"chains": [{"variable": {}, "qubits": [0]}]}, "cannot be a label"),
        ({"chains": [{"variable": 1, "qubits": [0]}] * 2}, "two chains"),
    ],
)
def test_bad_files(write, change, message):
    with pytest.raises(ValueError, match=message):
        load_embedding(write(json.dumps(json.loads(VERSION_1.read_text()) | change)))


@pytest.mark.parametrize(
    "text",
    [
        '{"0": [0, 4], "1": [5]}',
        '{"0": ["0", "4"], "1": ["5"]}',
        '{"0": [0.0, 4.0], "1": [5.0]}',
        "{0: (0, 4), 1: (5,)}",
        "{0: {0, 4}, 1: frozenset({5})}",
        "# found on Monday\nembedding = {0: [np.int64(0), 4],\n  1: [5],\n}",
        "[[0, 4], [5]]",
        '{"seed": 1, "topology": {"shape": [16]}, "embedding": {"0": [0, 4], "1": [5]}}',
        '{"runs": [{"best": {"0": [0, 4], "1": [5]}, "seconds": 0.5}]}',
        '{"chains": [{"variable": 0, "qubits": [0, 4]}, {"variable": 1, "qubits": [5]}]}',
    ],
)
def test_embeddings_from_elsewhere(write, text):
    embedding = load_embedding(write(text))
    assert (embedding, embedding.target, embedding.seed) == ({0: [0, 4], 1: [5]}, None, None)


@pytest.mark.parametrize("spell", [str, lambda v: json.dumps(v) if type(v) is tuple else str(v)])
@pytest.mark.parametrize(
    "variables",
    [[0, 1], ["0", "1"], ["007", 7], [("a", 0), ("a", 1)], ["(0, 1)", "a,b"], [0.5, "format"]],
)
def test_keys_are_matched_to_the_problem(write, variables, spell):
    path = write(json.dumps({spell(v): [i] for i, v in enumerate(variables)}))
    model = dimod.BQM(dict.fromkeys(variables, 0), {}, 0, "SPIN")
    for problem in (variables, model, dimod.to_networkx_graph(model)):
        assert load_embedding(path, problem) == {v: [i] for i, v in enumerate(variables)}


def test_a_stored_embedding_keeps_its_own_labels():
    assert load_embedding(VERSION_1, ["1"]) == CHAINS


def test_qubits_may_be_coordinates_or_stand_alone(write):
    assert load_embedding(write('{"(0, 1)": [[0, 0, 1, 2]]}')) == {(0, 1): [(0, 0, 1, 2)]}
    assert load_embedding(write('{"a": 4, "b": 0, "c": 5}')) == {"a": [4], "b": [0], "c": [5]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"A": {"x": [0]}, "B": [{"x": [1]}]}', r"2 embeddings, at \['A'\], \['B'\]\[0\]"),
        ("{}", "empty"),
        ('{"qubits": [0, 4], "couplers": [[0, 4]]}', "no chains"),
        ("[[0, 4], [4, 1]]", "no chains"),
        ('{"cat": [0.25, 0.5]}', "no chains"),
        ("{'0': [1], 0: [2]}", "two chains"),
        ("0 4\n1 5\n", "save JSON"),
        (b"\x80\x04}", "pickle"),
    ],
)
def test_what_is_not_one_embedding(write, text, message):
    with pytest.raises(ValueError, match=message):
        load_embedding(write(text))
