"""slackfree as a dimod sampler. This is the one module that needs dimod."""

from typing import Any

import dimod
import numpy as np

from slackfree.api.solving import prepare, solve_run
from slackfree.basics import Settings, Spending
from slackfree.pipeline import Result, Run, compute, run_of

_OPTIONS = (*Settings.model_fields, *Spending.model_fields, "store")


class SlackfreeSampler(dimod.Sampler):  # type: ignore[misc]
    """Takes `solve`'s options, here or with each call; `num_reads` is `shots`.

    The samples are the measured shots, feasible or not, and `info["result"]` is the run's row. Of several rounds they
    are those of the round that gave the answer. A paid backend gives its best shot alone.
    """

    def __init__(self, **options: Any) -> None:
        self.options = options

    def __repr__(self) -> str:
        return f"SlackfreeSampler({', '.join(f'{name}={value!r}' for name, value in self.options.items())})"

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {name: [] for name in (*_OPTIONS, "num_reads")}

    @property
    def properties(self) -> dict[str, Any]:
        return {"options": dict(self.options)}

    def sample(self, bqm: Any, **options: Any) -> Any:
        """Solve a `BinaryQuadraticModel` with `solve`'s options, and return a `SampleSet`."""
        samples, vectors = self._sampled(bqm, options)
        return dimod.SampleSet.from_samples_bqm(samples, bqm, **vectors)

    def sample_cqm(self, cqm: Any, **options: Any) -> Any:
        """The same for a `ConstrainedQuadraticModel`, whose constraints take no slack qubits."""
        samples, vectors = self._sampled(cqm, options)
        return dimod.SampleSet.from_samples_cqm(samples, cqm, **vectors)

    def _sampled(self, model: Any, given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        options, labels = self.options | self.remove_unknown_kwargs(**given), list(model.variables)
        if not labels:
            return (np.empty((1, 0), dtype=np.int8), labels), {}
        if "num_reads" in options:
            options["shots"] = options.pop("num_reads")
        store = options.pop("store", "results")
        spending = Spending(**{name: options.pop(name) for name in Spending.model_fields if name in options})
        run = prepare(model, **options)
        run.backend.check_caps(spending)
        counts: dict[tuple[float, ...], int] = {}
        result = solve_run(run, spending, store) if run.backend.paid or spending.dry_run else _count(run, counts)
        if result.raw_solution is not None:
            counts.setdefault(tuple(result.raw_solution.values()), 1)
        samples = np.array(list(counts)).reshape(len(counts), len(labels))
        # Bits without a completion leave their continuous variables open.
        for shot, column in np.argwhere(np.isnan(samples)):
            samples[shot, column] = np.clip(0, model.lower_bound(labels[column]), model.upper_bound(labels[column]))
        return (samples, labels), {"num_occurrences": list(counts.values()), "info": {"result": result.to_dict()}}


def _count(run: Run, counts: dict[tuple[float, ...], int]) -> Result:
    """Run it, and count the shots by the values that they give the model's variables."""
    run = run_of(run.problem, run.settings, run.backend, alone=True)
    trained, record = compute(run)
    for text, count in zip(record.counts.get("bitstrings", ()), record.counts.get("counts", ()), strict=True):
        shot = np.array([list(map(int, text))], dtype=np.uint8)
        values = tuple(run.problem.label(trained.qubit_map.lift(run.problem, shot)[0]).values())
        counts[values] = counts.get(values, 0) + count
    return record.result
