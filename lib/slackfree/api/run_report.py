"""Writing one run's page, from its circuit at hand or from its store."""

from pathlib import Path

from slackfree.backends.paid import provider_of
from slackfree.basics import InputError
from slackfree.circuits import gates_of, traits_of
from slackfree.circuits.gates import FORGET
from slackfree.orders import Orders
from slackfree.pipeline import Record, Result
from slackfree.problems import Problem
from slackfree.report.figures.circuit import Wires
from slackfree.report.one_run import run_page
from slackfree.store import Store
from slackfree.train import Trained


def report_free_run(path: Path, problem: Problem, record: Record, trained: Trained) -> None:
    circuit, wires = trained.sent[0] if trained.fit else None, []
    if circuit and traits_of(circuit).has_gates:
        gates = gates_of(circuit)
        wires = gates.wires[gates.kinds != FORGET].tolist()
    _write(path, problem, record, wires)


def report_paid_run(path: Path, problem: Problem, result: Result, store: Store) -> None:
    order = Orders(store.folder).get(result.run_id)
    wires = provider_of(order.terms.device).wires(order.action) if order and order.terms else []
    _write(path, problem, store.record(result), wires)


def _write(path: Path, problem: Problem, record: Record, wires: Wires) -> None:
    try:
        path.expanduser().write_text(run_page(problem, record, wires), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}).") from None
