"""The time limit, on a clock that the tests move."""

import math
from types import SimpleNamespace

import pytest

from dwave_octembed._core import deadline
from dwave_octembed._core.deadline import Deadline, paused


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(seconds=100.0, perf_counter=lambda: clock.seconds)
    monkeypatch.setattr(deadline, "time", clock)
    monkeypatch.setattr(deadline, "_pauses", (0.0, math.inf))
    return clock


def test_time_runs_out(clock):
    limit, endless = Deadline(5), Deadline()
    clock.seconds += 2
    assert (limit.remaining, limit.expired) == (3, False)
    clock.seconds += 4
    assert (limit.remaining, limit.expired, limit.interrupted) == (0, True, False)
    assert (endless.remaining, endless.expired) == (math.inf, False)


def test_no_deadline_expires_while_any_thread_compiles(clock):
    limit = Deadline(5)
    with paused():
        clock.seconds += 20
        assert limit.remaining == 5
    clock.seconds += 1
    assert limit.remaining == 4


def test_ctrl_c_during_compilation_restarts_the_clock(clock):
    limit = Deadline(5)
    with pytest.raises(KeyboardInterrupt), paused():
        raise KeyboardInterrupt
    clock.seconds += 5
    assert limit.expired


def test_a_deadline_can_be_ended_early():
    limit = Deadline()
    limit.expire()
    assert (limit.remaining, limit.expired, limit.interrupted) == (0, True, True)
