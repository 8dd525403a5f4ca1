"""The stages of one run. `solve` calls them in a row, and the flows as tasks."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from slackfree.duals import Dual, optimise
from slackfree.pipeline.record import before_shots, with_shots
from slackfree.pipeline.result import Record
from slackfree.pipeline.run import Run
from slackfree.reference import Reference, find_reference
from slackfree.train import Trained, train


def dual_of(run: Run) -> Dual | None:
    return None if run.settings.is_baseline else optimise(run.problem, run.settings.dual)


def trained_for(run: Run, dual: Dual | None) -> Trained:
    return train(run.problem, dual, run.settings, run.backend.chip, run.width)


def reference_for(run: Run) -> Reference:
    return find_reference(run.problem, run.settings.reference_seconds)


def sample_and_score(run: Run, dual: Dual | None, trained: Trained, reference: Reference) -> Record:
    """On a paid backend the record stays `pending`: buying its shots is a step of its own."""
    record = before_shots(run, dual, trained, reference)
    if trained.limit or (trained.fit and run.backend.paid):
        return record
    started, settings = time.perf_counter(), run.settings
    shots = np.zeros((settings.shots, 0), dtype=np.uint8)
    if trained.fit:
        shots = run.backend.sample(trained.fit.circuit, trained.layout, settings.shots, settings.seed)
    return with_shots(record, run.problem, trained.qubit_map, shots, time.perf_counter() - started)


def compute(run: Run) -> tuple[Trained, Record]:
    """Every stage, in this process. HiGHS looks for the reference while the circuit trains."""
    with ThreadPoolExecutor(1) as pool:
        reference = pool.submit(reference_for, run)
        dual = dual_of(run)
        trained = trained_for(run, dual)
        return trained, sample_and_score(run, dual, trained, reference.result())
