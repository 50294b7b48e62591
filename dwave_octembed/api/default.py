"""The default strategy: which subroutines run, and in what order."""

from dwave_octembed.annealing.qubits.polish import Polish
from dwave_octembed.annealing.wires.reduce import AnnealReduce
from dwave_octembed.annealing.wires.starts import CrowdedEmbed, GeometricEmbed
from dwave_octembed.api.search import Search
from dwave_octembed.routing.repair import Repair
from dwave_octembed.virtual.biclique import biclique_of
from dwave_octembed.virtual.chains import ChainEmbedding

TS, TD, TP = 1.2, 2.0, 0.45


def default_strategy(search: Search) -> None:
    """Choose a route from the problem and the chip, and follow it."""
    problem = search.problem
    is_sparse = problem.num_edges < 6 * problem.num_nodes
    for _ in range(min(search.settings.tries, 3)):
        if search.chip.wires is None or search.initial:
            initial = [search.initial.get(v, ()) for v in range(problem.num_nodes)]
            chains = ChainEmbedding(problem, search.chip, initial)
        else:
            embedder = GeometricEmbed() if is_sparse else CrowdedEmbed()
            start = search.run(embedder, problem, biclique_of(search.chip))
            chains = search.run(AnnealReduce(TS if is_sparse else TD), start).chi
        search.run(Polish(TP), search.run(Repair(), chains))
        if search.succeeded:
            return
