"""Prefect tasks: cache keys, retries and limits around the library's stages, and no logic."""

import slackfree  # noqa: F401 (it lets released names import)
