"""Who found an answer: the shots, or something classical that did as well."""

from slackfree.pipeline.fields import Fields
from slackfree.score import SIGNIFICANT


def had_controls(result: Fields) -> bool:
    return bool(result.settings.get("controls", True))


def finder(result: Fields) -> str:
    def matches(gap: float | None) -> bool:
        return gap is not None and gap <= (result.raw_gap or 0) + 1e-9

    if not result.qubits:
        return "the dual and the reduction, with no shots"
    annealed = matches(result.annealing_raw_gap)
    controls = {
        "your start" if result.settings.get("start") else "the first point": result.start_gap,
        "random sampling": result.uniform_raw_gap,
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
    if not had_controls(result):
        return "the shots; no controls ran, so no win is claimed"
    if result.p_value is None:
        return "the shots; no control matched them, but one search cannot rule out chance (bench --seeds can)"
    if result.p_value > SIGNIFICANT:
        return f"the shots; no control matched them, but chance could explain that (p = {result.p_value:.2g})"
    return f"the shots, which beat every control (p = {result.p_value:.2g}, by an exceedance test)"
