"""The page of one run: its answer, its constraints, its circuit and its progress."""

from typing import Any

import numpy as np

from slackfree.basics import counted, printable
from slackfree.pipeline import Record, Result, summary
from slackfree.pipeline.quality import bound_in_words
from slackfree.problems import Problem
from slackfree.report.figures import canvas
from slackfree.report.figures.bars import paired_bars
from slackfree.report.figures.canvas import BLUE, GREY, ORANGE
from slackfree.report.figures.circuit import Wires, circuit_figure
from slackfree.report.figures.rounds import mean_curve
from slackfree.report.html import render
from slackfree.report.story.answer import chapter_of
from slackfree.report.story.chapter import Chapter
from slackfree.report.story.search import NAMES, draw_gaps
from slackfree.report.table import Table, entries

MOST_BARS = 10


def run_page(problem: Problem, record: Record, wires: Wires) -> str:
    result = record.result
    with canvas.styled():
        has_answer = result.raw_solution is not None or result.repaired_solution is not None
        chapters = [
            chapter_of(problem, result) if has_answer else None,
            _constraints(result),
            _circuit(result, wires),
            _rounds(record) or _training(record),
            _bound(record),
        ]
    tables = [_solution_table(result), _constraint_table(result), _rounds_table(record)]
    return render(
        "run.html",
        name=printable(result.instance),
        headline=summary.headline(result),
        lines=summary.lines(result),
        chapters=[chapter for chapter in chapters if chapter],
        tables=[table for table in tables if table.rows],
        has_files=False,
    )


def _constraints(result: Result) -> Chapter | None:
    rows = result.by_constraint or []
    broken = [row for row in rows if (row["slack"] or 0) < 0]
    priced = sorted((row for row in rows if row["multiplier"]), key=lambda row: -abs(row["multiplier"]))
    if not rows:
        return None
    if broken:
        sentence = f"The nearest shot breaks {len(broken):,} of {counted(len(rows), 'constraint')}."
        shown, label = {row["name"]: -row["slack"] for row in broken}, "broken by"
    else:
        tight = sum(row["slack"] == 0 for row in rows)
        sentence = f"The answer keeps every constraint, {tight or 'none'} of {len(rows):,} with no room left"
        sentence += f", and {printable(priced[0]['name'])} has the highest price." if priced else "."
        shown, label = {row["name"]: row["multiplier"] for row in priced}, "multiplier"
        if not priced:
            shown, label = {row["name"]: row["slack"] or 0 for row in rows}, "room left"
    names = list(shown)[:MOST_BARS]
    series = (label, ORANGE if broken else BLUE, [shown[name] for name in names])
    figure = paired_bars(list(map(canvas.short, names)), [series], label, ".3g")
    caption = "A multiplier is how much the relaxed model's objective rises for one more unit of a constraint's limit."
    return Chapter(
        "Constraints", sentence, canvas.picture("constraints", caption if label == "multiplier" else "", figure)
    )


def _circuit(result: Result, wires: Wires) -> Chapter | None:
    if not len(wires):
        return None
    figure, is_whole = circuit_figure(wires)
    sentence = f"The circuit takes {counted(result.qubits or 0, 'qubit')}"
    if result.two_qubit_gates is not None:
        sentence += f" and {counted(result.two_qubit_gates, 'two-qubit gate')}"
    sentence += f", where slack variables would need {counted(result.slack_qubits, 'qubit')}."
    caption = "It is one round's circuit. " if (result.rounds or 0) > 1 else ""
    caption += "Every qubit is measured at the end." if is_whole else "Only its first gates and qubits are drawn."
    return Chapter("The circuit", sentence, canvas.picture("circuit", caption, figure))


def _rounds(record: Record) -> Chapter | None:
    result, rows = record.result, record.rounds
    answered = [row for row in rows if row["raw_objective"] is not None]
    if len(rows) < 2 or not answered:
        return None
    last = next(row for row in answered if row["raw_objective"] == answered[-1]["raw_objective"])
    sentence = f"The best answer came in round {last['round']:,} of {len(rows):,}."
    if result.reference is None:
        figure, (axes,) = canvas.new_figure(2.8, width=canvas.NARROW)
        axes.plot([row["round"] for row in answered], [row["raw_objective"] for row in answered], color=BLUE)
        axes.set(xlabel="rounds", ylabel="best objective so far")
        return Chapter("Progress", sentence, canvas.picture("progress", "", figure))
    names = {"raw_gap": f"the {result.solver} solver"}
    names |= {column: name for column, name in NAMES.items() if any(row.get(column) is not None for row in rows)}
    curves = {column: mean_curve([rows], "round", column) for column in names}
    figure = draw_gaps(curves, names, (result.cost_usd or 0) / len(rows), "USD spent")
    caption = "The gap is the distance from the best known answer. No feasible shot counts as 100%."
    return Chapter("Progress", sentence, canvas.picture("progress", caption, figure))


def _training(record: Record) -> Chapter | None:
    samples, losses = record.parameters.get("curve_samples"), record.parameters.get("curve_losses")
    if not samples or len(samples) < 2:
        return None
    figure, (axes,) = canvas.new_figure(2.8, width=canvas.NARROW)
    axes.plot(np.array(samples) / 1000, losses, color=BLUE)
    axes.set(xlabel="thousands of evaluations", ylabel="energy: lower is better")
    sentence = f"Classical training took {counted(record.result.training_samples, 'evaluation')} before any shot."
    caption = "The energy is the objective as a cost, plus the prices of the constraints that a sample breaks."
    return Chapter("Progress", sentence, canvas.picture("progress", caption, figure))


def _bound(record: Record) -> Chapter | None:
    result, trace = record.result, record.trace
    if result.dual_bound is None or len(trace.get("calls") or ()) < 3:
        return None
    figure, (axes,) = canvas.new_figure(2.8, width=canvas.NARROW)
    axes.step(trace["calls"], trace["bounds"], where="post", color=BLUE, label="bound")
    if result.raw_objective is not None:
        axes.axhline(result.raw_objective, color=GREY, linestyle="--", label="answer")
    axes.set(xlabel=f"steps of the {canvas.short(result.method)} method", ylabel="objective")
    canvas.logarithmic(axes.xaxis)
    canvas.legend_above(figure)
    sentence = f"The prices prove that {bound_in_words(result)}."
    return Chapter(
        "The bound", sentence, canvas.picture("bound", "The optimum lies between the bound and the answer.", figure)
    )


def _solution_table(result: Result) -> Table:
    solution = result.answer.solution if result.answer else []
    if isinstance(solution, dict):
        rows = [entries(name, _figure(value)) for name, value in solution.items() if value]
        return Table("solution", "Variables that are not zero", ["variable", "value"], rows)
    return Table("solution", "The solution", ["name", "place"], [entries(x, k) for k, x in enumerate(solution, 1)])


def _constraint_table(result: Result) -> Table:
    keys = ("activity", "lower", "upper", "slack", "multiplier")
    rows = [entries(row["name"], *(_figure(row[key]) for key in keys)) for row in result.by_constraint or []]
    headings = ["constraint", "left-hand side", "lower limit", "upper limit", "room left", "multiplier"]
    return Table("constraints", "Constraints", headings, rows)


def _rounds_table(record: Record) -> Table:
    keys = ("round", "qubits", "raw_objective", "raw_gap", "cost_usd")
    rows = [entries(*(_figure(row[key]) for key in keys)) for row in record.rounds]
    return Table(
        "rounds", "Rounds", ["round", "qubits", "best objective so far", "gap (%)", "USD"], rows, text_columns=0
    )


def _figure(value: Any) -> str:
    return "" if value is None else f"{value:z.8g}"
