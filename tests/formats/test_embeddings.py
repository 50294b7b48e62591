import errno
import json
import os
from itertools import combinations
from pathlib import Path

import dimod
import numpy as np
import pytest
from dwave.system import FixedEmbeddingComposite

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
        ({"format": "other"}, "not a stored embedding"),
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
