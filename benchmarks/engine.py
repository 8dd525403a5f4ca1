"""The engines beside Aer, one thread each.

./run python benchmarks/engine.py [qaoa] [chains] [conserving] [noise]
"""

from timing import best_seconds, one_thread

one_thread()

import sys
from dataclasses import replace
from functools import partial
from statistics import geometric_mean

import numpy as np
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error
from scipy import sparse

import slackfree
from slackfree import Settings, stages
from slackfree.backends.aer import run_on_aer
from slackfree.backends.noisy import typical_chip
from slackfree.circuits import Conserving, Groups
from slackfree.circuits.chain import Chain
from slackfree.circuits.statevector import Qaoa, Simulator
from slackfree.circuits.statevector_kernels import capped_mean
from slackfree.devices import Noise, lay_out, route
from slackfree.encode.qubo import Qubo
from slackfree.problems import Rows

RANDOM = np.random.default_rng(0)


def random_chain(qubits, depth):
    return Chain(RANDOM.uniform(-np.pi, np.pi, (depth + 1, qubits)), np.ones(qubits - 1, dtype=bool))


def aer_mps(circuit, shots=1000, **options):
    return run_on_aer(circuit, shots, 0, method="matrix_product_state", max_parallel_threads=1, **options)


def chains():
    """In training, only the shots that are drawn count, but the time includes all that training does."""
    from qiskit_aer import AerSimulator

    simulator, sampling, training = AerSimulator(method="matrix_product_state", max_parallel_threads=1), [], []
    for qubits in (28, 60, 122):
        problem = slackfree.read(f"cb-{qubits}-5-1")
        dual = stages.optimise(problem, Settings().dual)
        for depth in (1, 2, 3):
            chain = random_chain(qubits, depth)
            measured = chain.to_qiskit().measure_all(inplace=False)
            theirs = best_seconds(lambda circuit=measured: simulator.run(circuit, shots=1000).result())
            sampling.append(theirs / best_seconds(partial(chain.sample, 1000, RANDOM), 20))
            seconds = best_seconds(
                partial(stages.train, problem, dual, Settings(depth=depth, steps=200, restarts=16)), 1
            )
            training.append(theirs / 1000 / (seconds / (200 * 16 * 128)))
            print(
                f"{qubits} qubits, depth {depth}: sampling {sampling[-1]:.0f} times, training {training[-1]:.0f} times"
            )
    print(
        f"geometric means: sampling {geometric_mean(sampling):.0f} times, training {geometric_mean(training):.0f} times"
    )


def conserving():
    """Rows of ten qubits, with one to three ones in each."""
    from qiskit_aer import AerSimulator

    simulator, ratios = AerSimulator(method="matrix_product_state", max_parallel_threads=1), []
    for qubits, count in ((30, 1), (120, 1), (60, 3)):
        matrix = sparse.csr_array(np.kron(np.eye(qubits // 10), np.ones(10)))
        rows = Rows(matrix, np.full(qubits // 10, float(count)), np.ones(qubits // 10, dtype=bool))
        circuit = Conserving.of(RANDOM.uniform(0.1, 0.9, qubits), Groups.of(rows))
        measured = circuit.to_qiskit().measure_all(inplace=False)
        theirs = best_seconds(lambda circuit=measured: simulator.run(circuit, shots=1000).result())
        ratios.append(theirs / best_seconds(lambda circuit=circuit: replace(circuit).sample(1000, RANDOM), 20))
        print(f"conserving, {qubits} qubits, {count} in each ten: sampling {ratios[-1]:.0f} times")
    print(f"geometric mean: {geometric_mean(ratios):.0f} times")


def noise():
    chain, layout, noisy = random_chain(84, 1), lay_out(None, 84), stages.open_backend("noisy")
    noise = Noise(route(chain, layout, typical_chip(84)))
    rates, misreads = noise.after_gates, noise.readout
    single, double, readout = rates[0], rates[84], misreads[0]
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(single * 4 / 3, 1), ["ry"])
    model.add_all_qubit_quantum_error(depolarizing_error(double * 16 / 15, 2), ["cz"])
    model.add_all_qubit_readout_error(ReadoutError([[1 - readout, readout], [readout, 1 - readout]]))
    on_aer = partial(aer_mps, chain.to_qiskit(), noise_model=model)
    ratio = best_seconds(on_aer, 1) / best_seconds(partial(noisy.sample, chain, layout, 1000, 0))
    ours, theirs = noisy.sample(chain, layout, 100_000, 0).mean(axis=0), on_aer(4000).mean(axis=0)
    deviations = (theirs - ours) / np.sqrt(ours * (1 - ours) / 4000)
    print(f"noise, 84 qubits: {ratio:.0f} times; marginals differ by {deviations.std():.2f} standard errors (rms)")


def qaoa():
    """Each side goes from the angles to the energy, and the diagonal is ready for both."""
    from qiskit_aer import AerSimulator

    qubo = Qubo(0.0, RANDOM.normal(size=20), sparse.csr_array(np.triu(RANDOM.normal(size=(20, 20)), 1)))
    circuit = Qaoa(qubo, RANDOM.uniform(0.3, 2.8, 20), RANDOM.uniform(0, 1, (3, 2)))
    diagonal, saved = qubo.diagonal(), circuit.to_qiskit()
    saved.save_probabilities()
    simulator, aer = Simulator(circuit.tilts, diagonal), AerSimulator(method="statevector", max_parallel_threads=1)

    def ours():
        return capped_mean(simulator.state(circuit.angles), diagonal, np.inf)

    def theirs():
        return aer.run(saved).result().data()["probabilities"] @ diagonal

    print(f"qaoa: {best_seconds(theirs) / best_seconds(ours, 10):.0f} times; energy error {abs(ours() - theirs()):.0e}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ("qaoa", "chains", "conserving", "noise"):
        globals()[name]()
