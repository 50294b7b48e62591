import networkx as nx
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from dwave_octembed._core.graph import IndexGraph
from dwave_octembed.model.constraints import ChainConstraints, Confinement
from dwave_octembed.solvers.swaps.annealer import FINDING, SwapAnnealer, _disjoint_owners
from tests.solvers.test_repair import seeded

QUBITS, VARIABLES = 30, 9


@given(st.integers(0, 10**6))
@settings(max_examples=60, deadline=None)
def test_chains_stay_connected_and_permitted_and_the_unmet_demands_are_known(seed):
    rng = np.random.default_rng(seed)
    target = nx.gnm_random_graph(QUBITS, int(rng.integers(20, 100)), seed=seed)
    problem = IndexGraph(VARIABLES, rng.integers(VARIABLES, size=(20, 2)))
    region = frozenset(rng.integers(1, QUBITS, size=8).tolist())
    constraints = ChainConstraints(fixed={0: frozenset([0])}, restricted={1: region, 2: region})
    confinement = Confinement(problem, IndexGraph(QUBITS, list(target.edges)), constraints)
    hints = [rng.integers(QUBITS, size=rng.integers(5)).tolist() for _ in range(VARIABLES)]
    owner = _disjoint_owners(confinement.extend(hints), confinement.target)
    annealer = SwapAnnealer(confinement, owner, FINDING, 10, seeded(seed))
    for progress in 0, 0.3, 0.6, 1:
        annealer.advance(progress)
        state = annealer._state
        chains = [np.flatnonzero(state.owner == v).tolist() for v in range(VARIABLES)]
        assert all(nx.is_connected(target.subgraph(chain)) for chain in chains if chain)
        assert constraints.count_violations(chains) == 0
        assert state.chains.length[:-1].tolist() == list(map(len, chains))
        supply = [nx.cut_size(target, chains[u], chains[v]) for u, v in problem.edges]
        supply += map(len, chains)
        assert state.demands.supply[:-1].tolist() == supply
        unmet = state.unmet[: state.counters.num_unmet[0]]
        assert sorted(unmet) == [demand for demand, count in enumerate(supply) if not count]
