"""One run through every stage, and the result that it reports."""

from slackfree.pipeline.defaults import completed, method_for, run_of
from slackfree.pipeline.outcome import with_outcome
from slackfree.pipeline.record import record_of
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.run import Run
from slackfree.pipeline.serialisation import deserialise, serialise
from slackfree.pipeline.steps import (
    INTERRUPTED,
    Show,
    compute,
    dual_of,
    plan_round,
    reference_for,
    rounds_of,
    sample_rounds,
    silent,
    trained_for,
)

__all__ = [
    "INTERRUPTED", "Record", "Result", "Run", "Show", "completed", "compute", "deserialise", "dual_of", "method_for",
    "plan_round", "record_of", "reference_for", "rounds_of", "run_of", "sample_rounds", "serialise", "silent",
    "trained_for", "with_outcome",
]  # fmt: skip
