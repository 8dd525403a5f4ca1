"""The fields of `solve --json`, and of the rows of the store."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Answer(NamedTuple):
    objective: float
    gap: float | None
    solution: Any


@dataclass(frozen=True, kw_only=True, repr=False)
class Fields:
    """docs/results.md describes each field. Objectives and bounds are in the user's sense and units."""

    run_id: str
    instance: str
    problem: str
    sense: str
    variables: int
    size: int
    constraints: int
    model_id: str
    suites: list[str] = field(default_factory=list)

    method: str
    encoding: str
    solver: str
    backend: str
    platform: str
    depth: int
    shots: int
    seed: int

    status: str
    error: str | None = None
    note: str | None = None

    qubits: int | None = None
    slack_qubits: int
    fixed_by_proof: int | None = None
    fixed_by_guess: int | None = None
    optimum_kept: bool | None = None

    dual_id: str | None = None
    dual_bound: float | None = None
    closed_by_dual: bool = False
    oracle_calls: int | None = None

    reference: float | None = None
    reference_proven: bool = False
    reference_source: str | None = None
    model_infeasible: bool = False

    raw_objective: float | None = None
    raw_gap: float | None = None
    raw_solution: Any = None
    feasible_share: float | None = None
    optimum_share: float | None = None
    repaired_objective: float | None = None
    repaired_gap: float | None = None
    repaired_solution: Any = None

    uniform_raw_gap: float | None = None
    uniform_repaired_gap: float | None = None
    warm_raw_gap: float | None = None
    warm_repaired_gap: float | None = None

    circuit_depth: int | None = None
    two_qubit_gates: int | None = None
    cost_usd: float | None = 0.0
    task_arn: str | None = None

    training_samples: int = 0
    seconds_dual: float = 0.0
    seconds_train: float = 0.0
    seconds_sample: float = 0.0
    seconds_score: float = 0.0

    created: str
    settings: Any
    versions: Any

    read_as: str | None = None
    rounds: int | None = None
    start_gap: float | None = None
    training_raw_gap: float | None = None
    held_rows: int | None = None
    held_share: float | None = None
    unloaded_share: float | None = None
    register: Any = None
    continuous: int | None = None
    error_rate: float | None = None

    twin_raw_gap: float | None = None
    annealing_samples: int | None = None
    annealing_raw_gap: float | None = None
    p_value: float | None = None
    implied_integers: int | None = None
    implied_names: list[str] | None = None
    start_objective: float | None = None
    solutions: Any = None
    by_constraint: Any = None
    nearest: Any = None
    clash: list[str] | None = None
    failed_cost_usd: float | None = None
    qpu_seconds: float | None = None
    reservation: str | None = None

    control_objectives: Any = None
    dive_raw_gap: float | None = None
    proven_objective: float | None = None
    repaired_first: bool | None = None
    circuits: int | None = None
    device_cost_usd: float | None = None
    all_shots: int | None = None
    source: str | None = None
    flow_run_id: str | None = None

    @property
    def answer(self) -> Answer | None:
        """The one that is shown first and saved: the best shot, or under `repair` a better repaired one."""
        if self.repaired_first and self.repaired_objective is not None:
            return Answer(self.repaired_objective, self.repaired_gap, self.repaired_solution)
        return None if self.raw_objective is None else Answer(self.raw_objective, self.raw_gap, self.raw_solution)

    @property
    def trained_on_device(self) -> bool:
        return bool(self.settings.get("train_on") == "device")

    def is_better(self, objective: float | None, other: float | None) -> bool:
        """In the model's sense. Any objective is better than none."""
        if objective is None or other is None:
            return objective is not None
        return objective > other if self.sense == "max" else objective < other
