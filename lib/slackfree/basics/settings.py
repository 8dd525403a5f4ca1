"""Everything that decides a run's result, other than the problem."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal, Protocol, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from slackfree.basics.errors import InputError
from slackfree.basics.parts import BACKENDS, BASELINES, ENCODINGS, METHODS, SOLVERS, STRATEGIES, UNSEEDED, split_backend
from slackfree.basics.registry import unknown

_ALWAYS_NAMED = frozenset({
    "method", "encoding", "solver", "backend", "qubits", "depth", "shots", "seed", "optimizer", "steps", "restarts",
    "cvar", "penalty", "feedback", "rows", "dual_calls", "compiler", "reference_seconds",
})  # fmt: skip
"""The first release's ids hold these even at their defaults. Never add to them."""
FREE_CIRCUITS = 20
"""What `circuits="auto"` takes where no cap decides. The published figures are for this many."""
DUAL_SHARE = 0.25
"""The most of a time limit that the dual may take."""


class Options(BaseModel):
    """Frozen, validated options whose errors are one sentence."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(self._explain(error)) from None

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        first = error.errors()[0]
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            return str(cause)
        name = str(first["loc"][0])
        if first["type"] == "extra_forbidden":
            return unknown("setting", name, cls.model_fields)
        return f"{first['input']!r} is no value for {name}: {first['msg'].replace('Input', 'it', 1)}."


class Settings(Options):
    """The options that decide a result. Each is a keyword of `solve`, and a flag of the commands.

    Raises:
        InputError: A name is unknown, a value is out of range, or two options do not go together.
    """

    method: str = "subgradient"
    """A dual method (subgradient, stochastic, dual-averaging, bundle, cutting-plane, augmented, lp) or a
    baseline (slack, penalty, unbalanced). A general program takes lp unless one is named."""
    encoding: str = "hinge"
    """How multipliers become an energy: hinge, quadratic or lagrangian. A baseline is its own encoding."""
    solver: str = "vqe"
    """vqe, qaoa, ramp (untrained QAOA, in rounds), adiabatic (neutral atoms, for independent sets), or a classical
    yardstick: anneal or exact."""
    backend: str = "local"
    """Where the final shots come from: local, aer, noisy[:DEVICE@FACTOR], braket:local, braket:ARN, ibm:NAME or
    ibm:fake_NAME."""
    qubits: Annotated[int, Field(ge=1)] | Literal["device"] | None = None
    """Reduce the problem to at most this many qubits; 'device' takes the number from the backend."""
    depth: Annotated[int, Field(ge=0, le=50)] = 1
    """CZ layers for vqe (0 to 4), or layers for qaoa and ramp. By default the device's errors set the ramp's."""
    shots: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    """Final shots, for the circuit and for each control."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Seeds every random choice."""
    optimizer: Literal["gradient", "cobyla"] = "gradient"
    """gradient: analytic gradients from the warm start. cobyla: the conventional loop, from a cold start."""
    steps: Annotated[int, Field(ge=0, le=10_000_000)] | None = None
    """Optimiser steps in each phase. By default they follow the problem's type and size."""
    restarts: Annotated[int, Field(ge=1, le=1024)] | None = None
    """Circuits trained side by side; the one with the lowest trained energy is sampled."""
    cvar: Annotated[float, Field(gt=0, le=1)] | None = None
    """The share of lowest energies whose mean is minimised."""
    penalty: Annotated[float, Field(gt=0, le=1e9)] = 1.0
    """A factor on every penalty weight derived from the data."""
    feedback: bool | None = None
    """Let violations in training move weights and add subtour cuts. By default on for hinge and quadratic."""
    rows: Literal["edges", "cliques"] = "edges"
    """A graph's constraints. Cliques give a stronger bound."""
    dual_calls: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    """The most oracle calls that the dual method may make. By default the problem's size sets them."""
    compiler: Literal["native", "service"] = "native"
    """Who turns a circuit into a QPU's gates: slackfree, verbatim, or the Braket service."""
    reference_seconds: Annotated[float, Field(ge=0)] = 5.0
    """HiGHS's time limit where no optimum is known. 0 asks for no search."""
    rounds: Annotated[int, Field(ge=1, le=1_000_000)] | Literal["auto"] = 1
    """Cores to solve in turn, each around the current point. auto goes on until the bound proves the answer or
    progress stalls. It is the default of solve on a free backend; elsewhere that is 1."""
    time_limit: Annotated[float, Field(gt=0)] | None = None
    """Search for this long, or until a proof, and return the best shot so far."""
    ansatz: Literal["auto", "chain", "conserving"] = "auto"
    """vqe's circuit. conserving cannot break the one-hot and exactly-k rows that it holds."""
    pretrain: Literal["anneal", "none"] = "anneal"
    """Whether classical annealing comes before vqe. With none, only optimiser steps on its own shots move an angle."""
    controls: bool = True
    """Give coins, the warm start and any twin the same rounds. Without them all the time goes to the search, and no
    win is claimed."""
    start: Annotated[str, Field(min_length=1)] | None = None
    """A saved answer to take as the first point: .sol, .csv or .json. It may be partial, or infeasible."""
    solutions: Annotated[int, Field(ge=1, le=10_000)] | None = None
    """Give up to this many of the best distinct feasible shots, over all rounds."""
    strategy: Annotated[str, Field(min_length=1)] | None = None
    """Your own rules for the rounds, as module:function. It is given the default strategy, and returns yours."""
    circuits: Annotated[int, Field(ge=1, le=10_000)] | Literal["auto"] = 1
    """In each round, and sent as one task. auto takes what the cap and the device allow, and 20 where it is free."""
    sampler_options: Annotated[str, Field(min_length=1)] | None = None
    """For IBM's sampler, as JSON, such as {"twirling": {"enable_measure": true}}. Dynamical decoupling is on unless
    they turn it off."""

    @model_validator(mode="before")
    @classmethod
    def _baseline_is_its_own_encoding(cls, values: dict[str, Any]) -> dict[str, Any]:
        method, encoding = values.get("method"), values.get("encoding", "hinge")
        if isinstance(method, str) and method in BASELINES.built_in and isinstance(encoding, str):
            ENCODINGS.check(encoding, also=[method])
            return values | {"encoding": method}
        return values

    @field_validator("seed", mode="before")
    @classmethod
    def _no_seed_is_the_default(cls, seed: Any) -> Any:
        """A random one would buy a paid run again at each retry."""
        return 0 if seed is None else seed

    @field_validator("sampler_options", mode="before")
    @classmethod
    def _options_in_one_spelling(cls, given: Any) -> Any:
        """A dictionary serves too. The same options must name the same purchase, however they are written."""
        if given is None:
            return None
        try:
            options = json.loads(given) if isinstance(given, str) else given
            if isinstance(options, dict):
                return json.dumps(options, sort_keys=True, allow_nan=False) if options else None
        except (TypeError, ValueError):
            pass
        raise InputError(f'--sampler-options takes a JSON object, such as {{"twirling": {{}}}}, not {given!r}.')

    @model_validator(mode="after")
    def _known_and_compatible(self) -> Settings:
        METHODS.check(self.method, also=BASELINES.built_in)
        if not self.is_baseline:
            ENCODINGS.check(self.encoding)
        elif self.start or self.strategy:
            option = "start" if self.start else "strategy"
            raise InputError(f"The {self.method} baseline has no rounds, and so takes no {option}.")
        if self.strategy:
            STRATEGIES.check(self.strategy)
        if check := getattr(SOLVERS.load(self.solver), "check_settings", None):
            check(self)
        BACKENDS.check(split_backend(self.backend)[0])
        if self.sampler_options and not self.backend.startswith("ibm:"):
            raise InputError(f"--sampler-options is for a device of IBM's, and the backend is {self.backend}.")
        self.check_solver_fits_backend()
        return self

    def check_solver_fits_backend(self) -> None:
        if self.machine == "classical" and self.backend != "local":
            raise InputError(f"The {self.solver} solver has no circuit to send to {self.backend}.")

    @property
    def machine(self) -> str:
        """What the solver's circuit runs on. A solver that is a bare function has gates."""
        return str(getattr(SOLVERS.load(self.solver), "machine", "gates"))

    @property
    def is_baseline(self) -> bool:
        return self.method in BASELINES.built_in

    @property
    def shapes_rounds(self) -> bool:
        """Whether the user has asked for something that only a search can give."""
        return bool(self.start or self.strategy) or self.circuits != 1

    @property
    def circuits_a_round(self) -> int:
        """On a paid device, a quote settles `auto` before any round is planned."""
        return FREE_CIRCUITS if self.circuits == "auto" else self.circuits

    @property
    def uses_feedback(self) -> bool:
        return self.encoding in ("hinge", "quadratic") if self.feedback is None else self.feedback

    @property
    def dual(self) -> DualSettings:
        seed = 0 if self.method in UNSEEDED else self.seed
        return DualSettings(
            self.method, self.rows, self.dual_calls, seed, self.time_limit and DUAL_SHARE * self.time_limit
        )

    @property
    def identity(self) -> dict[str, Any]:
        """What names a run. A later setting counts only away from its default, so adding one changes no id."""
        fields = type(self).model_fields
        named = {name: value for name, value in self if name in _ALWAYS_NAMED or value != fields[name].default}
        return named | {"dual_calls": self.dual.identity["calls"]}

    @property
    def training(self) -> dict[str, Any]:
        """The settings that the trained circuit depends on, given the qubits that it is laid on."""
        later = ("backend", "shots", "compiler", "reference_seconds", "controls", "solutions", "sampler_options")
        return {name: value for name, value in self.identity.items() if name not in later}


class _HasCliques(Protocol):
    def with_cliques(self) -> Self: ...


P = TypeVar("P", bound=_HasCliques)


@dataclass(frozen=True)
class DualSettings:
    """The part of the settings that the dual depends on, so that one dual serves many runs."""

    method: str = "subgradient"
    rows: str = "edges"
    calls: int | None = None
    seed: int = 0
    seconds: float | None = None

    @property
    def identity(self) -> dict[str, Any]:
        """The first release's ids write the default number of calls as 1000, so that number itself is set apart."""
        named = {name: value for name, value in asdict(self).items() if name != "seconds" or value}
        return named | {"calls": {None: 1000, 1000: "1000"}.get(self.calls, self.calls)}

    def formulate(self, problem: P) -> P:
        return problem.with_cliques() if self.rows == "cliques" else problem
