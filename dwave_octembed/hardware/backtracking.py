"""A bounded search for a graph among the shores of a lattice, in plain Python.

The most constrained node is placed next, on the common neighbours of its placed neighbours. A dead
end jumps back to the latest choice that caused it (Prosser's conflict-directed backjumping), and
nodes that often fail move up the order (the dom/wdeg rule of Boussemart and others).
"""

import heapq
import random
from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import NamedTuple, TypeAlias

from dwave_octembed._core.graph import NeighborSets

UNPLACED = -1
_LEFT_OUT = -2
_LONGEST_JUMP = 60  # placements; a node is left out rather than undo more for its sake
_MOST_FAILURES = 12  # of one node in a long run, before it is left out

Domain: TypeAlias = frozenset[int]


class Host(NamedTuple):
    """The graph to search in. Its nodes, called shores, may each stand for several twins.

    Attributes:
        neighbors: The shores next to each shore.
        crossing: Those of them whose twins all meet all of the shore's. Others meet one to one.
        twins: How many nodes a shore holds.
    """

    neighbors: NeighborSets
    crossing: NeighborSets
    twins: int = 1


class _Decision(NamedTuple):
    node: int
    shore: int
    trail_length: int
    num_placed: int


class Backtracker:
    """Places the components of a graph on a host, one after another.

    Attributes:
        shore: Each node's shore, or a negative number.
        steps: How many placements were made, with those that were undone.
        most_placed: The most nodes that were ever placed at once.
    """

    def __init__(self, neighbors: list[list[int]], host: Host, rng: random.Random) -> None:
        self._neighbors, self._host, self._rng = neighbors, host, rng
        self.shore = [UNPLACED] * len(neighbors)
        self.steps = self.num_placed = self.most_placed = 0
        self.full: set[int] = set()
        self._occupants: defaultdict[int, list[int]] = defaultdict(list)
        # A node has no domain until a neighbour is placed. Its blame has a bit for each choice
        # that narrowed the domain, or that led to its shore.
        self._domain: list[Domain | None] = [None] * len(neighbors)
        self._blame = [0] * len(neighbors)
        self._weight = [len(row) + 1 for row in neighbors]
        self._watchers: defaultdict[int, set[int]] = defaultdict(set)
        self._trail: list[tuple[int, Domain | None, int, int]] = []
        self._choices: list[_Decision] = []
        self._queue: list[tuple[float, int, int, Domain]] = []
        self._ticket = count()

    def grow(self, root: int, shores: Domain, go_on: Callable[[int], bool]) -> bool | None:
        """Place the component of ``root``, beginning with ``root`` on one of some free ``shores``.

        Args:
            go_on: Told at each dead end how many nodes were left out so far; false ends the run.

        Returns:
            True if the run reached its end, maybe with nodes left out; False if it proved that
            there is no way; None if it was stopped. After False or None, call :meth:`retract`.
        """
        self._trail.clear()
        self._choices.clear()
        self._queue.clear()
        failures: defaultdict[int, int] = defaultdict(int)
        left_out, began = 0, self.num_placed
        self._narrow(root, shores, 0)
        while self._queue:
            _, _, node, domain = heapq.heappop(self._queue)
            if self.shore[node] != UNPLACED or self._domain[node] is not domain:
                continue
            if domain:
                self._advance(node, domain)
                continue
            self.most_placed = max(self.most_placed, self.num_placed)
            if not go_on(left_out):
                return None
            self._weight[node] += 1
            level = self._blame[node].bit_length() - 1
            kept = self._choices[level].num_placed if level >= 0 else began
            if kept - began > _LONGEST_JUMP:
                failures[node] += 1
            if self.num_placed - kept > _LONGEST_JUMP or failures[node] > _MOST_FAILURES:
                self._remember(node)
                self.shore[node] = _LEFT_OUT
                left_out += 1
            elif level < 0:
                return False
            else:
                self._jump_back(level, self._blame[node])
        self.most_placed = max(self.most_placed, self.num_placed)
        for node, *_ in self._trail:
            self._blame[node] = 0  # the next component takes this one as given
        return True

    def retract(self) -> None:
        """Undo the last run. What it learnt about difficult nodes stays."""
        self._undo(0)

    def _advance(self, node: int, domain: Domain) -> None:
        if len(domain) == 1:
            self._place(node, min(domain), self._blame[node])
            return
        shore = self._roomiest(node, domain)
        self._choices.append(_Decision(node, shore, len(self._trail), self.num_placed))
        self._place(node, shore, 1 << len(self._choices) - 1)

    def _roomiest(self, node: int, domain: Domain) -> int:
        """Return the shore that leaves the node's neighbours the most options."""
        waiting = [
            options
            for other in self._neighbors[node]
            if self.shore[other] == UNPLACED and (options := self._domain[other])
        ]
        best, most = UNPLACED, -1.0
        for shore in domain:
            near, room = self._host.neighbors[shore], 1 + self._rng.random()
            for options in waiting:
                room *= len(options & near)
            if room > most:
                best, most = shore, room
        return best

    def _place(self, node: int, shore: int, blame: int) -> None:
        self._remember(node)
        self.shore[node], self._blame[node] = shore, blame
        self.steps += 1
        self.num_placed += 1
        occupants = self._occupants[shore]
        occupants.append(node)
        if len(occupants) == self._host.twins:
            self.full.add(shore)
            crowd = self._blame_of(occupants)
            for other in self._watchers[shore]:
                self._forbid(other, shore, crowd)

        near, unseen = self._host.neighbors[shore], []
        for other in self._neighbors[node]:
            if self.shore[other] != UNPLACED:
                continue
            if (domain := self._domain[other]) is None:
                unseen.append(other)
            elif not domain <= near:
                self._narrow(other, domain & near, blame)
        if unseen:
            self._open_domains(unseen, near, blame)
        if self._host.twins > 1:
            self._match_twins(node, shore)

    def _open_domains(self, nodes: list[int], near: Domain, blame: int) -> None:
        for shore in near & self.full:
            blame |= self._blame_of(self._occupants[shore])
        free = near - self.full
        for shore in free:
            self._watchers[shore].update(nodes)
        for node in nodes:
            self._narrow(node, free, blame)

    def _match_twins(self, node: int, shore: int) -> None:
        """Let no node have two neighbours on a shore whose twins it meets one to one."""
        crossing, neighbors = self._host.crossing[shore], self._neighbors[node]
        for twin in self._occupants[shore][:-1]:
            blame = self._blame[node] | self._blame[twin]
            for other in set(neighbors).intersection(self._neighbors[twin]):
                domain = self._domain[other]
                if self.shore[other] == UNPLACED and domain and not domain <= crossing:
                    self._narrow(other, domain & crossing, blame)
        for partner in neighbors:
            if self.shore[partner] >= 0 and self.shore[partner] not in crossing:
                blame = self._blame[node] | self._blame[partner]
                for other in neighbors:
                    self._forbid(other, self.shore[partner], blame)
                for other in self._neighbors[partner]:
                    self._forbid(other, shore, blame)

    def _forbid(self, node: int, shore: int, blame: int) -> None:
        if self.shore[node] == UNPLACED and (domain := self._domain[node]) and shore in domain:
            self._narrow(node, domain - {shore}, blame)

    def _narrow(self, node: int, domain: Domain, blame: int) -> None:
        self._remember(node)
        self._domain[node] = domain
        self._blame[node] |= blame
        self._enqueue(node, domain)

    def _enqueue(self, node: int, domain: Domain) -> None:
        urgency = (len(domain) - 1) / self._weight[node]
        heapq.heappush(self._queue, (urgency, next(self._ticket), node, domain))

    def _blame_of(self, nodes: list[int]) -> int:
        blame = 0
        for node in nodes:
            blame |= self._blame[node]
        return blame

    def _remember(self, node: int) -> None:
        self._trail.append((node, self._domain[node], self._blame[node], self.shore[node]))

    def _jump_back(self, level: int, blame: int) -> None:
        choice = self._choices[level]
        del self._choices[level:]
        self._undo(choice.trail_length)
        self._forbid(choice.node, choice.shore, blame ^ (1 << level))

    def _undo(self, trail_length: int) -> None:
        undone = self._trail[trail_length:]
        del self._trail[trail_length:]
        for node, domain, blame, shore in reversed(undone):
            if self.shore[node] >= 0:
                self._occupants[self.shore[node]].pop()
                self.full.discard(self.shore[node])
                self.num_placed -= 1
            self._domain[node], self._blame[node], self.shore[node] = domain, blame, shore
        for node in {entry[0] for entry in undone}:
            if (domain := self._domain[node]) is not None:
                self._enqueue(node, domain)
