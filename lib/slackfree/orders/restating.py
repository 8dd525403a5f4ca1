"""Putting a run's cost right, once a job's usage has been stated late."""

from slackfree.backends.paid import Entry, Ledger, usage
from slackfree.pipeline import Record, Result
from slackfree.store import Store


def awaiting_usage(ledger: Ledger) -> set[str]:
    """The runs whose rows may show a job's cap in place of its usage."""
    return _estimated(ledger) | set(ledger.keys("restate"))


def restate(store: Store, ledger: Ledger, run_ids: list[str]) -> list[Record]:
    """From the whole ledger, since an order knows only the purchases of its own round."""
    if not run_ids:
        return []
    purchases = ledger.purchases()
    at_cap = _estimated(ledger) | {entry.run_id for entry in purchases if entry.reason == usage.AT_CAP}
    for result in store.results(run_ids):
        _restate_row(store, result, purchases, result.run_id in at_cap)
    for run_id in run_ids:
        ledger.folder.remove(f"restate/{run_id}.json")
    return [Record(result) for result in store.results(run_ids)]


def _estimated(ledger: Ledger) -> set[str]:
    return {run_id for estimate in usage.estimates(ledger) for run_id in estimate.payers.values()}


def _restate_row(store: Store, result: Result, purchases: list[Entry], is_at_cap: bool) -> None:
    run_id, notes = result.run_id, (result.note or "").split(usage.AT_CAP)
    if is_at_cap:
        notes.append(usage.AT_CAP)
    note = " ".join(filter(None, map(str.strip, notes))) or None
    own = [entry for entry in purchases if entry.run_id == run_id or run_id in entry.earlier.costs]
    cost, seconds = sum(entry.cost_to(run_id) for entry in own), sum(entry.seconds_to(run_id) for entry in own)
    by_task: dict[str, float] = {}
    for entry in own:
        if arn := entry.task.arn:
            by_task[arn] = by_task.get(arn, 0.0) + entry.cost_to(run_id)
    store.amend_costs(run_id, {"cost_usd": cost, "qpu_seconds": seconds or None, "note": note}, by_task)
