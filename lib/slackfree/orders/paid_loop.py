"""The loop on a paid backend. Wherever it would wait for shots it becomes an order, and a result takes it up again."""

import time
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from slackfree.backends.paid import AsSent, Entry, PaidBackend, ServiceError
from slackfree.basics import Notice, sentence
from slackfree.duals import Dual
from slackfree.encode import QubitMap
from slackfree.orders.order import Continuation, Course, Order, Serialised
from slackfree.orders.recognition import fingerprint_of
from slackfree.orders.warning import noise_warning
from slackfree.pipeline import Record, Run, record_of, rounds_of, with_outcome
from slackfree.pipeline.run import versions
from slackfree.problems import Problem, saved
from slackfree.reduce import Reduction
from slackfree.reference import Reference
from slackfree.rounds import Allowance, Checkpoint, Measurement, SingleRound, score_round, take_rounds
from slackfree.train import Trained


def first_order(
    run: Run, dual: Dual | None, reference: Reference, checkpoint: Checkpoint[Any], most: int | None
) -> Order | Record:
    """For a run's first round, which `checkpoint` has planned. A run that needs no shots has its record.

    `most` is the number of rounds that a search may take.
    """
    rounds = rounds_of(run, dual)
    (checkpoint,) = take_rounds(rounds, checkpoint, lambda _: None, Allowance(), rounds.plan)
    record = record_of(run, dual, checkpoint, reference)
    if not checkpoint.waiting:
        return record
    if most is None:
        return write_order(run, checkpoint.trained, record)
    course = Course(dual, reference, deadline_of(run), algorithms=versions()["algorithms"])
    return waiting_order(run, course, checkpoint, record, most)


def deadline_of(run: Run) -> float | None:
    limit = run.settings.time_limit
    return time.time() + limit if limit else None


def score_single_round(order: Order, problem: Problem, entry: Entry, cost: float, shots: Measurement) -> Record:
    before, twin = order.record.result, order.twin.load() if order.twin else None
    rounds = SingleRound(
        problem,
        before.seed,
        before.shots,
        partial(_as_sent, order),
        twin,
        before.settings.get("controls", True),
        solutions=before.settings.get("solutions"),
    )
    record = unscored(order, entry, cost)
    # Another release's multipliers may be those of other rows than today's.
    fitting = record if before.model_id == problem.model_id else replace(record, trace={})
    return replace(with_outcome(fitting, problem, score_round(rounds, shots)), trace=record.trace)


def write_order(run: Run, trained: Trained, record: Record, further: Sequence[Trained] = ()) -> Order:
    device = run.backend
    assert trained.fit is not None and isinstance(device, PaidBackend)
    program, *others = (device.compile(*each.sent, run.settings.compiler) for each in (trained, *further))
    result = replace(record.result, circuit_depth=program.depth, two_qubit_gates=program.two_qubit_gates)
    if warning := noise_warning(run, trained):
        warnings.warn(warning, Notice, stacklevel=1)
        result = replace(result, note=" ".join(filter(None, [result.note, warning])))
    return Order(
        title=run.title,
        action=program.action,
        measured=program.measured,
        qubits=max(each.sent[0].qubits for each in (trained, *further)),
        fingerprint=fingerprint_of(run, trained.reduction.fixing),
        problem=saved.to_json(run.problem),
        fixing=trained.qubit_map.fixing.tolist(),
        slack=trained.qubit_map.slack,
        held=Serialised.of(trained.held),
        record=replace(record, result=result, counts={}),
        twin=Serialised.of(trained.fit.twin) if trained.fit.twin else None,
        further=tuple(others),
    )


def unscored(order: Order, entry: Entry, cost: float) -> Record:
    """The run's record as its entry stands: pending, or failed with the reason. Its round has cost it `cost`."""
    before, failed = order.record.result, entry.state in ("failed", "refused")
    notes = [before.note]
    if entry.run_id != before.run_id:
        notes.append(f"It shares the task of run {entry.run_id}, which bears the cost.")
    if not failed:
        notes.append(entry.reason)
    result = replace(
        before,
        status="failed" if failed else "pending",
        error=entry.reason if failed else None,
        note=" ".join(filter(None, notes)) or None,
        task_arn=entry.task.arn,
        cost_usd=(before.cost_usd or 0.0) + cost,
    )
    return replace(order.record, result=result)


def after_error(entry: Entry, error: Exception) -> Entry:
    """A completed purchase as its run's row shows it after this error. In the ledger it stays completed."""
    passing = isinstance(error, ServiceError) and error.passing
    return replace(entry, state="sent" if passing else "failed", reason=sentence(error))


def waiting_order(run: Run, course: Course, checkpoint: Checkpoint[Any], record: Record, most: int) -> Order:
    assert checkpoint.planned is not None
    planned = Serialised.of((checkpoint.progress, checkpoint.planned))
    device = Serialised.of(AsSent.of(run.backend, run.settings))
    number, (first, *further) = checkpoint.progress.number, checkpoint.planned.circuits
    continuation = Continuation(number, most, Serialised.of(course), planned, device=device, circuits=run.circuits)
    return replace(write_order(run, first, record, further), continuation=continuation)


def _as_sent(order: Order) -> Trained:
    """All of a single round's circuit that scoring and the controls need."""
    fixing, warm = np.array(order.fixing, dtype=np.int8), np.array(order.record.parameters["warm"])
    qubit_map = QubitMap(fixing, order.slack)
    return Trained.without_circuit(Reduction(fixing, 0, 0), qubit_map, len(warm), warm, order.held.load())
