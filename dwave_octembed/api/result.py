"""What a search found, or why it found nothing."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Stage:
    """One subroutine's run.

    Attributes:
        name: The subroutine.
        num_qubits: The qubits in use after it; 0 if it placed nothing.
        seconds: How long it took, compilation aside.
    """

    name: str
    num_qubits: int
    seconds: float


@dataclass(frozen=True)
class Failure:
    """Why there is no embedding.

    Attributes:
        kind: ``"impossible"`` (proved), ``"timeout"`` or ``"not_found"``.
        message: The bound that rules it out, or how close the search came and what to try.
        conflicts: The fewest conflicts that the search was left with; None if it placed nothing.
    """

    kind: Literal["impossible", "timeout", "not_found"]
    message: str
    conflicts: int | None = None

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class EmbeddingResult:
    """The outcome of :func:`embed`.

    Attributes:
        chains: Each variable's qubits; empty on failure.
        seed: The ``random_seed`` that repeats this search.
        stages: Each subroutine that ran, with its ``name``, ``num_qubits`` and ``seconds``.
        failure: None on success. Otherwise it has a ``kind``, a ``message`` and ``conflicts``.

    Example:
        >>> from dwave_octembed import embed
        >>> result = embed([("a", "b")], [(0, 1)], random_seed=7)
        >>> result.num_qubits, result.max_chain_length, result.seed, result.failure
        (2, 1, 7, None)
    """

    chains: dict[Hashable, list[Hashable]]
    seed: int
    stages: tuple[Stage, ...] = ()
    failure: Failure | None = None

    @property
    def num_qubits(self) -> int:
        """The total length of the chains."""
        return sum(map(len, self.chains.values()))

    @property
    def max_chain_length(self) -> int:
        """The length of the longest chain."""
        return max(map(len, self.chains.values()), default=0)
