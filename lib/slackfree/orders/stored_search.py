"""Taking up a search that waits in a store. Scoring needs only its order, and only a further round needs the device."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from slackfree.backends.backend import Backend, Platform
from slackfree.backends.paid import AsSent, Entry, Gone, Lapsed, provider_of
from slackfree.basics import Settings, counted
from slackfree.basics.errors import listed
from slackfree.duals import Dual, optimise
from slackfree.orders.earlier_rounds import refitted
from slackfree.orders.order import Course, Order
from slackfree.orders.paid_loop import after_error, deadline_of, unscored, waiting_order
from slackfree.pipeline import Record, Run, completed, record_of, rounds_of
from slackfree.pipeline.run import versions
from slackfree.problems import Problem
from slackfree.rounds import Allowance, Checkpoint, Measurement, Round, Rounds, Search, SearchProgress, take_rounds

Plan = Callable[[Run, Dual | None, SearchProgress], Round]

KEPT = ("settings", "versions", "read_as", "circuit_depth", "two_qubit_gates", "source", "flow_run_id")
"""What a row takes from its order. With today's versions, an upgrade would not know it for a run that is paid for."""


class StoredSearch:
    def __init__(self, order: Order, problem: Problem, entry: Entry, plan: Plan) -> None:
        assert order.continuation is not None
        self.order, self.problem, self.entry, self.plan = order, problem, entry, plan
        self.waiting, self.course = order.continuation, order.continuation.course.load()
        self.progress, self.planned = self.waiting.planned.load()
        self.sent = self._run_on(device_as_sent(order))
        self.dual_id = order.record.result.dual_id

        settings, is_outdated = self.sent.settings, self._is_outdated()
        if is_outdated:
            dual = optimise(problem, settings.dual)
            self.course = replace(self.course, dual=dual, algorithms=versions()["algorithms"])
            self.dual_id = self.sent.dual_id
        self.search: Rounds[Any]
        if settings.trains_on_device or self.course.dual is None:
            self.search = rounds_of(self.sent, self.course.dual)
            return
        self.search = Search(problem, self.course.dual, settings, self.sent.backend, self.waiting.circuits)
        if is_outdated:
            same_model = order.record.result.model_id == problem.model_id
            self.progress, self.planned = refitted(self.search, self.progress, self.planned, same_model)

    def take(self, shots: Measurement, cost: float, failures: tuple[str, ...] = ()) -> Order | Record:
        """Score the round's shots, which have cost the run `cost`. Then comes the next order, or the run's record."""
        paid = (*self.course.paid, (self.entry.task.arn, cost))
        self.course = replace(self.course, paid=paid, failures=(*self.course.failures, *failures))
        allowance = Allowance(self.course.deadline, self.waiting.most, self.waiting.cancelled)
        paused, at_hand = Checkpoint(self.progress, self.planned), iter([shots])
        checkpoints = take_rounds(self.search, paused, lambda _: next(at_hand, None), allowance, self._plan_for_today)
        scored = next(checkpoints)
        try:
            return self._order_or_record(next(checkpoints, scored), self.waiting.most)
        except Gone:
            name = self.entry.device.removeprefix("ibm:").rpartition("/")[2]
            return self._record(replace(scored, note=f"{name} is no longer for sale, which ended the rounds."))
        except Lapsed:
            raise
        except Exception as error:
            # The row shows this round, and the order stays, so the next try scores it again and goes on.
            so_far = replace(self.order, record=replace(self._record(scored), counts={}))
            return unscored(so_far, after_error(self.entry, error), 0.0)

    def retry(self, most: int) -> Order | Record:
        """Plan its round again, on today's calibration, since that round's task gave no shots."""
        self.course = replace(self.course, deadline=deadline_of(self.sent))
        first = Checkpoint(self.progress, self._plan_for_today(self.progress))
        (checkpoint,) = take_rounds(self.search, first, lambda _: None, Allowance(), self._plan_for_today)
        return self._order_or_record(checkpoint, most)

    def _is_outdated(self) -> bool:
        """Its dual may be another release's. And a mixed model's cuts are rows, which another HiGHS finds otherwise."""
        if self.course.dual is None or self.sent.settings.trains_on_device:
            # Another dual would give a training another core.
            return False
        rows = self.sent.settings.dual.formulate(self.problem).model.rows
        return self.course.algorithms != versions()["algorithms"] or len(self.course.dual.multipliers) != len(rows)

    @cached_property
    def _today(self) -> Run:
        device = provider_of(self.entry.device).describe(self.entry.device, self.entry)
        device.check_couplers(self.sent.settings)
        return self._run_on(device)

    def _plan_for_today(self, progress: SearchProgress) -> Round:
        return self.plan(self._today, self.course.dual, progress)

    def _run_on(self, device: Backend) -> Run:
        before = self.order.record.result
        settings = completed(Settings(**before.settings), self.problem, device)
        return Run(self.problem, settings, device, tuple(before.suites), before.run_id, circuits=self.waiting.circuits)

    def _order_or_record(self, checkpoint: Checkpoint[Any], most: int) -> Order | Record:
        record = self._record(checkpoint)
        if not checkpoint.waiting:
            return record
        order = waiting_order(self._today, self.course, checkpoint, record, most)
        # Under today's fingerprint, a quote would take this run's purchases for those of a new run.
        return replace(order, fingerprint=self.order.fingerprint)

    def _record(self, checkpoint: Checkpoint[Any]) -> Record:
        record = record_of(self.sent, self.course.dual, checkpoint, self.course.reference)
        kept = {name: getattr(self.order.record.result, name) for name in KEPT}
        result = replace(record.result, dual_id=self.dual_id, **kept)
        code = self.sent.settings.code
        if changed := [name for name in code if result.versions.get(name, code[name]) != code[name]]:
            note = f"{listed(changed)} changed while this run waited, so its later rounds took other code."
            result = replace(result, note=" ".join(filter(None, [result.note, note])))
        return _with_costs(replace(record, result=result), self.course)


def device_as_sent(order: Order) -> AsSent:
    assert order.continuation is not None
    if order.continuation.device:
        return order.continuation.device.load()
    before, (_, planned) = order.record.result, order.continuation.planned.load()
    return AsSent.around(planned.trained, cast(Platform, before.platform), Settings(**before.settings))


def _with_costs(record: Record, course: Course) -> Record:
    rounds = zip(record.rounds, course.paid, strict=True)
    rows = [row | {"task_arn": arn, "cost_usd": cost} for row, (arn, cost) in rounds]
    arns, costs = zip(*course.paid, strict=True)
    result = replace(record.result, task_arn=arns[-1], cost_usd=sum(costs))
    if course.failures:
        lost = f"{counted(len(course.failures), 'circuit')} gave no shots, and the controls lost as many."
        result = replace(result, note=" ".join(filter(None, [result.note, lost, f"{course.failures[0].rstrip('.')}."])))
    return replace(record, result=result, rounds=rows)
