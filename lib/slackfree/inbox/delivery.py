"""Writing the answers whose runs are over."""

import json
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import PurePosixPath
from typing import Any

from slackfree.basics import RunError, printable
from slackfree.inbox.receipts import ANSWER, ERROR, Receipt, Receipts, editing
from slackfree.inbox.trays import Tray, open_tray
from slackfree.pipeline import Result
from slackfree.pipeline.summary import headline
from slackfree.store import Store


@dataclass
class Delivery:
    """By the place of each model."""

    answers: dict[str, str] = field(default_factory=dict)
    """Where its answer was written."""
    errors: dict[str, str] = field(default_factory=dict)
    """Why it got none."""


def has_answers_due(store: Store) -> bool:
    return any(receipt.is_due for receipts in Receipts.all_in(store) for receipt in receipts.by_name.values())


def deliver(store: Store, only: Receipts | None = None) -> Delivery:
    """For one inbox, or for all that use this store."""
    delivery = Delivery()
    for inbox in [only] if only else Receipts.all_in(store):
        with editing(store, inbox.folder, inbox.answers) as receipts:
            due = {name: receipt for name, receipt in receipts.items() if receipt.is_due}
            if not due:
                continue
            wanted = [run_id for receipt in due.values() for run_ids in receipt.run_ids for run_id in run_ids]
            over = {row.run_id: row for row in store.results(wanted) if row.status != "pending"}
            tray = open_tray(inbox.answers)
            for name, receipt in due.items():
                if all(run_id in over for run_ids in receipt.run_ids for run_id in run_ids):
                    receipts[name] = _delivered(tray, name, f"{inbox.folder}/{name}", receipt, over, delivery)
    return delivery


def _delivered(
    tray: Tray, name: str, source: str, receipt: Receipt, rows: dict[str, Result], delivery: Delivery
) -> Receipt:
    """A file that cannot be written stays due, and stops no other."""
    results = [reduce(_better, map(rows.__getitem__, run_ids)) for run_ids in receipt.run_ids]
    faults = (row.error or row.note or headline(row) for row in results if row.status not in ("ok", "infeasible"))
    error = receipt.error or next(faults, None)
    try:
        if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
            raise RunError("Its name leads out of the answers' folder.")
        if error:
            tray.write(name + ERROR, f"{printable(error)}\n".encode())
            delivery.errors[source] = error
        else:
            answers = [_as_answer(row, source) for row in results]
            tray.write(name + ANSWER, f"{json.dumps(answers if answers[1:] else answers[0], indent=1)}\n".encode())
            delivery.answers[source] = f"{tray.location}/{name}{ANSWER}"
        tray.remove(name + (ANSWER if error else ERROR))
    except RunError as fault:
        delivery.errors[source] = str(fault)
        return receipt
    has_failed = any(rows[run_id].status == "failed" for run_ids in receipt.run_ids for run_id in run_ids)
    return replace(receipt, is_due=False, has_failed=has_failed)


def _better(first: Result, second: Result) -> Result:
    is_sounder = first.status not in ("ok", "infeasible") and second.status == "infeasible"
    return second if is_sounder or first.is_better(second.raw_objective, first.raw_objective) else first


def _as_answer(row: Result, source: str) -> dict[str, Any]:
    """A copy of a model shares its row, and has its own name here."""
    if row.source != printable(source):
        _, mark, number = row.instance.partition("#")
        row = replace(row, instance=printable(PurePosixPath(source).stem) + mark + number, source=printable(source))
    return {"summary": headline(row), "objective": row.raw_objective, "solution": row.raw_solution} | row.to_dict()
