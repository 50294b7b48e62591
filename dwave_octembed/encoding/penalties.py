"""One constraint as a quadratic penalty, with as few added bits as it allows.

A constraint comes as its *excess*: an expression in bits that must be 0, or at most 0. A hard
constraint's penalty is 0 where it holds and at least 1 elsewhere, once its slack takes the best
value. A soft constraint's penalty is its violation, or the square of that.
"""

import functools
import itertools
import math
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from fractions import Fraction
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats
from dwave_octembed.encoding.bits import (
    ONE,
    ROUNDING,
    Bits,
    Form,
    Term,
    linear,
    literal,
    product,
    scaled,
    square,
)

_MOST_STEPS = 2**24  # squared, that leaves a float few digits for the objective
_LARGEST_DENOMINATOR = 10**6  # with a larger one, any float would pass for a fraction
_COARSE_STEPS = 2**12  # for coefficients without a usable unit; no chip resolves more
_DECIMAL_ERROR = 1e-14  # by which decimals that fill their room exactly may seem to overflow it
_MOST_TABLE_BITS = 8
_NEVER_HOLDS = "can never hold, so the model is infeasible"
_HIGHER_ORDER = (
    "needs a penalty of higher order: replace each product x * y by a new variable z, with the"
    " constraints z <= x, z <= y and x + y - z <= 1"
)


class Penalty(NamedTuple):
    """A quadratic expression whose size is known before its terms are built.

    Attributes:
        size: About how many terms it has.
        terms: Those, to be read once.
        stiffness: How far it typically rises when one bit flips.
        is_exact: False if the slack is coarser than the coefficients.
        is_balance: Whether it is the square of an excess that may have either sign.
        has_slack: Whether it is a hard constraint's, with added bits.
    """

    size: int
    terms: Iterable[Term]
    stiffness: float = 1.0
    is_exact: bool = True
    is_balance: bool = False
    has_slack: bool = False


class _Literal(NamedTuple):
    """A bit or its complement, which adds a positive load to a constraint."""

    load: float
    bit: int
    is_positive: bool

    def form(self) -> Form:
        return literal(self.bit, self.is_positive)


def common_unit(numbers: Collection[float]) -> float | None:
    """Return the largest number of which all are whole multiples, or None if there is none.

    >>> common_unit([0.5, -1.25]), common_unit([1, 2**0.5])
    (0.25, None)
    """
    sizes = {abs(float(number)) for number in numbers if number}
    if all(size.is_integer() for size in sizes):
        return math.gcd(*map(int, sizes)) or 1
    largest, steps = max(sizes), 1
    for size in sizes:
        share = Fraction(size / largest).limit_denominator(_LARGEST_DENOMINATOR)
        steps = math.lcm(steps, share.denominator)
        if steps > _MOST_STEPS or not math.isclose(share, size / largest, rel_tol=1e-13):
            return None
    return largest / steps


def hard_linear(excess: Form, is_equality: bool, bits: Bits) -> Penalty:
    """Return the penalty of a linear constraint.

    Raises:
        ValueError: If it can never hold.
    """
    low, high = _extremes(excess)
    if low > 0 or (is_equality and high < 0):
        raise ValueError(_NEVER_HOLDS)
    if not is_equality or low == 0:
        return _at_most_zero(excess, bits)
    if high == 0:
        return _at_most_zero(scaled(excess, -1), bits)
    steps, _, is_exact = _in_steps(excess)
    stiffness = fmean(a * a for bit, a in steps.items() if bit != ONE)
    return Penalty(_size(steps), square(steps), stiffness, is_exact=is_exact, is_balance=True)


def _at_most_zero(excess: Form, bits: Bits) -> Penalty:
    literals = sorted(_Literal(abs(a), bit, a > 0) for bit, a in excess.items() if bit != ONE)
    room = -_extremes(excess)[0]
    if not all(float(a).is_integer() for a in excess.values()):
        room += _DECIMAL_ERROR * math.fsum(map(abs, excess.values()))
    fitting = [each for each in literals if each.load <= room]
    banned = [term for each in literals[len(fitting) :] for term in linear(each.form())]
    penalty = _conflicts(fitting, room) or _with_slack(fitting, room, bits)
    return penalty._replace(terms=itertools.chain(banned, penalty.terms))


def _conflicts(literals: list[_Literal], room: float) -> Penalty | None:
    """Count the pairs that do not fit together, if nothing else can break the constraint.

    That covers "at most one", implications, and a switch that allows any number of others.
    """
    loads = [each.load for each in literals]
    sums = [0.0, *itertools.accumulate(loads)]
    # The lightest literals, up to this place, each fit beside the one in question.
    fit = [bisect_right(loads, room - load, hi=place) for place, load in enumerate(loads)]
    if any(load + sums[count] > room for load, count in zip(loads, fit, strict=True)):
        return None

    def terms() -> Iterator[Term]:
        for place, count in enumerate(fit):
            for other in literals[count:place]:
                yield from product(literals[place].form(), other.form())

    return Penalty(sum(place - count for place, count in enumerate(fit)), terms())


def _with_slack(literals: list[_Literal], room: float, bits: Bits) -> Penalty:
    loads, room, _ = _whole_loads([each.load for each in literals], room)
    # Beyond the most by which the constraint can break, a load (a "big M") only costs slack.
    overflow = sum(loads) - room
    loads = [min(load, overflow) for load in loads]
    loads, room, is_exact = _whole_loads(loads, sum(loads) - overflow)
    if not is_exact or room > _MOST_STEPS:
        loads, room, is_exact = [a * _COARSE_STEPS / room for a in loads], _COARSE_STEPS, False
    excess = {ONE: -room}
    for load, (_, bit, is_positive) in zip(loads, literals, strict=True):
        excess[bit] = load if is_positive else -load
        excess[ONE] += 0 if is_positive else load
    slack = bits.add(int(room) // 2, best=scaled(excess, -0.5))
    total = excess | slack.form(2)
    stiffness = fmean(load * load for load in loads) / 2
    return Penalty(_size(total), _triangular(total), stiffness, is_exact, has_slack=True)


def _whole_loads(loads: list[float], room: float) -> tuple[list[float], float, bool]:
    """Measure loads and their room in the loads' unit, and say if that made them whole."""
    unit = common_unit(loads)
    if unit is None:
        return loads, room, False
    return [round(load / unit) for load in loads], math.floor(room / unit * (1 + ROUNDING)), True


def _triangular(form: Form, factor: float = 1) -> Iterator[Term]:
    """Yield t (t + 1) / 2. It vanishes at both 0 and -1, which saves a slack its lowest bit."""
    return itertools.chain(square(form, factor / 2), linear(form, factor / 2))


def soft_linear(excess: Form, is_equality: bool, is_squared: bool, bits: Bits) -> Penalty:
    """Return the violation of a linear constraint, or its square."""
    low, high = _extremes(excess)
    if high <= 0 and not is_equality:
        return Penalty(0, ())
    if is_squared and (is_equality or low >= 0):
        return Penalty(_size(excess), square(excess))
    if low >= 0 or high <= 0:
        return Penalty(len(excess), linear(excess, 1 if low >= 0 else -1))

    steps, unit, is_exact = _in_steps(excess)
    below, above = round(-low / unit), round(high / unit)
    if is_squared and above > 1:
        slack = bits.add(below, best=scaled(steps, -1))
        total = steps | slack.form()
        return Penalty(_size(total), square(total, unit**2), is_exact=is_exact)

    # The least value of 2 over + triangular(t + 2 under - 2 over) is max(t, 0).
    under = bits.add(below // 2, best=scaled(steps, -0.5))
    over = bits.add(above // 2, best=scaled(steps, 0.5))
    total = steps | under.form(2) | over.form(-2)
    factor = unit**2 if is_squared else 2 * unit if is_equality else unit
    terms = itertools.chain(_triangular(total, factor), linear(over.form(2), factor))
    if is_equality:  # |t| = 2 max(t, 0) - t
        terms = itertools.chain(terms, linear(excess, -1))
    return Penalty(_size(total), terms, is_exact=is_exact)


def _in_steps(excess: Form) -> tuple[Form, float, bool]:
    """Return an expression in its unit, that unit, and whether the coefficients are now whole."""
    unit, largest = common_unit(excess.values()), max(map(abs, excess.values()))
    if unit is None or largest > _MOST_STEPS * unit:
        return scaled(excess, _COARSE_STEPS / largest), largest / _COARSE_STEPS, False
    return {bit: round(a / unit) for bit, a in excess.items()}, unit, True


def _extremes(form: Form) -> tuple[float, float]:
    """Return an expression's lowest and highest value, without what rounding leaves of a zero."""
    constant = form.get(ONE, 0.0)

    def total(sign: int) -> float:
        value = constant + math.fsum(a for bit, a in form.items() if bit != ONE and sign * a > 0)
        return 0.0 if abs(value) <= ROUNDING * abs(constant) else value

    return total(-1), total(1)


def _size(form: Form) -> int:
    return math.comb(len(form) + 1, 2)


def quadratic(excess: Any, is_equality: bool, power: int | None) -> Penalty:
    """Return the penalty of a quadratic constraint, if it has one without added bits.

    Args:
        excess: A binary quadratic model whose variables are numbered bits.
        is_equality: Whether a negative excess breaks the constraint too.
        power: That of a soft constraint's violation, or None for a hard constraint.

    Raises:
        ValueError: If it has none, or can never hold.
    """
    if excess.num_variables <= _MOST_TABLE_BITS:
        return _from_table(excess, is_equality, power)
    from dwave.preprocessing import roof_duality

    # An excess that keeps to one side of zero is its own violation.
    biases = [excess.offset, *excess.linear.values(), *excess.quadratic.values()]
    unit, tolerance = common_unit(biases), 1e-9 * max(map(abs, biases))
    if not is_equality and roof_duality(-excess)[0] >= -tolerance:
        return Penalty(0, ())
    for side in (excess, -excess) if is_equality else (excess,):
        if power != 2 and roof_duality(side)[0] >= -tolerance:
            factor = 1 if power else 1 / (unit or min(abs(bias) for bias in biases if bias))
            terms = [(ONE, ONE, side.offset), *((i, i, a) for i, a in side.iter_linear())]
            terms += side.iter_quadratic()
            is_exact = bool(power or unit or min(bias for *_, bias in terms) >= 0)
            terms = [(i, j, factor * bias) for i, j, bias in terms]
            return Penalty(len(terms), terms, is_exact=is_exact)
    raise ValueError(_HIGHER_ORDER)


def _from_table(excess: Any, is_equality: bool, power: int | None) -> Penalty:
    bits = list(excess.variables)
    values = excess.energies((_all_states(len(bits)), bits))
    values[np.abs(values) <= ROUNDING * np.abs(values).max()] = 0
    violations = np.abs(values) if is_equality else np.maximum(values, 0)
    if not power and violations.all():
        raise ValueError(_NEVER_HOLDS)
    wanted = violations**power if power else np.sign(violations)
    biases = _fit(tuple(wanted), may_exceed=not power)
    pairs = itertools.combinations([ONE, *bits], 2)
    terms = [(i, j, a) for (i, j), a in zip([(ONE, ONE), *pairs], biases, strict=True) if a]
    return Penalty(len(terms), terms)


@functools.lru_cache(256)
def _fit(wanted: tuple[float, ...], may_exceed: bool) -> Floats:
    """Return the flattest quadratic with these values in all states, by a linear program."""
    from scipy.optimize import LinearConstraint, milp

    states = np.insert(_all_states(len(wanted).bit_length() - 1), ONE, 1, axis=1)
    first, second = np.triu_indices(states.shape[1], 1)
    monomials = np.c_[states[:, ONE], states[:, first] * states[:, second]].astype(float)
    scale = max(wanted) or 1.0  # the solver's tolerances are absolute
    low = np.array(wanted) / scale
    high = np.where(may_exceed & (low > 0), np.inf, low)
    rows = LinearConstraint(monomials, low, high)
    solution = milp(monomials.sum(axis=0), constraints=rows, bounds=(-np.inf, np.inf))
    if not solution.success:
        raise ValueError(_HIGHER_ORDER)
    return scale * solution.x.round(12)


def _all_states(num_bits: int) -> Floats:
    return np.array(list(itertools.product((0, 1), repeat=num_bits)), np.int8)
