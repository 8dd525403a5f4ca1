"""A paid run of several rounds. Its order holds all that it needs to go on, in any process."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from slackfree.backends.braket import Entry
from slackfree.backends.braket.device import open_device, reply_about
from slackfree.basics import Settings
from slackfree.duals import Dual
from slackfree.orders.book import Order
from slackfree.orders.order import decoded, seconds_taken, write_order
from slackfree.orders.planned import Planned
from slackfree.pipeline import (
    Record,
    Run,
    after_rounds,
    before_shots,
    completed,
    from_plain,
    sample_and_score,
    to_plain,
)
from slackfree.problems import saved
from slackfree.reference import Reference
from slackfree.rounds import Progress, Search

Plan = Callable[[Run, Dual, Progress | None], Planned | None]


@dataclass(frozen=True, eq=False)
class Course:
    """What stays of a run between its rounds, beside its progress."""

    dual: Dual
    reference: Reference
    deadline: float | None
    paid: tuple[tuple[str | None, float], ...] = ()
    """Each finished round's ARN and cost."""


def progress_of(order: Order | None) -> Progress | None:
    """Where a run stood before the round that its order is for."""
    return from_plain(order["rounds"]["planned"])[0] if order and "rounds" in order else None


def opening(
    run: Run, dual: Dual, reference: Reference, planned: Planned, most: int, stored: Order | None
) -> Order | Record:
    """The order for a run's first round, or for the one at which its `stored` order failed. Or else its record."""
    limit = run.settings.time_limit
    paid = from_plain(stored["rounds"]["course"]).paid if stored and "rounds" in stored else ()
    return _next(run, Course(dual, reference, limit and time.time() + limit, paid), planned, most)


def following(order: Order, entry: Entry, result: Any, cost: float, store: str, plan: Plan) -> Order | Record:
    """Take a round's result, which has cost the run `cost`. Then comes the next round's order, or the run's record."""
    row, state = order["result"], order["rounds"]
    course, (progress, planned) = from_plain(state["course"]), from_plain(state["planned"])
    course = replace(course, paid=(*course.paid, (entry.arn, cost)))
    # Each round is laid out on that day's calibration.
    problem, device = saved.from_json(order["problem"], store), open_device(reply_about(entry.device))
    run = Run(problem, completed(Settings(**row["settings"]), problem, device), device, tuple(row["suites"]))
    search, (shots, facts) = Search(problem, course.dual, run.settings, device), decoded(order, entry, result)
    progress = search.advance(progress, planned, shots, seconds_taken(result), facts.get("unloaded_share"))
    same = {name: row[name] for name in ("run_id", "settings", "read_as")}
    if search.finished(progress):
        note = "The bound proves this answer." if search.proved(progress) else None
    elif progress.number >= state["most"]:
        note = "The rounds were cancelled." if state.get("cancelled") else "The budget ended the rounds."
    elif course.deadline and time.time() > course.deadline:
        note = "The time limit ended the rounds."
    else:
        upcoming = plan(run, course.dual, progress)
        assert upcoming is not None
        return _next(run, course, upcoming, state["most"], **same)
    sent = {name: row[name] for name in ("circuit_depth", "two_qubit_gates")}
    return _record(run, course, progress, note, **same, **sent)


def _next(run: Run, course: Course, planned: Planned, most: int, **same: Any) -> Order | Record:
    progress, trained = planned[0], planned[1].trained
    if progress.history:
        record = _record(run, course, progress, None, **same)
    elif trained.fit:
        record = before_shots(run, course.dual, trained, course.reference, controls=False)
        record = replace(record, result=replace(record.result, rounds=0))
    else:
        record = sample_and_score(run, course.dual, trained, course.reference)
    if trained.fit is None:
        return record
    state = {"number": progress.number, "most": most, "course": to_plain(course), "planned": to_plain(planned)}
    return write_order(run, trained, record) | {"rounds": state | {"rows": record.rounds}}


def _record(run: Run, course: Course, progress: Progress, note: str | None, **same: Any) -> Record:
    record, paid = after_rounds(run, course.dual, progress, course.reference, note), course.paid
    rows = [row | {"task_arn": arn, "cost_usd": cost} for row, (arn, cost) in zip(record.rounds, paid, strict=True)]
    result = replace(record.result, task_arn=paid[-1][0], cost_usd=sum(cost for _, cost in paid), **same)
    return replace(record, result=result, rounds=rows)
