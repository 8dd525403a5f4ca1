"""The atom simulator against the SDK's and against real shots, and the adiabatic solver's gaps.

./run python benchmarks/atoms.py speed
./run python benchmarks/atoms.py real FOLDER
./run python benchmarks/atoms.py gaps [SETTING=VALUE]... GRAPH...

`{seed}` in a graph's name stands for the run's seed, 0 to 4.
"""

import json
import sys
import time
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from timing import one_thread

one_thread()
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import numpy as np

import slackfree
from slackfree.backends.atom_noise import faulty_atoms
from slackfree.backends.braket.analog import read_atoms, run_on_sdk
from support.atoms import DEVICE, from_action, placed, shares


def timed(call):
    started = time.process_time()
    return call(), time.process_time() - started


def patch_of(atoms, seed):
    """The first atoms of the smallest king's lattice that has so many."""
    sites = slackfree.read(f"king-{int(np.ceil((atoms / 0.8) ** 0.5))}-{seed}").sites[:atoms]
    program = placed(slackfree.IndependentSet.from_sites(sites, 1.5))[1]
    return replace(program, sites=program.sites[:1])


def speed():
    from braket.analog_hamiltonian_simulator.rydberg import rydberg_simulator as sdk

    random = np.random.default_rng(0)
    run_on_sdk(patch_of(2, 0), 1, random), patch_of(2, 0).sample(1, random)
    for atoms, seed in [(12, 1), (12, 2), (12, 3), (20, 1), (28, 1), (36, 1), (36, 2), (36, 3)]:
        program = patch_of(atoms, seed)
        (sets, chances), seconds = timed(lambda p=program: p.evolve(np.arange(p.qubits)))
        line = f"{atoms} atoms, {len(sets):,} states: {seconds:.3g} s"
        if atoms == 12:
            ours = min(timed(lambda p=program: p.sample(1000, random))[1] for _ in range(5))
            with patch.object(sdk, "sample_state", wraps=sdk.sample_state) as sampler:
                theirs = timed(lambda p=program: run_on_sdk(p, 1000, random))[1]
            # The SDK's sets are in the order of their bits, with atom 0 first.
            order = np.lexsort((sets[:, None] >> np.arange(atoms) & 1).T[::-1])
            exact = np.abs(sampler.call_args[0][0].ravel()) ** 2
            distance = np.abs(chances[order] - exact / exact.sum()).sum() / 2
            line += f"; with 1,000 shots {ours:.4f} s, SDK {theirs:.2f} s, ratio {theirs / ours:.0f}, TV {distance:.4f}"
        print(line, flush=True)


def real(folder):
    for name in ("pairs", "square-3x3", "chain-11"):
        for task in json.loads((Path(folder) / f"{name}.json").read_text()):
            size, sites = task["cluster_size"], len(task["program"]["setup"]["ahs_register"]["sites"])
            chosen, loaded = (rows.reshape(-1, size) for rows in read_atoms(task["result"], sites))
            seen, program, distances = shares(chosen[loaded.all(axis=1)]), from_action(task["program"], size, 8.4), []
            for misread in ((0, 0), DEVICE.misread, (0.01, 0.08)):
                device = replace(DEVICE, empty=0, misread=misread)
                ours = shares(faulty_atoms(program, device, 400_000, np.random.default_rng(0))[0])
                distances.append(f"{np.abs(ours - seen).sum() / 2:.3f} at misreads {misread}")
            print(f"{name}, {np.hypot(*(program.sites[0, 1] - program.sites[0, 0])):.1f} µm: TV", ", ".join(distances))


def gaps(*words):
    options = {"solver": "adiabatic", "reference_seconds": 60} | dict(word.split("=") for word in words if "=" in word)
    for name in (word for word in words if "=" not in word):
        runs, seconds = timed(lambda n=name: [slackfree.solve(n.format(seed=s), seed=s, **options) for s in range(5)])
        print(f"{name}: {runs[0].size} vertices, {max(r.qubits for r in runs)} qubits, {seconds / 5:.1f} s a run")
        for field in ("rounds", "raw_gap", "uniform_raw_gap", "warm_raw_gap", "optimum_share", "feasible_share"):
            values = [100 if (value := getattr(run, field)) is None else value for run in runs]
            print(f"  {field}: mean {np.mean(values):.2f}, from {min(values):.2f} to {max(values):.2f}", flush=True)


if __name__ == "__main__":
    {"speed": speed, "real": real, "gaps": gaps}[sys.argv[1]](*sys.argv[2:])
