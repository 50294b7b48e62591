"""The default strategy: which subroutines run, and in what order."""

from dwave_octembed.annealing.wires.reduce import AnnealReduce
from dwave_octembed.annealing.wires.starts import CrowdedEmbed, GeometricEmbed
from dwave_octembed.api.search import Search
from dwave_octembed.virtual.biclique import biclique_of


def default_strategy(search: Search) -> None:
    """Choose a route from the problem and the chip, and follow it."""
    problem = search.problem
    is_sparse = problem.num_edges < 6 * problem.num_nodes
    for _ in range(min(search.settings.tries, 3)):
        embedder = GeometricEmbed() if is_sparse else CrowdedEmbed()
        start = search.run(embedder, problem, biclique_of(search.chip))
        search.run(AnnealReduce(1.2 if is_sparse else 2), start)
        if search.succeeded:
            return
