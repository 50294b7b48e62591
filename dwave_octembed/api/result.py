"""What a search found, or why it found nothing."""

from collections.abc import Hashable
from dataclasses import dataclass
from html import escape
from typing import Literal

from dwave_octembed.search.engine import Stage

_SHOWN_CHAINS = 20
_STAGE_HEADINGS = "stage", "qubits", "seconds"


@dataclass(frozen=True)
class Failure:
    """Why there is no embedding.

    Attributes:
        kind: ``"impossible"`` (proved), ``"timeout"`` or ``"not_found"``. :func:`embed_many` also
            reports ``"error"``, for a problem that raised an exception.
        message: The bound that rules it out, or how close the search came and what to try.
        conflicts: The fewest conflicts that the search was left with; None if it placed nothing.
    """

    kind: Literal["impossible", "timeout", "not_found", "error"]
    message: str
    conflicts: int | None = None

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True, repr=False)
class EmbeddingResult:
    """The outcome of :func:`embed`.

    ``print`` shows a table of the stages, and a notebook adds the longest chains.

    Attributes:
        chains: Each variable's qubits; empty on failure.
        seed: The ``random_seed`` that repeats this search.
        stages: Each subroutine that ran, with its ``name``, ``num_qubits``, ``seconds`` and
            ``route``.
        failure: None on success. Otherwise it has a ``kind``, a ``message`` and ``conflicts``.
        lower_bound: No embedding has fewer qubits. It is proved, and on dense problems far from
            tight. It is 0 where none was worked out.
        dropped_variables: The variables that :func:`embed_partial` gave no chain.
        dropped_interactions: The pairs that it gave no coupler, those of dropped variables too.
        kept_weight: The share of the interactions' weight that is not dropped, from 0 to 1. It
            is 0 on failure.

    Example:
        >>> from dwave_octembed import embed
        >>> result = embed([("a", "b")], [(0, 1)], random_seed=7)
        >>> result.num_qubits, result.max_chain_length, result.seed, result.failure
        (2, 1, 7, None)
        >>> result
        <EmbeddingResult: 2 variables on 2 qubits, longest chain 1 (seed 7)>
    """

    chains: dict[Hashable, list[Hashable]]
    seed: int
    stages: tuple[Stage, ...] = ()
    failure: Failure | None = None
    lower_bound: int = 0
    dropped_variables: tuple[Hashable, ...] = ()
    dropped_interactions: tuple[tuple[Hashable, Hashable], ...] = ()
    kept_weight: float = 1.0

    @property
    def num_qubits(self) -> int:
        """The total length of the chains."""
        return sum(map(len, self.chains.values()))

    @property
    def max_chain_length(self) -> int:
        """The length of the longest chain."""
        return max(map(len, self.chains.values()), default=0)

    def __repr__(self) -> str:
        return f"<EmbeddingResult: {self._headline()}>"

    def __str__(self) -> str:
        if not self.stages:
            return self._headline()
        rows = [_STAGE_HEADINGS, *self._stage_rows()]
        width = max(len(name) for name, _, _ in rows)
        table = [f"  {name:<{width}}  {qubits:>6}  {seconds:>7}" for name, qubits, seconds in rows]
        return "\n".join([self._headline(), *table])

    def _repr_html_(self) -> str:
        parts = [f"<p>{_verbatim(self._headline())}</p>"]
        if self.stages:
            parts.append(_html_table(_STAGE_HEADINGS, self._stage_rows()))
        if self.chains:
            longest = sorted(self.chains.items(), key=lambda item: -len(item[1]))[:_SHOWN_CHAINS]
            rows = [(str(v), str(len(chain)), ", ".join(map(str, chain))) for v, chain in longest]
            title = "Chains" if len(rows) == len(self.chains) else f"The {len(rows)} longest chains"
            table = _html_table(("variable", "length", "qubits"), rows)
            parts.append(f"<details><summary>{title}</summary>{table}</details>")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _headline(self) -> str:
        if self.failure:
            return f"{self.failure} (seed {self.seed})"
        return (
            f"{counted(len(self.chains), 'variable')} on {counted(self.num_qubits, 'qubit')}, "
            f"longest chain {self.max_chain_length}{self._loss()} (seed {self.seed})"
        )

    def _loss(self) -> str:
        if self.dropped_variables:
            dropped = counted(len(self.dropped_variables), "variable")
        elif self.dropped_interactions:
            dropped = counted(len(self.dropped_interactions), "interaction")
        else:
            return ""
        kept = min(self.kept_weight, 0.999) if self.kept_weight < 1 else 1  # never rounded to all
        return f"; {dropped} dropped, {kept:.1%} of the weight kept"

    def _stage_rows(self) -> list[tuple[str, str, str]]:
        return [(s.title, str(s.num_qubits), f"{s.seconds:.3f}") for s in self.stages]


def counted(number: int, noun: str) -> str:
    """Return a number with its noun, as in "1 qubit" and "2 qubits"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def _verbatim(text: str) -> str:
    """Notebooks typeset whatever lies between dollar signs, except inside ``<code>``."""
    return f"<code>{escape(text)}</code>"


def _html_table(headings: tuple[str, str, str], rows: list[tuple[str, str, str]]) -> str:
    lines = ["".join(f"<th>{heading}</th>" for heading in headings)]
    lines += ["".join(f"<td>{_verbatim(cell)}</td>" for cell in row) for row in rows]
    return f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>"
