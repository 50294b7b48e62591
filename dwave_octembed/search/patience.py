"""When to try again after a failure, and when to give up."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from dwave_octembed.model.chains import rank
from dwave_octembed.search.engine import Search
from dwave_octembed.search.traits import Traits


@dataclass(frozen=True)
class Patience:
    """How long to go on while nothing valid is found.

    Work is counted in full tries. It is worked out from sizes and not timed, so that seeds repeat.

    Attributes:
        progress: A try gets closer if it leaves less than this share of the fewest conflicts.
        near: A miss is near up to so many conflicts, and so many more per variable.
        hopeless: It is hopeless beyond so many, and so many more per variable.
        full_size: With fewer variables and interactions than this, a try is only part of one.
        overhead: What any try costs, in variables and interactions.
        work_when_near: The work that may get no closer after a near miss, per unit of ``tries``.
    """

    progress: float = 0.75
    near: tuple[float, float] = 2, 1 / 25
    hopeless: tuple[float, float] = 6, 1 / 5
    full_size: int = 150
    overhead: int = 30
    work_when_near: float = 2

    def efforts(self, search: Search, traits: Traits) -> Iterator[float]:
        """Yield the effort of each try, until one succeeds or too much work gets no closer."""
        tries, n = search.context.tuning.tries, search.problem.num_nodes
        share = min(1, (self.overhead + n + search.problem.num_edges) / self.full_size)
        fewest, fruitless = math.inf, 0.0
        for attempt in count():
            # A small problem gains more from another start than from a longer run.
            effort = 1 if traits.is_small else 2**attempt
            yield effort
            if search.succeeded or search.context.deadline.expired or search.best is None:
                return
            if not search.may_meet_the_limit:
                return
            conflicts, excess, _ = rank(search.best, search.context)
            left = conflicts or excess
            search.say(f"try {attempt + 1}: {left} conflicts left", 2)
            fruitless = 0 if left < self.progress * fewest else fruitless + share * effort
            fewest = min(fewest, left)
            allowed = tries * self.work_when_near * self.nearness(fewest, n) ** 2
            if 1 + attempt * share >= tries or fruitless >= allowed:
                return

    def nearness(self, conflicts: float, num_variables: int) -> float:
        """Return 1 for a near miss, less for a wider one, and 0 for one that is hopeless."""
        if conflicts > self.hopeless[0] + self.hopeless[1] * num_variables:
            return 0
        return min(1, (self.near[0] + self.near[1] * num_variables) / conflicts)
