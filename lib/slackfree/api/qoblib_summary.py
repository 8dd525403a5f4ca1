"""One instance's row of a QOBLIB submission, and the page that it refers to."""

import csv
import io
import json
from datetime import date
from statistics import fmean

import numpy as np

from slackfree.api.qoblib_solutions import Instance, Unsound
from slackfree.pipeline import Result
from slackfree.solvers import stored_solver

FILL_IN = "FILL IN"


def summary(instance: Instance, rows: list[Result], values: list[float], day: date) -> str:
    """`values` are those of the feasible runs. The keys are the template's thirty columns, in its order."""
    model, first, sign = instance.problem.model, rows[0], instance.problem.sign
    best, hardware = sign * max(sign * value for value in values), paradigm(rows) == "Quantum Hardware"
    numbers = np.concatenate([model.profits, model.pairs.data, model.rows.matrix.data])
    numbers = numbers[numbers != 0]
    kind = "binary" if np.all(numbers == 1) else "integer" if np.all(numbers == np.round(numbers)) else "continuous"
    # On hardware the stored time of the shots includes the queue, so it cannot be used.
    seconds = fmean(
        r.seconds_dual + r.seconds_train + r.seconds_score + r.seconds_sample * (not hardware) for r in rows
    )
    objective = "quadratic" if model.pairs.nnz else "linear"
    cells = {
        "Problem": instance.name,
        "Submitter": "",
        "Affiliation": "",
        "Date": day.isoformat(),
        "Reference": "README.md in this folder",
        "Best Objective Value": _number(best),
        "Optimality Bound": _bound(instance, rows, best),
        "Modeling Approach": f"Binary {objective} program; {first.encoding} encoding" if len(model.rows) else "QUBO",
        "# Decision Variables": len(model.profits) + (first.implied_integers or 0),
        "# Binary Variables": len(model.profits),
        "# Integer Variables": first.implied_integers or 0,
        "# Continuous Variables": 0,
        "# Non-Zero Coefficients": len(numbers),
        "Coefficients Type": kind,
        "Coefficients Range": f"[{_number(numbers.min())}, {_number(numbers.max())}]",
        "Workflow": _workflow(rows),
        "Algorithm Type": "stochastic",
        "Paradigm": paradigm(rows),
        "# Runs": len(rows),
        "# Feasible Runs": len(values),
        "# Successful Runs": values.count(best),
        "Success Threshold": 0,
        "Hardware Specifications": f"CPU: {FILL_IN}" + f"; QPU: {first.backend}" * hardware,
        "Total Runtime": "" if hardware else f"{seconds:.3f}",
        "Time to Solution": "N/A",
        "CPU Runtime": f"{seconds:.3f}",
        "GPU Runtime": "N/A",
        "QPU Runtime": "" if hardware else "N/A",
        "Other HW Runtime": "N/A",
        "Remarks": _remarks(rows),
    }
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([cells, cells.values()])
    return text.getvalue()


def paradigm(rows: list[Result]) -> str:
    is_classical = rows[0].platform == "classical" or stored_solver(rows[0].solver).machine == "classical"
    if is_classical or not any(row.qubits for row in rows):
        return "Classical"
    return "Quantum Hardware" if rows[0].platform == "hardware" else "Quantum Simulator"


def page(instance: Instance, rows: list[Result], objectives: list[float | None]) -> str:
    settings = {name: value for name, value in rows[0].settings.items() if name != "seed"}
    files = iter(range(len(rows)))
    runs = "".join(
        f"| {row.seed} | {row.qubits} | {row.rounds or 1} | "
        + ("none feasible | |" if value is None else f"{_number(value)} | {next(files)} |")
        + f" {row.run_id} |\n"
        for row, value in zip(rows, objectives, strict=True)
    )
    return (
        f"# {instance.name}\n\n{_workflow(rows)}\n\n{_remarks(rows)}\n\n"
        f"| Seed | Qubits | Rounds | Objective | Solution file | Run |\n|---|---|---|---|---|---|\n{runs}\n"
        f"## Settings\n\n```json\n{json.dumps(settings, indent=1)}\n```\n\n"
        f"## Versions\n\n```json\n{json.dumps(rows[0].versions, indent=1)}\n```\n"
    )


def _bound(instance: Instance, rows: list[Result], best: float) -> str:
    """The tightest certified bound. It equals the objective only if it proves it."""
    sign, bounds = instance.problem.sign, [row.dual_bound for row in rows if row.dual_bound is not None]
    if not bounds:
        return "N/A"
    bound = min(sign * each for each in bounds)
    if instance.problem_class == "09-routing":
        # The bound is on unrounded distances.
        return "N/A"
    if bound < sign * best:
        raise Unsound(f"the stored bound {sign * bound:g} contradicts a solution worth {best:g}")
    return _number(sign * (np.floor(bound) if instance.problem.has_whole_values else bound))


def _workflow(rows: list[Result]) -> str:
    first, widest = rows[0], max(row.qubits or 0 for row in rows)
    stages = [f"a classical relaxation, by the {first.method} method"] if first.dual_id else []
    if any(row.fixed_by_proof or row.fixed_by_guess for row in rows):
        stages.append(f"classical fixing of variables, which leaves at most {widest} of {first.variables}")
    if paradigm(rows) == "Classical":
        stages.append(f"the classical {first.solver} solver" if widest else "no circuit")
    else:
        stages.append(f"a {first.solver} circuit on {widest} qubits, its parameters set on a classical computer")
        where = {
            "hardware": "measured on",
            "emulated": "simulated with emulated noise by",
            "mock": "drawn at random by",
        }
        stages.append(f"{first.shots} shots {where.get(first.platform, 'simulated by')} the backend {first.backend}")
    if first.implied_integers:
        stages.append(f"a classical completion of {first.implied_integers} implied integers for each shot")
    if (rounds := max(row.rounds or 1 for row in rows)) > 1:
        stages.append(f"up to {rounds} such rounds, each on a core chosen classically around the point so far")
    return f"slackfree: {'; '.join(stages)}; the best feasible shot is taken, with no repair or local search."


def _remarks(rows: list[Result]) -> str:
    remarks = {
        "Classical": "No quantum circuit ran.",
        "Quantum Simulator": "Simulated: no quantum hardware was used.",
        "Quantum Hardware": "The QPU's time is not recorded apart from its queue.",
    }[paradigm(rows)]
    remarks += " Times are mean wall seconds, and count the dual, the training, any simulation and the scoring."
    for field, control in (
        ("annealing_raw_gap", "Classical annealing, before the circuit was trained, found"),
        ("training_raw_gap", "Classical training had already seen"),
        ("twin_raw_gap", "A classical twin of the circuit found"),
        ("dive_raw_gap", "A dive of the LP that chose a core found"),
        ("uniform_raw_gap", "Fair coins found"),
    ):
        gaps = [(getattr(row, field), row.raw_gap) for row in rows]
        matched = sum(theirs is not None and ours is not None and theirs <= ours for theirs, ours in gaps)
        if matched and paradigm(rows) != "Classical":
            remarks += f" {control} as good a solution in {matched} of {len(rows)} runs."
    return remarks


def _number(value: float) -> str:
    return str(int(value)) if value == int(value) else repr(float(value))
