"""Prefect tasks: cache keys, retries and limits around the library's stages, and no logic."""
