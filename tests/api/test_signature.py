"""The order of the keywords, their defaults, and how their values are read."""

import inspect
import math

import minorminer
import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph

from dwave_octembed import embed, find_embedding
from tests.graphs import assert_valid

PROBLEM, TARGET = nx.complete_graph(6), chimera_graph(3)
OURS = inspect.signature(find_embedding).parameters
KEYWORDS = list(OURS)[2:]


def find(**keywords):
    return find_embedding(PROBLEM, TARGET, **{"random_seed": 3} | keywords)


def test_the_positional_arguments_are_minorminers():
    theirs = inspect.signature(minorminer.find_embedding, follow_wrapped=False).parameters.values()
    positional = [p for p in OURS.values() if p.kind is not p.KEYWORD_ONLY]
    assert [(p.name, p.default) for p in positional] == [(p.name, p.default) for p in theirs]
    assert len(positional) == 2 + 17


def test_embed_takes_them_in_the_same_order():
    given = {"random_seed": 5, "tries": 2, "fixed_chains": {0: [0, 4]}}
    arguments = [given.get(name, OURS[name].default) for name in KEYWORDS[:17]]
    chains = find_embedding(PROBLEM, TARGET, *arguments)
    assert chains == embed(PROBLEM, TARGET, *arguments).chains == find(**given)


@pytest.mark.parametrize("name", [name for name in KEYWORDS if name != "random_seed"])
def test_none_means_the_default(name):
    assert find(**{name: None}) == find()


@pytest.mark.parametrize("seed", [3.7, "3", np.int8(3), np.float32(3)])
def test_a_seed_is_coerced(seed):
    assert find(random_seed=seed) == find(random_seed=3)


@pytest.mark.parametrize("seed", [0, 2**64 - 1, np.uint64(2**64 - 1)])
def test_every_bit_of_a_seed_is_kept(seed):
    assert embed(PROBLEM, TARGET, random_seed=seed).seed == int(seed)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("tries", value) for value in (1e6, "2", 0, -1, math.inf)],
        *[("threads", value) for value in (0, -1, 2.0)],
        *[("timeout", value) for value in (99.5, "100", 10**400)],
        *[("max_beta", value) for value in (math.inf, 1e300)],
        ("max_fill", 2**40),
        ("inner_rounds", 1e9),
        ("max_chain_length", math.inf),
        ("effort", "0.5"),
        ("verbose", True),
    ],
    ids=lambda value: str(value)[:20],
)
def test_numbers_are_coerced(name, value):
    assert_valid(find(**{name: value}), PROBLEM, TARGET)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("random_seed", -1, ValueError),
        ("random_seed", 2**64, ValueError),
        ("random_seed", np.random.default_rng(0), TypeError),
        ("tries", "x", ValueError),
        ("tries", [1], TypeError),
        ("timeout", math.nan, ValueError),
        ("max_fill", 0, RuntimeError),
        ("effort", 0, ValueError),
        ("effort", math.inf, ValueError),
        ("objective", "speed", ValueError),
        ("max_chain_length", 0, ValueError),
        ("seed", 0, TypeError),
    ],
)
def test_a_bad_keyword_is_named(name, value, error):
    with pytest.raises(error, match=name):
        find(**{name: value})


def test_embed_suggests_the_keyword_that_was_meant():
    with pytest.raises(TypeError, match="did you mean 'random_seed'"):
        embed(PROBLEM, TARGET, randomseed=0)
