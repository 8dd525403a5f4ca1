import numpy as np
import pytest
from scipy import sparse

from slackfree.circuits import Groups
from slackfree.encode import Energy
from slackfree.problems import Model, Rows, to_bits
from slackfree.train.schedules import ramp
from support.counting import counting_rows, random_ramp


def phases_against(energies, circuit, among=slice(None)):
    return np.corrcoef(circuit.qubo.diagonal()[among], energies[among])[0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_on_the_held_rows_the_phase_is_the_energy_up_to_scale_and_shift(seed, monkeypatch):
    monkeypatch.setattr(ramp, "SCHEDULE", ramp.Schedule(faint=0.0))
    random, points = np.random.default_rng(seed), to_bits(np.arange(256), 8)
    rows = counting_rows(random, 8)
    rows = rows[rows.equal]
    energy = Energy.of(Model(random.normal(size=8), rows, random_ramp(random, 8).qubo.pairs), hinges=np.ones(len(rows)))
    circuit = ramp.ramp_for(energy, Groups.of(rows), random.uniform(0.2, 0.8, 8), 3)
    assert phases_against(energy(points), circuit, ~rows.violations(points).any(axis=1)) == pytest.approx(1)


@pytest.mark.parametrize("equal", [False, True])
def test_a_hinge_becomes_nearly_its_best_quadratic_fit_and_the_angles_ignore_the_energys_scale(equal):
    random, points = np.random.default_rng(0), to_bits(np.arange(4096), 12)
    rows = Rows(sparse.csr_array(random.uniform(5, 15, (1, 12))), np.array([63.0]), np.array([equal]))
    energy, larger = (Energy.of(Model.linear(np.zeros(12), rows), hinges=np.array([w])) for w in (1.0, 1e4))
    circuit, other = (ramp.ramp_for(each, Groups.loose(12), np.full(12, 0.5), 2) for each in (energy, larger))
    products = (points[:, :, None] * points[:, None]).reshape(4096, -1)
    basis = np.column_stack([np.ones(4096), products])
    best = np.corrcoef(basis @ np.linalg.lstsq(basis, energy(points))[0], energy(points))[0, 1]
    assert phases_against(energy(points), circuit) > 0.99 * best
    assert circuit.gates.turns == pytest.approx(other.gates.turns)
