"""The Prefect flows, and the command line."""

import slackfree  # noqa: F401 (it lets released module paths import)
from slackfree_flows.from_python import benchmark

__all__ = ["benchmark"]
