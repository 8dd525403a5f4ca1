"""Training on a paid device, against both stand-ins."""

import numpy as np
import pytest
from qiskit.circuit.library import real_amplitudes

import slackfree
from slackfree import InputError, Store
from slackfree.backends import Backend, open_backend
from slackfree.backends.braket import FixedLimits
from slackfree.orders.processor import OrderProcessor
from slackfree.rounds import DeviceTraining
from support import plug_ins

OPTIONS = {"problem": "cb-5-1-1", "train_on": "device", "steps": 3, "shots": 20, "rate": 20, "max_cost": 100}
OPTIONS |= {"reference_seconds": 0, "dual_calls": 50}
FEE, CIRCUIT = 0.30, 0.02


def solve(service, **changes):
    return slackfree.solve(**OPTIONS | {"backend": service.backend} | changes)


def sizes(service):
    return [len(service.programs(task)) for task in service.tasks.values()]


def ring(qubits):
    return real_amplitudes(qubits, reps=1, entanglement="circular")


@pytest.mark.parametrize("options", [{}, {"ansatz": ring}, {"method": "penalty"}])
def test_a_steps_circuits_share_a_task_and_the_training_is_bought_once(provider, options):
    provider.take_sets()
    result = solve(provider, **options)
    assert (result.status, result.rounds, sizes(provider)) == ("ok", 4, [2, 2, 2, 1])
    assert result.history.task_arn.tolist() == provider.ids() and sum(result.counts.values()) == 20
    assert solve(provider, max_cost=None, **options) == result and len(provider.tasks) == 4


def test_the_quote_covers_the_bill_and_a_cent_less_buys_nothing(braket):
    braket.take_sets()
    quote = solve(braket, dry_run=True).cost_usd
    assert quote == pytest.approx(4 * FEE + 8 * CIRCUIT)
    with pytest.raises(InputError, match="which is over"):
        solve(braket, max_cost=quote - 0.01)
    assert not braket.tasks
    assert solve(braket, max_cost=quote).cost_usd == pytest.approx(quote - CIRCUIT)


@pytest.mark.parametrize("optimizer", ["spsa", "cobyla"])
def test_a_training_that_collect_takes_up_at_each_step_is_that_of_one_process(ibm, optimizer, monkeypatch):
    measured, advance = [], DeviceTraining.advance

    def noting(self, progress, planned, shots, seconds, unloaded, further):
        measured.extend([shots, *further])
        return advance(self, progress, planned, shots, seconds, unloaded, further)

    monkeypatch.setattr(DeviceTraining, "advance", noting)
    ibm.queue_seconds = 999
    assert solve(ibm, wait=False, optimizer=optimizer).status == "pending"
    for _ in range(4):
        ibm.finish()
        OrderProcessor(Store(), FixedLimits(20)).advance()
    (paid,) = Store().results()
    shots = iter(list(measured))

    class Replay(Backend):
        platform, chip = "hardware", open_backend(ibm.backend).chip

        def sample(self, circuit, layout, count, seed):
            return next(shots)

    free = slackfree.solve(**OPTIONS | {"backend": Replay(), "max_cost": None, "optimizer": optimizer})
    assert paid.history.loss.tolist() == free.history.loss.tolist()
    assert (paid.status, len(ibm.tasks), paid.circuit) == ("ok", 4, free.circuit)
    assert paid.control_objectives == free.control_objectives


def test_an_optimiser_that_could_not_be_taken_up_again_buys_nothing(braket):
    def unseeded(loss, angles):
        loss(angles + np.random.default_rng().random())
        return angles

    with pytest.raises(InputError, match="seed its random numbers"):
        solve(braket, optimizer=unseeded)
    assert not braket.tasks


def test_a_run_with_a_part_that_no_import_finds_waits_for_the_program_that_has_it(braket, monkeypatch):
    from slackfree.basics.registry import GIVEN

    options = {"ansatz": lambda qubits: ring(qubits), "steps": 1}
    braket.take_sets()
    braket.queue_seconds = 999
    solve(braket, wait=False, **options)
    braket.finish()
    GIVEN.clear()
    OrderProcessor(Store(), FixedLimits(20)).advance()
    (waiting,) = Store().results()
    assert "only the program that has it can go on" in f"{waiting.error} {waiting.note}"
    braket.queue_seconds = 0
    assert solve(braket, **options).status == "ok" and sizes(braket) == [2, 1]


def test_a_part_that_changes_while_its_run_waits_is_named_in_the_row(braket, monkeypatch):
    braket.take_sets()
    braket.queue_seconds = 999
    solve(braket, wait=False, method=plug_ins.harmonic, steps=1)
    monkeypatch.setattr(plug_ins, "harmonic", plug_ins.broken)
    for _ in range(2):
        braket.finish()
        OrderProcessor(Store(), FixedLimits(20)).advance()
    assert "support.plug_ins:harmonic changed while this run waited" in Store().results()[0].note


def test_a_search_sends_a_users_ansatz_in_each_round(provider):
    options = {"problem": "cb-20-2-1", "train_on": "simulator", "ansatz": ring, "qubits": 5, "rounds": 2}
    result = solve(provider, **options)
    assert (result.status, result.rounds, len(provider.tasks)) == ("ok", 2, 2) and result.two_qubit_gates >= 5
