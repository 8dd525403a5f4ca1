"""Assembling a run's row, and the details that are stored beside it."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from slackfree.basics import FREE, Bits, Indices, tally
from slackfree.circuits import Analog, Point
from slackfree.devices import gate_counts
from slackfree.duals import Dual
from slackfree.encode import QubitMap
from slackfree.pipeline.result import Record
from slackfree.pipeline.run import Run
from slackfree.problems import Problem, Rows
from slackfree.reference import Reference
from slackfree.score import score
from slackfree.train import CONTROLS, Trained, control_shots


def before_shots(run: Run, dual: Dual | None, trained: Trained, reference: Reference, controls: bool = True) -> Record:
    """A `pending` record with all but the circuit's own shots, or a final `qubit_limit` one."""
    started, problem, reduction, fit = time.perf_counter(), run.problem, trained.reduction, trained.fit
    facts: dict[str, Any] = {
        "qubits": trained.qubits,
        "fixed_by_proof": reduction.by_proof,
        "fixed_by_guess": reduction.by_guess,
        "optimum_kept": reduction.by_guess == 0,
        "reference": reference.value,
        "reference_proven": reference.proven and reference.value is not None,
        "reference_source": reference.source,
        "model_infeasible": reference.proven and reference.value is None,
        "seconds_train": trained.seconds,
        "training_samples": fit.evaluations if fit else 0,
        "note": trained.limit or trained.note,
        "rounds": int(not trained.limit),
        "held_rows": len(trained.held or ()),
    }
    if facts["model_infeasible"]:
        facts["note"] = "The model has no feasible point."
    elif not trained.qubits:
        facts["note"] = "Every variable is fixed, so no circuit ran."
    if dual is not None:
        facts |= {"dual_id": run.dual_id, "closed_by_dual": dual.closed, "seconds_dual": dual.seconds}
        facts |= {"dual_bound": dual.bound and problem.sign * dual.bound, "oracle_calls": dual.calls}
    # A user's own kind of circuit need not have a Qiskit form.
    if fit and type(fit.circuit).__module__.startswith("slackfree.") and not isinstance(fit.circuit, Analog | Point):
        depth, gates = gate_counts(fit.circuit, trained.layout, run.backend.chip)
        facts |= {"circuit_depth": depth, "two_qubit_gates": gates}
    if fit and isinstance(fit.circuit, Analog):
        facts["register"] = fit.circuit.describe(np.flatnonzero(reduction.fixing == FREE))
    if fit and fit.seen is not None:
        facts["training_raw_gap"] = score(problem, trained.qubit_map, fit.seen[None], reference.value).raw.gap
    if controls and not trained.limit:
        for control in CONTROLS:
            random = np.random.default_rng([run.settings.seed, 4])
            shots = control_shots(control, trained.warm, trained.held, run.settings.shots, random)
            scores = score(problem, trained.qubit_map, shots, reference.value)
            facts |= {f"{control}_raw_gap": scores.raw.gap, f"{control}_repaired_gap": scores.repaired.gap}
    result = run.result(
        "qubit_limit" if trained.limit else "pending", seconds_score=time.perf_counter() - started, **facts
    )
    return Record(result, _trace(problem, dual), _parameters(trained))


def with_shots(
    record: Record, problem: Problem, qubit_map: QubitMap, shots: Bits, seconds: float, held: Rows | None = None
) -> Record:
    started, before = time.perf_counter(), record.result
    scores = score(problem, qubit_map, shots, before.reference)
    beaten = scores.repaired.gap is not None and scores.repaired.gap < 0
    result = replace(
        before,
        status="infeasible" if scores.raw.objective is None else "ok",
        reference_proven=before.reference_proven and not beaten,
        feasible_share=scores.feasible_share,
        optimum_share=scores.optimum_share,
        held_share=held.kept_share(shots) if held else None,
        seconds_sample=seconds,
        seconds_score=before.seconds_score + time.perf_counter() - started,
        **{
            f"{form}_{name}": value
            for form in ("raw", "repaired")
            for name, value in vars(getattr(scores, form)).items()
        },
    )
    return replace(record, result=result, counts=counted(*tally(shots)))


def counted(distinct: Bits, counts: Indices) -> dict[str, Any]:
    return {"bitstrings": [(shot + ord("0")).tobytes().decode() for shot in distinct], "counts": counts.tolist()}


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
    }


def _parameters(trained: Trained) -> dict[str, Any]:
    if (fit := trained.fit) is None:
        return {}
    energy, fixing = fit.energy, trained.reduction.fixing
    return {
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
