from dataclasses import replace

import pytest
from jsonschema import Draft202012Validator

from slackfree.pipeline import Record, compute, dual_of, reference_for, staged
from slackfree.plan import Costs, Grid, Plan, by_instance_and_method
from slackfree.store.schemas import to_row
from support.devices import QPU
from support.stores import outcomes


def taking(seconds, run):
    return [Record(replace(run.result("ok"), seconds_train=seconds))]


def test_batches_hold_every_run_once_and_grow_with_what_is_learnt():
    plan, costs, sizes, ids = Plan(["cb-8-2-1", "cb-8-2-2"], Grid(penalty=[1, 2], seeds=70)), Costs(), [], []
    for batch in (batch for series in by_instance_and_method(plan) for batch in costs.split(series)):
        sizes.append(len(batch.seeds))
        ids += [run.id for run in batch.runs]
        costs.note(batch, taking(0.09 if batch.first.settings.penalty == 1 else 5, batch.first))
    assert ids == [run.id for run in plan]
    assert sizes == [1, 33, 33, 3, *[1] * 70, 33, 33, 4, *[1] * 70]


def test_a_form_shows_the_common_settings_and_its_schema_checks_them_all():
    schema = Grid.model_json_schema()
    is_valid = Draft202012Validator(schema).is_valid
    assert list(schema["properties"])[:3] == ["seeds", "solver", "backend"] and "steps" not in schema["properties"]
    assert is_valid({"steps": [3]}) and not is_valid({"steps": [-3]}) and not is_valid({"stepz": [3]})


def test_paid_runs_are_never_batched(braket):
    (series,) = by_instance_and_method(Plan(["1tc.8"], Grid(backend=QPU, seeds=3)))
    (costs := Costs()).note(series, taking(0.001, series.first))
    assert [batch.seeds for batch in costs.split(series)] == [[0], [1], [2]]


@pytest.mark.parametrize(
    "grid", [{"method": "stochastic"}, {"method": "slack"}, {"solver": "ramp", "qubits": 5, "rounds": 2}]
)
def test_a_batch_gives_the_rows_of_its_runs_one_by_one(grid):
    plan = Plan(["cb-10-2-1"], Grid(seeds=3, steps=3, dual_calls=40, **grid))
    (series,) = by_instance_and_method(plan)
    records = staged.each_seed(series.first, series.seeds, dual_of(series.first), reference_for(series.first))
    assert outcomes(to_row(each.result) for each in records) == outcomes(to_row(compute(run)[1].result) for run in plan)


def test_a_seed_that_fails_costs_the_batch_nothing_else():
    def unlucky(task):
        from qiskit import QuantumCircuit

        return QuantumCircuit(task.energy.qubits // (task.settings.seed != 1))

    (run,) = Plan(["cb-5-1-1"], Grid(solver=unlucky))
    records = staged.each_seed(run, [0, 1, 2], dual_of(run), reference_for(run))
    assert [record.result.status for record in records] == ["ok", "failed", "ok"]
