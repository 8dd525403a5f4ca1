"""The stages that compute, as tasks."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE, CachePolicy

from slackfree import pipeline
from slackfree.basics import within
from slackfree.duals import Dual
from slackfree.pipeline import Record
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint
from slackfree_tasks.cache import by_content
from slackfree_tasks.job import Job

MOST_EXPLAINED = 200
"""A table of more constraints in each of a grid's many rows would be most of the store."""


@task(
    cache_policy=by_content("reference", lambda run: run.reference_id),
    task_run_name="reference {job.run.problem.name}",
)
def find_reference(job: Job) -> Reference:
    return pipeline.reference_for(job.run)


@task(
    cache_policy=by_content("dual", lambda run: run.dual_id),
    task_run_name="dual {job.run.problem.name} {job.run.settings.method}",
)
def optimise_dual(job: Job) -> Dual | None:
    return pipeline.dual_of(job.run)


@task(
    cache_policy=CachePolicy.from_cache_key_fn(lambda _, parameters: f"train-{parameters['job'].round_id}"),
    task_run_name="train {job.round_title}",
)
def train_round(job: Job) -> Checkpoint[Any]:
    with within(job.seconds_left()):
        return pipeline.plan_round(pipeline.rounds_of(job.run, job.dual), job.progress)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{job.finishing} {job.run.title}")
def finish_run(job: Job) -> Record:
    """All the rest of a run on a free backend, where a round takes less time than a task."""
    run, dual = job.run, job.dual
    with within(job.seconds_left(spent=job.checkpoint.trained.seconds)):
        checkpoint = pipeline.sample_rounds(run, dual, pipeline.rounds_of(run, dual), job.checkpoint)
    if checkpoint.note == pipeline.INTERRUPTED:
        # A stored row must be the whole run.
        raise KeyboardInterrupt
    return pipeline.record_of(run, dual, checkpoint, job.reference, explained=run.problem.constraints <= MOST_EXPLAINED)
