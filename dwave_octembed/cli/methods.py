"""Our methods by the names that the command line gives them."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import dwave_octembed
from dwave_octembed.cli.console import listening, status_line

_FUNCTIONS = {
    "default": "find_embedding",
    "fast-oct": "find_fast_oct_embedding",
    "oct": "find_oct_embedding",
    "triad": "find_triad_embedding",
}
METHODS = tuple(_FUNCTIONS)
_LOSS = "kept_weight", "dropped_variables", "dropped_interactions"

Chains = dict[Hashable, list[Hashable]]


class Attempt(NamedTuple):
    """A method's chains, or why it has none, and the seconds that it ran if it could."""

    chains: Chains | None
    failure: str | None
    seconds: float | None = None


def run_method(
    method: str,
    problem: Any,
    target: Any,
    on_miss: Callable[[Chains], None] | None = None,
    **keywords: Any,
) -> Attempt:
    """Run one of ``METHODS``. If it fails, ``on_miss`` gets the chains that came nearest."""
    find = getattr(dwave_octembed, _FUNCTIONS[method])

    def search() -> Chains:
        if on_miss is None:  # the nearest miss can take a search of its own
            return find(problem, target, verbose=1, **keywords)
        chains, is_valid = find(problem, target, verbose=1, return_overlap=True, **keywords)
        if not is_valid:
            on_miss(chains)
        return chains if is_valid else {}

    return _watch(f"Embedding ({method})", search)


def run_mending(chains: Chains, problem: Any, target: Any, **keywords: Any) -> Attempt:
    """Mend the broken ones among earlier chains."""
    mend = dwave_octembed.mend_embedding
    return _watch("Mending", lambda: mend(chains, problem, target, verbose=1, **keywords).chains)


def run_partial(model: Any, target: Any, **keywords: Any) -> tuple[Attempt, dict[str, Any]]:
    """Embed as much of a model as fits. Also return what is lost, as fields of the report."""
    results = []

    def search() -> Chains:
        results.append(result := dwave_octembed.embed_partial(model, target, verbose=1, **keywords))
        return result.chains

    attempt = _watch("Embedding what fits", search)
    if attempt.chains:
        return attempt, {name: getattr(results[0], name) for name in _LOSS}
    reason = _in_options(str(results[0].failure or "no variable fits"))
    return attempt._replace(failure=reason), dict.fromkeys(_LOSS)


def run_copies(
    problem: Any, target: Any, wanted: int | None, **keywords: Any
) -> tuple[Attempt, list[Chains]]:
    """Pack copies. The attempt has the chains of all, and a failure if they are too few."""
    copies: list[Chains] = []

    def search() -> Chains:
        copies.extend(dwave_octembed.embed_copies(problem, target, wanted, verbose=1, **keywords))
        return joined(copies)

    attempt = _watch("Embedding copies", search)
    if wanted and 0 < len(copies) < wanted:
        advice = "try a higher --effort or --max-chain-length, or --copies max"
        attempt = attempt._replace(failure=f"found {len(copies):,} of {wanted:,}; {advice}")
    return attempt, copies


def joined(copies: Sequence[Chains]) -> Chains:
    """Return copies as one embedding, whose variables are a copy's number and a variable."""
    return {(k, v): chain for k, copy in enumerate(copies) for v, chain in copy.items()}


def _watch(activity: str, search: Callable[[], Chains]) -> Attempt:
    from dwave_octembed._core.deadline import now

    heard = ["not found"]
    with status_line(activity) as update:

        def hear(message: str) -> None:
            heard.append(message)
            update(f"{activity}, after {message}")

        began = now()
        with listening(hear):
            chains = search()
        seconds = now() - began
    if chains:
        return Attempt(chains, None, seconds)
    return Attempt(None, _in_options(heard[-1]), seconds)  # a search logs why it failed last


def _in_options(reason: str) -> str:
    """Return a reason in the terms of the command line, which has its own word on --partial."""
    from dwave_octembed.api.driver import PARTIAL_ADVICE

    reason = reason.replace("random_seed", "seed").replace("uniform_chains", "--uniform-chains")
    return reason.replace("max_chain_length", "--max-chain-length").replace(PARTIAL_ADVICE, "")
