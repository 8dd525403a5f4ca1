import os
import time
from concurrent.futures.process import BrokenProcessPool

import pytest
from prefect import flow, task
from prefect.settings import PREFECT_API_REQUEST_TIMEOUT, get_current_settings, temporary_settings

from slackfree_flows.process_pool import process_pool


def test_workers_keep_settings_that_are_in_no_environment_variable_and_share_their_imports(api):
    @task
    def timeout():
        return get_current_settings().api.request_timeout, os.getppid()

    @flow
    def twice():
        with process_pool(1) as runner:
            return [runner.submit(timeout, {}).result() for _ in range(2)]

    with temporary_settings({PREFECT_API_REQUEST_TIMEOUT: 77}):
        timeouts, parents = zip(*twice(), strict=True)
    assert timeouts == (77, 77)
    assert os.getpid() not in parents or os.uname().sysname != "Linux"


def test_tasks_that_wait_hold_up_no_other_and_learn_of_a_dead_worker(api, tmp_path):
    @task
    def die_once_there_is(path):
        while not path.exists():
            time.sleep(0.05)
        os._exit(1)

    @task
    def echo(value):
        return value

    @flow
    def blocked():
        with process_pool(2) as runner:
            slow = runner.submit(die_once_there_is, {"path": tmp_path / "go"})
            waiting = [runner.submit(echo, {"value": slow}) for _ in range(4)]
            assert runner.submit(echo, {"value": runner.submit(echo, {"value": 3})}).result(timeout=120) == 3
            (tmp_path / "go").touch()
            with pytest.raises(BrokenProcessPool):
                waiting[-1].result(timeout=120)

    blocked()
