"""What is kept of a run beside its row, and those details as Python's own objects."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slackfree.circuits import Gates
from slackfree.pipeline.fields import Fields

GAPS = ("raw_gap", "uniform_raw_gap", "warm_raw_gap", "twin_raw_gap", "training_raw_gap", "dive_raw_gap")
HISTORY = (
    "round", "qubits", "cores", "shots", "raw_objective", *GAPS, "loss", "moved", "broken_rows", "training_samples",
    "seconds", "cost_usd", "task_arn",
)  # fmt: skip


@dataclass(frozen=True)
class Details:
    """A row for each of the store's detail tables."""

    trace: dict[str, Any] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    counts: dict[str, Any] = field(default_factory=dict)
    rounds: list[dict[str, Any]] = field(default_factory=list)

    def commonest_first(self) -> dict[str, int]:
        pairs = zip(self.counts.get("bitstrings") or (), self.counts.get("counts") or (), strict=True)
        return dict(sorted(pairs, key=lambda pair: -pair[1]))

    def circuit(self) -> Any:
        stored = self.parameters
        if stored.get("gate_kinds") is None:
            return None
        kinds, wires = np.array(stored["gate_kinds"], dtype=int), np.array(stored["gate_wires"], dtype=int)
        gates = Gates(stored["gate_qubits"], kinds, wires.reshape(-1, 2), np.array(stored["gate_turns"]))
        circuit = gates.to_qiskit().measure_all(inplace=False)
        circuit.metadata = {name: stored[name] for name in ("free_variables", "fixed_ones")}
        return circuit

    def history(self, row: Fields) -> Any:
        """A single round has no row of its own, so the run's stands for it."""
        rounds = self.rounds
        if not rounds and row.feasible_share is not None:
            seconds = row.seconds_train + row.seconds_sample
            rounds = [vars(row) | {"round": 1, "cores": 1, "seconds": seconds}]
        numbers = dict.fromkeys(("raw_objective", *GAPS, "loss", "cost_usd"), float)
        return _frame(rounds, columns=HISTORY).astype(numbers).set_index("round")

    def training_curve(self) -> Any:
        curve = {"evaluations": self.parameters.get("curve_samples"), "loss": self.parameters.get("curve_losses")}
        return _frame({name: values or [] for name, values in curve.items()}).set_index("evaluations")

    def multiplier_trace(self) -> Any:
        """Earlier releases kept only the last multipliers."""
        calls, path = self.trace.get("path_calls"), self.trace.get("path")
        if not calls and self.trace.get("multipliers") is not None:
            calls, path = (self.trace["calls"] or [0])[-1:], [self.trace["multipliers"]]
        frame = _frame(path or [], index=calls or []).rename_axis(index="call").add_prefix("multiplier_")
        bounds = _frame({"bound": self.trace.get("bounds") or []}, index=self.trace.get("calls") or [], dtype=float)
        return bounds.reindex(frame.index, method="ffill").join(frame)


def gates_as_columns(gates: Gates) -> dict[str, Any]:
    return {
        "gate_qubits": gates.qubits,
        "gate_kinds": gates.kinds.tolist(),
        "gate_wires": gates.wires.ravel().tolist(),
        "gate_turns": gates.turns.tolist(),
    }


def _frame(content: Any, **options: Any) -> Any:
    import pandas as pd

    return pd.DataFrame(content, **options)
