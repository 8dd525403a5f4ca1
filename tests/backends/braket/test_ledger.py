from hypothesis import settings
from hypothesis.stateful import run_state_machine_as_test

from support.ledger_machine import LedgerMachine


def test_any_faults_leave_one_task_a_purchase_every_paid_result_and_the_budget(braket):
    run_state_machine_as_test(lambda: LedgerMachine(braket), settings=settings(max_examples=10, stateful_step_count=8))
