"""The one list of the keywords that embedding functions take, with their defaults and checks."""

import math
import secrets
from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from difflib import get_close_matches
from inspect import Parameter, signature
from typing import Any, ParamSpec, Protocol, TypeAlias, TypeVar

from dwave_octembed.model.context import Tuning
from dwave_octembed.model.objective import ObjectiveArgument, read_objective

ChainArgument: TypeAlias = Mapping[Any, Collection[Any] | None] | tuple[()]
Function = TypeVar("Function", bound=Callable[..., Any])
Keywords = ParamSpec("Keywords")
Result = TypeVar("Result", covariant=True)

CHAIN_ARGUMENTS = "initial_chains", "fixed_chains", "restrict_chains", "suspend_chains"
_SEEDS = 2**64
_MOST_EFFORT = 1e6


class ConstraintError(ValueError, RuntimeError):
    """The chain arguments contradict each other, the problem or the target.

    minorminer raises ValueError for some such mistakes and RuntimeError for others. This is both,
    so that existing handlers catch it.

    Example:
        >>> from dwave_octembed import find_embedding
        >>> try:
        ...     find_embedding([("a", "b")], [(0, 1)], fixed_chains={"a": [0], "b": [0]})
        ... except ConstraintError as error:
        ...     print(error)
        fixed_chains gives qubit 0 to both variable 'a' and variable 'b'
    """


@dataclass
class Settings:
    """minorminer's 17 keywords in its order, then ours. As there, None means the default."""

    max_no_improvement: int = Tuning.max_no_improvement
    random_seed: int | None = None
    timeout: float = 1000.0
    max_beta: float | None = None
    tries: int = Tuning.tries
    inner_rounds: int | None = None
    chainlength_patience: int = Tuning.chainlength_patience
    max_fill: int | None = None
    threads: int = 1
    return_overlap: bool = False
    skip_initialization: bool = False
    verbose: int = 0
    interactive: bool = False
    initial_chains: ChainArgument = ()
    fixed_chains: ChainArgument = ()
    restrict_chains: ChainArgument = ()
    suspend_chains: ChainArgument = ()
    _: KW_ONLY
    effort: float = 1.0
    objective: ObjectiveArgument = "balanced"
    max_chain_length: int | None = None
    uniform_chains: bool = False

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is None:
                value = field.default
            elif field.type in (int, int | None):
                value = _integer(field.name, value)
            elif field.type in (float, float | None):
                value = _number(field.name, value)
            setattr(self, field.name, value)

        self.tries, self.threads = max(self.tries, 1), max(self.threads, 1)
        if self.random_seed is None:
            self.random_seed = secrets.randbits(32)
        if not 0 <= self.random_seed < _SEEDS:
            raise ValueError(f"random_seed must be from 0 to 2**64 - 1, not {self.random_seed}")
        if not 0 < self.effort <= _MOST_EFFORT:
            raise ValueError(f"effort must be above 0 and at most 1e6, not {self.effort}")
        read_objective(self.objective, self.max_chain_length)
        if self.uniform_chains not in (False, True):
            raise ValueError(
                f"uniform_chains must be True or False, not {self.uniform_chains!r}; "
                "max_chain_length limits their length"
            )
        if self.max_fill is not None and self.max_fill < 1:
            raise ConstraintError(f"max_fill must be at least 1, not {self.max_fill}")


def read_settings(*arguments: Any, **keywords: Any) -> Settings:
    """Return the settings for the arguments that follow ``S`` and ``T``."""
    known = [field.name for field in fields(Settings)]
    for name in keywords:
        if name not in known:
            hint = "".join(f"; did you mean {m!r}?" for m in get_close_matches(name, known, 1, 0.5))
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")
    return Settings(*arguments, **keywords)


def shows_search_keywords(function: Function, **defaults: Any) -> Function:
    """Spell out a function's ``*arguments`` and ``**keywords`` in its signature.

    Args:
        function: One that hands them to ``read_settings``.
        **defaults: Those in which it differs from :func:`find_embedding`.
    """
    own = signature(function)
    kinds = {parameter.kind for parameter in own.parameters.values()}
    variadic = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
    parameters = [p for p in own.parameters.values() if p.kind not in variadic]
    for keyword in signature(Settings).parameters.values():
        if keyword.name not in own.parameters:
            kind = keyword.kind if Parameter.VAR_POSITIONAL in kinds else Parameter.KEYWORD_ONLY
            default = defaults.get(keyword.name, keyword.default)
            parameters.append(Parameter(keyword.name, kind, default=default))
    parameters.sort(key=lambda parameter: parameter.kind)
    function.__signature__ = own.replace(parameters=parameters)  # type: ignore[attr-defined]
    return function


class _Finder(Protocol[Keywords, Result]):
    def __call__(
        self, S: Any, T: Any, *arguments: Keywords.args, **keywords: Keywords.kwargs
    ) -> Result: ...


def takes_keywords_of(
    settings: Callable[Keywords, Settings],
) -> Callable[[Callable[..., Result]], _Finder[Keywords, Result]]:
    """Return :func:`shows_search_keywords`, typed so that editors see the keywords too."""
    return shows_search_keywords


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except TypeError:
        raise TypeError(f"{name} must be a number, not {type(value).__name__}") from None
    except ValueError:
        number = math.nan
    except OverflowError:  # an integer beyond every float
        number = math.inf if value > 0 else -math.inf
    if math.isnan(number):
        raise ValueError(f"{name} must be a number, not {value!r}")
    return number


def _integer(name: str, value: Any) -> int:
    number = _number(name, value)
    if math.isinf(number):
        return int(math.copysign(_SEEDS, number))
    try:
        return int(value)  # exact, where a float would round a large seed
    except ValueError:
        return int(number)
