"""Coordinates for a lattice whose labels say nothing, by counting steps along its translations.

A translation is a map of the graph onto itself that is only undefined at the border, and moves no
node far. It is guessed on a small patch, and then followed outwards.
"""

import itertools
import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Floats, Ints, offsets, ranges
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.structure import (
    UNREACHED,
    component_roots,
    far_pivots,
    hops_from,
    principal_axes,
)
from dwave_octembed.solvers.crystal.labels import LEAST_SHARE, Coordinates

_COMMON_DEGREES, _LEAST_COVER = 3, 0.7  # so many degrees must cover this share of the variables
_LEAST_ORBIT = 0.2  # times the largest; smaller ones are scraps
_LEAST_SEAM = 4  # steps that must go round a ring before it is believed
_SHORTEST_RING = 3
_STEP_PRICE = 0.1  # makes the plainer of two axes win if both follow the border

UNMAPPED = -1
_SIGHT = 3  # a node is known by the mapped nodes within so many hops
_PATCH_SIZE = 90, 260  # the least and the most nodes
_LEAST_RADIUS = 4
_LEAST_CYCLES = 0.13  # independent ones, per node near the middle; a honeycomb has 0.16
_GOALS = 40  # nodes near the middle, to which a translation may take it
_FEWEST_GOALS = 3  # of those must look like the middle, which is one of them
_PIVOTS = 6
_DIMENSIONS = 3
_MOST_GUESSES = 6  # for one translation
_MOST_FAILURES = 20
_DRIFT = 2  # hops by which some nodes may move further than others


def read_edges(problem: IndexGraph) -> Coordinates | None:
    """Return the coordinates of a lattice with few defects, or None if the problem is not one."""
    commonest = np.sort(np.bincount(problem.degrees))[-_COMMON_DEGREES:]
    if commonest.sum() < _LEAST_COVER * problem.num_nodes:
        return None
    translations, order = _find_translations(problem)
    if not translations:
        return None
    orbit, steps, periods = _count_steps(translations, order)
    variables = np.flatnonzero(orbit != UNMAPPED)
    edges = problem.subgraph(variables).edges
    if len(variables) < LEAST_SHARE * problem.num_nodes or not len(edges):
        return None
    # Periods that no axes can follow come from slips at the border.
    steps = steps[variables]
    axes = _choose_axes(steps, edges, periods) or _choose_axes(steps, edges, periods[:0])
    return Coordinates(variables, edges, orbit[variables], np.stack(axes, axis=1))


def _count_steps(translations: list[Ints], order: Ints) -> tuple[Ints, Ints, Ints]:
    """Return each node's orbit, its steps from the middle, and steps that lead in a ring."""
    n, units = len(translations[0]), np.eye(len(translations), dtype=np.int64)
    moves = []
    for image, unit in zip(translations, units, strict=True):
        inverse = np.full(n, UNMAPPED)
        inverse[image[image != UNMAPPED]] = np.flatnonzero(image != UNMAPPED)
        moves += [(image, unit), (inverse, -unit)]

    # A slip at the border would join two orbits, so they are told apart well inside.
    inner = order[: len(order) // 2]
    pairs = np.vstack([np.column_stack([inner, image[inner]]) for image in translations])
    component = component_roots(n, pairs[np.isin(pairs[:, 1], inner)])[inner]
    _, first, sizes = np.unique(component, return_index=True, return_counts=True)
    layer = inner[first[sizes >= _LEAST_ORBIT * sizes.max()]]

    orbit, steps = np.full(n, UNMAPPED), np.zeros((n, len(units)), np.int64)
    orbit[layer] = np.arange(len(layer))
    while len(layer):
        reached = []
        for image, unit in moves:
            moved = layer[(image[layer] != UNMAPPED) & (orbit[image[layer]] == UNMAPPED)]
            orbit[image[moved]], steps[image[moved]] = orbit[moved], steps[moved] + unit
            reached.append(image[moved])
        layer = np.concatenate(reached)

    gaps = np.vstack([(steps + unit - steps[image])[image != UNMAPPED] for image, unit in moves])
    counts = Counter(map(tuple, gaps[gaps.any(axis=1)].tolist()))
    periods = [gap for gap, count in counts.items() if count >= _LEAST_SEAM]
    return orbit, steps, np.array(periods, np.int64).reshape(-1, len(units))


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


class _Sight(NamedTuple):
    """For each node, the nodes that are near it, in compressed rows."""

    start: Ints
    node: Ints
    hops: Ints


def _find_translations(graph: IndexGraph) -> tuple[list[Ints], Ints]:
    """Return up to three translations as each node's image, and the nodes from the middle out."""
    hops = _hops_from_middle(graph)
    order = np.argsort(hops, kind="stable")[np.count_nonzero(hops == UNREACHED) :]
    within = np.cumsum(np.bincount(hops[order]))
    if len(within) <= _LEAST_RADIUS or within[_SIGHT] > len(order) / 2:
        return [], order
    core = graph.subgraph(order[: within[_SIGHT]])
    if core.num_edges - core.num_nodes + 1 < _LEAST_CYCLES * core.num_nodes:
        return [], order
    views = np.array([_view_from(graph, node) for node in order[:_GOALS]])
    if (views == views[0]).all(axis=(1, 2)).sum() < _FEWEST_GOALS:
        return [], order
    # In a small lattice, some of the goals already see the border.
    goals = np.flatnonzero((views == views[0])[:, 0, :_SIGHT].all(axis=1))

    radius = max(int(np.searchsorted(within, _PATCH_SIZE[0])), _LEAST_RADIUS)
    members = order[: min(within[min(radius, len(within) - 1)], _PATCH_SIZE[1])]
    local = _local_translations(graph.subgraph(members), goals)
    if not local:
        return [], order
    translations, sight = [], _sight(graph)
    for image in local:
        # Near the patch's rim, distances differ from those in the graph.
        inner = np.flatnonzero((image != UNMAPPED) & (np.arange(len(image)) < within[_SIGHT - 1]))
        growth = _Growth(sight)
        growth.extend(members[inner], members[image[inner]])
        translations.append(growth.image)
    return translations, order


class _Growth:
    """A map between two parts of a graph, which grows wherever its next step is forced."""

    def __init__(self, sight: _Sight) -> None:
        n = len(sight.start) - 1
        self._sight = sight
        self._codes = np.random.default_rng(0).integers(2**62, size=(n, _SIGHT + 1))
        self.image = np.full(n, UNMAPPED)
        # A row each for the two parts. A signature is a hash of the distances to mapped nodes.
        self.signature = np.zeros((2, n), np.int64)
        self._is_mapped, self._is_beside = np.zeros((2, 2, n), bool)

    def frontier(self, part: int) -> Ints:
        """Return the unmapped nodes next to mapped ones."""
        return np.flatnonzero(self._is_beside[part] & ~self._is_mapped[part])

    def extend(self, nodes: Ints, images: Ints) -> None:
        """Map these nodes, and then every node whose signature only it and one image have."""
        start, near, hops = self._sight
        while len(nodes):
            self.image[nodes], unique = images, []
            for part, added in enumerate((nodes, images)):
                which, entry = ranges(start[added], start[added + 1] - start[added])
                np.add.at(self.signature[part], near[entry], self._codes[nodes[which], hops[entry]])
                self._is_mapped[part, added] = True
                self._is_beside[part, near[entry[hops[entry] == 1]]] = True
                frontier = self.frontier(part)
                values, first, counts = np.unique(
                    self.signature[part, frontier], return_index=True, return_counts=True
                )
                unique.append((values[counts == 1], frontier[first[counts == 1]]))
            _, i, j = np.intersect1d(unique[0][0], unique[1][0], True, return_indices=True)
            nodes, images = unique[0][1][i], unique[1][1][j]


def _local_translations(patch: IndexGraph, goals: Ints) -> list[Ints]:
    """Return the shortest independent translations of a patch, whose middle is node 0."""
    hops = np.array([hops_from(patch, node) for node in range(patch.num_nodes)])
    node, near = np.nonzero(hops <= _SIGHT)
    sight = _Sight(offsets(np.bincount(node)), near, hops[node, near])
    position = principal_axes(hops, _DIMENSIONS).T
    found: list[Ints] = []
    orbit, failures = {0}, 0
    for goal in goals[np.argsort(np.linalg.norm(position[goals] - position[0], axis=1))]:
        if goal in orbit:
            continue
        image = _guess(sight, position, goal)
        mapped = np.flatnonzero(image != UNMAPPED)
        if (
            (image[hops[0] < _SIGHT] != UNMAPPED).all()
            and np.ptp(hops[mapped, image[mapped]]) <= _DRIFT
            and image[goal] not in orbit  # or it would be a mirror image, in part
        ):
            found.append(image)
            orbit = _orbit(found)
        else:
            failures += 1
        if len(found) == _DIMENSIONS or failures == _MOST_FAILURES:
            break
    return found


def _guess(sight: _Sight, position: Floats, goal: int) -> Ints:
    """Map the middle to the goal. Where the rest is not forced, move nodes alike in a drawing."""
    growth = _Growth(sight)
    node, image = 0, goal
    for _ in range(_MOST_GUESSES):
        growth.extend(np.array([node]), np.array([image]))
        nodes, images = growth.frontier(0), growth.frontier(1)
        if not len(nodes) or nodes[0] > len(position) / 2:
            break
        node = nodes[0]
        images = images[growth.signature[1, images] == growth.signature[0, node]]
        if not len(images):
            break
        expected = position[node] + position[goal] - position[0]
        image = images[np.linalg.norm(position[images] - expected, axis=1).argmin()]
    return growth.image


def _orbit(translations: list[Ints]) -> set[int]:
    """Return the nodes to which these translations and their inverses take node 0."""
    pairs = np.vstack([np.column_stack([np.arange(len(image)), image]) for image in translations])
    moves = IndexGraph(len(translations[0]), pairs[pairs[:, 1] != UNMAPPED])
    return set(np.flatnonzero(hops_from(moves, 0) != UNREACHED).tolist())


def _view_from(graph: IndexGraph, node: int) -> list[Ints]:
    """Return how many nodes, and how many edges, lie at each distance within sight."""
    hops = hops_from(graph, node)
    farther_end = np.maximum(hops[graph.edges[:, 0]], hops[graph.edges[:, 1]])
    return [np.bincount(h[h >= 0], minlength=_SIGHT + 1)[: _SIGHT + 1] for h in (hops, farther_end)]


def _hops_from_middle(graph: IndexGraph) -> Ints:
    """Return the hops from the node that is closest to some far-flung ones."""
    start = hops_from(graph, int(graph.degrees.argmax()))
    _, hops = far_pivots(graph, _PIVOTS, start)
    remoteness = np.where(start == UNREACHED, np.inf, (hops.astype(float) ** 4).sum(axis=0))
    return hops_from(graph, int(remoteness.argmin()))


def _sight(graph: IndexGraph) -> _Sight:
    n, adjacency = graph.num_nodes, graph.adjacency
    shells = [np.arange(n) * (n + 1)]  # a pair of nodes is one number
    for _ in range(_SIGHT):
        node, near = np.divmod(shells[-1], n)
        which, arc = ranges(adjacency.start[near], graph.degrees[near])
        pairs = np.sort(node[which] * n + adjacency.neighbor[arc])
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]
        shells.append(np.setdiff1d(pairs, np.concatenate(shells[-2:]), assume_unique=True))
    pairs, hops = np.concatenate(shells), np.repeat(np.arange(_SIGHT + 1), list(map(len, shells)))
    order = np.argsort(pairs)
    node, near = np.divmod(pairs[order], n)
    return _Sight(offsets(np.bincount(node)), near, hops[order])
