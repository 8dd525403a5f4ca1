"""The user's own first point. In a run's settings it stands as its bits, so the same answer in any file is one run."""

import json
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from slackfree.basics import InputError, Notice, Settings
from slackfree.formats import Source
from slackfree.formats.answers import from_json, read_answer
from slackfree.pipeline.result import Result
from slackfree.problems import Problem
from slackfree.strategy.start import AS_BITS, as_text, given_start


def as_setting(start: Any) -> Any:
    """A path, a `Result`, values by name, or a list of names, as the text that `Settings` takes."""
    if isinstance(start, Result):
        if start.answer is None:
            raise InputError("That result has no answer to start from.")
        start = start.answer.solution
    if start is None or isinstance(start, str | os.PathLike):
        return start and os.fspath(start)
    try:
        plain = {str(name): value for name, value in start.items()} if hasattr(start, "items") else _as_names(start)
        return json.dumps(plain, default=lambda value: np.asarray(value).item())
    except (TypeError, ValueError):
        raise InputError("A start is a file, a result, values by name, or a list of names.") from None


def _as_names(start: Any) -> list[Any]:
    """Routes are lists of them."""
    return [list(map(str, each)) if isinstance(each, list) else str(each) for each in start]


def with_start_as_bits(settings: Settings, problem: Problem) -> Settings:
    text = settings.start
    if text is None:
        return settings
    if text.startswith(AS_BITS):
        given_start(text, problem.variables)
        return settings
    is_content = text.startswith(("{", "[")) and not os.path.exists(text)  # noqa: PTH110
    start = problem.start_from(from_json(text, Source("The start", [])) if is_content else read_answer(Path(text)))
    for doubt in start.doubts:
        warnings.warn(doubt, Notice, stacklevel=2)
    return settings.model_copy(update={"start": as_text(start.fixing)})
