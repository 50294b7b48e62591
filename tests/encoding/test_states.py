"""The forms of an initial state."""

import dimod
import numpy as np
import pytest

from dwave_octembed.encoding.states import read_state

STATE = {(0, 1): 1, "a": -2, 3: 0}


@pytest.mark.parametrize(
    "given",
    [
        STATE | {"other": 1},
        list(STATE.items()),
        STATE.items(),
        [STATE],
        ([1, -2, 0], list(STATE)),
        dimod.SampleSet.from_samples([dict.fromkeys(STATE, 1), STATE], "INTEGER", [1, 0]),
    ],
)
def test_every_form_gives_the_same_values(given):
    assert read_state(given, STATE) == [1, -2, 0]


@pytest.mark.parametrize("given", [[1, -1, 1], np.array([1, -1, 1]), np.array([[1, -1, 1]])])
def test_a_list_goes_by_variable(given):
    assert read_state(given, range(3)) == [1, -1, 1]


@pytest.mark.parametrize("given", [[], {}, dimod.SampleSet.from_samples([], "SPIN", [])])
def test_an_empty_state_serves_only_an_empty_model(given):
    assert read_state(given, []) == []
    with pytest.raises(ValueError, match="no value for the variable 'a'"):
        read_state(given, "a")
