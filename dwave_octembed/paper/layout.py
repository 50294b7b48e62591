"""Embeddings in the biclique that give each variable at most one line of each side."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from dwave_octembed._core.arrays import Flags, Ints, flatten
from dwave_octembed.model.problem import Problem
from dwave_octembed.paper.biclique import BareHardware, Biclique, biclique_of
from dwave_octembed.paper.lines import NO_LINE
from dwave_octembed.paper.virtual import VirtualEmbedding, VirtualHardware


class Layout(NamedTuple):
    """Each variable's vertical and horizontal line, either of which may be ``NO_LINE``.

    An *arc* ``(x, y)`` stands for the coupler between x's vertical and y's horizontal line. So an
    interaction has up to two candidate arcs, and ``(x, x)`` is a variable's own coupler.
    """

    problem: Problem
    hardware: Biclique
    vertical: Ints
    horizontal: Ints

    def candidates(self) -> tuple[Flags, Flags]:
        """Return, for each interaction ``(u, v)``, whether the arcs (u, v) and (v, u) exist."""
        u, v = self.problem.edges.T
        return (
            self.hardware.coupled(self.vertical[u], self.horizontal[v]),
            self.hardware.coupled(self.vertical[v], self.horizontal[u]),
        )

    def arcs(self, forward: Flags) -> Ints:
        """Return one arc per interaction, and the own couplers of variables that use both lines."""
        edges = self.problem.edges
        arcs = np.where(forward[:, None], edges, edges[:, ::-1])
        uses_vertical, uses_horizontal = self._in_use(arcs)
        return np.vstack([arcs, _loops(uses_vertical & uses_horizontal)])

    def all_arcs(self) -> Ints:
        """Return every candidate of every interaction, and every own coupler."""
        forward, backward = self.candidates()
        edges, double = self.problem.edges, (self.vertical >= 0) & (self.horizontal >= 0)
        return np.vstack([edges[forward], edges[backward, ::-1], _loops(double)])

    def without_idle_lines(self, arcs: Ints) -> "Layout":
        """Give up the lines that no arc uses; a variable without any arc keeps one."""
        uses_vertical, uses_horizontal = self._in_use(arcs)
        uses_vertical |= ~uses_horizontal & (self.vertical >= 0)
        return self._replace(
            vertical=np.where(uses_vertical, self.vertical, NO_LINE),
            horizontal=np.where(uses_horizontal | ~uses_vertical, self.horizontal, NO_LINE),
        )

    def _in_use(self, arcs: Ints) -> Flags:
        used = np.zeros((2, self.problem.num_nodes), bool)
        used[0, arcs[:, 0]] = used[1, arcs[:, 1]] = True
        return used


class LaidOutEmbedding(VirtualEmbedding):
    """A layout with the arcs that it keeps. It is valid by construction, so it skips the checks."""

    def __init__(self, layout: Layout, arcs: Ints) -> None:
        self.problem, self.hardware = layout.problem, layout.hardware
        self._layout, self._arcs = layout, arcs
        lines = zip(layout.vertical.tolist(), layout.horizontal.tolist(), strict=True)
        self.phi = tuple(tuple(line for line in pair if line != NO_LINE) for pair in lines)

    @cached_property
    def kept_edges(self) -> Ints:
        """The template edges that chains may rely on, as rows of two lines."""
        tail, head = self._arcs.T
        return np.stack([self._layout.vertical[tail], self._layout.horizontal[head]], axis=1)


def require_biclique(subroutine: object, hardware: VirtualHardware) -> Biclique:
    """Return the hardware, or raise a TypeError if it is another template."""
    if isinstance(hardware, BareHardware):
        return biclique_of(hardware.chip)  # which says that it needs a lattice
    if not isinstance(hardware, Biclique):
        raise TypeError(
            f"{type(subroutine).__name__} works only on the Biclique template, "
            f"not on {type(hardware).__name__}"
        )
    return hardware


def read_layout(reduction: object, embedding: VirtualEmbedding) -> Layout:
    """Return the layout of any embedding, or raise a TypeError if it has none."""
    hardware = require_biclique(reduction, embedding.hardware)
    variable, line = flatten(embedding.phi)
    lines = np.full((2, embedding.problem.num_nodes), NO_LINE)
    lines[(line >= hardware.num_vertical).astype(int), variable] = line
    if np.count_nonzero(lines != NO_LINE) < len(line):
        raise TypeError(
            f"{type(reduction).__name__} works only on embeddings in which each variable has "
            "at most one vertical and one horizontal line"
        )
    return Layout(embedding.problem, hardware, lines[0], lines[1])


def _loops(variables: Flags) -> Ints:
    return np.repeat(np.flatnonzero(variables), 2).reshape(-1, 2)
