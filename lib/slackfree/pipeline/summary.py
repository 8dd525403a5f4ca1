"""One result, for a person who has not read the manual. It opens with the answer, and how good that is known to be."""

from collections.abc import Iterator
from html import escape
from textwrap import shorten
from typing import Any

from slackfree.basics import counted, printable
from slackfree.basics.parts import DIMOD, ENGINE_ANSATZES
from slackfree.pipeline.attribution import NAMES, controls_of, finder
from slackfree.pipeline.fields import Fields
from slackfree.pipeline.quality import bound_in_words, distance, figure, is_beaten, quality
from slackfree.solvers import machine_of

Line = tuple[str, str]
COUNTS_OWN_SLACK = 3
"""Before this version of the algorithms, a mixed model's slack included its cuts', which flatters the saving."""
LISTED = 8
"""The most constraints or runners-up that are shown."""
COMPLETING = "a linear program that completes a shot"
"""A stage that the time limit may cut short."""
_KINDS = {
    "mdkp": ("a knapsack", "items"),
    "mis": ("a graph", "vertices"),
    "tsp": ("a round trip", "cities"),
    "cvrp": ("a routing problem", "customers"),
    "qap": ("a quadratic assignment", "units"),
}
_SOURCES = {
    "file": "stated in the file",
    "highs": "found by the solver HiGHS",
    "published": "as published",
    "enumeration": "found by trying every point",
    "heuristic": "found by a classical search",
}
_PLATFORMS = {
    "simulator": " (a simulator)",
    "emulated": " (emulated noise, not hardware)",
    "classical": " (a classical sampler)",
    "mock": " (a mock device's random bits, not hardware)",
}
_UNFINISHED = {
    "pending": "no shots have been measured yet",
    "failed": "the run failed",
    "qubit_limit": "the circuit needs more qubits than there are",
}


def headline(r: Fields) -> str:
    if r.answer is not None:
        objective, gap, _ = r.answer
        which = "the best answer, after a classical repair," if r.repaired_first else "the best answer found"
        verdict = f"{which} is {figure(objective)}, {quality(r, objective, gap)}"
    elif r.model_infeasible:
        verdict = "the model is infeasible: no answer keeps all its constraints"
    else:
        verdict = _UNFINISHED.get(r.status, f"{_no_shot(r)}, so there is no answer yet{repair_hint(r)}")
    return printable(f"{r.instance}: {verdict}.")


def _no_shot(r: Fields) -> str:
    return "no shot was shown to be feasible in time" if COMPLETING in (r.note or "") else "no shot was feasible"


def repair_hint(r: Fields) -> str:
    """For a run with no feasible shot."""
    return "" if r.repaired_objective is None else "; a repaired one exists, which --repair gives"


def log_line(r: Fields) -> str:
    """What a run gave, and what it cost."""
    seconds = r.seconds_dual + r.seconds_train + r.seconds_sample + r.seconds_score
    cost = _cost(r) if r.task_arn else "free"
    effort = f"{counted(r.qubits or 0, 'qubit')}, {counted(r.rounds or 0, 'round')}, {seconds:.1f} s, {cost}."
    return printable(f"{headline(r)} {r.method}, {r.solver} on {r.backend}, seed {r.seed}: {r.error or effort}")


def lines(result: Fields) -> list[Line]:
    parts = (_answer, _no_answer, _knowledge, _qubits, _run, _controls, _remarks)
    return [(label, printable(text)) for part in parts for label, text in part(result)]


def _answer(r: Fields) -> Iterator[Line]:
    if r.answer is not None:
        yield "Solution", _solution(r.answer.solution)
    if r.repaired_first:
        yield "Found by", "a classical greedy repair of the shots; this answer was not measured"
        yield "Best shot", _best_shot(r)
    if r.solutions is not None and r.raw_objective is not None:
        yield "Runners-up", _runners_up(r)
    if r.settings.get("start") and r.rounds:
        yield "Your start", _start(r)
    if r.repaired_first:
        return
    if r.raw_objective is not None and (who := finder(r)):
        yield "Found by", who
    if r.repaired_objective is not None and r.is_better(r.repaired_objective, r.raw_objective):
        repaired = _with_distance(r, r.repaired_objective, r.repaired_gap)
        yield "After repair", f"{repaired}, by a classical greedy repair of the shots; --repair shows and saves it"


def _best_shot(r: Fields) -> str:
    if r.raw_objective is None:
        return _no_shot(r)
    return ", found by ".join(filter(None, [_with_distance(r, r.raw_objective, r.raw_gap), finder(r)]))


def _with_distance(r: Fields, objective: float, gap: float | None) -> str:
    off = distance(r, objective, gap)
    return off if off == figure(objective) else f"{figure(objective)} ({off})"


def _runners_up(r: Fields) -> str:
    others = [figure(each["objective"]) for each in r.solutions[1:]]
    more = ", …" if len(others) > LISTED else ""
    found = f"{', '.join(others[:LISTED])}{more} (--json gives their solutions)"
    if len(r.solutions) >= r.settings["solutions"] and others:
        return found
    none_left = "no other feasible shot was measured"
    if r.settings.get("rounds") != "auto" and r.method != r.encoding and r.settings["solutions"] > 1:
        none_left += "; --rounds auto looks for more"
    return f"{found}; {none_left}" if others else none_left


def _start(r: Fields) -> str:
    if r.start_objective is None:
        return "is not feasible in this model"
    bettered = r.is_better(r.raw_objective, r.start_objective)
    return f"is worth {figure(r.start_objective)}, and {'a' if bettered else 'no'} shot bettered it"


def _no_answer(r: Fields) -> Iterator[Line]:
    if r.clash:
        yield "Clash", f"within the variables' bounds, these cannot all hold: {_listed(r.clash)}"
    if r.repaired_first:
        return
    if r.nearest:
        broken = [f"{each['name']} by {each['amount']:.6g}" for each in r.nearest["broken"]]
        yield "Nearest shot", _solution(r.nearest["solution"])
        yield "It breaks", _listed(broken)
    if r.model_infeasible:
        yield "Try next", "loosen or remove one of those constraints" if r.clash else "loosen the constraints"
    elif r.status == "infeasible":
        yield "Try next", _advice(r)


def _advice(r: Fields) -> str:
    if r.method == r.encoding:
        return "a larger --penalty, or a dual method such as --method lp in place of this baseline"
    limit = r.settings.get("time_limit")
    ways = [
        f"{'a longer search' if limit else 'a search'}, with --time-limit {max(4 * (limit or 0), 60):g} --no-controls"
    ]
    if r.fixed_by_guess:
        ways.append("more --qubits")
    if r.encoding != "hinge":
        ways.append("--encoding hinge")
    return "; ".join([*ways, "or --start FILE with an answer that you know"])


def _listed(names: list[str]) -> str:
    return ", ".join(names[:LISTED]) + (f", and {len(names) - LISTED:,} more" if len(names) > LISTED else "")


def _knowledge(r: Fields) -> Iterator[Line]:
    kind, unit = _KINDS.get(r.problem, (f"a {r.problem} problem", "variables"))
    if r.problem == "binary":
        kind = "a mixed-integer program" if r.continuous else "an integer program"
    size = f"{r.size:,} {unit}" if r.size > 1 else "size 1"
    yield "Model", f"{kind} of {size} and {counted(r.constraints, 'constraint')}, to {r.sense}imise"
    if r.read_as:
        yield "Read as", r.read_as
    if r.reference is not None:
        source = _SOURCES.get(str(r.reference_source), r.reference_source)
        label = "Reference" if is_beaten(r) else "Best known"
        yield "Optimum" if r.reference_proven else label, f"{figure(r.reference)}, {source}"
    if r.dual_bound is not None:
        closed = "; they alone prove the optimum" if r.closed_by_dual else ""
        yield "Bound", f"{bound_in_words(r)}, as the multipliers certify{closed}"


def _share_saved(qubits: int, slack_qubits: int) -> str:
    """Only a run with no qubits saves them all."""
    share = f"{1 - qubits / slack_qubits:.0%}"
    return "over 99%" if qubits and share == "100%" else share


def _qubits(r: Fields) -> Iterator[Line]:
    if r.qubits is not None and r.continuous and int(r.versions["algorithms"]) < COUNTS_OWN_SLACK:
        yield "Qubits", f"{r.qubits:,}"
    elif r.qubits is not None:
        saved = f" ({_share_saved(r.qubits, r.slack_qubits)} saved)" if r.qubits < r.slack_qubits else ""
        yield "Qubits", f"{r.qubits:,}, against {r.slack_qubits:,} with slack variables{saved}"
    if r.continuous:
        yield "Continuous", f"{counted(r.continuous, 'variable')}, with no qubits; they are completed for each shot"
    if r.implied_integers:
        names = shorten(", ".join(r.implied_names or ()), 80, placeholder=" …")
        yield "Completed", f"{counted(r.implied_integers, 'implied integer')}, with no qubits: {names}"
    if r.held_rows:
        kept = "" if r.held_share is None else f"; {r.held_share:.1%} of shots did"
        yield "Built in", f"the circuit keeps {counted(r.held_rows, 'constraint')} by its construction{kept}"
    if (r.rounds or 1) == 1 and (r.fixed_by_proof or r.fixed_by_guess):
        kept = "the optimum is certain to survive" if r.optimum_kept else "the optimum may be lost"
        yield "Fixed", f"{r.fixed_by_proof:,} bits by proof and {r.fixed_by_guess:,} by guess, so {kept}"


def _run(r: Fields) -> Iterator[Line]:
    where = r.backend + _PLATFORMS.get(r.platform, "")
    rounds = f" in each of {r.rounds:,} rounds," if (r.rounds or 1) > 1 else ""
    if (r.circuits or 1) > 1:
        rounds = f" for each of {r.circuits:,} circuits{rounds or ','}"
    if r.trained_on_device and r.all_shots:
        rounds = f" for each circuit, and {r.all_shots:,} in {counted(r.rounds or 0, 'round')} of training,"
    elif r.all_shots and r.all_shots < r.shots * (r.rounds or 1) and r.backend.startswith(DIMOD):
        rounds = f" asked for, and {r.all_shots:,} given in {counted(r.rounds or 0, 'round')},"
    share = "" if r.feasible_share is None else f"; {r.feasible_share:.1%} were feasible"
    yield "Shots", "none" if r.qubits == 0 else f"{r.shots:,}{rounds} on {where}{share}"
    if r.unloaded_share:
        yield "Loading", f"{r.unloaded_share:.1%} of shots had an empty site, which counts as not chosen"
    how = f"the {r.method} baseline" if r.method == r.encoding else f"{r.method} multipliers, the {r.encoding} encoding"
    yield "Method", f"{how}, {_solver(r)}, seed {r.seed}"


def _solver(r: Fields) -> str:
    if machine_of(r.solver, r.backend) != "gates":
        return r.solver
    ansatz, optimizer = r.settings.get("ansatz", "auto"), r.settings.get("optimizer", "gradient")
    words = f"{r.solver} at depth {r.depth}" if ansatz in ENGINE_ANSATZES else f"{r.solver} with the ansatz {ansatz}"
    if mixer := r.settings.get("mixer"):
        words += f" with the mixer {mixer}"
    if r.trained_on_device:
        return f"{words}, trained on the device by {optimizer}"
    return f"{words}, trained by {optimizer}" if optimizer != "gradient" and r.training_samples else words


def _controls(r: Fields) -> Iterator[Line]:
    """What classical stand-ins for the circuit reached."""
    if r.feasible_share is None or not r.qubits:
        return
    controls = controls_of(r)
    controls.pop("solver", None)
    if r.settings.get("start") or (r.rounds or 1) == 1:
        controls.pop("start", None)
    if r.training_samples <= (r.annealing_samples or 0):
        controls.pop("training", None)
    names = NAMES | {
        "warm": "the untrained warm start",
        "annealing": f"annealing ({counted(r.annealing_samples or 0, 'evaluation')})",
        "training": f"all training ({counted(r.training_samples, 'evaluation')})",
    }
    for place, (name, control) in enumerate(controls.items()):
        yield "" if place else "Compared with", f"{names[name]}: {distance(r, control.objective, control.gap)}"


def _remarks(r: Fields) -> Iterator[Line]:
    if r.task_arn:
        yield "QPU task", f"{r.task_arn} ({_cost(r)})"
    if r.device_cost_usd:
        yield "On the device", f"these rounds would cost about USD {r.device_cost_usd:,.2f}; nothing was spent"
    if r.failed_cost_usd:
        yield (
            "Failed tasks",
            f"USD {r.failed_cost_usd:.2f} more, if the provider bills them, which it is thought not to",
        )
    note = None if r.model_infeasible else r.note
    yield from ((label, text) for label, text in (("Note", note), ("Error", r.error)) if text)


def _cost(r: Fields) -> str:
    if r.cost_usd is None:
        return "its cost is not known"
    seconds = "" if r.qpu_seconds is None else f", {r.qpu_seconds:.3g} s of QPU time"
    return f"USD {r.cost_usd:.2f}{seconds}" + (", in a reservation" if r.reservation else "")


def _solution(solution: Any) -> str:
    if isinstance(solution, dict):
        parts = [f"{name}={value}" for name, value in solution.items() if value] or ["all zero"]
    else:
        # A list among them is a road, or a route.
        parts = ["-".join(map(str, label)) if isinstance(label, list) else str(label) for label in solution]
    return shorten(", ".join(parts or ["nothing chosen"]), 400, placeholder=" … (--json gives all of it)")


def constraint_cells(r: Fields) -> tuple[list[list[str]], str | None]:
    """A table under its headings. Of many, it shows the broken ones and those of the largest multipliers."""
    every = r.by_constraint or []
    rows = every
    if len(every) > LISTED:
        rows = sorted(every, key=lambda row: ((row["slack"] or 0) >= 0, -abs(row["multiplier"] or 0)))[: LISTED // 2]
    keys = ("activity", "slack", "multiplier")
    cells = [
        [printable(row["name"])[:40], *("" if row[key] is None else f"{row[key]:.6g}" for key in keys)] for row in rows
    ]
    remark = f"and {len(every) - len(rows):,} more (--json gives all)" if len(rows) < len(every) else None
    return [["Constraint", *map(str.capitalize, keys)], *cells] if cells else [], remark


def as_text(result: Fields) -> str:
    text = [headline(result), *(f"  {label:<14} {words}" for label, words in lines(result))]
    cells, remark = constraint_cells(result)
    if cells:
        width = max(len(name) for name, *_ in cells)
        text += ["", *(f"  {name:<{width}}" + "".join(f" {cell:>12}" for cell in rest) for name, *rest in cells)]
    return "\n".join(map(str.rstrip, [*text, f"  {remark}"] if remark else text))


def as_html(result: Fields) -> str:
    def table(caption: str, rows: list[Any]) -> str:
        left = 'style="text-align:left"'
        cells = (
            f"<th {left}>{escape(first)}</th>" + "".join(f"<td {left}>{escape(cell)}</td>" for cell in rest)
            for first, *rest in rows
        )
        return f"<table><caption>{escape(caption)}</caption>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>"

    cells, remark = constraint_cells(result)
    return table(headline(result), lines(result)) + (table(remark or "", cells) if cells else "")
