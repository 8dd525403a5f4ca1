"""What a run's proofs are worth, once all its feasible points are known."""

from dataclasses import replace

from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.rounds.loop import PROVED
from slackfree.score import gap

NO_FEASIBLE_POINT = "The model has no feasible point."
WITHDRAWN = "A feasible point contradicted a proof, which is withdrawn. The model's numbers may be too far apart."
CHECKED_SOURCES = ("highs", "enumeration", "heuristic")
"""These references come with a point that was checked here. A file may state any number."""


def with_proofs_checked(result: Result, problem: Problem) -> Result:
    """No proof stands that a feasible point contradicts, whoever found the point."""
    found = [result.raw_objective, result.repaired_objective, *(result.control_objectives or {}).values()]
    if result.reference_source in CHECKED_SOURCES:
        found.append(result.reference)
    objectives = [objective for objective in found if objective is not None]
    if not objectives:
        return result
    best = max(objectives, key=lambda objective: problem.sign * objective)
    if (gap(problem, best, result.reference) or 0) < 0:
        result = replace(result, reference_proven=False)

    bound = None if result.dual_bound is None else problem.sign * result.dual_bound
    if result.model_infeasible or (bound is not None and problem.refutes(bound, problem.sign * best)):
        return _withdrawn(result)
    return replace(result, proven_objective=best if problem.proves(bound, problem.sign * best) else None)


def _withdrawn(result: Result) -> Result:
    """With all that rested on the bound."""
    note = (result.note or "").replace(NO_FEASIBLE_POINT, "").replace(PROVED, "")
    return replace(
        result,
        model_infeasible=False,
        clash=None,
        dual_bound=None,
        closed_by_dual=False,
        optimum_kept=result.optimum_kept and not result.fixed_by_proof,
        note=" ".join([WITHDRAWN, *note.split()]),
    )
