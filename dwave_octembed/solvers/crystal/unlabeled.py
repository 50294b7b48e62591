"""Coordinates for a lattice whose labels say nothing, by counting steps along its translations.

An edge's *bearing* says, for each of many scattered nodes, whether the edge leads towards it or
away. Parallel edges that lie close together have nearly the same bearing, even at a border or
beside a vacancy. So a translation is found by taking the middle node to one nearby, and then each
edge at a mapped node to the edge of the most similar bearing at its image.
"""

import itertools
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed._core.graph import Adjacency, IndexGraph
from dwave_octembed._core.jit import kernel, step
from dwave_octembed._core.structure import (
    UNREACHED,
    component_roots,
    far_pivots,
    hops_from,
)
from dwave_octembed.hardware.texture import Texture
from dwave_octembed.solvers.crystal.labels import LEAST_SHARE, Coordinates

_COMMON_DEGREES, _LEAST_COVER = 3, 0.7  # so many degrees must cover this share of the variables
_MOST_DEGREE = 26  # a hub brings all nodes close together, and so spoils the bearings
_INNER = 0.8  # the share of the nodes, from the middle out
_LEAST_ORBIT = 0.2  # times the largest; smaller ones are scraps
_LEAST_SEAM = 4  # steps that must go round a ring before it is believed
_SHORTEST_RING = 3
_STEP_PRICE = 0.1  # makes the plainer of two axes win if both follow the border

UNMAPPED = -1
_CORNERS = 6  # between which the middle lies
_LEAST_RADIUS = 4  # hops from the middle to the furthest node
_MESHED_DEGREE = 4.5  # on average; above it, every lattice has many four-cycles
_CORE_SHARE, _CORE_SIZE = 1 / 6, 80  # of the nodes, and at most; the rest of its last shell joins
_LEAST_CYCLES = 0.1  # independent ones per node of the core; a honeycomb has 0.3
_LANDMARKS = 128  # the nodes by which bearings are taken
_GOALS = 40  # nodes near the middle, to which a translation may take it
_PATCH_SIZE = 160  # nodes, on which a translation is tried
_DIMENSIONS = 3
_LEAST_KEPT = 0.4  # the share of the patch's edges that a translation must take to edges
_MOST_BROKEN = 0.15  # times those: the edges that it may take to none
_BROKEN_EXCESS = 2, 0.005  # nor more than so many times the best map's, and so much more
_AS_SIMILAR = 0.7  # times the best map's similarity; a turn by 60 degrees has half of it
_LEAST_NOVELTY = 0.8  # the share of the nodes that a further translation takes to new orbits
_LEVELS = 8  # into which similarities are sorted, from 0 to 1
_LEAST_SIMILARITY = 0.1  # of two arcs


class _Candidate(NamedTuple):
    """A map of the patch that may be a translation."""

    image: Ints
    broken: float  # the edges that it takes to none, over those that it takes to edges
    similarity: float  # of the latter to their images; it falls with the length of a translation
    kept: int  # their number


class _Bearings(NamedTuple):
    """The graph's arcs, and where they lead."""

    adjacency: Adjacency
    bearing: Ints  # per arc and landmark: the change in hops
    scale: Floats  # per arc: what gives its bearing the length 1


class _Growth(NamedTuple):
    """A map between two parts of a graph, and the arcs along which it may grow."""

    image: Ints  # per node, or UNMAPPED
    is_taken: Flags  # per node: whether it is an image
    proposal: Ints  # per arc: the image that it proposes for the node that it enters
    top: Ints  # per level of similarity: the last arc on a stack of proposals, or UNMAPPED
    below: Ints  # per arc: the next on its stack
    similarity: Floats  # scratch: a row per arc of a node, and a column per arc of its image


def read_edges(problem: IndexGraph) -> Coordinates | None:
    """Return the coordinates of a lattice with few defects, or None if the problem is not one."""
    commonest = np.sort(np.bincount(problem.degrees))[-_COMMON_DEGREES:]
    if commonest.sum() < _LEAST_COVER * problem.num_nodes or problem.degrees.max() > _MOST_DEGREE:
        return None
    translations, order = _find_translations(problem)
    if not translations:
        return None
    orbit, steps, periods = _count_steps(problem, translations, order)
    variables = np.flatnonzero(orbit != UNMAPPED)
    edges = problem.subgraph(variables).edges
    if len(variables) < LEAST_SHARE * problem.num_nodes or not len(edges):
        return None
    # Periods that no axes can follow come from slips at the border.
    steps = steps[variables]
    axes = _choose_axes(steps, edges, periods) or _choose_axes(steps, edges, periods[:0])
    return Coordinates(variables, edges, orbit[variables], np.stack(axes, axis=1))


def _count_steps(
    graph: IndexGraph, translations: list[Ints], order: Ints
) -> tuple[Ints, Ints, Ints]:
    """Return each node's orbit, its steps from the middle, and steps that lead in a ring."""
    n, units = graph.num_nodes, np.eye(len(translations), dtype=np.int64)
    # A slip would join two orbits and miscount all beyond it, so the surest steps are taken first.
    sure = [_surest_part(graph, image) for image in translations]
    # Orbits are told apart away from the border, and from where a ring closes.
    is_inner = np.isin(np.arange(n), order[: int(_INNER * len(order))])
    root = _orbit_roots([np.where(is_inner & is_inner[image], image, UNMAPPED) for image in sure])
    _, first, sizes = np.unique(root[order], return_index=True, return_counts=True)
    seeds = order[first[sizes >= _LEAST_ORBIT * sizes.max()]]

    orbit, steps = np.full(n, UNMAPPED), np.zeros((n, len(units)), np.int64)
    orbit[seeds] = np.arange(len(seeds))
    _flood(sure, orbit, steps)
    _flood(translations, orbit, steps)

    moves = zip(sure, units, strict=True)
    gaps = np.vstack([(steps + unit - steps[image])[image != UNMAPPED] for image, unit in moves])
    counts = Counter(map(tuple, gaps[gaps.any(axis=1)].tolist()))
    periods = [gap for gap, count in counts.items() if count >= _LEAST_SEAM]
    return orbit, steps, np.array(periods, np.int64).reshape(-1, len(units))


def _flood(translations: list[Ints], orbit: Ints, steps: Ints) -> None:
    """Spread the orbits and steps along these maps and their inverses, to nodes that have none."""
    units = np.eye(len(translations), dtype=np.int64)
    moves = [*zip([*translations, *map(_inverse, translations)], [*units, *-units], strict=True)]
    layer = np.flatnonzero(orbit != UNMAPPED)
    while len(layer):
        reached = []
        for image, unit in moves:
            moved = layer[(image[layer] != UNMAPPED) & (orbit[image[layer]] == UNMAPPED)]
            orbit[image[moved]], steps[image[moved]] = orbit[moved], steps[moved] + unit
            reached.append(image[moved])
        layer = np.concatenate(reached)


def _surest_part(graph: IndexGraph, image: Ints) -> Ints:
    """Return a map without the nodes at which it breaks an edge, or keeps fewer than it could."""
    mapped = graph.edges[(image[graph.edges] != UNMAPPED).all(axis=1)]
    is_kept = graph.has_edges(*image[mapped].T)
    kept = np.bincount(mapped[is_kept].ravel(), minlength=graph.num_nodes)
    sure = np.where(kept >= np.minimum(graph.degrees, 2), image, UNMAPPED)
    sure[mapped[~is_kept]] = UNMAPPED
    return sure


def _inverse(image: Ints) -> Ints:
    inverse = np.full(len(image), UNMAPPED)
    inverse[image[image != UNMAPPED]] = np.flatnonzero(image != UNMAPPED)
    return inverse


def _orbit_roots(translations: list[Ints]) -> Ints:
    """Return, for each node, the least to which these maps and their inverses take it."""
    nodes = np.arange(len(translations[0]))
    pairs = np.vstack([np.column_stack([nodes, image]) for image in translations])
    return component_roots(len(nodes), pairs[pairs[:, 1] != UNMAPPED])


def _choose_axes(steps: Ints, edges: Ints, periods: Ints) -> list[Ints]:
    """Return independent sums of steps that run along the borders, and around one ring each."""
    candidates = []
    for weights in itertools.product(range(-2, 3), repeat=steps.shape[1]):
        ring = math.gcd(*(periods @ weights).tolist())
        if math.gcd(*weights) != 1 or weights < (0,) * len(weights) or 0 < ring < _SHORTEST_RING:
            continue
        axis = steps @ weights % ring if ring else steps @ weights
        axis -= axis.min()
        moves = np.abs(axis[edges[:, 0]] - axis[edges[:, 1]])
        moves = np.minimum(moves, ring - moves) if ring else moves
        slices = np.bincount(axis)
        unevenness = slices.max() / slices.mean()
        candidates.append((unevenness + _STEP_PRICE * moves.mean() * steps.shape[1], weights, axis))
    chosen: list[tuple[int, ...]] = []
    axes = []
    for _, weights, axis in sorted(candidates, key=lambda candidate: candidate[0]):
        if np.linalg.matrix_rank([*chosen, weights]) > len(chosen):
            chosen.append(weights)
            axes.append(axis)
    return axes if len(axes) == steps.shape[1] else []


def _find_translations(graph: IndexGraph) -> tuple[list[Ints], Ints]:
    """Return up to three translations as each node's image, and the nodes from the middle out."""
    hops = _hops_from_middle(graph)
    order = np.argsort(hops, kind="stable")[np.count_nonzero(hops == UNREACHED) :]
    if hops.max() < _LEAST_RADIUS or len(order) < LEAST_SHARE * graph.num_nodes:
        return [], order
    if not _has_short_cycles(graph, hops, order):
        return [], order

    landmarks = np.random.default_rng(0).permutation(order)[:_LANDMARKS]
    # Hops wrap round in eight bits, but their differences along an edge stay right.
    position = np.column_stack([hops_from(graph, node).astype(np.int8) for node in landmarks])
    bearings, middle = _take_bearings(graph, position), order[0]
    is_near = np.zeros(graph.num_nodes, bool)
    is_near[order[:_PATCH_SIZE]] = True
    patch = graph.edges[is_near[graph.edges].all(axis=1)]
    images = (_grow(bearings, middle, goal, is_near) for goal in order[1:_GOALS])
    candidates = [
        candidate for image in images if (candidate := _judge(image, patch, graph, position))
    ]
    translations = []
    for image in _shortest_independent(candidates):
        # A map that began with a wrong goal may have fallen into step further out.
        sure = order[_surest_part(graph, image)[order] != UNMAPPED]
        start = sure[len(sure) // 2] if len(sure) else middle
        translations.append(_grow(bearings, start, image[start], np.ones(graph.num_nodes, bool)))
    return translations, order


def _has_short_cycles(graph: IndexGraph, hops: Ints, order: Ints) -> bool:
    """Return false if the graph looks like a random one, which is a tree near every node."""
    if 2 * graph.num_edges > _MESHED_DEGREE * graph.num_nodes:
        return Texture(graph).is_meshed
    radius = hops[order[int(min(_CORE_SHARE * len(order), _CORE_SIZE))]]
    core = graph.subgraph(order[hops[order] <= radius])
    return core.num_edges - core.num_nodes + 1 >= _LEAST_CYCLES * core.num_nodes


def _judge(image: Ints, patch: Ints, graph: IndexGraph, position: Ints) -> _Candidate | None:
    """Return how well a map keeps the patch's edges, or None if it is no translation."""
    mapped = patch[(image[patch] != UNMAPPED).all(axis=1)]
    kept = mapped[graph.has_edges(*image[mapped].T)]
    broken = len(mapped) - len(kept)
    if len(kept) < _LEAST_KEPT * len(patch) or broken > _MOST_BROKEN * len(kept):
        return None
    if (image[kept] == kept).any():  # it leaves some nodes where they are
        return None
    before, after = (position[ends[:, 0]] - position[ends[:, 1]] for ends in (kept, image[kept]))
    agreeing = np.count_nonzero(before * after > 0) - np.count_nonzero(before * after < 0)
    similarity = float(agreeing) / max(int(np.count_nonzero(before)), 1)
    return _Candidate(image, broken / len(kept), similarity, len(kept))


def _shortest_independent(candidates: list[_Candidate]) -> list[Ints]:
    """Return the best of the maps, without those that are made of the better ones."""
    if not candidates:
        return []
    factor, slack = _BROKEN_EXCESS
    fewest = min(candidate.broken for candidate in candidates)
    sound = [candidate for candidate in candidates if candidate.broken <= factor * fewest + slack]
    best, *others = sorted(sound, key=lambda candidate: -candidate.similarity * candidate.kept)
    found = [best.image]
    for candidate in others:
        is_straight = candidate.similarity >= _AS_SIMILAR * best.similarity
        if len(found) < _DIMENSIONS and is_straight and _is_independent(candidate.image, found):
            found.append(candidate.image)
    return found


def _is_independent(image: Ints, translations: list[Ints]) -> bool:
    """Return whether a map takes most nodes to where some translations cannot."""
    root, mapped = _orbit_roots(translations), np.flatnonzero(image != UNMAPPED)
    return bool((root[mapped] != root[image[mapped]]).mean() > _LEAST_NOVELTY)


def _hops_from_middle(graph: IndexGraph) -> Ints:
    """Return the hops from the node that is closest to some far-flung ones."""
    start = hops_from(graph, int(graph.degrees.argmax()))
    _, hops = far_pivots(graph, _CORNERS, start)
    remoteness = np.where(start == UNREACHED, np.inf, (hops.astype(float) ** 4).sum(axis=0))
    return hops_from(graph, int(remoteness.argmin()))


def _take_bearings(graph: IndexGraph, position: Ints) -> _Bearings:
    """Return the arcs' bearings, given each node's hops from the landmarks."""
    bearing = position[graph.adjacency.neighbor] - np.repeat(position, graph.degrees, axis=0)
    scale = np.maximum(np.count_nonzero(bearing, axis=1), 1) ** -0.5
    return _Bearings(graph.adjacency, bearing, scale)


def _grow(bearings: _Bearings, node: int, goal: int, is_wanted: Flags) -> Ints:
    """Return each wanted node's image, or ``UNMAPPED``, when one node goes to the goal."""
    num_nodes, num_arcs = len(is_wanted), len(bearings.scale)
    degree = np.diff(bearings.adjacency.start).max()
    growth = _Growth(
        image=np.full(num_nodes, UNMAPPED),
        is_taken=np.zeros(num_nodes, bool),
        proposal=np.empty(num_arcs, np.int64),
        top=np.full(_LEVELS + 1, UNMAPPED),
        below=np.empty(num_arcs, np.int64),
        similarity=np.empty((degree, degree)),
    )
    _follow_bearings(bearings, growth, is_wanted, int(node), int(goal))
    return growth.image


@kernel
def _follow_bearings(
    bearings: _Bearings, growth: _Growth, is_wanted: Flags, node: int, image: int
) -> None:
    """Map a node, and then always follow the most similar proposal that is left."""
    while node != UNMAPPED:
        growth.image[node], growth.is_taken[image] = image, True
        _propose(bearings, growth, node)
        node, level = UNMAPPED, _LEVELS
        while node == UNMAPPED and level >= 0:
            arc = growth.top[level]
            if arc == UNMAPPED:
                level -= 1
                continue
            growth.top[level] = growth.below[arc]
            ahead, image = bearings.adjacency.neighbor[arc], growth.proposal[arc]
            if is_wanted[ahead] and _is_supported(bearings.adjacency, growth, ahead, image):
                node = ahead


@step
def _propose(bearings: _Bearings, growth: _Growth, node: int) -> None:
    """Pair the arcs of a node with those of its image, the most similar first."""
    start, similarity, image = bearings.adjacency.start, growth.similarity, growth.image[node]
    rows, columns = start[node + 1] - start[node], start[image + 1] - start[image]
    for i in range(rows):
        for j in range(columns):
            similarity[i, j] = _similarity(bearings, start[node] + i, start[image] + j)
    for _ in range(min(rows, columns)):
        row, column = 0, 0
        for i in range(rows):
            for j in range(columns):
                if similarity[i, j] > similarity[row, column]:
                    row, column = i, j
        if similarity[row, column] < _LEAST_SIMILARITY:
            break
        arc, level = start[node] + row, int(_LEVELS * similarity[row, column])
        growth.proposal[arc] = bearings.adjacency.neighbor[start[image] + column]
        growth.below[arc], growth.top[level] = growth.top[level], arc
        for j in range(columns):
            similarity[row, j] = -1
        for i in range(rows):
            similarity[i, column] = -1


@step
def _similarity(bearings: _Bearings, arc: int, other: int) -> float:
    """Return the cosine of the angle between two bearings."""
    total = np.int16(0)  # so narrow that the loop is vectorised well
    for landmark in range(bearings.bearing.shape[1]):
        product = bearings.bearing[arc, landmark] * bearings.bearing[other, landmark]
        total = np.int16(total + product)
    return total * bearings.scale[arc] * bearings.scale[other]


@step
def _is_supported(graph: Adjacency, growth: _Growth, node: int, image: int) -> bool:
    """Return whether both are free, and at least half of the mapped neighbours agree."""
    if growth.image[node] != UNMAPPED or growth.is_taken[image]:
        return False
    mapped, agreeing = 0, 0
    for arc in range(graph.start[node], graph.start[node + 1]):
        beside = growth.image[graph.neighbor[arc]]
        if beside != UNMAPPED:
            mapped += 1
            for other in range(graph.start[image], graph.start[image + 1]):
                if graph.neighbor[other] == beside:
                    agreeing += 1
    return 2 * agreeing >= mapped
