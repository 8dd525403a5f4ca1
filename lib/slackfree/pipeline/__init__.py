"""One run through every stage, and the result that it reports."""

from slackfree.pipeline.plain import from_plain, to_plain
from slackfree.pipeline.record import before_shots, with_shots
from slackfree.pipeline.result import Record, Result
from slackfree.pipeline.run import Run
from slackfree.pipeline.steps import compute, dual_of, reference_for, sample_and_score, trained_for

__all__ = [
    "Record", "Result", "Run", "before_shots", "compute", "dual_of", "from_plain", "reference_for", "sample_and_score",
    "to_plain", "trained_for", "with_shots",
]  # fmt: skip
