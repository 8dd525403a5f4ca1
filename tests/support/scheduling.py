"""Which xdist worker runs what: files stay whole, and one worker has the Prefect server and all its users."""

import pytest
from xdist.scheduler import LoadFileScheduling

SERVED = ("tests/flows/", "tests/test_docs.py")


class OneServer(LoadFileScheduling):
    def _split_scope(self, nodeid):
        served = nodeid.startswith(SERVED) and "slow" not in self.config.option.markexpr.removeprefix("not slow")
        return "served" if served else super()._split_scope(nodeid)


def pytest_xdist_make_scheduler(config, log):
    # By default the file with the most tests starts first, and the longest work would come last.
    config.option.loadscopereorder = False
    return OneServer(config, log)


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(SERVED))
