"""Stored runs as a pandas frame, for users' own analysis."""

import json
import os
from typing import Any

from slackfree.basics import Settings
from slackfree.store.schemas import JSON_COLUMNS
from slackfree.store.store import Store

ASKED = ("qubits", "rounds", "circuits", "solutions")
"""Settings that share their name with a field of the result, which says what the run made of them."""


def load(store: str | os.PathLike[str] | Store = "results", run_ids: list[str] | None = None) -> Any:
    """The stored runs as a pandas `DataFrame`, with a column for each field of a result and for each setting.

    `qubits`, `rounds` and `circuits` are what a run took, and `solutions` what it found. The settings of those names
    are `asked_qubits`, `asked_rounds`, `asked_circuits` and `asked_solutions`.

    Args:
        store: A folder, or `s3://BUCKET/PREFIX`.
        run_ids: Only these runs.

    Raises:
        InputError: There is no such store.
    """
    import pandas as pd

    opened = store if isinstance(store, Store) else Store.existing(store)
    frame = opened.runs.read(keys=run_ids).to_pandas()
    for column in JSON_COLUMNS:
        values = [json.loads(text) if isinstance(text, str) else None for text in frame[column]]
        frame[column] = pd.Series(values, dtype=object)
    # A row of an earlier release lacks the later settings, and ran as their defaults do.
    settings = {
        f"asked_{name}" if name in ASKED else name: [each.get(name, field.default) for each in frame.settings]
        for name, field in Settings.model_fields.items()
        if name in ASKED or name not in frame
    }
    return pd.concat([frame, pd.DataFrame(settings)], axis=1)
