"""The stages that compute, as tasks."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree import pipeline
from slackfree.duals.dual import Dual
from slackfree.result import Record
from slackfree.run import Run
from slackfree.score.reference import Reference
from slackfree.train.trained import Trained
from slackfree_tasks.cache import by_content


@task(
    cache_policy=by_content("reference", lambda run: run.reference_id),
    task_run_name="reference {run.problem.name}",
)
def find_reference(run: Run) -> Reference:
    return pipeline.reference_for(run)


@task(
    cache_policy=by_content("dual", lambda run: run.dual_id),
    task_run_name="dual {run.problem.name} {run.settings.method}",
)
def optimise_dual(run: Run) -> Dual | None:
    return pipeline.dual_of(run)


@task(cache_policy=by_content("train", lambda run: run.training_id), task_run_name="train {run.title}")
def train_circuit(run: Run, dual: Dual | None) -> Trained:
    return pipeline.trained_for(run, dual)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="score {run.title}")
def sample_and_score(run: Run, dual: Dual | None, trained: Trained, reference: Reference) -> Record:
    return pipeline.sample_and_score(run, dual, trained, reference)
