"""Graphs and checks that many tests share."""

import gzip
import json
import warnings

import networkx as nx
from dwave.embedding import verify_embedding

from benchmarks.graphs import with_faults  # noqa: F401  (tests import it from here)

with warnings.catch_warnings():
    warnings.simplefilter("ignore", DeprecationWarning)
    import dwave_networkx  # noqa: F401  (tests import it from here, without its warning)


def real_chip(data, name):
    """The couplers of a real chip, as a composite would pass them."""
    with gzip.open(data / "hardware" / f"{name}.json.gz") as file:
        return [tuple(coupler) for coupler in json.load(file)["couplers"]]


def assert_valid(chains, source, target):
    """Check an embedding with Ocean's own verifier."""
    source, target = nx.Graph(source), nx.Graph(target)
    source.remove_edges_from(list(nx.selfloop_edges(source)))
    assert set(chains) == set(source)
    assert all(len(set(chain)) == len(chain) for chain in chains.values())
    assert verify_embedding(chains, source, target)


def num_qubits(chains):
    return sum(map(len, chains.values()))


def longest(chains):
    return max(map(len, chains.values()))
