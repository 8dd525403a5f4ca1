"""Reading shots from a Braket result."""

from typing import Any

import numpy as np

from slackfree.basics import Bits, RunError


def shots_from(result: Any, measured: list[int], shots: int) -> Bits:
    """Column `i` becomes the qubit labelled `measured[i]`, whatever order the device reports in."""
    try:
        columns = [list(result["measuredQubits"]).index(label) for label in measured]
        if result.get("measurements") is not None and len(result["measurements"]):
            if not np.isin(rows := np.asarray(result["measurements"]), (0, 1)).all():
                raise ValueError("not all of them are bits")
            return rows.astype(np.uint8)[:, columns]
        outcomes = result["measurementProbabilities"]
        rows = np.array([[bit == "1" for bit in outcome] for outcome in outcomes], dtype=np.uint8)
        return np.repeat(rows[:, columns], _apportion(np.array(list(outcomes.values())), shots), axis=0)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise RunError(f"The device's result does not hold the circuit's measurements ({error!r}).") from None


def _apportion(probabilities: Any, shots: int) -> Any:
    """Whole counts that sum to `shots`, by largest remainder."""
    exact = shots * probabilities / probabilities.sum()
    counts = np.floor(exact).astype(np.int64)
    counts[np.argsort(counts - exact, kind="stable")[: shots - counts.sum()]] += 1
    return counts
