import pytest

from dwave_octembed._core import deadline
from dwave_octembed._core.deadline import Deadline
from dwave_octembed.solvers import cooling
from dwave_octembed.solvers.cooling import cool


class Walker:
    """Records the schedule that it is given."""

    is_done = False

    def __init__(self, on_step=lambda: None):
        self.on_step, self.seen = on_step, []

    def advance(self, progress):
        self.seen.append(progress)
        self.on_step()


@pytest.fixture
def tick(monkeypatch):
    """Replace the clock with one that moves a second at each call of this."""
    seconds = [0]
    for module in (deadline, cooling):
        monkeypatch.setattr(module, "now", lambda: seconds[-1])
    return lambda: seconds.append(seconds[-1] + 1)


def test_a_deadline_that_is_met_changes_nothing(tick):
    walker = Walker(on_step=tick)
    cool(walker, 8, Deadline(10))
    assert walker.seen == [step / 8 for step in range(1, 9)]


def test_a_run_that_cannot_finish_still_cools(tick):
    walker = Walker(on_step=tick)
    cool(walker, 10**6, Deadline(100))
    assert len(walker.seen) <= 100
    assert walker.seen == sorted(walker.seen)
    assert walker.seen[-1] == 1
