"""Turn the four chain arguments into indices, and refuse those that cannot be met."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from dwave_octembed._core.checks import warn_caller
from dwave_octembed._core.structure import component_roots
from dwave_octembed.api.settings import ConstraintError, Settings
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.constraints import ChainConstraints
from dwave_octembed.model.problem import Problem


class ChainArguments:
    """The chain arguments of one call.

    Attributes:
        constraints: What the result must satisfy.
        initial: Variable to the qubits where the search should start it.
    """

    def __init__(self, settings: Settings, problem: Problem, chip: Chip) -> None:
        self._problem, self._variables, self._chip = problem, problem.labels, chip
        # Variables often share one collection. It is read once, and kept to reserve its id.
        self._lists: dict[int, tuple[Any, list[Any]]] = {}
        self._sets: dict[int, frozenset[int]] = {}
        self._distinct: dict[frozenset[int], frozenset[int]] = {}
        self.initial = self._hints(settings.initial_chains)
        fixed = self._chains("fixed_chains", settings.fixed_chains)
        restricted = self._chains("restrict_chains", settings.restrict_chains)
        suspended = self._groups("suspend_chains", settings.suspend_chains)
        restricted = {v: qubits for v, qubits in restricted.items() if v not in fixed}
        self.constraints = ChainConstraints(fixed, restricted, suspended)
        if settings.skip_initialization and not (self.initial or fixed):
            raise ConstraintError("skip_initialization needs initial_chains to start from")
        if self.constraints:
            self._check_fixed(settings.max_chain_length)
            self._check_room()
            if settings.uniform_chains and len(lengths := set(map(len, fixed.values()))) > 1:
                raise ConstraintError(
                    f"uniform_chains is set, but fixed_chains has chains of {min(lengths)} "
                    f"and of {max(lengths)} qubits"
                )
            self._check_interactions()

    def _entries(self, name: str, argument: Any) -> Iterator[tuple[int, list[Any]]]:
        if isinstance(argument, tuple | list) and not argument:
            return
        if not hasattr(argument, "items"):
            raise ValueError(f"{name} must be a mapping, not {type(argument).__name__}")
        index = {label: v for v, label in enumerate(self._variables)}
        for label, entry in argument.items():
            if members := self._members(name, label, entry):
                if label not in index:
                    raise ConstraintError(f"{name} names {label!r}, which is no variable of S")
                yield index[label], members

    def _members(self, name: str, label: Hashable, entry: Any) -> list[Any]:
        if entry is not None and not isinstance(entry, Iterable):
            raise ValueError(f"{name} needs a collection for variable {label!r}, not {entry!r}")
        if id(entry) not in self._lists:
            self._lists[id(entry)] = entry, [] if entry is None else list(entry)
        return self._lists[id(entry)][1]

    def _qubits(self, name: str, v: int, labels: list[Any]) -> frozenset[int]:
        index = self._chip.index
        if id(labels) not in self._sets:
            for label in labels:
                if not isinstance(label, Hashable) or label not in index:
                    raise ConstraintError(
                        f"{name} gives {self._variable(v)} the qubit {label!r}, which is not in T"
                    )
            qubits = frozenset(index[label] for label in labels)
            self._sets[id(labels)] = self._distinct.setdefault(qubits, qubits)
        return self._sets[id(labels)]

    def _hints(self, argument: Any) -> dict[int, frozenset[int]]:
        """Read the initial chains. Qubits die, and what is left of a hint is still of use."""
        hints, index = {}, self._chip.index
        absent: dict[Hashable, int] = {}
        for v, labels in self._entries("initial_chains", argument):
            gone = {
                label: v for label in labels if isinstance(label, Hashable) and label not in index
            }
            absent |= gone
            if gone:
                kept = [q for q in labels if not (isinstance(q, Hashable) and q in gone)]
                labels = self._members("initial_chains", v, kept)
            if labels:
                hints[v] = self._qubits("initial_chains", v, labels)
        if absent:
            label, v = next(iter(absent.items()))
            others = f", and so are {len(absent) - 1} more such qubits" if len(absent) > 1 else ""
            warn_caller(
                f"initial_chains gives {self._variable(v)} the qubit {label!r}, which is not in T; "
                f"it is left out{others}"
            )
        return hints

    def _chains(self, name: str, argument: Any) -> dict[int, frozenset[int]]:
        return {v: self._qubits(name, v, chain) for v, chain in self._entries(name, argument)}

    def _groups(self, name: str, argument: Any) -> dict[int, tuple[frozenset[int], ...]]:
        found = {}
        for v, entry in self._entries(name, argument):
            groups = [self._members(name, self._variables[v], group) for group in entry]
            if any(groups):
                found[v] = tuple(self._qubits(name, v, group) for group in groups if group)
        return found

    def _check_fixed(self, max_chain_length: int | None) -> None:
        self._holder: dict[int, int] = {}
        for v, chain in self.constraints.fixed.items():
            for qubit in chain:
                if (u := self._holder.setdefault(qubit, v)) != v:
                    raise ConstraintError(
                        f"fixed_chains gives {self._name([qubit])} to both "
                        f"{self._variable(u)} and {self._variable(v)}"
                    )
            described = f"the fixed chain of {self._variable(v)}, on {self._name(chain)},"
            if len(chain) > (max_chain_length or len(chain)):
                raise ConstraintError(f"{described} is longer than max_chain_length")
            if len(chain) > 1 and not self._is_connected(chain):
                raise ConstraintError(f"{described} is not connected")

    def _check_room(self) -> None:
        """Check that each restriction and suspension leaves its variable a qubit to use."""
        demands = [(v, "restrict_chains", q) for v, q in self.constraints.restricted.items()]
        for v, groups in self.constraints.suspended.items():
            demands += [(v, "suspend_chains", group) for group in groups]
        for v, name, qubits in demands:
            region = self._region(v)
            inside = qubits if region is None or region is qubits else qubits & region
            if all(self._holder.get(qubit, v) != v for qubit in inside):
                reason = "other variables are fixed" if inside else "its chain may not lie"
                raise ConstraintError(
                    f"{name} sends {self._variable(v)} to {self._name(qubits)}, where {reason}"
                )

    def _check_interactions(self) -> None:
        """Check that neighbours which are both confined can touch."""
        touch = cache(self._touch)
        for v in {*self.constraints.fixed, *self.constraints.restricted}:
            region = self._region(v) or frozenset()
            for u in self._problem.neighbors(v).tolist():
                other = self._region(u)
                if u < v and other is not None and not touch(region, other):
                    raise ConstraintError(
                        f"{self._variable(u)} and {self._variable(v)} interact, but no coupler "
                        f"joins {self._name(other)} to {self._name(region)}"
                    )

    def _region(self, v: int) -> frozenset[int] | None:
        return self.constraints.fixed.get(v) or self.constraints.restricted.get(v)

    def _touch(self, first: frozenset[int], second: frozenset[int]) -> bool:
        return any(not second.isdisjoint(self._chip.graph.neighbors(q).tolist()) for q in first)

    def _is_connected(self, chain: frozenset[int]) -> bool:
        index = {qubit: i for i, qubit in enumerate(chain)}
        neighbors = self._chip.graph.neighbors
        links = [(index[p], index[q]) for p in chain for q in neighbors(p).tolist() if q in index]
        return not component_roots(len(chain), np.array(links, np.int32)).any()

    def _variable(self, v: int) -> str:
        return f"variable {self._variables[v]!r}"

    def _name(self, qubits: Iterable[int]) -> str:
        labels = [repr(self._chip.labels[qubit]) for qubit in sorted(qubits)]
        listed = ", ".join(labels if len(labels) <= 6 else [*labels[:6], "..."])
        return f"qubit {listed}" if len(labels) == 1 else f"qubits {listed}"
