"""Everything that decides a run's result, other than the problem."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal, Protocol, Self, TypeVar

import numpy as np
from pydantic import Field, PrivateAttr, field_validator, model_validator

from slackfree.basics.arrays import Vector
from slackfree.basics.errors import InputError
from slackfree.basics.fingerprint import fingerprint
from slackfree.basics.options import Options
from slackfree.basics.own_parts import (
    check_own_parts,
    is_dimod_sampler,
    is_penalty,
    own_parts,
    penalty_name,
    with_their_defaults,
)
from slackfree.basics.parts import BASELINES, ENCODINGS, ENGINE_ANSATZES, SOLVERS, UNSEEDED
from slackfree.basics.registry import GIVEN

_ALWAYS_NAMED = frozenset({
    "method", "encoding", "solver", "backend", "qubits", "depth", "shots", "seed", "optimizer", "steps", "restarts",
    "cvar", "penalty", "feedback", "rows", "dual_calls", "compiler", "reference_seconds",
})  # fmt: skip
"""The first release's ids hold these even at their defaults. Never add to them."""
FREE_CIRCUITS = 20
"""What `circuits="auto"` takes where no cap decides. The published figures are for this many."""
DUAL_SHARE = 0.25
"""The most of a time limit that the dual may take."""


class Settings(Options):
    """The options that decide a result. Each is a keyword of `solve`, and a flag of the commands.

    Raises:
        InputError: A name is unknown, a value is out of range, or two options do not go together.
    """

    method: str = "subgradient"
    """A dual method (subgradient, stochastic, dual-averaging, bundle, cutting-plane, augmented, lp) or a
    baseline (slack, penalty, unbalanced). A general program takes lp unless one is named."""
    encoding: str = "hinge"
    """How multipliers become an energy: hinge, quadratic, lagrangian, or a penalty of your own. A baseline is its
    own encoding."""
    solver: str = "vqe"
    """vqe, qaoa, ramp (untrained QAOA, in rounds), adiabatic (neutral atoms, for independent sets), a classical
    yardstick (anneal or exact), or a dimod sampler as module:name."""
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
    optimizer: str = "gradient"
    """gradient (analytic), spsa, cobyla, cobyqa, nelder-mead, powell, or your own as module:function. cobyla is the
    conventional loop, from a cold start. Where there is no analytic gradient, the default is spsa."""
    steps: Annotated[int, Field(ge=0, le=10_000_000)] | None = None
    """Optimiser steps in each phase. By default they follow the problem's type and size, and are 50 on a device."""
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
    ansatz: str = "auto"
    """vqe's circuit: auto, chain, conserving (which cannot break the one-hot and exactly-k rows that it holds),
    efficient_su2, real_amplitudes, or your own Qiskit circuit as module:name."""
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
    """For IBM's sampler or a dimod sampler, as JSON, such as {"twirling": {"enable_measure": true}}. IBM's dynamical
    decoupling is on unless they turn it off."""
    train_on: Literal["simulator", "device"] = "simulator"
    """Where the optimiser's shots come from. With device they are the backend's own, and each step is a round."""
    mixer: Annotated[str, Field(min_length=1)] | None = None
    """For qaoa and ramp, as module:name: a Qiskit operator, a circuit with one parameter, or a function from a number
    of qubits to either."""
    angles: Annotated[str, Field(min_length=1)] | None = None
    """The ramp's angles, or where vqe and qaoa start. For qaoa and ramp they are gamma and beta of each layer in
    turn, such as 0.4,-0.3."""

    _code: dict[str, str] = PrivateAttr(default_factory=dict)

    @classmethod
    def _as_text(cls, values: dict[str, Any]) -> dict[str, Any]:
        if callable(values.get("penalty")):
            if "encoding" in values:
                raise InputError("A penalty of your own is the run's encoding, so give only one of the two.")
            values = dict(values)
            values["encoding"] = penalty_name(values.pop("penalty"))
        return with_their_defaults(super()._as_text(values))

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

    @model_validator(mode="after")
    def _known_and_compatible(self) -> Settings:
        if self.is_baseline and (self.start or self.strategy):
            option = "start" if self.start else "strategy"
            raise InputError(f"The {self.method} baseline has no rounds, and so takes no {option}.")
        check_own_parts(dict(self))
        if check := getattr(SOLVERS.load(self.solver), "check_settings", None):
            check(self)
        if self.sampler_options and not self.backend.startswith("ibm:") and self.machine != "annealer":
            raise InputError(f"--sampler-options is for a device of IBM's, and the backend is {self.backend}.")
        self.check_solver_fits_backend()
        # It is taken once, since a part may change its own state as it runs.
        named = {name: part for name, part in own_parts(dict(self)).items() if name not in GIVEN}
        self._code = self._code or {name: fingerprint(part) for name, part in named.items()}
        return self

    def check_solver_fits_backend(self) -> None:
        if self.machine in ("classical", "annealer") and self.backend != "local":
            raise InputError(f"The {self.solver} solver has no circuit to send to {self.backend}.")

    def __getstate__(self) -> dict[Any, Any]:
        """Parts that a worker could not import travel with their names."""
        names = {option: name for option, name in self if isinstance(name, str)}
        carried = own_parts({key: name for key, name in names.items() if name in GIVEN or name.startswith("__main__:")})
        return super().__getstate__() | {"given": carried}

    def __setstate__(self, state: dict[Any, Any]) -> None:
        GIVEN.update(state.get("given", {}))
        super().__setstate__(state)

    def defaulting_to(self, **values: Any) -> Self:
        """With these values, which do not count as named by the user."""
        changed = self.model_copy(update=values)
        changed.model_fields_set.intersection_update(self.model_fields_set)
        return changed

    @property
    def code(self) -> dict[str, str]:
        """The fingerprint of each part of the user's that is named as `module:attribute`. Any other's name has it."""
        return self._code

    @property
    def machine(self) -> str:
        """What the solver's circuit runs on. A solver that is a bare function has gates."""
        solver = SOLVERS.load(self.solver)
        return "annealer" if is_dimod_sampler(solver) else str(getattr(solver, "machine", "gates"))

    @property
    def has_own_ansatz(self) -> bool:
        return self.ansatz not in ENGINE_ANSATZES

    @property
    def has_own_penalty(self) -> bool:
        return is_penalty(self.encoding)

    @property
    def trains_on_device(self) -> bool:
        return self.train_on == "device"

    @property
    def given_angles(self) -> Vector | None:
        return None if self.angles is None else np.array(json.loads(self.angles))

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
        seconds = self.time_limit and DUAL_SHARE * self.time_limit
        return DualSettings(self.method, self.rows, self.dual_calls, seed, seconds, self.code.get(self.method))

    @property
    def identity(self) -> dict[str, Any]:
        """What names a run. A later setting counts only away from its default, so adding one changes no id."""
        fields = type(self).model_fields
        named = {name: value for name, value in self if name in _ALWAYS_NAMED or value != fields[name].default}
        if self.code:
            named["code"] = self.code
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
    code: str | None = None
    """The fingerprint of a user's own method."""

    @property
    def identity(self) -> dict[str, Any]:
        """The first release's ids write the default number of calls as 1000, so that number itself is set apart."""
        named = {name: value for name, value in asdict(self).items() if name not in ("seconds", "code") or value}
        return named | {"calls": {None: 1000, 1000: "1000"}.get(self.calls, self.calls)}

    def formulate(self, problem: P) -> P:
        return problem.with_cliques() if self.rows == "cliques" else problem
