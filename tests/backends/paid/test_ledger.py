import pytest
from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from support.ledger_machine import LedgerMachine


@pytest.mark.parametrize("in_sets", [False, True], ids=["alone", "in sets"])
def test_any_faults_leave_one_task_a_purchase_every_paid_result_and_the_budget(provider, in_sets):
    few = settings(max_examples=4, stateful_step_count=8)
    run_state_machine_as_test(lambda: LedgerMachine(provider, in_sets), settings=few)
