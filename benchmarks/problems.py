"""Generated problems with the structure of real ones, for the benchmarks and the tests."""

import math

import networkx as nx


def colouring(graph: nx.Graph, colours: int) -> nx.Graph:
    """Return the interactions of a graph's colouring, with a variable per node and colour."""
    return nx.convert_node_labels_to_integers(
        nx.cartesian_product(graph, nx.complete_graph(colours))
    )


def disk_graph(size: int, mean_degree: float, seed: int = 0) -> nx.Graph:
    """Return random points in a square that interact with all near ones, as antennas do."""
    return nx.random_geometric_graph(size, math.sqrt(mean_degree / (math.pi * size)), seed=seed)


def band(size: int, width: int) -> nx.Graph:
    """Return a row of variables that each interact with the next few, as in a roster."""
    return nx.power(nx.path_graph(size), width)


def with_hub(graph: nx.Graph) -> nx.Graph:
    """Return the graph with one more node that meets all others, as a spin for the fields does."""
    return nx.compose(graph, nx.star_graph(["hub", *graph]))


def tour(cities: int) -> nx.Graph:
    """Return the interactions of a salesman's tour, with a variable per city and stop."""
    everywhere = nx.complete_graph(cities)
    one_each = nx.cartesian_product(everywhere, everywhere)
    return nx.compose(one_each, nx.tensor_product(everywhere, nx.cycle_graph(cities)))
