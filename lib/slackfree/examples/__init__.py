"""Worked examples. Each runs as `python -m slackfree.examples.NAME`, prints its answer, and draws `NAME.svg`."""
