"""Draw a graph in the unit square, in time and memory that grow with its size and no faster.

Pivot MDS (Brandes and Pich) gives the outline, and stress majorisation over the edges and the
pivots (after Ortmann, Klimenta and Brandes) the detail. The nodes then go on a grid, where they are
annealed as in an FPGA placer (Betz and Rose). Such a move costs a tenth of the wire annealer's.
"""

import math
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, Records, records
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.rng import below, kernel_rng, tolerance
from dwave_octembed._core.structure import classical_scaling, component_roots, far_pivots
from dwave_octembed.model.context import Context
from dwave_octembed.solvers.cooling import between

_PIVOTS = 40
_ITERATIONS = 15
_ANGLES = 12
_ROOM = 1.35  # squares per node, so that the drawing can take its own shape
_SWEEPS = 750  # moves per node, at the default effort
_USUAL_DEGREE = 8  # above it, moves are dearer, and there are fewer
_MOST_MOVES = 3e6
_TEMPERATURES = 0.15, 0.05  # in mean lengths of an edge, for a mean degree of 1
_ACCEPTANCE = 0.2  # the share of moves that should be made; their range follows
_BATCHES = 40
_UNIT_WEIGHT = 16
_POINT = [("x", np.int32), ("y", np.int32)]


def lay_out_in_square(graph: IndexGraph, context: Context) -> Floats:
    """Return a row of x and a row of y, evenly spread, with neighbours close to each other."""
    return _anneal_on_grid(graph, _draw(_connected(graph), context), context)


def circular_order(graph: IndexGraph, rng: np.random.Generator) -> Ints:
    """Return the nodes in their order around the middle of a rough drawing."""
    points = _outline(_connected(graph), rng)[0]
    return np.angle(points - points.mean()).argsort(kind="stable")


def _connected(graph: IndexGraph) -> IndexGraph:
    """Return the graph with its components strung on a tree, so that they lie side by side."""
    roots = np.unique(component_roots(graph.num_nodes, graph.edges))
    ties = np.stack([roots[1:], roots[np.arange(len(roots) - 1) // 2]], axis=1)
    return IndexGraph(graph.num_nodes, np.concatenate([graph.edges, ties])) if len(ties) else graph


def _outline(graph: IndexGraph, rng: np.random.Generator) -> tuple[np.ndarray, Ints, Ints]:
    """Return a complex number per node of a connected graph, the pivots, and the hops from them."""
    n = graph.num_nodes
    pivots, hops = far_pivots(graph, min(_PIVOTS, n), rng.random(n) + n)
    return classical_scaling(hops) + rng.normal(0, 0.1, (n, 2)) @ [1, 1j], pivots, hops


def _draw(graph: IndexGraph, context: Context) -> np.ndarray:
    points, pivots, hops = _outline(graph, context.rng)
    for _ in range(_ITERATIONS):
        if context.deadline.expired:
            break
        points = _reduce_stress(graph, points, pivots, hops)
    # Wires run in two directions, so turn the drawing until its edges do too.
    turns = np.exp(0.5j * np.pi * np.arange(_ANGLES) / _ANGLES)
    edges = np.diff(points[graph.edges]) * turns
    return points * turns[(np.abs(edges.real) + np.abs(edges.imag)).sum(axis=0).argmin()]


def _reduce_stress(graph: IndexGraph, points: np.ndarray, pivots: Ints, hops: Ints) -> np.ndarray:
    """Move each node to the weighted mean of where its neighbours and the pivots want it."""
    n = graph.num_nodes
    weight = (hops > 0) * (0.5 * n / len(pivots)) / np.maximum(hops, 2) ** 2
    apart = points - points[pivots, None]
    wanted = (weight * (points[pivots, None] + apart * (hops / (np.abs(apart) + 1e-9)))).sum(axis=0)
    tail, head = graph.edges.ravel(), graph.edges[:, ::-1].ravel()
    apart = points[tail] - points[head]
    beside = points[head] + apart / (np.abs(apart) + 1e-9)
    wanted += np.bincount(tail, beside.real, n) + 1j * np.bincount(tail, beside.imag, n)
    return (wanted + 0.1 * points) / (weight.sum(axis=0) + graph.degrees + 0.1)


class _Board(NamedTuple):
    """Nodes on a square grid. A last node, without edges, stands on every empty square."""

    start: Ints  # the graph, in compressed rows
    neighbor: Ints
    weight: Ints  # per arc
    points: Records  # per node
    node_at: Ints  # per x and y


def _anneal_on_grid(graph: IndexGraph, points: np.ndarray, context: Context) -> Floats:
    """Put the points on a grid, shorten the edges there, and return the points in the square."""
    n, side = graph.num_nodes, math.ceil(math.sqrt(_ROOM * graph.num_nodes))
    squares = _on_grid(points, side)
    if not graph.num_edges:
        return (squares + 0.5) / side
    board, degree = _build_board(graph, squares, side), 2 * graph.num_edges / n
    # A good drawing has short edges, and so is heated less.
    length = np.abs(np.diff(squares[:, graph.edges])).sum() / graph.num_edges
    scale = _UNIT_WEIGHT * length * math.sqrt(degree)
    moves = context.effort * min(_SWEEPS * n, _MOST_MOVES) * min(1, _USUAL_DEGREE / degree)
    num_batches = max(_BATCHES, math.ceil(_BATCHES * moves / _MOST_MOVES))
    per_batch, distance, rng = math.ceil(moves / num_batches), 3.0, kernel_rng(context.rng)
    deadline = context.with_time_share(0.2).deadline
    for batch in range(num_batches):
        if deadline.expired:
            break
        temperature = scale * between(*_TEMPERATURES, batch / (num_batches - 1))
        made = _swap_nodes(board, temperature, round(distance), per_batch, rng) / per_batch
        distance = min(max(distance * (1 - _ACCEPTANCE + made) ** 2, 1), side)
    return (np.stack([board.points.x[:n], board.points.y[:n]]) + 0.5) / side


def _build_board(graph: IndexGraph, squares: Ints, side: int) -> _Board:
    n, adjacency = graph.num_nodes, graph.adjacency
    # A chain passes many neighbours on its way to one, so an edge of a busy node counts for less.
    share = np.sqrt((1 / graph.degrees[graph.edges]).sum(axis=1))
    weight = np.ceil(_UNIT_WEIGHT * share / share.mean()).astype(np.int32)
    points, node_at = records(n + 1, _POINT), np.full((side, side), n, np.uint32)
    points.x[:n], points.y[:n] = squares
    node_at[*squares] = np.arange(n)
    start = np.append(adjacency.start, adjacency.start[-1]).astype(np.uint32)
    neighbor = adjacency.neighbor.astype(np.uint32)  # unsigned indexes faster
    return _Board(start, neighbor, weight[adjacency.edge], points, node_at)


def _on_grid(points: np.ndarray, side: int) -> Ints:
    """Give each point a square of its own, by halving the grid and the points again and again."""
    n, coordinates = len(points), np.stack([points.real, points.imag])
    low, size = np.zeros((2, n), int), np.full((2, n), side)
    for level in range(2 * side.bit_length()):
        axis, box = level % 2, low[0] * side + low[1]
        order = np.lexsort((coordinates[axis], box))
        rank = np.empty(n, int)
        rank[order] = np.arange(n) - np.searchsorted(box[order], box[order])
        half = size[axis] // 2
        is_upper = (rank + 0.5) * size[axis] >= half * np.bincount(box)[box]
        low[axis] += np.where(is_upper, half, 0)
        size[axis] = np.where(is_upper, size[axis] - half, half)
    return low


@kernel
def _swap_nodes(board: _Board, temperature: float, distance: int, num_moves: int, rng: Ints) -> int:
    """Try to let nodes change places with whatever is near. Return how many did."""
    points, side, made = board.points, len(board.node_at), 0
    for _ in range(num_moves):
        node = below(rng, len(points) - 1)
        x, y = points[node].x, points[node].y
        new_x = min(max(x + below(rng, 2 * distance + 1) - distance, 0), side - 1)
        new_y = min(max(y + below(rng, 2 * distance + 1) - distance, 0), side - 1)
        other = board.node_at[new_x, new_y]
        rise = _stretch(board, node, other, x, y, new_x, new_y)
        rise += _stretch(board, other, node, new_x, new_y, x, y)
        if rise <= tolerance(rng, temperature) and other != node:
            points[node].x, points[node].y, board.node_at[new_x, new_y] = new_x, new_y, node
            points[other].x, points[other].y, board.node_at[x, y] = x, y, other
            made += 1
    return made


@step
def _stretch(board: _Board, node: int, partner: int, x: int, y: int, new_x: int, new_y: int) -> int:
    """Return by how much a move lengthens a node's edges, except that to its partner."""
    rise = 0
    for arc in range(board.start[node], board.start[node + 1]):
        end = board.points[board.neighbor[arc]]
        change = abs(end.x - new_x) + abs(end.y - new_y) - abs(end.x - x) - abs(end.y - y)
        rise += 0 if board.neighbor[arc] == partner else board.weight[arc] * change
    return rise
