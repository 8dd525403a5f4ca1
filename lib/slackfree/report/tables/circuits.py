"""Which circuit beats its own control at equal shots, by how much, and at what error rate it stops."""

import json
from dataclasses import dataclass
from math import isnan
from types import SimpleNamespace
from typing import Any

import numpy as np

from slackfree.basics import counted
from slackfree.basics.parts import ENGINE_ANSATZES
from slackfree.report.statistics.frame import CONTROLS, chooses_depth, for_means, has_ansatz, machines, setting_title
from slackfree.report.statistics.intervals import Lead
from slackfree.report.table import Frame, Table, entries, number
from slackfree.report.tables.overview import MEANS, control_texts

_CIRCUIT = ["problem", "circuit", "encoding", "design"]
_NOTE = (
    f"{MEANS} The lead is over the stronger of random sampling and the warm start. Both get the same qubits, shots and "
    "rounds, and keep the constraints that the circuit keeps. Its 95% interval is over instances and seeds, with dual "
    "methods averaged. The error is that of a two-qubit gate. Beating such a control is no quantum advantage."
)


@dataclass(frozen=True)
class Trial:
    """One circuit on one backend. `means` has the mean of each column over instances and seeds."""

    backend: str
    error: float
    runs: int
    means: Any
    lead: Lead
    over_training: Lead
    over_twin: Lead
    over_dive: Lead

    @property
    def verdict(self) -> str:
        if not self.lead.shown:
            return "no" if self.lead.mean <= 0 else "too few runs" if self.lead.untested else "within noise"
        if not (isnan(self.over_twin.mean) or self.over_twin.shown):
            return "yes, but not its twin"
        if not (isnan(self.over_dive.mean) or self.over_dive.shown):
            return "yes, but not its dives"
        if self.means.unrecorded:
            return "yes; training not recorded"
        return "yes" if isnan(self.over_training.mean) or self.over_training.shown else "yes, but not training"


def trials(frame: Frame) -> dict[tuple[str, str], list[Trial]]:
    """By circuit and settings, from the least noise to the most."""
    frame = frame[frame.uniform_raw_gap.notna() & (frame.qubits > 0) & machines(frame).isin(["gates", "atoms"])]
    ansatz = np.where(frame.held_rows.fillna(0) > 0, "conserving", "chain")
    own = frame.unseeded.map({text: json.loads(text).get("ansatz", "auto") for text in frame.unseeded.unique()})
    ansatz = np.where(own.isin(ENGINE_ANSATZES), ansatz, own)
    error = frame.error_rate.astype(float).where(frame.platform != "simulator", 0.0)
    frame = frame.assign(circuit=frame.solver.where(~has_ansatz(frame), ansatz), error=error)
    # Layers that follow the error rate do not make another circuit, so they are named beside the backend.
    layered = chooses_depth(frame)
    design = frame.design.str.replace(r"\bdepth=\d+(, )?", "", regex=True).str.strip(", ")
    frame = frame.assign(design=design.where(layered, frame.design), layers=frame.depth.where(layered, -1))
    keys, gaps = [*_CIRCUIT, "platform", "backend", "layers"], [f"mean_{name}" for name in ("raw_gap", *CONTROLS)]
    columns = [*gaps, "all_shots", "error", "unproved", "mixed", "unrecorded"]
    units = for_means(frame, keys).groupby([*keys, "label", "seed"])[columns].mean()
    found: dict[tuple[str, str], list[Trial]] = {}
    for (problem, circuit, encoding, design, platform, backend, layers), group in units.groupby(level=keys):
        raw, coins, warm, twin, training, dive = group[gaps].to_numpy().T
        control = min(coins, warm, key=np.mean)
        means = SimpleNamespace(**group.mean())
        name = backend if platform == "simulator" else f"{backend} ({platform})"
        if layers >= 0:
            name += f", {counted(layers, 'layer')}"
        leads = (Lead.of(rival - raw) for rival in (control, training, twin, dive))
        trial = Trial(name, means.error, len(group), means, *leads)
        found.setdefault((circuit, setting_title(problem, "", design, encoding)), []).append(trial)
    return {key: sorted(each, key=lambda t: (isnan(t.error), t.error)) for key, each in found.items()}


def stops_at(each: list[Trial]) -> str:
    """The error rates, in percent, between which the lead is no longer shown."""
    known = [trial for trial in each if not (isnan(trial.error) or trial.lead.untested)]
    if not (ahead := [trial.error for trial in known if trial.lead.shown]):
        return ""
    if beyond := [trial.error for trial in known if trial.error > ahead[-1]]:
        return f"{100 * ahead[-1]:.3g} to {100 * beyond[0]:.3g}"
    return f"over {100 * ahead[-1]:.3g}" if ahead[-1] else "not tried"


def circuit_table(found: dict[tuple[str, str], list[Trial]]) -> Table:
    rows = [
        entries(
            circuit, title, t.backend, t.verdict, number(100 * t.error, ".3g"), t.runs, f"{t.means.all_shots:.0f}",
            number(t.means.mean_raw_gap),
            *control_texts({name: getattr(t.means, f"mean_{gap}") for gap, name in CONTROLS.items()}, [t.means]),
            *map(number, (t.lead.mean, t.lead.low, t.lead.high)), stops_at(each) if t is each[0] else "",
        )
        for (circuit, title), each in found.items()
        for t in each
    ]  # fmt: skip
    headings = ["circuit", "settings", "backend", "beats its control", "error (%)", "runs", "shots", "raw gap"]
    headings += [*CONTROLS.values(), "lead", "from", "to", "stops at error (%)"]
    table = Table("circuits", "Each circuit against its own control, at equal shots", headings, rows, _NOTE, 4)
    return table.flagged([trial.means] for each in found.values() for trial in each)
