"""Training on the backend's own shots."""

import numpy as np
import pytest
from scipy.optimize import minimize

import slackfree
from slackfree import InputError
from slackfree.backends import Backend
from slackfree.circuits import Chain
from slackfree.rounds import device_training
from slackfree.train.variational.optimizers import SPSA

OPTIONS = {"train_on": "device", "shots": 40, "steps": 6, "dual_calls": 50, "reference_seconds": 0}


def solve(problem="cb-12-3-1", **options):
    return slackfree.solve(problem, **OPTIONS | options)


class Watched(Backend):
    """It simulates, and may have every bit read the wrong way round."""

    def __init__(self, flipped=0):
        self.flipped, self.jobs = flipped, []

    def sample(self, circuit, layout, shots, seed):
        return circuit.sample(shots, np.random.default_rng(seed)) ^ np.uint8(self.flipped)

    def measure_all(self, circuits, shots, seed):
        self.jobs.append(len(circuits))
        return super().measure_all(circuits, shots, seed)


def test_a_step_is_one_job_and_no_other_shot_is_drawn(monkeypatch):
    drawn, sample = [], Chain.sample
    monkeypatch.setattr(Chain, "sample", lambda *given: drawn.append(given[1]) or sample(*given))
    result = solve(backend=(backend := Watched()), circuits=4, controls=False)
    assert backend.jobs == [4] * 6 + [1] and sum(drawn) == result.all_shots == 25 * 40
    assert (result.rounds, result.training_samples) == (7, 0)


def test_training_makes_up_for_a_fault_that_only_the_device_has():
    """With every bit flipped, the warm start is the worst one, and only the device's shots can say so."""
    losses = solve(backend=Watched(flipped=1), steps=150, shots=100, cvar=0.5).history.loss
    honest = solve(backend=Watched(), steps=1, shots=100, cvar=0.5).history.loss
    assert losses.iloc[0] > honest.iloc[0] + 100 > losses.tail(10).mean()


def test_each_control_gets_all_the_trainings_shots(monkeypatch):
    given, control_shots = {}, device_training.control_shots

    def counted(name, *rest):
        shots = control_shots(name, *rest)
        given[name] = given.get(name, 0) + len(shots)
        return shots

    monkeypatch.setattr(device_training, "control_shots", counted)
    assert solve().all_shots == 13 * 40 and given == {"uniform": 13 * 40, "warm": 13 * 40}


@pytest.mark.parametrize("optimizer", ["spsa", "COBYLA", "cobyqa", "nelder-mead", "powell"])
@pytest.mark.parametrize("train_on", ["device", "simulator"])
def test_every_optimiser_keeps_to_its_steps(optimizer, train_on):
    result = solve("cb-5-1-1", optimizer=optimizer, train_on=train_on, steps=14)
    evaluations = result.all_shots / 40 - 1 if train_on == "device" else len(result.training_curve)
    assert result.status == "ok" and 10 < evaluations <= (28 if optimizer == "spsa" else 14)


def test_a_users_optimiser_is_told_the_losses_of_the_history_and_has_the_last_word():
    told = []

    def two_steps(loss, angles):
        told.extend([loss(angles), loss(np.array([angles, angles + 1])).mean()])
        return np.zeros(len(angles))

    result = solve(optimizer=two_steps, circuits=2)
    assert result.history.loss.tolist()[:2] == pytest.approx(told) and result.counts == {"0" * 12: 40}


@pytest.mark.parametrize("options", [{"method": "slack"}, {"solver": "qaoa"}, {"ansatz": "real_amplitudes"}])
def test_baselines_qaoa_and_own_circuits_train_there_too(options):
    result = solve("cb-6-1-1", backend="noisy", steps=2, **options)
    assert (result.status, result.rounds, result.platform) == ("ok", 3, "emulated")
    assert "trained on the device by spsa" in repr(result)


def test_spsa_finds_the_bottom_of_a_bowl_in_any_units():
    for unit in (1e-6, 1e6):
        bowl = lambda points, unit=unit: unit * ((points - 1) ** 2).sum(axis=1)  # noqa: E731
        assert SPSA(bowl, np.zeros(6), 300, 1, np.random.default_rng(0)) == pytest.approx(np.ones(6), abs=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver": "ramp"}, "does not take --train-on device; choose --solver vqe or qaoa"),
        ({"optimizer": "gradient"}, "no analytic gradient"),
        ({"optimizer": "bfgs"}, "spsa"),
        ({"optimizer": lambda loss: 0}, "must be a function of the loss and the first angles"),
        ({"optimizer": lambda loss, angles: None}, "must return its angles"),
        ({"optimizer": lambda loss, angles: loss(angles[1:])}, "where the circuit takes 24 angles"),
        ({"optimizer": lambda loss, angles: angles * np.nan}, "not finite"),
    ],
)
def test_what_cannot_train_there_gets_a_sentence(options, cause):
    with pytest.raises(InputError, match=cause):
        solve(**options)


def test_scipys_own_result_serves_as_an_answer():
    assert solve(optimizer=lambda loss, angles: minimize(loss, angles, method="Powell")).rounds == 7
