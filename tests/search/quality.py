"""A guard on the quality of the default search, for any table of cases."""

from statistics import geometric_mean, mean
from typing import NamedTuple

import networkx as nx

from dwave_octembed import find_embedding
from tests.graphs import assert_valid, longest, num_qubits

SEEDS = range(3)
TOLERANCE = 1.03  # on the mean of a table
CASE_TOLERANCE = 1.08  # on the qubits of one case, which vary more


class Case(NamedTuple):
    """A problem and a target, with the mean qubits and longest chain that we are known to reach."""

    problem: nx.Graph
    target: nx.Graph
    qubits: float
    longest: float


def assert_quality(cases, seeds=SEEDS, find=find_embedding):
    """Fail if the search does worse than is stored. `pytest -s` shows its figures."""
    qubit_ratios, longest_ratios = {}, {}
    for name, case in cases.items():
        results = [find(case.problem, case.target, random_seed=seed) for seed in seeds]
        for chains in results:
            assert_valid(chains, case.problem, case.target)
        qubits, length = mean(map(num_qubits, results)), mean(map(longest, results))
        print(f"{name}: {qubits:.0f}, {length:.1f} (stored: {case.qubits}, {case.longest})")
        qubit_ratios[name], longest_ratios[name] = qubits / case.qubits, length / case.longest
    assert geometric_mean(qubit_ratios.values()) < TOLERANCE, f"more qubits: {qubit_ratios}"
    assert max(qubit_ratios.values()) < CASE_TOLERANCE, f"more qubits: {qubit_ratios}"
    assert geometric_mean(longest_ratios.values()) < TOLERANCE, f"longer: {longest_ratios}"
