"""Any dimod sampler as a source of shots. No budget or ledger applies."""

import json
from typing import Any

import numpy as np

from slackfree.backends.backend import Backend, Platform
from slackfree.basics import SOLVERS, Bits, InputError
from slackfree.basics.parts import DIMOD
from slackfree.basics.registry import can_take, kind_of, unknown
from slackfree.circuits import Circuit
from slackfree.circuits.annealing import Annealing
from slackfree.devices import Layout

CLASSICAL = ("dimod.reference.samplers", "dwave.samplers", "neal", "tabu", "greedy", "openjij")
"""Packages whose samplers are known to run on this computer."""


class Annealer(Backend):
    job_ids: list[str]

    def __init__(self, sampler: Any, name: str, options: str | None = None) -> None:
        if isinstance(sampler, type):
            if not can_take(sampler, 0):
                raise SOLVERS.broken(name, "is a class that needs arguments; give a sampler that is made from it")
            sampler = sampler()
        if hasattr(sampler, "nodelist"):
            raise SOLVERS.broken(name, "takes only the couplers of its own chip; wrap it in an EmbeddingComposite")
        self.sampler, self.name, self.options = sampler, name, json.loads(options or "{}")
        self.parameters = list(sampler.parameters or ())
        for option in self.options.keys() - set(self.parameters):
            raise InputError(unknown("sampler option", option, self.parameters or ["none"]))
        self.platform, self.identity, self.job_ids = _platform(sampler), DIMOD + type(sampler).__name__, []

    def gate_counts(self, circuit: Circuit, layout: Layout) -> tuple[None, None]:
        return None, None

    def sample(self, circuit: Circuit, layout: Layout, shots: int, seed: int) -> Bits:
        """A sampler may give fewer shots. Of more, the lowest are kept."""
        import dimod

        assert isinstance(circuit, Annealing)
        qubo, pairs = circuit.qubo, circuit.qubo.pairs.tocoo()
        model = dimod.BQM.from_numpy_vectors(qubo.linear, (pairs.row, pairs.col, pairs.data), qubo.constant, "BINARY")
        usual = {"num_reads": shots, "seed": int(np.random.default_rng([seed, 3]).integers(2**31))}
        options = {name: value for name, value in usual.items() if name in self.parameters}
        samples = self.sampler.sample(model, **options | self.options)
        if not isinstance(samples, dimod.SampleSet) or set(samples.variables) < set(model.variables):
            found = "lacks some" if isinstance(samples, dimod.SampleSet) else f"is {kind_of(samples)}"
            raise SOLVERS.broken(self.name, f"must return a SampleSet of every variable, and what it returned {found}")
        if self.cost_is_unknown and "problem_id" in samples.info:
            self.job_ids.append(str(samples.info["problem_id"]))
        record = samples.change_vartype("BINARY", inplace=False).record
        lowest = np.argsort(record.energy, kind="stable")[:shots]
        columns = [samples.variables.index(variable) for variable in model.variables]
        return np.repeat(record.sample[lowest][:, columns], record.num_occurrences[lowest], axis=0)[:shots]


def _platform(sampler: Any) -> Platform:
    """A composite is what its children are. A sampler that is not known to be free may be billed."""
    if children := getattr(sampler, "children", None):
        platforms = {_platform(child) for child in children}
        return platforms.pop() if len(platforms) == 1 else "external"
    if type(sampler).__module__.startswith(CLASSICAL) or type(sampler).__name__.startswith("Mock"):
        return "classical"
    return "hardware" if (sampler.properties or {}).get("category") == "qpu" else "external"
