"""Rows that only count their variables, circuits that keep them, and checks of their distributions."""

import numpy as np
from scipy import sparse
from scipy.stats import chisquare

from slackfree.circuits import Groups, Ramp
from slackfree.encode import Qubo
from slackfree.problems import Rows, to_bits
from slackfree.train.schedules.core_model import CoreModel, kind_of


def counting_rows(random, qubits):
    """One or two disjoint rows of either kind, with some variables complemented and some in no row."""
    parts = np.split(random.permutation(qubits), np.sort(random.choice(np.arange(2, qubits + 1), 2)))[:2]
    parts = [part for part in parts if len(part) > 1]
    matrix, equal = np.zeros((len(parts), qubits)), random.random(len(parts)) < 0.7
    for line, part in zip(matrix, parts, strict=True):
        line[part] = random.choice([1, 1, -1], len(part))
    counts = np.where(equal, [random.integers(1, len(part)) for part in parts], 1)
    return Rows(sparse.csr_array(matrix), counts + matrix.clip(None, 0).sum(axis=1), equal)


def random_ramp(random, qubits, groups=None, density=0.6):
    pairs = np.triu(random.normal(size=(qubits, qubits)) * (random.random((qubits, qubits)) < density), 1)
    qubo = Qubo(0.0, random.normal(size=qubits), sparse.csr_array(pairs))
    return Ramp(qubo, random.uniform(0.6, 2.5, qubits), random.uniform(0.3, 1, (2, 2)), groups or Groups.loose(qubits))


def core_of(energy, gains=None):
    gains = np.zeros(energy.qubits) if gains is None else gains
    return CoreModel(energy, kind_of(energy.model), np.zeros(len(energy.hinges)), gains, 1.0)


def assert_drawn_from(shots, exact):
    """By a chi-squared test, in which the rarest outcomes count as one."""
    counts, expected = np.bincount(shots @ (1 << np.arange(shots.shape[1])), minlength=len(exact)), len(shots) * exact
    assert not counts[exact < 1e-12].any()
    bins = np.unique(np.where(expected < 10, expected.argmax(), np.arange(len(exact))), return_inverse=True)[1]
    assert chisquare(np.bincount(bins, counts), np.bincount(bins, expected)).pvalue > 1e-4


def conditioned(log_odds, rows):
    points = to_bits(np.arange(1 << len(log_odds)), len(log_odds))
    weights = np.exp(points @ log_odds) * ~rows.violations(points).any(axis=1)
    return weights / weights.sum()
