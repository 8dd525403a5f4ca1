"""Speed beside the fastest peers: D-Wave's annealer on graphs, and Qulacs on QAOA's energy.

./run --group peers python benchmarks/peers.py graphs DATA/mis/keller4.gph ... [--seeds 5] [--solver vqe]
./run --group peers python benchmarks/peers.py qaoa [--qubits 14 17 20 23]
./run python benchmarks/peers.py threads
"""

import sys

from timing import best_seconds, one_thread

one_thread()
if "threads" in sys.argv:
    import os

    os.environ["NUMBA_NUM_THREADS"] = "2"

import argparse
import math
import time
import timeit
from functools import partial

import numba
import numpy as np
from scipy import sparse

import slackfree
from slackfree import Settings, stages
from slackfree.circuits import Simulator
from slackfree.circuits.statevector_kernels import capped_mean
from slackfree.encode import Qubo

SOLVERS = {
    "vqe": Settings(),
    "anneal": Settings(solver="anneal"),
    "short-anneal": Settings(solver="anneal", steps=120, restarts=4),
}


def time_to_optimum(seconds, hits, tries):
    """The time of enough tries to see the optimum with chance 99%, and never less than that of one."""
    if not hits:
        return math.inf
    return seconds / tries * (1 if hits == tries else max(1, math.log(0.01) / math.log(1 - hits / tries)))


def dwave(graph, optimum, reads=200):
    """1,000 sweeps a read, with an edge penalty of 1.2. Only the sampler's own call is timed."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    conflicts = {(u, v): 1.2 * max(graph.weights[[u, v]]) for u, v in graph.edges.tolist()}
    model = dimod.BinaryQuadraticModel(dict(enumerate(-graph.weights)), conflicts, 0.0, "BINARY")
    started = time.process_time()
    samples = SimulatedAnnealingSampler().sample(model, num_reads=reads, num_sweeps=1000, seed=0)
    seconds = time.process_time() - started
    shots = samples.record.sample[:, np.argsort(list(samples.variables))].astype(np.uint8)
    hits = int((graph.feasible(shots) & (graph.model.values(shots) >= optimum)).sum())
    return time_to_optimum(seconds, hits, reads)


def ours(graph, optimum, settings, seeds):
    """A try is the dual, training and the final shots. It hits if a raw shot is an optimum."""
    backend, seconds, hits = stages.open_backend("local"), 0.0, 0
    stages.train(graph, stages.optimise(graph, settings.dual), settings.model_copy(update={"steps": 5}))
    for seed in range(seeds):
        started = time.process_time()
        dual = stages.optimise(graph, settings.dual)
        priced = time.process_time()
        trained = stages.train(graph, dual, settings.model_copy(update={"seed": seed}))
        shots = backend.sample(trained.fit.circuit, trained.layout, settings.shots, seed)
        seconds += np.array([time.process_time() - started, time.process_time() - priced])
        hits += bool((graph.feasible(shots) & (graph.model.values(shots) >= optimum)).any())
    return time_to_optimum(seconds, hits, seeds) * np.ones(2), hits


def graphs(options):
    for path in options.files:
        graph = slackfree.read(path)
        optimum = stages.find_reference(graph, 60).value
        theirs = dwave(graph, optimum)
        print(f"{graph.name}, optimum {optimum:g}: dwave-samplers {theirs:.3g} s")
        for solver in options.solver or SOLVERS:
            (whole, solving), hits = ours(graph, optimum, SOLVERS[solver], options.seeds)
            print(
                f"  {solver}: {hits} of {options.seeds} runs; {whole:.3g} s, {whole / theirs:.3g} times;"
                f" without the dual {solving / theirs:.3g} times",
                flush=True,
            )


def dense_qaoa(qubits, layers=3):
    random = np.random.default_rng(qubits)
    qubo = Qubo(0.0, random.normal(size=qubits), sparse.csr_array(np.triu(random.normal(size=(qubits, qubits)), 1)))
    tilts, angles, diagonal = random.uniform(0.3, 2.8, qubits), random.uniform(0, 1, (layers, 2)), qubo.diagonal()
    simulator = Simulator(tilts, diagonal)
    return tilts, angles, diagonal, lambda: capped_mean(simulator.state(angles), simulator.diagonal, np.inf)


def on_qulacs(tilts, angles, diagonal, as_gate):
    """From the angles to the energy, with the phases as a gate or through NumPy, and one fused mixer on each qubit."""
    from qulacs import QuantumState
    from qulacs.gate import DenseMatrix, DiagonalMatrix, RotY

    state = QuantumState(len(tilts))
    for qubit, tilt in enumerate(tilts):
        RotY(qubit, tilt).update_quantum_state(state)
    for gamma, beta in angles:
        if as_gate:
            DiagonalMatrix(list(range(len(tilts))), np.exp(-1j * gamma * diagonal)).update_quantum_state(state)
        else:
            state.load(state.get_vector() * np.exp(-1j * gamma * diagonal))
        for qubit, tilt in enumerate(tilts):
            axis = np.array([[np.cos(tilt), np.sin(tilt)], [np.sin(tilt), -np.cos(tilt)]])
            DenseMatrix(qubit, np.cos(beta) * np.eye(2) + 1j * np.sin(beta) * axis).update_quantum_state(state)
    return np.abs(state.get_vector()) ** 2 @ diagonal


def cpu_seconds(call, repeats):
    call()
    return min(timeit.repeat(call, timer=time.process_time, repeat=repeats, number=1))


def qaoa(options):
    for qubits in options.qubits:
        *problem, energy = dense_qaoa(qubits)
        repeats = max(1, 2 ** (20 - qubits))
        theirs = min(cpu_seconds(partial(on_qulacs, *problem, as_gate), repeats) for as_gate in (True, False))
        seconds, error = cpu_seconds(energy, 3 * repeats), abs(energy() - on_qulacs(*problem, True))
        print(f"{qubits} qubits: {seconds:.2g} s, {theirs / seconds:.1f} times Qulacs; energy error {error:.0e}")


def threads(options):
    for qubits in options.qubits:
        energy, seconds = dense_qaoa(qubits)[-1], []
        for count in (1, 2):
            numba.set_num_threads(count)
            seconds.append(best_seconds(energy, max(5, 2 ** (22 - qubits))))
        print(f"{qubits} qubits: two threads are {seconds[0] / seconds[1]:.2f} times one")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["graphs", "qaoa", "threads"])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--solver", choices=SOLVERS, action="append")
    parser.add_argument("--qubits", type=int, nargs="+", default=[14, 17, 20, 23])
    chosen = parser.parse_args()
    {"graphs": graphs, "qaoa": qaoa, "threads": threads}[chosen.what](chosen)
