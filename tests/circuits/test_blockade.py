import json
import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import hadamard

from slackfree.backends.atom_noise import faulty_atoms
from slackfree.backends.braket.analog import read_atoms, run_on_sdk
from slackfree.basics import QubitLimit
from slackfree.formats.tables.sites import king_lattice
from slackfree.problems import IndependentSet
from support.atoms import DEVICE, from_action, placed, shares


def weighted(graph):
    return replace(graph, weights=np.random.default_rng(1).integers(1, 6, graph.size))


def chances(program):
    sets, found = program.evolve(np.arange(program.qubits))
    return np.bincount(sets, found, 1 << program.qubits)


def all_states(program, steps=4000):
    """No blockade is assumed. The drive is diagonal after a Hadamard on each atom."""
    count, pulse, sites = program.qubits, program.pulse, program.sites[0]
    bits = np.arange(1 << count)[:, None] >> np.arange(count) & 1
    squares = ((sites[:, None] - sites) ** 2).sum(axis=2) + np.diag(np.full(count, np.inf))
    pairs, sizes = ((bits @ (program.c6 / squares**3)) * bits).sum(axis=1) / 2, bits.sum(axis=1)
    left, right = (hadamard(1 << k) / 2 ** (k / 2) for k in (count // 2, count - count // 2))
    state, tau, pattern = np.eye(1, 1 << count, dtype=complex)[0], pulse.times[-1] / steps, bits @ program.pattern
    for time in tau * (np.arange(steps) + 0.5):
        rabi, detuning, local = (np.interp(time, pulse.times, wave) for wave in program.angles[1:])
        half = np.exp(-0.5j * tau * (pairs - detuning * sizes - local * pattern))
        state = (left @ (half * state).reshape(len(left), -1) @ right).ravel()
        state *= np.exp(-0.5j * tau * rabi * (count - 2 * np.arange(count + 1)))[sizes]
        state = half * (left @ state.reshape(len(left), -1) @ right).ravel()
    return bits.astype(np.uint8), np.abs(state) ** 2


def optimum_chance(graph, program):
    bits, found = all_states(program)
    values = np.where(graph.feasible(bits), bits @ graph.weights, 0)
    return found[values == values.max()].sum()


PATCH = IndependentSet.from_sites([(0, 0), (1, 1), (2, 0), (3, 1), (2, 2), (0, 2), (1, 3), (3, 2), (2, 3), (1, 0)], 1.5)


@pytest.mark.parametrize("graph", [PATCH, weighted(king_lattice(3, 2))])
def test_the_default_pitch_and_sweep_find_the_optimum_among_all_states(graph):
    assert optimum_chance(graph, placed(graph)[1]) > 0.85


def test_all_states_expose_a_weak_blockade_that_the_subspace_hides():
    graph = IndependentSet.from_sites([(0, 0), (1, 1), (2, 0), (3, 0)], 1.5)
    program = placed(graph)[1]
    weak = replace(program, sites=1.2 * program.sites, radius=1.2 * program.radius)
    sets, found = weak.evolve(np.arange(graph.size))
    assert (
        optimum_chance(graph, weak) < 0.3 < 0.85 < found[np.bitwise_count(sets) == np.bitwise_count(sets).max()].sum()
    )


def test_the_simulator_agrees_with_the_sdk(monkeypatch):
    from braket.analog_hamiltonian_simulator.rydberg import rydberg_simulator

    program = placed(weighted(king_lattice(3, 2)))[1]
    # Exact counts in place of a draw. A sweep four times as fast spreads the state, which tests more.
    monkeypatch.setattr(
        rydberg_simulator,
        "sample_state",
        lambda state, n: np.diff(
            np.round(n * np.cumsum([0, *np.abs(state.ravel()) ** 2 / np.vdot(state, state).real]))
        ).astype(int),
    )
    program = replace(program, sites=program.sites[:1], pulse=replace(program.pulse, times=program.pulse.times / 4))
    with warnings.catch_warnings(action="error"):
        theirs = shares(run_on_sdk(program, 10_000, np.random.default_rng(0)))
    assert np.abs(theirs - chances(program)).sum() / 2 < 0.01 and theirs.max() < 0.9


@pytest.mark.parametrize("side", [8, 16])
def test_too_many_states_are_refused_before_any_evolution(side):
    with pytest.raises(QubitLimit, match="--qubits 20"):
        placed(king_lattice(side, 1))[1].sample(1, np.random.default_rng(0))


def test_an_empty_site_blocks_nothing_and_is_never_chosen():
    program = placed(IndependentSet.from_sites([(0, 0), (1, 0), (2, 0)], 1))[1]
    loaded = np.repeat([[1, 1, 1], [0, 1, 0], [0, 0, 0]], 500, axis=0).astype(bool)
    shots = program.draw(loaded, np.random.default_rng(0)).reshape(3, 500, 3)
    assert shots.mean(axis=1) == pytest.approx(np.array([[1, 0, 1], [0, 1, 0], [0, 0, 0]]), abs=0.05)


def test_noise_has_the_devices_rates():
    program = placed(IndependentSet.from_sites([(0, 0), (1, 0), (2, 0)], 1))[1]
    chosen, loaded = faulty_atoms(program, DEVICE, 3000, np.random.default_rng(0))
    assert 1 - loaded.mean() == pytest.approx(0.008, rel=0.15) and not chosen[~loaded].any()
    whole = chosen.reshape(-1, 3)[loaded.reshape(-1, 3).all(axis=1)]
    assert whole.mean(axis=0) == pytest.approx([0.9, 0.05, 0.9], abs=0.015)


@pytest.mark.parametrize(
    ("name", "stated", "fitted"), [("pairs", 0.12, 0.13), ("square-3x3", 0.29, 0.14), ("chain-11", 0.39, 0.24)]
)
def test_with_readout_error_it_matches_real_shots(data, name, stated, fitted):
    for task in json.loads((data / "atoms" / f"{name}.json").read_text()):
        size, sites = task["cluster_size"], len(task["program"]["setup"]["ahs_register"]["sites"])
        chosen, loaded = (rows.reshape(-1, size) for rows in read_atoms(task["result"], sites))
        real, program = shares(chosen[loaded.all(axis=1)]), from_action(task["program"], size, radius=8.4)
        for misread, most in (((0.05, 0.1), stated), ((0.01, 0.08), fitted)):
            device = replace(DEVICE, empty=0, misread=misread)
            ours = shares(faulty_atoms(program, device, 100_000, np.random.default_rng(0))[0])
            assert np.abs(ours - real).sum() / 2 < most
