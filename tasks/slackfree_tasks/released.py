"""Earlier releases' tasks. They cannot be in `slackfree.released`, since the library never imports Prefect."""

from collections.abc import Callable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE, CachePolicy

from slackfree.backends.paid import Entry
from slackfree.duals import Dual
from slackfree.pipeline import Record, dual_of, reference_for, staged, trained_for
from slackfree.reference import Reference
from slackfree.released import pipeline, qpu
from slackfree.rounds import Checkpoint
from slackfree.train import Trained
from slackfree_tasks.cache import by_content
from slackfree_tasks.job import Job


@task(cache_policy=by_content("reference", lambda run: run.reference_id), task_run_name="reference {job.run.title}")
def find_reference(job: Job) -> Reference:
    return reference_for(job.run)


@task(cache_policy=by_content("dual", lambda run: run.dual_id), task_run_name="dual {job.run.title}")
def optimise_dual(job: Job) -> Dual | None:
    return dual_of(job.run)


@task(
    cache_policy=CachePolicy.from_cache_key_fn(lambda _, parameters: f"train-{parameters['job'].round_id}"),
    task_run_name="train {job.run.title}",
)
def train_round(job: Job) -> Checkpoint[Any]:
    return staged.next_round(job.run, job.dual, job.progress)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="score {job.run.title}")
def finish_run(job: Job) -> Record:
    return staged.finish(job.run, job.dual, job.checkpoint, job.reference)


@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {title}")
def submit_order(title: str, submit: Callable[[], Record]) -> Record:
    return submit()


@task(cache_policy=by_content("circuit", lambda run: run.training_id), task_run_name="train {job.run.title}")
def train_circuit(job: Job) -> Trained:
    return trained_for(job.run, job.dual)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="score {job.run.title}")
def sample_and_score(job: Job) -> Record:
    return pipeline.sample_and_score(job.run, job.dual, job.trained, job.reference)


@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {job.run.title}")
def submit_to_qpu(job: Job, record: Record, entry: Entry, desk: qpu.Desk) -> Record:
    return desk.submit(entry, qpu.write_order(job.run, job.trained, record))
