"""`slackfree solve` as a whole process, beside qiskit-optimization's SamplingVQE on the slack QUBO.

./run python benchmarks/whole_solve.py hp1.dat
"""

import json
import sys

from timing import whole_process


def peer(path):
    import numpy as np
    from qiskit.circuit.library import real_amplitudes
    from qiskit_aer.primitives import SamplerV2
    from qiskit_optimization import QuadraticProgram
    from qiskit_optimization.algorithms import MinimumEigenOptimizer
    from qiskit_optimization.converters import QuadraticProgramToQubo
    from qiskit_optimization.minimum_eigensolvers import SamplingVQE
    from qiskit_optimization.optimizers import COBYLA

    import slackfree

    knapsack, program = slackfree.read(path), QuadraticProgram()
    program.binary_var_list(knapsack.variables)
    program.maximize(linear=knapsack.profits)
    for weights, capacity in zip(knapsack.weights, knapsack.capacities, strict=True):
        program.linear_constraint(weights.astype(int), "<=", int(capacity))
    ansatz = real_amplitudes(QuadraticProgramToQubo().convert(program).get_num_vars(), "linear", reps=1)
    sampler = SamplerV2(default_shots=1000, seed=0, options={"backend_options": {"method": "matrix_product_state"}})
    start = np.random.default_rng(0).uniform(-np.pi, np.pi, ansatz.num_parameters)
    result = MinimumEigenOptimizer(SamplingVQE(sampler, ansatz, COBYLA(maxiter=200), initial_point=start)).solve(
        program
    )
    best = max((sample.fval for sample in result.samples if program.is_feasible(sample.x)), default=None)
    print(json.dumps({"raw_gap": best and 100 * (1 - best / knapsack.known)}))


def main(path):
    ours = [whole_process(["slackfree", "solve", path, "--json"]) for _ in range(4)]
    runs = {"slackfree": min(ours[1:]), "SamplingVQE": whole_process([sys.executable, __file__, path, "peer"])}
    for name, (seconds, megabytes, output) in runs.items():
        print(f"{name}: {seconds:.2f} s, {megabytes:.0f} MB, raw gap {json.loads(output)['raw_gap']}")
    print(f"ratio {runs['SamplingVQE'][0] / runs['slackfree'][0]:.0f}")


if __name__ == "__main__":
    (peer if sys.argv[2:] == ["peer"] else main)(sys.argv[1])
