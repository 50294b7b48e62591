"""Chains that may overlap. Each is a tree of nodes, and a node is one variable's use of a qubit."""

from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Ints, Records, records
from dwave_octembed._core.graph import Adjacency
from dwave_octembed._core.jit import step
from dwave_octembed.model.constraints import Confinement

NONE = -1
CLOSED = 2**20  # added to the load of a fixed chain's qubits
_NODES_PER_QUBIT = 8  # a search that needs more is hopeless

_NODE = [
    ("qubit", np.int32),
    ("variable", np.int32),  # NONE while the node is spare
    ("previous", np.int32),  # in its chain's list
    ("next", np.int32),  # in that list, or in the list of spare nodes
    ("next_here", np.int32),  # in its qubit's list
    ("degree", np.int32),  # in its tree
    ("adjacent", np.int32),  # the XOR of its neighbours in the tree: for a leaf, its one neighbour
    ("contacts", np.int32),  # the interactions that end on it
]
_CHAIN = [
    ("first", np.int32),
    ("length", np.int32),
    ("arc", np.int32),  # while a neighbour is being regrown: the arc from it to this variable
    ("seen", np.int64),  # the last search that came next to it
]
_QUBIT = [("first", np.int32), ("load", np.int32), ("history", np.float32)]
_POOL = [("first", np.int32), ("number", np.int32)]


class Forest(NamedTuple):
    """All chains, and where each interaction is carried."""

    nodes: Records
    chains: Records  # per variable
    qubits: Records  # per qubit
    end: Ints  # per arc of the problem: the node of its tail that carries it, or NONE
    spare: Records


def build_forest(confinement: Confinement, num_claims: int) -> Forest:
    """Return a forest without chains, with room for at least so many nodes."""
    problem, target = confinement.problem, confinement.target
    nodes = records(_NODES_PER_QUBIT * target.num_nodes + num_claims + problem.num_nodes, _NODE)
    nodes.variable, nodes.next = NONE, np.arange(1, len(nodes) + 1)
    chains, qubits = records(problem.num_nodes, _CHAIN), records(target.num_nodes, _QUBIT)
    chains.first = chains.arc = qubits.first = NONE
    spare = records(1, _POOL)
    spare.number = len(nodes)
    return Forest(nodes, chains, qubits, np.full(2 * problem.num_edges, NONE, np.int32), spare)


@step
def add_node(forest: Forest, variable: int, qubit: int, parent: int) -> int:
    """Add a qubit to a chain, next to the node ``parent`` unless it is the first."""
    spare, chain, usage = forest.spare[0], forest.chains[variable], forest.qubits[qubit]
    index = spare.first
    node = forest.nodes[index]
    spare.first, spare.number = node.next, spare.number - 1
    node.qubit, node.variable, node.degree, node.adjacent, node.contacts = qubit, variable, 0, 0, 0
    node.previous, node.next, node.next_here = NONE, chain.first, usage.first
    if chain.first != NONE:
        forest.nodes[chain.first].previous = index
    chain.first = usage.first = index
    chain.length, usage.load = chain.length + 1, usage.load + 1
    if parent != NONE:
        node.degree, node.adjacent = 1, parent
        forest.nodes[parent].degree += 1
        forest.nodes[parent].adjacent ^= index
    return index


@step
def drop_node(forest: Forest, index: int) -> None:
    """Remove a leaf, or any node of a chain that is being removed whole."""
    nodes, node, spare = forest.nodes, forest.nodes[index], forest.spare[0]
    chain, usage = forest.chains[node.variable], forest.qubits[node.qubit]
    if node.previous == NONE:
        chain.first = node.next
    else:
        nodes[node.previous].next = node.next
    if node.next != NONE:
        nodes[node.next].previous = node.previous
    if usage.first == index:
        usage.first = node.next_here
    else:
        before = usage.first
        while nodes[before].next_here != index:
            before = nodes[before].next_here
        nodes[before].next_here = node.next_here
    if node.degree == 1:
        nodes[node.adjacent].degree -= 1
        nodes[node.adjacent].adjacent ^= index
    chain.length, usage.load = chain.length - 1, usage.load - 1
    node.variable, node.next = NONE, spare.first
    spare.first, spare.number = index, spare.number + 1


@step
def add_contact(
    forest: Forest, problem: Adjacency, arc: int, tail_node: int, head_node: int
) -> None:
    """Have two nodes on coupled qubits carry an interaction."""
    forest.end[arc], forest.end[problem.reverse[arc]] = tail_node, head_node
    forest.nodes[tail_node].contacts += 1
    forest.nodes[head_node].contacts += 1


@step
def remove_contact(forest: Forest, problem: Adjacency, arc: int) -> None:
    """Undo :func:`add_contact`."""
    forest.nodes[forest.end[arc]].contacts -= 1
    forest.nodes[forest.end[problem.reverse[arc]]].contacts -= 1
    forest.end[arc] = forest.end[problem.reverse[arc]] = NONE


@step
def prune(forest: Forest, index: int) -> None:
    """Cut a chain back from a node, for as long as its tip serves nothing."""
    while forest.nodes[index].degree == 1 and forest.nodes[index].contacts == 0:
        following = forest.nodes[index].adjacent
        drop_node(forest, index)
        index = following


@step
def mark_arcs(forest: Forest, problem: Adjacency, variable: int, marked: bool) -> None:
    """Tell the neighbours of a variable that it is being built, or that it no longer is."""
    for arc in range(problem.start[variable], problem.start[variable + 1]):
        forest.chains[problem.neighbor[arc]].arc = arc if marked else NONE


@step
def contact_unmet(forest: Forest, problem: Adjacency, index: int, qubit: int) -> int:
    """Join a node to one unmet neighbour on a qubit beside it; return that variable, or NONE."""
    theirs = forest.qubits[qubit].first
    while theirs != NONE:
        arc = forest.chains[forest.nodes[theirs].variable].arc
        if arc != NONE and forest.end[arc] == NONE:
            add_contact(forest, problem, arc, index, theirs)
            return forest.nodes[theirs].variable
        theirs = forest.nodes[theirs].next_here
    return NONE


@step
def holds(forest: Forest, variable: int, qubit: int) -> bool:
    """Return whether the qubit is in the variable's chain."""
    index = forest.qubits[qubit].first
    while index != NONE and forest.nodes[index].variable != variable:
        index = forest.nodes[index].next_here
    return index != NONE
