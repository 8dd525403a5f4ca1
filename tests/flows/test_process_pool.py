from support.processes import finished

PROGRAM = """
from prefect import flow, task
from prefect.settings import PREFECT_API_REQUEST_TIMEOUT, get_current_settings, temporary_settings
from slackfree_flows.process_pool import process_pool

@task
def timeout():
    return get_current_settings().api.request_timeout

@flow
def twice():
    with process_pool(1) as runner:
        print([runner.submit(timeout, {}).result() for _ in range(2)])

if __name__ == "__main__":
    with temporary_settings({PREFECT_API_REQUEST_TIMEOUT: 77}):
        twice()
"""


def test_workers_keep_settings_that_are_in_no_environment_variable(api):
    assert "[77.0, 77.0]" in finished("python", "-c", PROGRAM).out
