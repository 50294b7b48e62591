"""What a section of ``docs/benchmarks.md`` is made with.

A section is a module with a ``TITLE`` and a function ``section(bench)``, which yields the blocks of
its Markdown: the method, the tables and the losses. It measures only through ``bench.map``.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Bench:
    """Where measurements run.

    Attributes:
        quick: Whether to take a few tiny cases, which only shows that the section works.
        workers: The processes that measure. With none, the caller's own does.
    """

    quick: bool = False
    workers: Executor | None = None

    @property
    def seeds(self) -> range:
        """The seeds of each case."""
        return range(1 if self.quick else 3)

    def map(self, measure: Callable[..., Any], jobs: Iterable[tuple]) -> dict[tuple, Any]:
        """Return ``measure(*job)`` for each job, in their order.

        The function must be at the top of its module, and a job a tuple of names and numbers.
        """
        if self.workers is None:
            return {job: measure(*job) for job in jobs}
        futures = {job: self.workers.submit(measure, *job) for job in jobs}
        return {job: future.result() for job, future in futures.items()}


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a Markdown table."""
    heading, *body = ("| " + " | ".join(map(str, cells)) + " |" for cells in (columns, *rows))
    return "\n".join([heading, "|" + "---|" * len(columns), *body])


def where_we_lose(losses: Iterable[str]) -> str:
    """Return the paragraph that ends a comparison. The losses come from its figures."""
    return f"**Where we lose:** {'; '.join(losses) or 'on none of these'}."


def rounded(value: float) -> str:
    """Return a figure with about three digits, and no exponent."""
    decimals = 0 if abs(value) >= 100 else 1 if abs(value) >= 1 else 2 if abs(value) >= 0.1 else 3
    return f"{round(value, decimals):,.10g}"
