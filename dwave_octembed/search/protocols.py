"""The three kinds of subroutine. Any callable with the right signature is one."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.virtual_embedding import VirtualEmbedding
from dwave_octembed.paper.virtual_hardware import VirtualHardware

PlainChains: TypeAlias = ChainEmbedding | Sequence[Iterable[int]] | Mapping[Any, Iterable[Any]]


class Embedder(Protocol):
    """Places a problem in a template, or straight on the template's chip.

    Plain chains may be a :class:`ChainEmbedding`; a list with each variable's qubits, in indices;
    or a dict in labels, as :func:`find_embedding` returns it.

    Example:
        >>> def give_up(problem, hardware, context):
        ...     return None
        >>> embedder: Embedder = give_up
    """

    def __call__(
        self, problem: Problem, hardware: VirtualHardware, context: Context, /
    ) -> VirtualEmbedding | PlainChains | None:
        """Return an embedding, or None; that does not prove that there is none."""


class Reduction(Protocol):
    """Shrinks a virtual embedding. It may move it to another template.

    Example:
        >>> def keep(embedding, context):
        ...     return embedding
        >>> reduction: Reduction = keep
    """

    def __call__(self, embedding: VirtualEmbedding, context: Context, /) -> VirtualEmbedding:
        """Return an embedding that is no worse, and leave the input as it is.

        Raises:
            TypeError: If it cannot work on the embedding's template.
        """


class ChainPass(Protocol):
    """Mends or shrinks real chains, after the last reduction.

    Example:
        >>> def keep(embedding, context):
        ...     return embedding
        >>> chain_pass: ChainPass = keep
    """

    def __call__(self, embedding: ChainEmbedding, context: Context, /) -> PlainChains:
        """Return chains that are no worse, and leave the input as it is."""
