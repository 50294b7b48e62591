"""Find the largest of a series of growing parts that the default search can embed."""

from collections.abc import Callable
from dataclasses import replace

from dwave_octembed.model.bounds import refutation
from dwave_octembed.model.context import Context
from dwave_octembed.search.default import default_strategy
from dwave_octembed.search.engine import Search
from dwave_octembed.search.partial.search import PartialSearch
from dwave_octembed.search.time_share import with_time_share
from dwave_octembed.solvers.partial.part import Part

_EFFORT = 0.15
_PATIENCE = 3  # max_no_improvement; a part that fits only just is not worth the wait
_PRECISION = 0.04  # of the size, as a share; the annealers find the rest
_TIME_SHARE = 0.4


def impatient(context: Context) -> Context:
    """Return the context for one of many attempts."""
    patience = min(context.tuning.max_no_improvement, _PATIENCE)
    return replace(
        with_time_share(context, _TIME_SHARE),
        effort=_EFFORT * context.effort,
        tuning=replace(context.tuning, tries=1, max_no_improvement=patience),
    )


def embed_part(search: PartialSearch, part: Part, context: Context) -> bool:
    """Run the default search on a part, offer its chains, and return whether they were whole."""
    if context.deadline.expired or refutation(part.problem, search.chip):
        return False
    attempt = Search(part.problem, search.chip, context)
    default_strategy(attempt)
    search.offer(attempt.best and part.lift(attempt.best))
    return attempt.succeeded


def bisect(search: PartialSearch, part_of: Callable[[int], Part], low: int, high: int) -> None:
    """Try parts with sizes between one that is thought to fit and one that is not.

    A failure takes far longer than a success, so the size at most doubles.
    """
    while high - low > max(1, _PRECISION * low):
        size = min((low + high) // 2, 2 * low + 1)
        part = part_of(size)
        if part.context.deadline.expired:
            return
        fits = embed_part(search, part, impatient(part.context))
        low, high = (size, high) if fits else (low, size)
