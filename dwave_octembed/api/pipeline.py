"""Subroutines composed into a function that is called like ``find_embedding``."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

from dwave_octembed.api.driver import Outcome, drive
from dwave_octembed.api.result import EmbeddingResult
from dwave_octembed.api.settings import (
    ConstraintError,
    Settings,
    read_settings,
    shows_search_keywords,
)
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.model.chains import ChainEmbedding
from dwave_octembed.model.context import Context
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import default_template
from dwave_octembed.paper.exchange import ExchangeReduce
from dwave_octembed.paper.qubit_reduce import QubitReduce
from dwave_octembed.paper.virtual import VirtualChains, VirtualEmbedding, VirtualHardware
from dwave_octembed.search.default import DefaultEmbed
from dwave_octembed.search.engine import Say, Search, say_nothing, stage_name
from dwave_octembed.solvers.qubits.even import Even
from dwave_octembed.solvers.qubits.polish import Polish
from dwave_octembed.solvers.router.repair import Repair
from dwave_octembed.solvers.wires.subroutines import AnnealReduce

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


class Pipeline:
    """An embedder and its reductions, called like :func:`find_embedding`.

    Each subroutine runs once. The result is the best that any of them returned, by the call's
    ``objective``. It is verified, also against ``fixed_chains``, ``restrict_chains``,
    ``suspend_chains`` and ``max_chain_length``: if no subroutine meets those, the call fails.
    With ``uniform_chains``, a last stage grows the short chains if it must.
    ``initial_chains`` raises ConstraintError, unless the embedder is :class:`DefaultEmbed`. Of the
    built-in subroutines, only that one uses ``threads``. A pipeline can be pickled if its parts
    can.

    Args:
        embedder: Places the problem in the template, or returns plain chains.
        *reductions: Shrink the virtual embedding, in this order.
        passes: Then work on the best real chains so far, in this order.
        template: The virtual hardware, or a function from the target's chip to it. By default, the
            target's :class:`Biclique`, or its bare qubits if it is no lattice.

    Example:
        >>> import networkx as nx
        >>> from dwave.graphs import chimera_graph
        >>> from dwave_octembed import NativeEmbed, QubitReduce
        >>> pipeline = Pipeline(NativeEmbed(), QubitReduce())
        >>> len(pipeline(nx.complete_graph(8), chimera_graph(2)))
        8
        >>> result = pipeline.embed(nx.complete_graph(8), chimera_graph(2))
        >>> [(stage.name, stage.num_qubits) for stage in result.stages]
        [('NativeEmbed', 32), ('QubitReduce', 22)]
    """

    def __init__(
        self,
        embedder: Embedder,
        *reductions: Reduction,
        passes: Iterable[ChainPass] = (),
        template: VirtualHardware | Callable[[Chip], VirtualHardware] | None = None,
    ) -> None:
        self.embedder, self.reductions, self.passes = embedder, reductions, tuple(passes)
        self.template = template
        for subroutine in (embedder, *reductions, *self.passes):
            if isinstance(subroutine, type):
                raise TypeError(f"pass {subroutine.__name__}(), not the class itself")
            if not callable(subroutine):
                raise TypeError(f"a subroutine must be callable, but {subroutine!r} is not")
        self._check_places()
        if not (template is None or isinstance(template, VirtualHardware) or callable(template)):
            raise TypeError(
                "template must be a VirtualHardware or a function that returns one, "
                f"not {type(template).__name__}"
            )

    @shows_search_keywords
    def __call__(self, S: Any, T: Any, *arguments: Any, **keywords: Any) -> Any:
        """Return a dict from each variable to a list of qubits, or ``{}`` if none was found."""
        settings = read_settings(*arguments, **keywords)
        outcome = self._drive(S, T, settings)
        if settings.return_overlap:
            return outcome.with_overlaps(completed=False)
        return outcome.result.chains

    @shows_search_keywords
    def embed(self, S: Any, T: Any, *arguments: Any, **keywords: Any) -> EmbeddingResult:
        """Search as a call does, and report on each stage as :func:`embed` does."""
        return self._drive(S, T, read_settings(*arguments, **keywords)).result

    def __repr__(self) -> str:
        parts = [repr(subroutine) for subroutine in (self.embedder, *self.reductions)]
        if self.passes:
            parts.append(f"passes={self.passes!r}")
        if self.template is not None:
            parts.append(f"template={self.template!r}")
        return f"Pipeline({', '.join(parts)})"

    def _drive(self, source: Any, target: Any, settings: Settings) -> Outcome:
        if settings.initial_chains and not isinstance(self.embedder, DefaultEmbed):
            raise ConstraintError(
                "a Pipeline starts from its embedder, so it cannot use initial_chains; "
                "find_embedding and DefaultEmbed can"
            )
        return drive(self._search, source, target, settings)

    def _check_places(self) -> None:
        subroutine: object
        for subroutine in (self.embedder, *self.reductions):
            if isinstance(subroutine, Polish | Repair):
                name = stage_name(subroutine)
                raise TypeError(f"{name} works on real chains: give it as passes=[{name}()]")
        for subroutine in self.passes:
            if isinstance(subroutine, AnnealReduce | ExchangeReduce | QubitReduce):
                name = stage_name(subroutine)
                raise TypeError(f"{name} is a reduction: give it after the embedder, not in passes")

    def _search(
        self, problem: Problem, chip: Chip, context: Context, say: Say = say_nothing
    ) -> Search:
        search = Search(problem, chip, context, say)
        if not (search.refutation or context.deadline.expired):
            self._run_subroutines(search)
        return search

    def _run_subroutines(self, search: Search) -> None:
        hardware = self._hardware(search.chip)
        context = _on_template(search.context, search.chip, hardware.chip)
        with search.stage(self.embedder) as record:
            placed = self.embedder(search.problem, hardware, context)
            if placed is None or (isinstance(placed, Mapping) and not placed):
                record(None)
                return
            if not isinstance(placed, VirtualEmbedding):
                placed = VirtualChains(_read_chains(placed, search, hardware.chip, self.embedder))
            record(_on_target(placed.chi, search, self.embedder))
        for reduction in self.reductions:
            with search.stage(reduction) as record:
                placed = reduction(placed, context)
                _require(VirtualEmbedding, placed, reduction)
                record(_on_target(placed.chi, search, reduction))
        chains: Any = search.best  # these are on the target's own indices, whatever the template's
        for chain_pass in self.passes:
            with search.stage(chain_pass) as record:
                returned = chain_pass(chains, search.context)
                chains = _read_chains(returned, search, search.chip, chain_pass)
                record(chains := _on_target(chains, search, chain_pass))
        if search.context.uniform_chains and not search.succeeded:
            search.call(Even(), chains)

    def _hardware(self, chip: Chip) -> VirtualHardware:
        if isinstance(self.template, VirtualHardware):
            return self.template
        hardware = (self.template or default_template)(chip)
        _require(VirtualHardware, hardware, self.template)
        return hardware


def _on_template(context: Context, target: Chip, template: Chip) -> Context:
    """Return the context in the indices of a template's own chip, less what lies outside that."""
    if template is target:
        return context

    def inside(qubits: frozenset[int]) -> frozenset[int]:
        labels = (target.labels[qubit] for qubit in qubits)
        return frozenset(template.index[label] for label in labels if label in template.index)

    given = context.constraints
    constraints = replace(
        given,
        fixed={v: inside(c) for v, c in given.fixed.items() if len(inside(c)) == len(c)},
        restricted={v: inside(c) for v, c in given.restricted.items() if inside(c)},
        suspended={v: tuple(filter(None, map(inside, g))) for v, g in given.suspended.items()},
    )
    initial = {v: inside(chain) for v, chain in context.initial_chains.items()}
    return replace(context, constraints=constraints, initial_chains=initial)


def _on_target(found: ChainEmbedding, search: Search, subroutine: object) -> ChainEmbedding:
    """Translate chains from a user's template, which may number the same qubits otherwise."""
    if found.problem is not search.problem:
        raise TypeError(f"{stage_name(subroutine)} must return an embedding of its own problem")
    if found.chip is search.chip:
        return found
    try:
        chains = [[search.chip.index[found.chip.labels[q]] for q in c] for c in found.chains]
    except KeyError as error:
        raise ValueError(f"the template uses the qubit {error}, which is not in T") from None
    return ChainEmbedding(search.problem, search.chip, chains)


def _read_chains(returned: Any, search: Search, chip: Chip, subroutine: object) -> ChainEmbedding:
    """Return plain chains in any of their forms as an embedding."""
    name, problem = stage_name(subroutine), search.problem
    if isinstance(returned, ChainEmbedding):
        return returned
    if isinstance(returned, Mapping):
        if unknown := returned.keys() - set(problem.labels):
            raise ValueError(f"{name} returned a chain for {unknown.pop()!r}, which is not in S")
        try:
            returned = [[chip.index[q] for q in returned.get(v, ())] for v in problem.labels]
        except KeyError as error:
            raise ValueError(f"{name} returned the qubit {error}, which is not in T") from None
    try:
        return ChainEmbedding(problem, chip, [map(operator.index, chain) for chain in returned])
    except TypeError:
        raise TypeError(
            f"{name} must return a ChainEmbedding, a list of chains in indices or a dict of chains "
            f"in labels, not {type(returned).__name__}"
        ) from None


def _require(kind: type, returned: object, function: object) -> None:
    if not isinstance(returned, kind):
        hint = "; a function of real chains belongs in passes=" if kind is VirtualEmbedding else ""
        raise TypeError(
            f"{stage_name(function)} must return a {kind.__name__}, "
            f"not {type(returned).__name__}{hint}"
        )
