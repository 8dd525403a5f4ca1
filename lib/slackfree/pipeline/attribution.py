"""Who found an answer: the shots, or something classical that did as well."""

from dataclasses import dataclass

from slackfree.basics.errors import listed
from slackfree.pipeline.fields import Fields
from slackfree.score import SIGNIFICANT
from slackfree.solvers import has_twin

NAMES = {
    "start": "the first point",
    "uniform": "random sampling",
    "warm": "the warm start",
    "twin": "the classical twin",
    "dive": "a dive that chose a core",
    "annealing": "classical annealing",
    "training": "classical training",
    "solver": "the classical solver",
}
"""Every control, by its key in `control_objectives`."""
LEVEL = 1e-9
"""Gaps this close are equal, in a row that keeps no objectives."""


@dataclass(frozen=True)
class Control:
    """What one control reached. Both numbers are None if it found no feasible point."""

    objective: float | None
    gap: float | None
    did_as_well: bool


def had_controls(result: Fields) -> bool:
    return bool(result.settings.get("controls", True))


def gap_field(control: str) -> str:
    return "start_gap" if control == "start" else f"{control}_raw_gap"


def controls_of(result: Fields) -> dict[str, Control]:
    """Those that ran."""
    if result.control_objectives is None:
        return _from_gaps(result)
    controls = {}
    for name in NAMES:
        if name in result.control_objectives:
            objective = result.control_objectives[name]
            did_as_well = objective is not None and not result.is_better(result.raw_objective, objective)
            controls[name] = Control(objective, getattr(result, gap_field(name), None), did_as_well)
    return controls


def _from_gaps(result: Fields) -> dict[str, Control]:
    """Rows of earlier releases keep a control's gap alone, so without a reference they tell nothing."""
    if result.reference is None:
        return {}
    has_its_twin = has_twin(result.solver, int(result.versions["algorithms"]))
    ran = {
        "start": (result.rounds or 1) > 1,
        "uniform": had_controls(result),
        "warm": had_controls(result),
        "twin": had_controls(result) and has_its_twin,
        "annealing": bool(result.annealing_samples),
        "training": result.training_samples > 0,
    }
    controls = {}
    for name in ran:
        gap = getattr(result, gap_field(name))
        if ran[name] or gap is not None:
            controls[name] = Control(None, gap, gap is not None and gap <= (result.raw_gap or 0) + LEVEL)
    return controls


def finder(result: Fields) -> str | None:
    """None if the row cannot tell."""
    if not result.qubits:
        return "the dual and the reduction, with no shots"
    if result.control_objectives is None and result.reference is None:
        return None
    controls = controls_of(result)
    level = [name for name, control in controls.items() if control.did_as_well]
    if result.platform == "classical":
        return f"a classical sampler{_as_well(result, level)}"
    if "annealing" in level:
        return f"classical annealing, before any shot{_as_well(result, level)}"
    if "solver" in level:
        return f"the classical solver, whose own point the shots only repeat{_as_well(result, level)}"
    if level:
        return f"not the shots alone: {_named(result, level)} did as well"
    if not had_controls(result):
        return "the shots; no controls ran, so no win is claimed"
    if result.training_samples and "training" not in controls:
        return "the shots or the solver's training, which does not say what it saw, so no win is claimed"
    if result.p_value is None:
        return "the shots; no control matched them, but one search cannot rule out chance (bench --seeds can)"
    if result.p_value > SIGNIFICANT:
        return f"the shots; no control matched them, but chance could explain that (p = {result.p_value:.2g})"
    return f"the shots, which beat every control (p = {result.p_value:.2g}, by an exceedance test)"


def _as_well(result: Fields, level: list[str]) -> str:
    """The controls beside the solver's own work."""
    others = [name for name in level if name not in ("annealing", "training", "solver")]
    return f"; {_named(result, others)} did as well" if others else ""


def _named(result: Fields, controls: list[str]) -> str:
    names = NAMES | {"start": "your start"} if result.settings.get("start") else NAMES
    return listed([names[control] for control in controls])
