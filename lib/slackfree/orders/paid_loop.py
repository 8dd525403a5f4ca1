"""The loop on a paid backend. Wherever it would wait for shots it becomes an order, and a result takes it up again."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from slackfree.backends.paid import Entry, PaidBackend, provider_of
from slackfree.basics import Settings
from slackfree.duals import Dual, optimise
from slackfree.encode import QubitMap
from slackfree.orders.order import Continuation, Course, Order, Serialised
from slackfree.orders.recognition import fingerprint_of
from slackfree.pipeline import Record, Run, completed, record_of, steps_of, with_outcome
from slackfree.problems import Problem, saved
from slackfree.reduce import Reduction
from slackfree.reference import Reference
from slackfree.rounds import (
    Allowance,
    Measurement,
    Progress,
    Round,
    Search,
    SingleRound,
    State,
    score_round,
    take_rounds,
)
from slackfree.train import Trained

Plan = Callable[[Run, Dual, Progress], Round]


def progress_of(order: Order | None) -> Progress | None:
    """Where a search stood before the round that its order is for."""
    if order is None or order.continuation is None:
        return None
    progress, _ = order.continuation.planned.load()
    return progress


def first_order(
    run: Run, dual: Dual | None, reference: Reference, state: State, most: int | None, stored: Order | None
) -> Order | Record:
    """For a run's first round, or the one at which its `stored` order failed. A run that needs no shots has its record.

    `state` has that round planned, and `most` is the number of rounds that a search may take.
    """
    steps = steps_of(run, dual)
    (state,) = take_rounds(steps, state, lambda _: None, Allowance(), steps.plan)
    record = record_of(run, dual, state, reference)
    if dual is None or most is None:
        return write_order(run, state.trained, record) if state.waiting else record
    limit = run.settings.time_limit
    paid = stored.continuation.course.load().paid if stored and stored.continuation else ()
    course = Course(dual, reference, time.time() + limit if limit else None, paid)
    return _pause_or_end(run, course, state, record, most)


def next_order(
    order: Order, problem: Problem, entry: Entry, cost: float, shots: Measurement, plan: Plan
) -> Order | Record:
    """Take a round's shots, which have cost the run `cost`. Then comes the next round's order, or the run's record."""
    waiting, before = order.continuation, order.record.result
    if waiting is None:
        return score_single_round(order, problem, entry, cost, shots)

    course = waiting.course.load()
    course = replace(course, paid=(*course.paid, (entry.arn, cost)))
    # Each round is laid out on that day's calibration.
    device = provider_of(entry.device).describe(entry.device, entry)
    run = Run(problem, completed(Settings(**before.settings), problem, device), device, tuple(before.suites))

    if len(course.dual.multipliers) != len(run.settings.dual.formulate(problem).model.rows):
        # A mixed model's cuts are rows, and another release of slackfree or of HiGHS may find other cuts.
        course = replace(course, dual=optimise(problem, run.settings.dual))
    search = Search(problem, course.dual, run.settings, device)
    allowance = Allowance(course.deadline, waiting.most, waiting.cancelled)
    paused, at_hand = State(*_refitted(search, *waiting.planned.load())), iter([shots])
    *_, state = take_rounds(search, paused, lambda _: next(at_hand, None), allowance, partial(plan, run, course.dual))

    # The run keeps its id, even if the algorithms' version has changed meanwhile.
    record = record_of(run, course.dual, state, course.reference)
    result = replace(record.result, run_id=before.run_id, settings=before.settings, read_as=before.read_as)
    result = replace(result, circuit_depth=before.circuit_depth, two_qubit_gates=before.two_qubit_gates)
    return _pause_or_end(run, course, state, replace(record, result=result), waiting.most)


def score_single_round(order: Order, problem: Problem, entry: Entry, cost: float, shots: Measurement) -> Record:
    before, twin = order.record.result, order.twin.load() if order.twin else None
    steps = SingleRound(
        problem,
        before.seed,
        before.shots,
        partial(_as_sent, order),
        twin,
        before.settings.get("controls", True),
        solutions=before.settings.get("solutions"),
    )
    return with_outcome(unscored(order, entry, cost), problem, score_round(steps, shots))


def write_order(run: Run, trained: Trained, record: Record) -> Order:
    assert trained.fit is not None and isinstance(run.backend, PaidBackend)
    program = run.backend.compile(trained.fit.circuit, trained.layout, run.settings.compiler)
    result = replace(record.result, circuit_depth=program.depth, two_qubit_gates=program.two_qubit_gates)
    return Order(
        title=run.title,
        action=program.action,
        measured=program.measured,
        qubits=trained.fit.circuit.qubits,
        fingerprint=fingerprint_of(run, trained.reduction.fixing),
        problem=saved.to_json(run.problem),
        fixing=trained.qubit_map.fixing.tolist(),
        slack=trained.qubit_map.slack,
        held=Serialised.of(trained.held),
        record=replace(record, result=result, counts={}),
        twin=Serialised.of(trained.fit.twin) if trained.fit.twin else None,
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
        task_arn=entry.arn,
        cost_usd=(before.cost_usd or 0.0) + cost,
    )
    return replace(order.record, result=result)


def _pause_or_end(run: Run, course: Course, state: State, record: Record, most: int) -> Order | Record:
    record = _with_costs(record, course)
    if not state.waiting:
        return record
    assert state.planned is not None
    planned = Serialised.of((state.progress, state.planned))
    continuation = Continuation(state.progress.number, most, Serialised.of(course), planned)
    return replace(write_order(run, state.planned.trained, record), continuation=continuation)


def _with_costs(record: Record, course: Course) -> Record:
    if not course.paid:
        return record
    rounds = zip(record.rounds, course.paid, strict=True)
    rows = [row | {"task_arn": arn, "cost_usd": cost} for row, (arn, cost) in rounds]
    arns, costs = zip(*course.paid, strict=True)
    result = replace(record.result, task_arn=arns[-1], cost_usd=sum(costs))
    return replace(record, result=result, rounds=rows)


def _refitted(search: Search, progress: Progress, planned: Round) -> tuple[Progress, Round]:
    """Weights for other rows than today's start again."""
    weights = search.context.landscape.first_weights
    if len(planned.walk.weights) == len(weights):
        return progress, planned
    controls = tuple(replace(walk, weights=weights) for walk in progress.controls)
    progress = replace(progress, walk=replace(progress.walk, weights=weights), controls=controls)
    return progress, replace(planned, walk=replace(planned.walk, weights=weights))


def _as_sent(order: Order) -> Trained:
    """All of a single round's circuit that scoring and the controls need."""
    fixing, warm = np.array(order.fixing, dtype=np.int8), np.array(order.record.parameters["warm"])
    qubit_map = QubitMap(fixing, order.slack)
    return Trained.without_circuit(Reduction(fixing, 0, 0), qubit_map, len(warm), warm, order.held.load())
