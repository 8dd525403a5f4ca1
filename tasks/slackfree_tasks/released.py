"""The first release's tasks. They cannot be in `slackfree.released`, since the library never imports Prefect."""

from prefect import task
from prefect.cache_policies import NO_CACHE

from slackfree.backends.paid import Entry
from slackfree.pipeline import Record, trained_for
from slackfree.released import pipeline, qpu
from slackfree.train import Trained
from slackfree_tasks.cache import by_content
from slackfree_tasks.job import Job


@task(cache_policy=by_content("circuit", lambda run: run.training_id), task_run_name="train {job.run.title}")
def train_circuit(job: Job) -> Trained:
    return trained_for(job.run, job.dual)


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="score {job.run.title}")
def sample_and_score(job: Job) -> Record:
    return pipeline.sample_and_score(job.run, job.dual, job.trained, job.reference)


@task(cache_policy=NO_CACHE, persist_result=False, retries=1, task_run_name="submit {job.run.title}")
def submit_to_qpu(job: Job, record: Record, entry: Entry, desk: qpu.Desk) -> Record:
    return desk.submit(entry, qpu.write_order(job.run, job.trained, record))
