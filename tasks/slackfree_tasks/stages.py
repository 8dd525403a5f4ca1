"""The stages that compute, as tasks."""

from prefect import task
from prefect.cache_policies import NO_CACHE, CachePolicy

from slackfree import pipeline
from slackfree.duals import Dual
from slackfree.orders.planned import Planned, plan_round
from slackfree.pipeline import Record
from slackfree.reference import Reference
from slackfree.train import Trained
from slackfree_tasks.cache import by_content
from slackfree_tasks.job import Job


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


@task(cache_policy=by_content("train", lambda run: run.training_id), task_run_name="train {job.run.title}")
def train_circuit(job: Job) -> Trained:
    return pipeline.trained_for(job.run, job.dual)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="score {job.run.title}")
def sample_and_score(job: Job) -> Record:
    return pipeline.sample_and_score(job.run, job.dual, job.trained, job.reference)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="rounds {job.run.title}")
def run_all_rounds(job: Job) -> Record:
    """On a free backend, a round takes less time than a task."""
    assert job.dual is not None
    record = pipeline.run_rounds(job.run, job.dual, lambda: job.reference)[1]
    if pipeline.INTERRUPTED in (record.result.note or ""):
        # A stored row must be the whole run.
        raise KeyboardInterrupt
    return record


@task(
    cache_policy=CachePolicy.from_cache_key_fn(lambda _, parameters: f"round-{parameters['job'].round_id}"),
    task_run_name="train {job.run.title} round {job.round}",
)
def train_round(job: Job) -> Planned | None:
    assert job.dual is not None
    return plan_round(job.run, job.dual, job.progress)
