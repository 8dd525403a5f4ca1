"""One of the answers, as a picture."""

from collections.abc import Sequence
from functools import partial

from slackfree.pipeline import Result
from slackfree.pipeline.summary import headline
from slackfree.problems import Problem
from slackfree.report.figures import canvas
from slackfree.report.figures.solution import answer_figure, caption_for
from slackfree.report.story.chapter import Chapter
from slackfree.report.table import Frame
from slackfree.store import Store

TRIED = 20
"""So many instances are looked for in the stores, which keep only small ones."""


def answer_chapter(stores: Sequence[Store], frame: Frame) -> Chapter | None:
    """The best answer of the largest instance, and of routes or a graph if there are any, since those draw well."""
    answered = frame[frame.raw_objective.notna()]
    answered = answered.assign(plain=~answered.problem.isin(["tsp", "cvrp", "mis"]), smallness=-answered["size"])
    ranked = answered.sort_values(["plain", "smallness", "raw_gap", "baseline", "run_id"]).drop_duplicates("model_id")
    for row, store in ((row, store) for row in ranked.head(TRIED).itertuples() for store in stores):
        problem = store.problems.get(row.model_id)
        if problem and (results := store.results([row.run_id])):
            return chapter_of(problem, results[0])
    return None


def chapter_of(problem: Problem, result: Result) -> Chapter:
    draw = partial(answer_figure, problem, result, canvas.NARROW)
    return Chapter("The answer", headline(result), canvas.OnRequest("story-answer", caption_for(problem), draw))
