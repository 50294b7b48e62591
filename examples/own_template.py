"""Supply a template of your own: a graph of virtual qubits, and its psi."""

import networkx as nx
from dwave.graphs import chimera_graph

from dwave_octembed import Pipeline, VirtualEmbedding, VirtualHardware

# A square grid, whose virtual qubits are a vertical and a horizontal qubit of one Chimera cell.
target = chimera_graph(4, coordinates=True)
grid = nx.grid_2d_graph(4, 4)
psi = {(row, column): [(row, column, 0, 0), (row, column, 1, 0)] for row, column in grid}


def match_subgraph(problem, hardware, context):
    """Give each variable one virtual qubit, if the problem is a subgraph of the template."""
    pattern = nx.empty_graph(problem.num_nodes)
    pattern.add_edges_from(problem.edges.tolist())
    matcher = nx.isomorphism.GraphMatcher(nx.Graph(hardware.graph.edges.tolist()), pattern)
    for match in matcher.subgraph_monomorphisms_iter():
        phi = [[node] for node in sorted(match, key=match.get)]
        return VirtualEmbedding(problem, hardware, phi)
    return None


pipeline = Pipeline(match_subgraph, template=VirtualHardware(grid, psi, target))
for variable, chain in pipeline(nx.cycle_graph(8), target).items():
    print(variable, chain)
