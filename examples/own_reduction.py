"""Write a reduction, and combine it with the built-in subroutines."""

import networkx as nx
from dwave.graphs import chimera_graph

from dwave_octembed import NativeEmbed, Pipeline, QubitReduce, VirtualEmbedding


def swap_variables(embedding, context):
    """Let random pairs of variables trade both their lines, whenever that saves qubits."""
    problem, hardware, phi = embedding.problem, embedding.hardware, list(embedding.phi)
    for u, v in context.rng.integers(problem.num_nodes, size=(round(200 * context.effort), 2)):
        if context.deadline.expired:
            break
        trial = phi.copy()
        trial[u], trial[v] = phi[v], phi[u]  # valid in the native layout, where all lines cross
        reduced = QubitReduce()(VirtualEmbedding(problem, hardware, trial), context)
        if reduced.num_qubits < embedding.num_qubits:
            embedding, phi = reduced, trial
    return embedding


pipeline = Pipeline(NativeEmbed(), swap_variables)
result = pipeline.embed(nx.gnp_random_graph(20, 0.2, seed=1), chimera_graph(8), random_seed=1)
for stage in result.stages:
    print(f"{stage.name}: {stage.num_qubits} qubits")
