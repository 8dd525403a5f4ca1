"""The Prefect flows, and the command line."""

import slackfree  # noqa: F401 (it lets the first release's module paths import)
