import slackfree

problem = slackfree.read("cb-12-3-1")  # or a path; read_all gives every problem of a file
result = slackfree.solve(problem, method="bundle", shots=500)
assert result.raw_gap == 0 and result.qubits < result.slack_qubits

import networkx

from slackfree import BinaryProgram, IndependentSet, Knapsack, Tsp

knapsack = Knapsack(profits=[10, 13, 7], weights=[[3, 4, 2]], capacities=[6])
graph = IndependentSet.from_networkx(networkx.petersen_graph())
tour = Tsp.from_coordinates([(0, 0), (3, 4), (3, 0), (0, 4)], labels="ABCD")
# Matrices may be SciPy's. Further arguments: row_lower, quadratic, constant, lower and upper.
program = BinaryProgram([3, 2], [[1, 1]], row_upper=1, maximise=True, names=("a", "b"))
assert [slackfree.solve(p).raw_objective for p in (knapsack, graph, tour, program)] == [20, 4, 14, 3]

from slackfree import Settings, stages

settings = Settings(method="bundle", qubits=8)
dual = stages.optimise(problem, settings.dual)  # multipliers, bound and trace, for a maximisation
reduction = stages.reduce(problem, dual, qubits=8)
energy = stages.encode(problem, dual, reduction.fixing, settings).energy
trained = stages.train(problem, dual, settings)  # reduces and encodes, then trains
shots = stages.open_backend("aer").sample(trained.fit.circuit, trained.layout, shots=200, seed=0)
scores = stages.score(problem, trained.qubit_map, shots, stages.find_reference(problem, seconds=5).value)
assert energy(shots).min() <= -scores.raw.objective and scores.raw.objective <= dual.bound

from qiskit.primitives import StatevectorSampler

assert slackfree.solve(knapsack, backend=StatevectorSampler()).raw_solution == [2, 3]

exported = slackfree.Export(problem, method="bundle", qubits=8)
names, fixed = exported.variables, exported.fixed  # what each qubit stands for, and the rest

qubo, offset = exported.to_dict()  # for dimod's from_qubo
operator, lp_text = exported.to_pauli(), exported.to_lp()
circuit, qasm_text = exported.to_qiskit(), exported.to_qasm()

counts = StatevectorSampler().run([circuit]).result()[0].data.meas.get_counts()
assert exported.score(counts, order="qiskit").status == "ok"  # Braket's order is "qubit0-first"

import numpy as np


def harmonic(oracle):
    """A dual method. The oracle scales the problem, and keeps the best bound and the trace."""
    multipliers = np.zeros(oracle.size)
    while not oracle.done:
        cut = oracle.evaluate(multipliers)
        multipliers = oracle.project(multipliers - cut.slope / len(oracle.trace))


assert slackfree.solve(problem, method="__main__:harmonic").dual_bound >= result.raw_objective
