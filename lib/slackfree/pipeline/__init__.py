"""One run through every stage, and the result that it reports."""

from slackfree.pipeline.defaults import completed, method_for
from slackfree.pipeline.record import before_shots, with_shots
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.rounds_record import after_rounds
from slackfree.pipeline.run import Run
from slackfree.pipeline.serialisation import from_plain, to_plain
from slackfree.pipeline.steps import (
    INTERRUPTED,
    Show,
    compute,
    dual_of,
    reference_for,
    run_rounds,
    sample_and_score,
    trained_for,
)

__all__ = [
    "INTERRUPTED", "Record", "Result", "Run", "Show", "after_rounds", "before_shots", "completed", "compute", "dual_of",
    "from_plain", "method_for", "reference_for", "run_rounds", "sample_and_score", "to_plain", "trained_for",
    "with_shots",
]  # fmt: skip
