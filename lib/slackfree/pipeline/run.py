"""A problem with its settings, and the names that follow from their content."""

import platform
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache, cached_property
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from slackfree.backends import Backend
from slackfree.basics import ALGORITHMS, Settings, digest
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.solvers import Solver, solver_of

_PACKAGES = ("slackfree", "numpy", "scipy", "numba", "highspy", "clarabel", "qiskit", "qiskit-aer", "amazon-braket-sdk")


@cache
def versions() -> dict[str, str]:
    found = {"algorithms": str(ALGORITHMS), "python": platform.python_version()}
    for package in _PACKAGES:
        try:
            found[package] = version(package)
        except PackageNotFoundError:
            continue
    return found


@dataclass(frozen=True, eq=False)
class Run:
    problem: Problem
    settings: Settings
    backend: Backend
    suites: tuple[str, ...] = ()
    stored_id: str | None = None
    """A paid run keeps the id that it began with, in whichever version it goes on."""
    circuits: int | None = None
    """What a quote has made of `circuits="auto"`. The run's id stays the same, whatever the cap allowed."""
    source: str | None = None
    """The file that its problem came from."""
    flow_run_id: str | None = None

    def with_seed(self, seed: int) -> "Run":
        return replace(self, settings=self.settings.model_copy(update={"seed": seed}))

    def _hash(self, *parts: Any) -> str:
        return digest(ALGORITHMS, self.problem.fingerprint, *parts)

    @cached_property
    def id(self) -> str:
        return self.stored_id or self._id_at(ALGORITHMS)

    @cached_property
    def earlier_ids(self) -> set[str]:
        """What earlier versions of the algorithms called this very run."""
        return set(map(self._id_at, range(1, ALGORITHMS)))

    def _id_at(self, algorithms: int) -> str:
        backend = self.backend.identity or self.settings.backend
        named = self.settings.identity | {"backend": backend}
        if self.backend.paid and self.depth_follows_device:
            # Another day's calibration may choose other layers, which must not buy the same run again.
            named["depth"] = "device"
        return digest(algorithms, self.problem.fingerprint, self.problem.known, named)

    @property
    def depth_follows_device(self) -> bool:
        return self.solver.depth is not None and "depth" not in self.settings.model_fields_set

    @property
    def dual_id(self) -> str | None:
        return None if self.settings.is_baseline else self._hash("dual", self.settings.dual.identity)

    @property
    def training_id(self) -> str:
        chip = self.backend.chip
        return self._hash("train", self.settings.training, chip and chip.fingerprint, self.width)

    @property
    def reference_id(self) -> str:
        return self._hash("reference", self.problem.known, self.settings.reference_seconds)

    @property
    def width(self) -> int | None:
        return self.backend.width(self.settings)

    @property
    def solver(self) -> Solver:
        return solver_of(self.settings.solver)

    @property
    def may_search(self) -> bool:
        """`Search.needed` then says whether it does."""
        settings = self.settings
        has_rules = self.solver.cores is not None or settings.shapes_rounds
        return not settings.is_baseline and not settings.trains_on_device and (settings.rounds != 1 or has_rules)

    @property
    def in_rounds(self) -> bool:
        return self.may_search or self.settings.trains_on_device

    @property
    def has_gates(self) -> bool:
        return self.solver.machine not in ("atoms", "annealer")

    @property
    def title(self) -> str:
        settings = self.settings
        how = settings.method if settings.is_baseline else f"{settings.method}/{settings.encoding}"
        return f"{self.problem.name} {how} seed {settings.seed}"

    def result(self, status: str, **outcome: Any) -> Result:
        """The row's fields that are known before any work, with whatever is known since."""
        problem, settings, backend = self.problem, self.settings, self.backend
        result = Result(
            run_id=self.id,
            **problem.describe(),
            read_as=problem.read_as,
            model_id=problem.model_id,
            suites=list(self.suites),
            method=settings.method,
            encoding=settings.encoding,
            solver=settings.solver,
            backend=str(backend.identity) if settings.machine == "annealer" else settings.backend,
            depth=settings.depth,
            shots=settings.shots,
            circuits=self.circuits or (settings.circuits_a_round if self.in_rounds else 1),
            seed=settings.seed,
            settings=settings.model_dump(),
            platform=backend.platform,
            error_rate=getattr(backend, "error_rate", None) if self.has_gates else None,
            status=status,
            created=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            versions=versions() | settings.code,
            source=self.source,
            flow_run_id=self.flow_run_id,
        )
        result = replace(result, implied_integers=result.implied_integers or 0)
        if backend.cost_is_unknown:
            result = replace(result, cost_usd=None, task_arn=backend.job_ids[-1] if backend.job_ids else None)
        return replace(result, **outcome)
