"""What the settings must know of a user's own parts: which they are, what follows from them, and what fits."""

import json
from typing import Any

from slackfree.basics.errors import InputError, listed
from slackfree.basics.parts import (
    BASELINES,
    BESIDE_PARTS,
    ENCODINGS,
    ENGINE_ANSATZES,
    METHODS,
    OPTIMIZERS,
    PARTS,
    SOLVERS,
    STRATEGIES,
    split_backend,
)
from slackfree.basics.registry import can_take

Values = dict[str, Any]
"""Settings by their names."""

_NO_PARTS = BESIDE_PARTS | {"encoding": tuple(BASELINES.built_in)}
"""A baseline is its own encoding."""
_IN_WORDS = {
    "ansatz": "an ansatz of your own",
    "mixer": "a mixer",
    "angles": "angles",
    "train_on": "--train-on device",
    "penalty": "a penalty of your own",
}
"""The options that only some solvers can follow. `Solver.takes` names its own."""


def is_dimod_sampler(part: object) -> bool:
    """The sampler or its class. Only whoever has one needs dimod."""
    return hasattr(part, "sample_qubo")


def is_penalty(encoding: str) -> bool:
    """An encoding can be called with one argument, and a penalty needs two."""
    if encoding in ENCODINGS.built_in or encoding in BASELINES.built_in:
        return False
    part = ENCODINGS.load(encoding)
    return can_take(part, 2) and not can_take(part, 1)


def penalty_name(function: object) -> str:
    """It is kept as the run's encoding."""
    name = ENCODINGS.name_of(function)
    ENCODINGS.check_function(name, "the residuals", "the multipliers")
    return name


def own_parts(values: Values) -> dict[str, Any]:
    """By name, each part that is not built in. An unknown name is refused."""
    found = {}
    for option, registry in PARTS.items():
        name, others = values.get(option), _NO_PARTS.get(option, ())
        if option == "backend" and name is not None:
            name, _ = split_backend(name)
        if name is not None and name not in registry.built_in and name not in others:
            found[name] = registry.load(name, others if option != "encoding" else ())
    return found


def with_their_defaults(values: Values) -> Values:
    """The settings that follow from the user's own parts, where they are not named. The row then says what ran."""
    names = ("solver", "encoding", "ansatz", "angles")
    if not all(isinstance(values[name], str | None) for name in names if name in values):
        return values
    asked, defaults = _asked_for(values), dict[str, Any]()
    if not asked:
        return values
    takes = _taken_by(values.get("solver") or "vqe")
    if asked - {"penalty"} and "train_on" in takes:
        defaults["optimizer"] = "spsa"
    if "penalty" in asked:
        defaults["pretrain"] = "none"
    if layers := _layers_in(values):
        defaults["depth"] = int(layers)
    return defaults | values


def check_own_parts(values: Values) -> None:
    own = own_parts(values)
    if values["encoding"] in BASELINES.built_in and values["encoding"] != values["method"]:
        ENCODINGS.check(values["encoding"])
    for registry, arguments in (
        (METHODS, ["the oracle"]),
        (ENCODINGS, ["the residuals", "the multipliers"] if is_penalty(values["encoding"]) else ["the priced model"]),
        (SOLVERS, ["the task"]),
        (STRATEGIES, ["the default strategy"]),
        (OPTIMIZERS, ["the loss", "the first angles"]),
    ):
        name = values[registry.kind]
        if name in own and not is_dimod_sampler(own[name]) and not hasattr(own[name], "minimize"):
            registry.check_function(name, *arguments)
    if asked := _asked_for(values):
        _check_fit(values, asked)


def _check_fit(values: Values, asked: set[str]) -> None:
    solver, takes = values["solver"], _taken_by(values["solver"])
    for option in sorted(asked - takes):
        able = listed([name for name in SOLVERS.built_in if option in _taken_by(name)], "or")
        raise InputError(f"The {solver} solver does not take {_IN_WORDS[option]}; choose --solver {able}.")
    if (sampled := sorted(asked - {"penalty"})) and "train_on" in takes and values["optimizer"] == "gradient":
        raise InputError(f"There is no analytic gradient with {_IN_WORDS[sampled[0]]}; choose --optimizer spsa.")
    if "penalty" in asked and values["pretrain"] != "none":
        raise InputError("Classical annealing cannot follow a penalty of your own; choose --pretrain none.")
    if "train_on" in asked and (values["start"] or values["strategy"]):
        raise InputError("--train-on device trains one circuit and is no search, so it takes no start or strategy.")
    if (layers := _layers_in(values)) and layers != values["depth"]:
        raise InputError(
            f"--angles needs a gamma and a beta for each layer, which at depth {values['depth']} is "
            f"{2 * values['depth']} numbers, and it has {2 * layers:g}."
        )


def _asked_for(values: Values) -> set[str]:
    # A baseline is its own encoding, whichever a grid names.
    is_baseline = str(values.get("method")) in BASELINES.built_in
    asked = {
        "ansatz": (values.get("ansatz") or "auto") not in ENGINE_ANSATZES,
        "mixer": values.get("mixer") is not None,
        "angles": values.get("angles") is not None,
        "train_on": values.get("train_on") == "device",
        "penalty": not is_baseline and is_penalty(values.get("encoding") or "hinge"),
    }
    return {option for option, is_asked in asked.items() if is_asked}


def _taken_by(solver: str) -> set[str]:
    """A user's own solver is shown every setting, and decides for itself."""
    part = SOLVERS.load(solver)
    takes = () if is_dimod_sampler(part) else getattr(part, "takes", None)
    return set(_IN_WORDS if takes is None else takes)


def _layers_in(values: Values) -> float | None:
    """Half the number of the angles, where those are a gamma and a beta for each layer."""
    solver = values.get("solver") or "vqe"
    if not values.get("angles") or solver not in SOLVERS.built_in or "mixer" not in _taken_by(solver):
        return None
    return len(json.loads(values["angles"])) / 2
