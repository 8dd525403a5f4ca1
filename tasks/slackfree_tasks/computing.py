"""The stages that compute, as tasks."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE, CachePolicy

from slackfree import pipeline
from slackfree.duals import Dual
from slackfree.pipeline import Record, Run, staged
from slackfree.reference import Reference
from slackfree.rounds import Checkpoint, SearchProgress
from slackfree_tasks import names
from slackfree_tasks.cache import by_content


def _round_key(context: Any, parameters: dict[str, Any]) -> str:
    return f"train-{staged.round_id(parameters['run'], parameters['progress'])}"


@task(cache_policy=by_content("reference", lambda run: run.reference_id), task_run_name="reference {run.problem.name}")
def find_reference(run: Run) -> Reference:
    return pipeline.reference_for(run)


@task(
    cache_policy=by_content("dual", lambda run: run.dual_id),
    task_run_name="dual {run.problem.name} {run.settings.method}",
)
def optimise_dual(run: Run) -> Dual | None:
    return pipeline.dual_of(run)


@task(cache_policy=CachePolicy.from_cache_key_fn(_round_key), task_run_name=names.training)
def train_round(run: Run, dual: Dual | None, progress: SearchProgress | None = None) -> Checkpoint[Any]:
    return staged.next_round(run, dual, progress)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name=names.finishing)
def finish_run(run: Run, dual: Dual | None, trained: Checkpoint[Any], reference: Reference) -> list[Record]:
    """A free backend's rounds are one task, since a round takes less time than starting one."""
    return [staged.finish(run, dual, trained, reference)]


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name=names.batch)
def run_seeds(run: Run, seeds: list[int], dual: Dual | None, reference: Reference) -> list[Record]:
    """For runs that take less time to train again than to cache."""
    return staged.each_seed(run, seeds, dual, reference)
