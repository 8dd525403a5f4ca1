"""A run's row, and the details that are stored beside it."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, repeat
from math import ceil
from typing import Any

import numpy as np

from slackfree.backends.paid import Entry, PaidBackend
from slackfree.basics import FREE, Spending
from slackfree.circuits import gates_of, traits_of
from slackfree.duals import Dual
from slackfree.pipeline.controls import objectives_of, with_controls
from slackfree.pipeline.details import gates_as_columns
from slackfree.pipeline.outcome import with_outcome
from slackfree.pipeline.proofs import NO_FEASIBLE_POINT
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.run import Run
from slackfree.problems import Problem
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint
from slackfree.rounds.progress import seen_in_training
from slackfree.strategy import RoundSummary
from slackfree.train import Trained


def record_of(
    run: Run, dual: Dual | None, checkpoint: Checkpoint[Any], reference: Reference, explained: bool = True
) -> Record:
    """As the run stands. It is `pending` until its first shots."""
    problem, trained = run.problem, checkpoint.trained
    if dual and dual.bound is not None and problem.model.lies_above(dual.bound):
        reference = Reference(None, True, "dual")
    result = run.result("qubit_limit" if trained.limit else "pending", note=_note(trained, reference))
    result = _with_dual(_with_reference(result, reference), run, dual)
    result = _with_circuit(_with_training(result, problem, trained), run, trained)
    if checkpoint.planned:
        result = replace(result, circuits=len(checkpoint.planned.circuits))
    if result.model_infeasible:
        # Any number at all bounds a model that has no solution.
        result = replace(result, dual_bound=None, clash=problem.clash() if explained else None)
    record = with_outcome(Record(result, _trace(problem, dual), _parameters(trained)), problem, checkpoint, explained)
    if isinstance(device := run.backend.stands_for, PaidBackend) and result.qubits:
        record = _with_device_cost(record, device, checkpoint.progress.history)
    return _with_jobs(record, run.backend.job_ids) if run.backend.cost_is_unknown else record


def _with_device_cost(record: Record, device: PaidBackend, history: Sequence[RoundSummary]) -> Record:
    """What the rounds of an emulation would have cost by themselves on its device, at the list prices."""
    tariff = device.require_tariff(device.terms(Entry("", device.arn, record.result.shots), Spending())).likely
    if any(each.circuits > 1 for each in history):
        tariff = tariff.for_full_chips(device.qubits)
    usd = sum(tariff.of(each.circuits, ceil(each.circuits / tariff.most_circuits)).usd for each in history)
    return replace(record, result=replace(record.result, device_cost_usd=round(usd, 9) or None))


def _with_jobs(record: Record, job_ids: Sequence[str]) -> Record:
    """Each round was one job, at a cost that is not known."""
    rounds = zip(record.rounds, chain(job_ids, repeat(None)), strict=False)
    jobs = f"Its jobs were {', '.join(job_ids)}." if len(job_ids) > 1 else None
    result = replace(record.result, note=" ".join(filter(None, [record.result.note, jobs])) or None)
    return replace(record, result=result, rounds=[row | {"cost_usd": None, "task_arn": job} for row, job in rounds])


def _note(trained: Trained, reference: Reference) -> str | None:
    if reference.proven and reference.value is None:
        return NO_FEASIBLE_POINT
    if not trained.qubits:
        return "Every variable is fixed, so no circuit ran."
    return trained.limit or trained.note


def _with_reference(result: Result, reference: Reference) -> Result:
    return replace(
        result,
        reference=reference.value,
        reference_proven=reference.proven and reference.value is not None,
        reference_source=reference.source,
        model_infeasible=reference.proven and reference.value is None,
    )


def _with_dual(result: Result, run: Run, dual: Dual | None) -> Result:
    if dual is None:
        return result
    return replace(
        result,
        dual_id=run.dual_id,
        dual_bound=dual.bound and run.problem.sign * dual.bound,
        closed_by_dual=dual.closed,
        oracle_calls=dual.calls,
        seconds_dual=dual.seconds,
    )


def _with_training(result: Result, problem: Problem, trained: Trained) -> Result:
    reduction, fit = trained.reduction, trained.fit
    result = replace(
        result,
        rounds=0,
        qubits=trained.width,
        fixed_by_proof=reduction.by_proof,
        fixed_by_guess=reduction.by_guess,
        optimum_kept=reduction.by_guess == 0,
        held_rows=len(trained.held or ()),
        seconds_train=trained.seconds,
        training_samples=fit.evaluations if fit else 0,
        annealing_samples=fit.annealing.evaluations if fit and fit.annealing else 0,
    )
    return with_controls(result, problem, objectives_of(problem, seen_in_training(problem, trained), result.solver))


def _with_circuit(result: Result, run: Run, trained: Trained) -> Result:
    if trained.fit is None:
        return result
    traits = traits_of(trained.fit.circuit)
    if traits.register:
        return replace(result, register=traits.register(np.flatnonzero(trained.reduction.fixing == FREE)))
    if not traits.has_gates:
        return result
    depth, gates = run.backend.gate_counts(*trained.sent)
    return replace(result, circuit_depth=depth, two_qubit_gates=gates)


def _trace(problem: Problem, dual: Dual | None) -> dict[str, Any]:
    """The calls at which the bound improved, and the last."""
    if dual is None:
        return {}
    kept = np.flatnonzero((np.diff(dual.trace, prepend=np.inf) < 0) | (np.arange(len(dual.trace)) == dual.calls - 1))
    bounds = problem.sign * dual.trace[kept]
    seconds = dual.times[kept].tolist() if len(dual.times) else None
    return {
        "calls": (kept + 1).tolist(),
        "bounds": bounds.tolist(),
        "multipliers": dual.multipliers.tolist(),
        "seconds": seconds,
        "path_calls": None if dual.path_calls is None else dual.path_calls.tolist(),
        "path": None if dual.path is None else dual.path.tolist(),
    }


def _parameters(trained: Trained) -> dict[str, Any]:
    if (fit := trained.fit) is None:
        return {}
    energy, fixing = fit.energy, trained.reduction.fixing
    gates = gates_as_columns(gates_of(fit.circuit)) if traits_of(fit.circuit).has_gates else {}
    return gates | {
        "angles": fit.circuit.angles.tolist(),
        "links": trained.layout.links.tolist(),
        "physical_qubits": list(trained.layout.physical),
        "warm": trained.warm.tolist(),
        "free_variables": np.flatnonzero(fixing == FREE).tolist(),
        "fixed_ones": np.flatnonzero(fixing == 1).tolist(),
        "prices": energy.prices.tolist(),
        "hinges": energy.hinges.tolist(),
        "squares": energy.squares.tolist(),
        "component_weight": energy.connectivity and energy.connectivity.weight,
        "curve_samples": [samples for samples, _ in fit.curve],
        "curve_losses": [loss for _, loss in fit.curve],
    }
