"""What flux biases, gain schedules and anneal offsets do to the answers."""

import dimod
import numpy as np
import pytest
from dwave.system.temperatures import h_to_fluxbias

from dwave_octembed import SimulatedChipSampler
from tests.samplers.helpers import DYNAMICS


def mean_spins(dynamics, h, j, **keywords):
    chip = SimulatedChipSampler([(0, 1), (2, 3)], dynamics=dynamics)
    bqm = dimod.BQM(dict(enumerate(h)), j, 0, "SPIN")
    samples = chip.sample(bqm, **{"num_reads": 400, "num_sweeps": 100, "seed": 0} | keywords)
    assert samples.record.energy == pytest.approx(bqm.energies(samples))
    return [samples.record.sample[:, samples.variables.index(q)].mean() for q in range(len(h))]


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_neutral_controls_change_nothing(dynamics):
    model = [0.1, 0, 0], {(0, 1): 0.2}
    neutral = {"flux_biases": [0] * 4, "anneal_offsets": [0] * 4}
    neutral["h_gain_schedule"] = [[0, 1], [20, 1]]
    assert mean_spins(dynamics, *model, **neutral) == mean_spins(dynamics, *model)


@pytest.mark.parametrize("dynamics", DYNAMICS)
@pytest.mark.parametrize("size", [1e-3, 1e3])
def test_flux_opposes_a_bias_in_the_chips_units(dynamics, size):
    """Each bias scales to 4. A positive flux favours +1."""
    flux = -h_to_fluxbias(np.array([2.0, 6.0, 0, 0]))
    assert flux[0] > 0
    spins = mean_spins(dynamics, [size] * 2, {}, flux_biases=flux)
    assert spins == pytest.approx([-1, 1], abs=0.05)


@pytest.mark.parametrize("dynamics", DYNAMICS)
def test_a_steady_gain_multiplies_the_biases_but_not_the_flux(dynamics):
    keywords = {"auto_scale": False, "flux_biases": [0, 0, 1e-5, 0]}
    gain = [[0, -2], [20, -2]]
    gained = mean_spins(dynamics, [0.1, -0.05, 0], {(0, 1): -0.3}, h_gain_schedule=gain, **keywords)
    assert gained == mean_spins(dynamics, [-0.2, 0.1, 0], {(0, 1): -0.3}, **keywords)


@pytest.mark.parametrize("dynamics", ["chains", "rotor"])
@pytest.mark.parametrize("last", [1, -1])
def test_a_free_qubit_follows_the_last_gain(dynamics, last):
    gain = [[0, -3 * last], [10, -3 * last], [11, last], [20, last]]
    assert mean_spins(dynamics, [1], {}, h_gain_schedule=gain)[0] * last < -0.6


@pytest.mark.parametrize(
    ("dynamics", "keywords"), [("chains", {"chains": [], "beta_range": (0.1, 20)}), ("rotor", {})]
)
def test_a_frozen_pair_remembers_a_gain_that_was_turned_off(dynamics, keywords):
    pair = [0.3, 0.3], {(0, 1): -1}
    planted = mean_spins(
        dynamics, *pair, h_gain_schedule=[[0, 1], [17, 1], [18, 0], [20, 0]], **keywords
    )
    early = mean_spins(dynamics, *pair, h_gain_schedule=[[0, 1], [1, 0], [20, 0]], **keywords)
    assert planted[0] < -0.7
    assert abs(early[0]) < 0.2


def test_qubits_refuses_a_gain_that_changes():
    with pytest.raises(ValueError, match="cannot simulate an h_gain_schedule that changes"):
        mean_spins("qubits", [1], {}, h_gain_schedule=[[0, 0], [20, 1]])


@pytest.mark.parametrize("dynamics", DYNAMICS)
@pytest.mark.parametrize("offsets", [(0.2, 0), (0, -0.2)])
def test_the_qubit_that_is_ahead_decides_a_tie(dynamics, offsets):
    tied = [0.5, -0.5], {(0, 1): -1}
    assert abs(mean_spins(dynamics, *tied)[0]) < 0.2
    assert max(mean_spins(dynamics, *tied, anneal_offsets=[*offsets, 0, 0])) < -0.3
    assert min(mean_spins(dynamics, *tied, anneal_offsets=[*offsets[::-1], 0, 0])) > 0.3


@pytest.mark.parametrize(
    ("dynamics", "keywords"),
    [
        ("chains", {"chains": [], "beta_range": (0.01, 100)}),
        ("qubits", {"beta_range": (0.01, 100)}),
        ("rotor", {}),
    ],
)
def test_a_reverse_anneal_melts_only_the_qubits_that_are_behind(dynamics, keywords):
    spins = mean_spins(
        dynamics,
        [0] * 4,
        {(0, 1): -1, (2, 3): -1},
        anneal_schedule=[[0, 1], [5, 0.8], [15, 0.8], [20, 1]],
        initial_state=[1] * 4,
        anneal_offsets=[-0.5, -0.5, 0, 0],
        **keywords,
    )
    assert spins == pytest.approx([0, 0, 1, 1], abs=0.2)
