"""A benchmark from a real Jupyter kernel, with parts that only the notebook has."""

import nbformat
import pytest
from nbclient import NotebookClient

from slackfree import InputError
from slackfree_flows import benchmark

CELLS = [
    """
import numpy as np, slackfree
from dwave.samplers import SimulatedAnnealingSampler
from qiskit.circuit.library import real_amplitudes
from slackfree_flows import benchmark

def ring(qubits):
    return real_amplitudes(qubits, reps=1, entanglement="circular")

def steep(residuals, multipliers):
    return 3 * multipliers * np.maximum(residuals, 0)

def flat(oracle):
    oracle.evaluate(np.ones(oracle.size))

mine = slackfree.Knapsack(profits=[10, 13, 7], weights=[[3, 4, 2]], capacities=[6])
grid = dict(ansatz=[ring, "chain"], penalty=steep, method=flat, steps=3, seeds=2)
runs = benchmark(["cb-6-1-1", mine], **grid)
assert runs.status.tolist() == ["ok"] * 8, runs.error.tolist()
assert set(benchmark(["cb-6-1-1", mine], **grid).created) == set(runs.created)
""",
    """
def steep(residuals, multipliers):
    return 4 * multipliers * np.maximum(residuals, 0)

changed = benchmark(mine, **grid | {"penalty": steep})
assert not set(changed.run_id) & set(runs.run_id) and len(slackfree.load("results")) == 12
assert benchmark(mine, solver=SimulatedAnnealingSampler(), shots=20).platform.tolist() == ["classical"]
assert slackfree.solve(mine, ansatz=ring).raw_objective == 20
""",
]


@pytest.mark.slow
def test_a_benchmark_runs_in_a_kernel_and_prints_nothing(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    NotebookClient(notebook, timeout=400, kernel_name="python3").execute()
    assert not [cell.outputs for cell in notebook.cells if cell.outputs]
    assert (tmp_path / "results/report/index.html").exists()


@pytest.mark.parametrize(("options", "cause"), [({"penalti": 2}, "penalty"), ({"dry_run": True}, "dry run")])
def test_bad_options_are_refused_before_a_server_starts(options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        benchmark("cb-6-1-1", **options)
    assert not list(tmp_path.iterdir())
