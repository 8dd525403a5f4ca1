"""The Python examples of the manual and its notebook at commit 9acc260. Frozen."""

# docs/python.md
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
names, fixed = exported.variables, exported.fixed  # what each qubit stands for, and the rest; see also held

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

from slackfree.circuits import Point
from slackfree.problems import to_bits
from slackfree.rounds import OneCore
from slackfree.train import Fit


def enumerate_core(task):
    points = to_bits(np.arange(2**task.energy.qubits), task.energy.qubits)
    return Fit(Point(points[task.judge(points).argmin()]), task.energy, evaluations=len(points))


def window(request):
    first = request.random.integers(len(request.point))
    return request.core((first + np.arange(request.size)) % len(request.point))


windowed = slackfree.Solver(enumerate_core, cores=OneCore(window), machine="classical")
assert slackfree.solve(problem, solver="__main__:windowed", qubits=6, rounds=20).raw_gap < 5

# docs/answers.md
import slackfree

result = slackfree.solve("cb-30-3-1", output="monday.csv", solutions=3)
again = slackfree.solve("cb-30-3-1", start="monday.csv", qubits=12)
assert again.start_objective == result.raw_objective == result.solutions[0]["objective"]
print(result.constraint_table())

# docs/formats.md
import dimod

import slackfree
from slackfree.api.dimod_sampler import SlackfreeSampler

tent, stove, lamp = dimod.Binaries(["tent", "stove", "lamp"])
cqm = dimod.ConstrainedQuadraticModel()
cqm.set_objective(-9 * tent - 7 * stove - 5 * lamp)
cqm.add_constraint(6 * tent + 4 * stove + 3 * lamp <= 7)

assert slackfree.solve(cqm).raw_solution == {"tent": 0, "stove": 1, "lamp": 1}
samples = SlackfreeSampler().sample_cqm(cqm, num_reads=100)
assert samples.filter(lambda sample: sample.is_feasible).first.energy == -12

# docs/mixed.md
import numpy as np

import slackfree

# Open a small or a large depot, or both, and ship 8.5 tonnes from those that are open.
depots = slackfree.BinaryProgram(
    [5, 9, 1, 2],
    [[-6, 0, 1, 0], [0, -9, 0, 1], [0, 0, 1, 1]],
    row_lower=[-np.inf, -np.inf, 8.5],
    row_upper=[0, 0, 8.5],
    upper=[1, 1, np.inf, np.inf],
    continuous=[False, False, True, True],
    names=("small", "large", "from small", "from large"),
)
result = slackfree.solve(depots)
assert result.raw_solution == {"small": 1, "large": 1, "from small": 6, "from large": 2.5}
assert (result.raw_objective, result.qubits, result.continuous) == (25, 2, 2)

# docs/notebook.ipynb
import numpy as np

import slackfree

random = np.random.default_rng(1)
costs = random.integers(10, 100, size=(3, 40))
values = costs.sum(axis=0) + random.integers(0, 120, size=40)
rivals = np.kron(np.eye(5, 20), [1, 1])  # projects 0 and 1, 2 and 3, and so on up to 9

model = slackfree.BinaryProgram(
    values,
    np.vstack([costs, rivals]),
    row_upper=[*costs.sum(axis=1) // 3, *[1] * 5],
    maximise=True,
    names=tuple(f"project{number}" for number in range(40)),
)

options = {"qubits": 12, "rounds": 6, "shots": 200}
result = slackfree.solve(model, **options)
result

chosen = np.array(list(result.raw_solution.values()))
assert (costs @ chosen <= costs.sum(axis=1) // 3).all() and (rivals @ chosen <= 1).all()
assert values @ chosen == result.raw_objective <= result.dual_bound
[name for name, taken in result.raw_solution.items() if taken]

{
    "the circuit": result.raw_gap,
    "fair coins": result.uniform_raw_gap,
    "the warm start's coins": result.warm_raw_gap,
    "training's best": result.training_raw_gap,
}

from slackfree.backends.braket.device import open_device

capabilities = {
    "service": {"shotsRange": [10, 50_000], "deviceCost": {"price": 0.0005, "unit": "shot"}},
    "action": {"braket.ir.openqasm.program": {}},
    "paradigm": {"qubitCount": 12, "connectivity": {"fullyConnected": True}},
}
device = open_device({"deviceName": "Example", "deviceStatus": "ONLINE", "deviceCapabilities": capabilities})

quote = slackfree.solve(model, backend=device, dry_run=True, **options)
print(quote.note)
# Each round is one task, which costs USD 0.30 and its shots.
assert np.isclose(quote.cost_usd, 6 * (0.30 + 200 * 0.0005))
