"""A constrained model as a QUBO with a weight for each constraint, and samples back.

Each variable is a linear expression in bits, and each constraint a penalty on those. The weights
are found in :mod:`.weights`.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import dimod
import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed.encoding import penalties
from dwave_octembed.encoding.bits import (
    ONE,
    ROUNDING,
    Bits,
    Expressions,
    Form,
    Register,
    Term,
    check_size,
    columns,
    linear,
    product,
    value,
)
from dwave_octembed.encoding.penalties import Penalty
from dwave_octembed.encoding.states import read_state

_LARGEST_BOUND = 2**50  # dimod gives an integer without an upper bound the bound 2**53 - 1
_LARGEST_BIAS = 1e100  # whose weighted square is still a float


class ConstrainedEncoding:
    """The bits and penalties of a constrained model. Its structure does not depend on weights.

    Arrays by constraint follow the model's order.

    Attributes:
        labels: The bits' labels, which are the QUBO's variables.
        added: The labels of the slack bits.
        constraints: The constraints' labels.
        energy: The objective, then each penalty, and then each excess that is a balance.
        excesses: Each constraint's left side less its right, turned so that at most 0 is allowed.
        soft_weights: The model's own weights, and NaN for the hard constraints.
        stiffness: How far each penalty typically rises when one bit flips.
        is_equality: Whether a negative excess breaks the constraint too.
        is_balance: Whether the penalty is the square of an excess that may have either sign.
        has_slack: Whether it is a hard constraint's, with added bits.
        inexact: The labels of constraints whose slack is coarser than their coefficients.

    Raises:
        ValueError: If a variable or a constraint cannot be encoded, or the model is too large.

    Example:
        >>> x, y, z = dimod.Binaries("xyz")
        >>> cqm = dimod.ConstrainedQuadraticModel()
        >>> _ = cqm.add_constraint(x + y <= 1), cqm.add_constraint(x + y + z >= 1)
        >>> ConstrainedEncoding(cqm).labels
        ['x', 'y', 'z', 'slack_0']
    """

    def __init__(self, cqm: dimod.ConstrainedQuadraticModel) -> None:
        self._cqm, self._bits = cqm, Bits(cqm.variables, "slack")
        self._registers: dict[Hashable, Register] = {}
        self._forms = {v: self._encode_variable(v) for v in cqm.variables}
        self.labels, self.added = self._bits.labels, self._bits.added
        self.constraints = list(cqm.constraints)
        comparisons = list(cqm.constraints.values())

        size = sum(map(self._num_products, [cqm.objective, *(c.lhs for c in comparisons)]))
        check_size(size, "give the integers in products tighter bounds")
        try:
            objective = list(self._expand(cqm.objective))
        except ValueError as error:
            raise ValueError(f"the objective {error}") from None
        encoded = list(map(self._encode_constraint, self.constraints, comparisons))
        excesses, found = [pair[0] for pair in encoded], [pair[1] for pair in encoded]
        if found:
            sizes = [penalty.size for penalty in found]
            largest = self.constraints[np.argmax(sizes)]
            cause = f"a penalty joins every two bits of its constraint, so split {largest!r}"
            check_size(size + sum(sizes), cause)

        balances = [terms for terms, penalty in encoded if penalty.is_balance]
        rows: list[Iterable[Term]] = [objective, *(penalty.terms for penalty in found), *balances]
        self.energy = Expressions(rows, len(self.labels))
        self.excesses = Expressions(excesses, len(self.labels))
        self.soft_weights = np.array(
            [c.lhs.weight() if c.lhs.is_soft() else np.nan for c in comparisons], float
        )
        self.stiffness = np.array([penalty.stiffness for penalty in found], float)
        self.is_equality = np.array([c.sense.value == "==" for c in comparisons], bool)
        self.is_balance = np.array([penalty.is_balance for penalty in found], bool)
        self.has_slack = np.array([penalty.has_slack for penalty in found], bool)
        self._powers = np.array([_power(c.lhs) or 1 for c in comparisons], int)
        self._tolerances = np.array([1e-8 + 1e-6 * abs(c.rhs) for c in comparisons])  # dimod's
        self.inexact = [c for c, p in zip(self.constraints, found, strict=True) if not p.is_exact]

    def factors(self, weights: Floats, multipliers: Floats | None = None) -> Floats:
        """Return the factor on each row of ``energy``.

        A balance's Lagrange multiplier adds that much of its excess, which is 0 where it holds.
        """
        if multipliers is None:
            multipliers = np.zeros(len(weights))
        return np.r_[1, weights, multipliers[self.is_balance]]

    def to_bqm(self, weights: Floats, multipliers: Floats | None = None) -> dimod.BQM:
        """Return the objective plus the weighted penalties."""
        return self.energy.to_bqm(self.factors(weights, multipliers), self.labels)

    def broken(self, reads: Ints) -> Flags:
        """Return which hard constraints each read of the QUBO breaks."""
        return (self._violations(reads) > self._tolerances) & np.isnan(self.soft_weights)

    def objectives(self, reads: Ints) -> Floats:
        """Return the objective of each read of the QUBO, with the cost of soft constraints."""
        soft = self._violations(reads) ** self._powers @ np.nan_to_num(self.soft_weights)
        return self.energy.values(reads)[:, 0] + soft

    def _violations(self, reads: Ints) -> Floats:
        excesses = self.excesses.values(reads)
        return np.where(self.is_equality, np.abs(excesses), np.maximum(excesses, 0))

    def decode(self, samples: dimod.SampleSet) -> tuple[Ints, list[Hashable]]:
        """Return the values of the model's own variables in samples of the QUBO."""
        variables = Expressions(list(map(linear, self._forms.values())), len(self.labels))
        values = variables.values(columns(samples, self.labels))
        is_whole = (values == values.round()).all()  # a fixed real variable need not be
        return values.astype(np.int64) if is_whole else values, list(self._forms)

    def encode(self, sample_like: Any) -> dict[Hashable, int]:
        """Return the bits of one sample of the model, with the best slack."""
        state = np.zeros(len(self.labels) + 1, np.int64)
        state[ONE] = 1
        for v, given in zip(self._forms, read_state(sample_like, self._forms), strict=True):
            if register := self._registers.get(v):
                is_spin = self._cqm.vartype(v) is dimod.SPIN
                register.write(state, given if is_spin else given - self._forms[v].get(ONE, 0))
            if value(self._forms[v], state) != given:
                raise ValueError(f"the variable {v!r} cannot take the value {given}")
        return self._bits.complete(state)

    def spread(self, by_variable: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
        """Return each variable's entry under the labels of its bits. Other entries stay."""
        spread: dict[Hashable, Any] = {}
        for v, entry in by_variable.items():
            if v in self._forms:
                spread |= {self.labels[bit - 1]: entry for bit in self._forms[v] if bit != ONE}
            else:
                spread[v] = entry
        return spread

    def _encode_variable(self, v: Hashable) -> Form:
        vartype = self._cqm.vartype(v)
        low, high = float(self._cqm.lower_bound(v)), float(self._cqm.upper_bound(v))
        if vartype is dimod.REAL and low != high:
            raise ValueError(f"the variable {v!r} is continuous: make it binary or integer")
        if max(-low, high) >= _LARGEST_BOUND:
            raise ValueError(f"the integer {v!r} needs a lower and an upper bound")
        if vartype is not dimod.REAL:
            low, high = math.ceil(low), math.floor(high)
        if low > high:
            raise ValueError(
                f"the variable {v!r} has no value in its bounds: the model is infeasible"
            )
        if low == high:
            return {ONE: low}
        if vartype is dimod.SPIN or (low, high) == (0, 1):
            register = Register([self._bits.own(v)], [1])
        else:
            register = self._bits.integer(v, int(high - low))
        self._registers[v] = register
        form = register.form(2 if vartype is dimod.SPIN else 1)
        return form | {ONE: low} if low else form

    def _num_products(self, expression: Any) -> int:
        forms = self._forms
        return sum(len(forms[u]) * len(forms[v]) for u, v, _ in expression.iter_quadratic())

    def _expand(self, expression: Any, sign: int = 1) -> Iterator[Term]:
        """Yield the terms of one of the model's expressions, in bits."""
        one = {ONE: 1.0}
        for *variables, bias in itertools.chain(
            [(expression.offset,)], expression.iter_linear(), expression.iter_quadratic()
        ):
            if not abs(bias) < _LARGEST_BIAS:
                raise ValueError(f"has the coefficient {bias}: make it finite and moderate")
            if bias:
                first, second, *_ = *(self._forms[v] for v in variables), one, one
                yield from product(first, second, sign * float(bias))

    def _encode_constraint(self, label: Hashable, comparison: Any) -> tuple[list[Term], Penalty]:
        """Return a constraint's excess and its penalty."""
        sign = -1 if comparison.sense.value == ">=" else 1
        try:
            if not abs(comparison.rhs) < _LARGEST_BIAS:
                raise ValueError(f"has the bound {comparison.rhs}: make it finite and moderate")
            excess = [*self._expand(comparison.lhs, sign), (ONE, ONE, -sign * comparison.rhs)]
            return excess, self._penalty(excess, comparison)
        except ValueError as error:
            raise ValueError(f"the constraint {label!r} {error}") from None

    def _penalty(self, excess: list[Term], comparison: Any) -> Penalty:
        is_equality = comparison.sense.value == "=="
        power = _power(comparison.lhs)
        form, pairs = _split(excess)
        if pairs:
            constant = form.pop(ONE, 0)
            model = dimod.BinaryQuadraticModel(form, pairs, constant, dimod.BINARY)
            return penalties.quadratic(model, is_equality, power)
        if power:
            return penalties.soft_linear(form, is_equality, power == 2, self._bits)
        return penalties.hard_linear(form, is_equality, self._bits)


def _power(constraint: Any) -> int | None:
    """Return that of a soft constraint's violation, or None for a hard constraint."""
    return {"linear": 1, "quadratic": 2}[constraint.penalty()] if constraint.is_soft() else None


def _split(terms: Iterable[Term]) -> tuple[Form, Mapping[tuple[int, int], float]]:
    """Add up terms, into the linear ones and the pairs, and leave out those that cancel."""
    addends = defaultdict(list)
    for i, j, bias in terms:
        low, high = sorted((i, j))
        addends[high if low == ONE else low, high].append(bias)
    sums = {
        pair: total
        for pair, biases in addends.items()
        if abs(total := math.fsum(biases)) > ROUNDING * max(map(abs, biases))
    }
    form = {i: bias for (i, j), bias in sums.items() if i == j}
    return form, {(i, j): bias for (i, j), bias in sums.items() if i != j}
