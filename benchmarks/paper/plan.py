"""What is compared with what, on which graphs."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import minorminer

from benchmarks.paper.generators import FAMILIES
from dwave_octembed import find_fast_oct_embedding, find_oct_embedding, find_triad_embedding

EXACT = "OCT-Embed"
ALGORITHMS: dict[str, Callable[..., Any]] = {
    "TRIAD": partial(find_triad_embedding, reduce=False),
    "Reduced TRIAD": find_triad_embedding,
    EXACT: partial(find_oct_embedding, reduce=False),
    "Fast-OCT-Embed": partial(find_fast_oct_embedding, reduce=False),
    "Reduced Fast-OCT-Embed": find_fast_oct_embedding,
    "minorminer": minorminer.find_embedding,
}
_SEEDED = {"Fast-OCT-Embed", "Reduced Fast-OCT-Embed", "minorminer"}
DENSITIES = 0.25, 0.5, 0.75
CHIMERA = 8, 8, 4


class Comparison(NamedTuple):
    """One of the paper's three experiments."""

    name: str
    algorithms: tuple[str, ...]
    families: tuple[str, ...]
    graphs: int  # per size, in the paper


COMPARISONS = (
    Comparison("exact", (EXACT, "Fast-OCT-Embed"), ("GNP",), 25),
    Comparison("minorminer", ("Reduced Fast-OCT-Embed", "minorminer"), ("GNP",), 10),
    Comparison("triad", tuple(ALGORITHMS)[:5], tuple(FAMILIES), 25),
)


class Mode(NamedTuple):
    """How much of the experiments to run."""

    sizes: tuple[int, ...]
    most_graphs: int
    seeds: int
    timeout: float


MODES = {
    "quick": Mode((8, 16, 24, 28, 32, 36, 40, 44, 48), 3, 1, timeout=10),
    "full": Mode(tuple(range(2, 65)), 25, 10, timeout=3600),
}


class Run(NamedTuple):
    """One call of one algorithm."""

    algorithm: str
    family: str
    density: float
    size: int
    graph: int
    seed: int

    @property
    def curve(self) -> tuple[str, str, float]:
        """What this run shares with the others on its line of a plot."""
        return self.algorithm, self.family, self.density


def runs_of(comparison: Comparison, mode: Mode) -> Iterator[Run]:
    """Yield a comparison's runs. An algorithm that uses no chance gets only one seed."""
    graphs = range(min(comparison.graphs, mode.most_graphs))
    for algorithm in comparison.algorithms:
        seeds = range(mode.seeds if algorithm in _SEEDED else 1)
        for rest in product(comparison.families, DENSITIES, mode.sizes, graphs, seeds):
            yield Run(algorithm, *rest)
