"""One result, for a person to read."""

from html import escape
from textwrap import shorten
from typing import Any

from slackfree.basics import counted, has_twin, printable, stored_solver
from slackfree.pipeline.fields import Fields
from slackfree.score import SIGNIFICANT

COUNTS_OWN_SLACK = 3
"""Before this version of the algorithms, a mixed model's slack included its cuts', which flatters the saving."""
_SOURCES = {"file": "stated in the file", "highs": "HiGHS"}


def lines(result: Fields) -> list[tuple[str, str]]:
    r, found = result, []
    unproved = "" if r.reference_proven else " to an unproved reference"

    def gap(value: float | None) -> str:
        return "nothing feasible" if value is None else f"{value:.2f}%"

    def answer(objective: float | None, its_gap: float | None) -> str:
        if objective is None:
            return "no feasible shot"
        return f"{objective:.10g}" + ("" if its_gap is None else f" (gap {gap(its_gap)}{unproved})")

    how = r.method if r.method == r.encoding else f"{r.method}, {r.encoding}"
    where = r.backend + (" (emulated noise, not hardware)" if r.platform == "emulated" else "")
    found += [("Read as", r.read_as)] if r.read_as else []
    solver = r.solver if stored_solver(r.solver).machine == "atoms" else f"{r.solver} at depth {r.depth}"
    shots = "no shots" if r.qubits == 0 else f"{r.shots:,} shots on {where}"
    found.append(("Run", f"{how}, {solver}, {shots}, seed {r.seed}"))
    sampled = r.feasible_share is not None and r.qubits != 0
    if sampled or r.status in ("ok", "infeasible"):
        share = f"; {r.feasible_share:.1%} of shots feasible" if sampled else ""
        found.append(("Raw answer", answer(r.raw_objective, r.raw_gap) + share))
        if r.raw_solution is not None:
            found.append(("Solution", _solution(r.raw_solution)))
        found.append(("Repaired", answer(r.repaired_objective, r.repaired_gap)))
    else:
        found.append(("Status", r.status.replace("_", " ")))
    if r.reference is not None:
        source = _SOURCES.get(str(r.reference_source), r.reference_source)
        found.append(
            (
                "Reference",
                f"{r.reference:.10g} ({'optimal' if r.reference_proven else 'not proved'}; {source})",
            )
        )
    if r.dual_bound is not None:
        closed = "; the dual alone proves the optimum" if r.closed_by_dual else ""
        found.append(("Dual bound", f"{r.dual_bound:.8g}{closed}"))
    if r.qubits is not None and r.continuous and int(r.versions["algorithms"]) < COUNTS_OWN_SLACK:
        found.append(("Qubits", f"{r.qubits:,}"))
    elif r.qubits is not None:
        saved = f" ({1 - r.qubits / r.slack_qubits:.0%} saved)" if r.qubits < r.slack_qubits else ""
        found.append(("Qubits", f"{r.qubits:,}, against {r.slack_qubits:,} with slack{saved}"))
    if r.continuous:
        how = "raw and every control are the measured bits with their LP completion"
        found.append(("Continuous", f"{r.continuous:,}, with no qubits; {how}"))
    if r.implied_integers:
        names = shorten(", ".join(r.implied_names or ()), 80, placeholder=" …")
        found.append(("Completed", f"{counted(r.implied_integers, 'implied integer')}, with no qubits: {names}"))
    if r.held_rows:
        kept = "" if r.held_share is None else f"; {r.held_share:.1%} of shots keep them all"
        found.append(("Held rows", f"{r.held_rows:,}, by the circuit's construction{kept}"))
    if r.unloaded_share:
        found.append(("Loading", f"{r.unloaded_share:.1%} of shots had an empty site, which counts as not chosen"))
    if (r.rounds or 1) > 1:
        start = "an infeasible first point" if r.start_gap is None else f"a first point at a gap of {gap(r.start_gap)}"
        found.append(("Rounds", f"{r.rounds:,}" + f", from {start}" * (r.reference is not None)))
    elif r.fixed_by_proof or r.fixed_by_guess:
        kept = "the optimum is certain to survive" if r.optimum_kept else "the optimum may be lost"
        found.append(("Fixed", f"{r.fixed_by_proof:,} variables by proof, {r.fixed_by_guess:,} by guess; {kept}"))
    if sampled and r.reference is not None and _had_controls(r):
        found.append(("Fair coins", f"gap {gap(r.uniform_raw_gap)} raw, {gap(r.uniform_repaired_gap)} repaired"))
        found.append(("Warm start", f"gap {gap(r.warm_raw_gap)} raw, {gap(r.warm_repaired_gap)} repaired"))
        if r.twin_raw_gap is not None or has_twin(r.solver, int(r.versions["algorithms"])):
            found.append(("Twin", f"gap {gap(r.twin_raw_gap)}, by classical sweeps in the circuit's place"))
    if sampled and r.reference is not None:
        if r.annealing_samples:
            found.append(("Annealing", f"gap {gap(r.annealing_raw_gap)}, in {r.annealing_samples:,} evaluations"))
        if r.training_samples:
            found.append(("Training", f"gap {gap(r.training_raw_gap)}, the best of {r.training_samples:,} evaluations"))
    if r.raw_gap is not None:
        found.append(("Found by", _finder(r)))
    if r.task_arn:
        found.append(("QPU task", f"{r.task_arn} (USD {r.cost_usd:.2f})"))
    found += [(label, text) for label, text in (("Note", r.note), ("Error", r.error)) if text]
    return [(label, printable(text).replace("gap nothing", "nothing")) for label, text in found]


def _had_controls(result: Fields) -> bool:
    return bool(result.settings.get("controls", True))


def _finder(result: Fields) -> str:
    def matches(gap: float | None) -> bool:
        return gap is not None and gap <= (result.raw_gap or 0) + 1e-9

    if not result.qubits:
        return "the dual and the reduction, with no shots"
    annealed = matches(result.annealing_raw_gap)
    controls = {
        "the first point": result.start_gap,
        "fair coins": result.uniform_raw_gap,
        "the warm start": result.warm_raw_gap,
        "the classical twin": result.twin_raw_gap,
        "classical training": None if annealed else result.training_raw_gap,
    }
    level = [name for name, gap in controls.items() if matches(gap)]
    listed = " and ".join(filter(None, [", ".join(level[:-1]), *level[-1:]]))
    if annealed:
        return "classical annealing, before any shot" + (f"; {listed} did as well" if level else "")
    if level:
        return f"not the shots alone: {listed} did as well"
    if not _had_controls(result):
        return "the shots; no controls ran, so no win is claimed"
    if result.p_value is None:
        return "the shots; no control matched them, but one search cannot rule out chance (bench --seeds can)"
    if result.p_value > SIGNIFICANT:
        return f"the shots; no control matched them, but chance could explain that (p = {result.p_value:.2g})"
    return f"the shots, which beat every control (p = {result.p_value:.2g}, by an exceedance test)"


def _solution(solution: Any) -> str:
    if isinstance(solution, dict):
        parts = [f"{name}={value}" for name, value in solution.items() if value] or ["all zero"]
    else:
        parts = [str(label) for label in solution] or ["nothing chosen"]
    return shorten(", ".join(parts), 400, placeholder=" … (--json gives all of it)")


def _title(result: Fields) -> str:
    return printable(f"{result.instance}: {result.problem}, {result.sense}, {result.variables:,} variables")


def as_text(result: Fields) -> str:
    return "\n".join([_title(result), *(f"  {label:<11} {text}" for label, text in lines(result))])


def as_html(result: Fields) -> str:
    rows = "".join(
        f'<tr><th style="text-align:left">{label}</th><td style="text-align:left">{escape(text)}</td></tr>'
        for label, text in lines(result)
    )
    return f"<table><caption>{escape(_title(result))}</caption>{rows}</table>"
