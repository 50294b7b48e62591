"""check_embedding names what is broken, and agrees with Ocean on what is valid."""

import random

import networkx as nx
import pytest
from dwave.embedding import is_valid_embedding

from dwave_octembed import check_embedding, embed


@pytest.mark.parametrize(
    ("chains", "expected"),
    [
        ({"a": [0], "b": [1, 2], "spare": [0]}, {}),
        ({"a": [0]}, {"b": ["it has no chain"]}),
        ({"a": [0], "b": [1, 3]}, {"b": ["its qubits are not connected"]}),
        ({"a": [0], "b": [9, 3]}, {"b": ["qubit 9 is not on the chip"]}),
        (
            {"a": [0], "b": [0, 1]},
            {"a": ["it shares qubit 0 with b"], "b": ["it shares qubit 0 with a"]},
        ),
        (
            {"a": [0], "b": [2]},
            {"a": ["no coupler joins it to b"], "b": ["no coupler joins it to a"]},
        ),
    ],
)
def test_each_kind_of_fault(chains, expected):
    assert check_embedding(chains, nx.Graph(["ab"]), nx.path_graph(4)) == expected


def test_it_agrees_with_ocean():
    rng, verdicts = random.Random(0), set()
    for seed in range(300):
        problem, target = nx.gnp_random_graph(3, 0.6, seed), nx.gnp_random_graph(9, 0.6, seed)
        chains = {v: rng.sample(range(10), rng.choice([0, 1, 1, 1, 2, 2, 3])) for v in problem}
        is_valid = is_valid_embedding(chains, problem, target)
        assert (not check_embedding(chains, problem, target)) == is_valid
        verdicts.add(is_valid)
    assert verdicts == {False, True}


def test_it_takes_results_pairs_and_any_collections():
    assert check_embedding(embed(["ab"], [(0, 1)]), iter(["ab"]), iter([(0, 1)])) == {}
    assert check_embedding({"a": {0}, "b": (1, 1)}, ["ab", "aa"], [(0, 1)]) == {}
    assert check_embedding({"a": None}, ["aa"], [(0, 1)]) == {"a": ["it has no chain"]}
    assert check_embedding({}, [], []) == {}


@pytest.mark.parametrize("chains", [[[0], [1]], {"a": 0}, {"a": "01"}, {"a": [[0]]}])
def test_malformed_chains_are_refused(chains):
    with pytest.raises(TypeError, match="chains"):
        check_embedding(chains, ["ab"], [(0, 1)])
