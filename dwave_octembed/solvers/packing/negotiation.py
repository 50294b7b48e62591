"""Rounds of moves, in which contested qubits get dearer until one more copy fits."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from dwave_octembed._core.arrays import Flags, Floats, Ints
from dwave_octembed._core.deadline import Deadline, now
from dwave_octembed._core.graph import IndexGraph
from dwave_octembed._core.rng import kernel_rng
from dwave_octembed.hardware.chip import Chip
from dwave_octembed.hardware.shores import shores_of
from dwave_octembed.solvers.packing.moves import (
    bend_chains,
    build_demands,
    build_packing,
    build_seats,
    jump_copies,
    pick_disjoint,
)
from dwave_octembed.solvers.packing.placements import Copy, find_placements, num_qubits

_FORBIDDEN = 1e9  # the price of a qubit that must not be shared
_ROUND_WORK = 12_000  # what a round costs besides its moves; a unit of work is some 25 ns
_SWEEP_PRICE = 5.0  # by which the last qubit of a sweep is dearer than the first
_SIDEWAYS = 0.01  # an allowance with which a copy may jump at no gain
_SAVING = -0.5  # and one with which it must save a qubit
_RECENCY = 0.1  # the weight of the last round in the mean surplus
_SPARE_COPIES = 3  # that may be in the way, beyond twice the schedule's, before one is removed
_NEWCOMER_ANCHORS = 32  # free qubits that a new copy looks at


@dataclass(frozen=True)
class PackingSchedule:
    """The course of a negotiation. Prices are in qubits.

    Attributes:
        temperature: The noise in the choice of qubits for a chain.
        idle_bending: The share of the chains that bend in a round although they share no qubit.
        idle_jumping: The same for copies that try to jump.
        anchors: How many qubits a copy looks at when it jumps.
        far_anchors: The share of those that are free qubits anywhere, rather than its own.
        sharing: The factor by which each chain on a qubit adds to its price.
        history_step: By which a qubit's price rises in each round that it is shared.
        relief: The share of that rise which it loses in each round that it is free.
        surplus: The share of the copies that may be in the way of others, at the start.
        settling_point: The point of the schedule from which none may.
        patience: The rounds between adding or removing a copy and removing one.
        generations: How often the shapes to jump to are taken anew from the copies.
        shapes: How many copies are looked at for that.
        spread: The smallest are, but each size is raised at random by up to this share.
        seats: The size of the table of placements.
    """

    temperature: float = 0.2
    idle_bending: float = 0.2
    idle_jumping: float = 0.15
    anchors: int = 4
    far_anchors: float = 0.4
    sharing: float = 3.0
    history_step: float = 0.6
    relief: float = 0.07
    surplus: float = 0.05
    settling_point: float = 0.8
    patience: int = 30
    generations: int = 6
    shapes: int = 30
    spread: float = 0.1
    seats: int = 300_000


class CopyNegotiation:
    """Copies of a problem on a chip. They are disjoint, except during :meth:`squeeze`.

    Args:
        shapes: Embeddings that copies can be made from.
        longest: The longest chain that is allowed.
    """

    def __init__(
        self,
        problem: IndexGraph,
        chip: Chip,
        shapes: Sequence[Copy],
        longest: int,
        rng: np.random.Generator,
        schedule: PackingSchedule,
    ) -> None:
        self._problem, self._chip, self._rng, self._schedule = problem, chip, rng, schedule
        size = chip.graph.num_nodes
        self._packing = build_packing(
            size // problem.num_nodes + 1, problem.num_nodes, longest, size
        )
        self._demands, self._seats = build_demands(size), build_seats(shores_of(chip))
        self._holder, self._kernel_rng = np.zeros(size, np.int32), kernel_rng(rng)
        self._count = 0
        self._learn(shapes)

    @property
    def copies(self) -> list[Copy]:
        """The present copies."""
        return self._read(range(self._count))

    def start_from(self, copies: Sequence[Copy]) -> None:
        """Replace all copies."""
        self._count, self._packing.load[:] = 0, 0
        for copy in copies:
            self._add(copy)

    def fill(self, sweep: Ints, wanted: int, deadline: Deadline) -> None:
        """Go through the qubits in this order, and lay a copy on each that has room for one."""
        price = np.empty(len(sweep), np.float32)
        price[sweep] = np.linspace(1, 1 + _SWEEP_PRICE, len(sweep))
        self._set_prices(price, _FORBIDDEN)
        is_tried = np.zeros(len(self._seats.shores.qubit), bool)
        for qubit, shore in zip(
            sweep.tolist(), self._seats.shores.shore[sweep].tolist(), strict=True
        ):
            if self._count >= wanted or deadline.expired:
                break
            if not is_tried[shore] and not self._packing.load[qubit]:
                is_tried[shore] = not self._jump_in(np.array([qubit]), _FORBIDDEN)

    def squeeze(self, wanted: int, work: float, deadline: Deadline) -> None:
        """Add copies on top of the others and let them part, and end with the most that did."""
        schedule, load = self._schedule, self._packing.load
        history = np.zeros(len(load), np.float32)
        best, began, allowed = self.copies, now(), deadline.remaining
        done, generation, waited, mean_surplus = 0, 0, 0, 0.0
        while len(best) < wanted and done < work and not deadline.expired:
            # A run that is behind its time limit hurries, so as to have settled by then.
            progress = max(done / work, 2 * (now() - began) / allowed - 1)
            history += schedule.history_step * (load > 1) - schedule.relief * history * (load == 0)
            self._set_prices(1 + history, schedule.sharing * (1 + history))
            done += _ROUND_WORK + self._run_round(schedule.temperature, _SIDEWAYS)
            picked = np.flatnonzero(self._pick_disjoint())
            if len(picked) > len(best):
                best = self._read(picked)

            surplus, waited = self._count - len(picked), waited + 1
            mean_surplus += (surplus - mean_surplus) * _RECENCY
            share = schedule.surplus * max(0, 1 - progress / schedule.settling_point)
            bearable = share * self._count
            is_crowded = mean_surplus > 2 * bearable + _SPARE_COPIES and self._count > len(best) + 1
            if surplus <= bearable and self._count < len(self._packing.lengths):
                self._add_anywhere()
                waited = 0
            elif is_crowded and waited > schedule.patience:
                self._remove_dearest()
                waited = 0
            if int(progress * schedule.generations) > generation:
                generation += 1
                self._learn(self._read(picked) or best)
        self.start_from(best)

    def shrink(self, num_rounds: int, deadline: Deadline) -> None:
        """Let the copies give up qubits, without sharing any."""
        self._set_prices(1.0, _FORBIDDEN)
        for temperature in np.linspace(self._schedule.temperature, 0, num_rounds).tolist():
            if deadline.expired:
                break
            self._run_round(temperature, _SAVING, idle_bending=1.0)

    def _learn(self, copies: Sequence[Copy]) -> None:
        """Make the placements those of a few of the smaller copies."""
        sizes = np.array([*map(num_qubits, copies)]) * (
            1 + self._schedule.spread * self._rng.random(len(copies))
        )
        chosen = [copies[i] for i in np.argsort(sizes)[: self._schedule.shapes]]
        self._placements = find_placements(chosen, self._problem, self._chip, self._schedule.seats)

    def _set_prices(self, base: Floats | float, sharing: Floats | float) -> None:
        packing = self._packing
        packing.base_price[:], packing.sharing_price[:] = base, sharing
        packing.price[:] = packing.base_price + packing.load * packing.sharing_price

    def _run_round(self, temperature: float, allowance: float, idle_bending: float = 0) -> int:
        """Bend chains, then let copies jump, and return the work done."""
        schedule, packing, rng = self._schedule, self._packing, self._rng
        graphs = self._problem.adjacency, self._chip.graph.adjacency
        is_clashing, share = np.zeros(self._count, bool), idle_bending or schedule.idle_bending
        work = bend_chains(
            packing, *graphs, self._demands, is_clashing, share, temperature, self._kernel_rng
        )
        is_jumping = is_clashing | (rng.random(self._count) < schedule.idle_jumping)
        copies = rng.permutation(np.flatnonzero(is_jumping))
        shape = len(copies), schedule.anchors
        own = packing.chains[copies[:, None], rng.integers(self._problem.num_nodes, size=shape), 0]
        anchors = np.where(rng.random(shape) < schedule.far_anchors, self._free_qubits(shape), own)
        return work + self._jump(copies, anchors, allowance)

    def _jump(self, copies: Ints, anchors: Ints, allowance: float) -> int:
        tables = self._packing, self._placements, self._seats, self._chip.graph.adjacency
        rows = np.ascontiguousarray(anchors, np.int32)
        return jump_copies(*tables, copies.astype(np.int32), rows, allowance, self._kernel_rng)

    def _jump_in(self, anchors: Ints, limit: float) -> bool:
        """Add a copy on one of these qubits' shores, if one costs less than the limit."""
        self._packing.lengths[self._count] = 0
        self._jump(np.array([self._count]), anchors[None], limit)
        has_landed = bool(self._packing.lengths[self._count].any())
        self._count += has_landed
        return has_landed

    def _add(self, copy: Copy) -> None:
        for variable, chain in enumerate(copy):
            self._packing.chains[self._count, variable, : len(chain)] = chain
            self._packing.lengths[self._count, variable] = len(chain)
            self._packing.load[list(chain)] += 1
        self._count += 1

    def _add_anywhere(self) -> None:
        """Add a copy at a cheap placement, or else right on top of another."""
        if not self._jump_in(self._free_qubits((_NEWCOMER_ANCHORS,)), math.inf):
            self._add(*self._read([int(self._rng.integers(self._count))]))

    def _remove_dearest(self) -> None:
        packing, count = self._packing, self._count
        is_used = np.arange(packing.chains.shape[2]) < packing.lengths[:count, :, None]
        copy = (packing.price[packing.chains[:count]] * is_used).sum(axis=(1, 2)).argmax()
        np.subtract.at(packing.load, packing.chains[copy][is_used[copy]], 1)
        self._count = last = count - 1
        packing.chains[copy], packing.lengths[copy] = packing.chains[last], packing.lengths[last]

    def _pick_disjoint(self) -> Flags:
        is_picked = np.zeros(self._count, bool)
        pick_disjoint(self._packing, self._holder, is_picked)
        return is_picked

    def _free_qubits(self, shape: tuple[int, ...]) -> Ints:
        load = self._packing.load
        least_used = np.flatnonzero(load == load.min())
        return least_used[self._rng.integers(len(least_used), size=shape)]

    def _read(self, numbers: Iterable[int]) -> list[Copy]:
        rows = list(numbers)
        chains, lengths = self._packing.chains[rows].tolist(), self._packing.lengths[rows].tolist()
        return [
            [chain[:length] for chain, length in zip(*copy, strict=True)]
            for copy in zip(chains, lengths, strict=True)
        ]
