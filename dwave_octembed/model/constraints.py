"""Demands on where chains lie, in indices, and the form in which kernels obey them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten, offsets
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import step


@dataclass(frozen=True)
class ChainConstraints:
    """The caller's ``fixed_chains``, ``restrict_chains`` and ``suspend_chains``; false if none.

    Variables and qubits are given as indices, and groups of qubits as frozen sets.

    Attributes:
        fixed: Variable to exactly the qubits of its chain.
        restricted: Variable to the only qubits that it may use.
        suspended: Variable to groups of qubits; its chain must meet each group.

    Example:
        >>> ChainConstraints(fixed={0: frozenset({4})}).count_violations([[5], [6]])
        1
    """

    fixed: Mapping[int, frozenset[int]] = field(default_factory=dict)
    restricted: Mapping[int, frozenset[int]] = field(default_factory=dict)
    suspended: Mapping[int, tuple[frozenset[int], ...]] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.fixed or self.restricted or self.suspended)

    def count_violations(self, chains: Sequence[Sequence[int]]) -> int:
        """Return how many of the demands these chains miss."""
        return (
            sum(qubits != set(chains[v]) for v, qubits in self.fixed.items())
            + sum(not qubits.issuperset(chains[v]) for v, qubits in self.restricted.items())
            + sum(g.isdisjoint(chains[v]) for v, groups in self.suspended.items() for g in groups)
        )


class Permits(NamedTuple):
    """Which qubits each variable may use."""

    is_fixed: Flags  # per variable
    start: Ints  # per variable: where its qubits begin
    end: Ints  # and where they end; it is unrestricted if it has none
    qubit: Ints  # sorted for each region; variables with the same region share it


@step
def may_use(permits: Permits, variable: int, qubit: int) -> bool:
    """Return whether ``restrict_chains`` lets the variable use the qubit."""
    low, high = permits.start[variable], permits.end[variable]
    if low == high:
        return True
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if permits.qubit[middle] <= qubit else (low, middle)
    return permits.qubit[low] == qubit


class Confinement:
    """A problem and a target in which suspension has become fixing.

    Each suspension group gets an extra qubit, coupled to the group's members. An extra variable,
    which interacts with the suspended one, is fixed on it.

    Attributes:
        problem: The problem, with the extra variables last.
        target: The target, with the extra qubits last.
        num_variables: How many of the variables are the caller's own.
        permits: The restrictions, and which variables are fixed.
    """

    def __init__(
        self, problem: IndexGraph, target: IndexGraph, constraints: ChainConstraints
    ) -> None:
        n, size = problem.num_nodes, target.num_nodes
        groups = [(v, group) for v, groups in constraints.suspended.items() for group in groups]
        self.num_variables, self._restricted = n, constraints.restricted
        self._fixed = {v: tuple(sorted(chain)) for v, chain in constraints.fixed.items()}
        self._fixed |= {n + i: (size + i,) for i in range(len(groups))}
        self.problem, self.target = problem, target
        if groups:
            links = np.array([(v, n + i) for i, (v, _) in enumerate(groups)])
            group, member = flatten([group for _, group in groups])
            couplers = np.stack([member, size + group], axis=1)
            self.problem = IndexGraph(n + len(groups), np.concatenate([problem.edges, links]))
            self.target = IndexGraph(size + len(groups), np.concatenate([target.edges, couplers]))

        variables = range(self.problem.num_nodes)
        regions: dict[frozenset[int], int] = {}
        own = (constraints.restricted.get(v, frozenset()) for v in variables)
        region = np.array([regions.setdefault(qubits, len(regions)) for qubits in own])
        bounds = offsets(np.array([*map(len, regions)]))
        is_fixed = np.array([v in self._fixed for v in variables])
        qubits = flatten([*map(sorted, regions)])[1]
        self.permits = Permits(is_fixed, bounds[region], bounds[region + 1], qubits)

    def extend(self, chains: Sequence[Sequence[int]]) -> list[Sequence[int]]:
        """Return a chain for every variable: the fixed one, or what it may keep of the given."""
        taken = {qubit for chain in self._fixed.values() for qubit in chain}

        def permitted(v: int) -> list[int]:
            region = self._restricted.get(v)
            return [q for q in chains[v] if q not in taken and (region is None or q in region)]

        return [self._fixed.get(v) or permitted(v) for v in range(self.problem.num_nodes)]

    def strip(self, chains: Sequence[Sequence[int]]) -> Sequence[Sequence[int]]:
        """Return the chains of the caller's own variables."""
        return chains[: self.num_variables]
