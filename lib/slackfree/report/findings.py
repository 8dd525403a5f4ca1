"""For each problem, in words: what won, what tied, and which control matched it."""

from itertools import islice
from math import inf, isnan
from statistics import median

from slackfree.basics import counted
from slackfree.basics.errors import listed
from slackfree.report.table import cautions, number
from slackfree.report.tables.circuits import Trial
from slackfree.report.tables.overview import Standing, rivals_of
from slackfree.report.tables.ranking import Race, place


def finding(standing: Standing, others: list[Standing], races: list[Race]) -> str:
    """`others` are all the report's standings, of which one may tell apart methods that tie in this one."""
    said = [_outcome(standing), _controls(standing), _annealing(standing), _misses(standing)]
    if len(standing.methods) == len(standing.contenders) > 1:
        apart = (s for s in others if s.heading == standing.heading and place(s.contenders[-1], s.leader) == "behind")
        said += [_outcome(other) for other in islice(apart, 1)]
    if rivals := rivals_of(standing, others):
        said.append(f"The overview has {counted(len(rivals), 'other set')} of settings for these instances.")
    return " ".join(filter(None, [*said, _bounds(races), *cautions(standing.leader.cells)]))


def _outcome(standing: Standing) -> str:
    best, gap, comparison = standing.methods, f"a mean gap of {number(standing.gap)}%", standing.comparison
    places: dict[str, list[str]] = {}
    for entrant in standing.contenders[len(best) :]:
        places.setdefault(place(entrant, standing.leader), []).append(entrant.method)
    if not any(cell.ok for entrant in standing.contenders for cell in entrant.cells):
        text = f"{best[0]} has no feasible shot" if len(best) == 1 else "none has a feasible shot"
    elif len(best) > 1:
        text = f"{listed(best) if places or len(best) == 2 else f'all {len(best)} methods'} tie at {gap}"
    else:
        verb = "has" if not places else "wins with" if list(places) == ["behind"] else "leads with"
        text = f"{best[0]} {verb} {gap}"
    for baseline in standing.baselines[:1]:
        if round(baseline.gap, 2) < round(standing.gap, 2):
            text = f"{baseline.method} does best, at {number(baseline.gap)}%; of the dual methods, {text}"
        else:
            level = round(baseline.gap, 2) == round(standing.gap, 2)
            text += (
                f", level with {baseline.method}"
                if level
                else f", against {number(baseline.gap)}% for {baseline.method}"
            )
    if close := places.get("within noise"):
        names = "the rest" if len(places) == 1 and len(close) > 2 else listed(close)
        text += f"; {names} {'are' if close[1:] else 'is'} within noise of that"
    if "too few runs" in places:
        text += "; there are too few runs to rank the rest"
    settings = f"With the {comparison.encoding} encoding" if comparison.encoding else "Among the baselines"
    return f"{settings}{f' ({comparison.variant})' * bool(comparison.variant)}, {text}."


def _controls(standing: Standing) -> str:
    leader = standing.leader
    if not any(cell.ok for cell in leader.cells):
        return ""
    if leader.matched_by == ["training"]:
        return "Classical training had already seen answers as good, and the shots read them back."
    return f"That {leader.verdict}."


def _annealing(standing: Standing) -> str:
    annealed, runs = standing.total("annealed"), standing.total("scored")
    if not annealed:
        return ""
    return f"Classical annealing found the answer before any shot in {annealed:,} of {counted(runs, 'run')}."


def _misses(standing: Standing) -> str:
    runs = standing.total("scored")
    missed = round(sum(cell.infeasible for cell in standing.leader.cells))
    return f"{missed:,} of its {runs:,} runs had no feasible shot, which counts as 100%." * (0 < missed < runs)


def _bounds(races: list[Race]) -> str:
    def first(costs: dict[str, float]) -> list[str]:
        return [method for method, cost in costs.items() if cost == min(costs.values()) < inf]

    calls, seconds = (first({r.method: median(getattr(r, unit)) for r in races}) for unit in ("calls", "seconds"))
    if not calls or not seconds or len(calls) == len(races):
        return ""
    if calls == seconds:
        return f"The best bound comes soonest from {listed(calls)}, in calls and in seconds."
    return f"The best bound comes in the fewest calls from {listed(calls)}, and soonest from {listed(seconds)}."


def circuit_finding(found: dict[tuple[str, str], list[Trial]]) -> str:
    """It counts every row of the circuits' table, so that one win never speaks for many ties."""
    by_circuit: dict[str, list[Trial]] = {}
    for (circuit, _), each in found.items():
        by_circuit.setdefault(circuit, []).extend(each)
    said = []
    for circuit, trials in by_circuit.items():
        ahead, outright = sum(t.lead.shown for t in trials), sum(t.verdict == "yes" for t in trials)
        text = f"The {circuit} circuit is shown to beat random sampling and its warm start in {ahead} of "
        text += counted(len(trials), "setting")
        if ahead and not all(isnan(t.over_twin.mean) for t in trials):
            text += f", and its classical twin in {outright}"
        elif ahead and not all(isnan(t.over_training.mean) for t in trials):
            text += f", and its own classical training in {outright}"
        said.append(f"{text}.")
    return " ".join(said)
