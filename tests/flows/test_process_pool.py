from prefect import flow, task
from prefect.settings import PREFECT_API_REQUEST_TIMEOUT, get_current_settings, temporary_settings

from slackfree_flows.process_pool import process_pool


def test_workers_keep_settings_that_are_in_no_environment_variable(api):
    @task
    def timeout():
        return get_current_settings().api.request_timeout

    @flow
    def twice():
        with process_pool(1) as runner:
            return [runner.submit(timeout, {}).result() for _ in range(2)]

    with temporary_settings({PREFECT_API_REQUEST_TIMEOUT: 77}):
        assert twice() == [77, 77]
