"""Recognising, before any training, the runs that a store has paid for under another id."""

from dataclasses import replace
from typing import Any

from slackfree.basics import Fixing, Settings, digest
from slackfree.orders.storage import Orders
from slackfree.pipeline import Result, Run
from slackfree.pipeline.run import versions
from slackfree.problems import saved
from slackfree.store import Store

_DEFAULTS = {name: field.default for name, field in Settings.model_fields.items()}


def fingerprint_of(run: Run, fixing: Fixing) -> str:
    """Runs with one fingerprint train the same circuit, and send it to the same device."""
    settings, chip = run.settings, run.backend.chip
    sent = (settings.backend, chip and chip.fingerprint, settings.shots, settings.compiler, settings.sampler_options)
    cores = (_budget(run, settings.qubits), settings.time_limit) if run.in_rounds else fixing
    return digest(versions()["algorithms"], run.problem.fingerprint, settings.training | {"qubits": cores}, sent)


def _budget(run: Run, qubits: Any) -> Any:
    return run.width if qubits == "device" else qubits and min(qubits, run.width or qubits)


class EarlierRuns:
    """The store's paid runs that another version of the algorithms made, by what the user asked for."""

    def __init__(self, store: Store) -> None:
        orders = Orders(store.folder)
        ordered = orders.ledger.keys("orders")
        results = store.results(ordered) if ordered else []
        for run_id in set(ordered) - {result.run_id for result in results}:
            results.append(orders.require(run_id).record.result)
        self.index: dict[tuple[str, int], list[Result]] = {}
        contents: dict[tuple[str, str], str] = {}
        for result in sorted(results, key=lambda result: (result.created, not _is_old(result)), reverse=True):
            source = result.model_id, result.instance
            if result.problem in ("binary", "mdkp") and _is_old(result) and source not in contents:
                # A model's id depends on its cuts and its rounding, which another release may find otherwise.
                contents[source] = saved.from_json(orders.require(result.run_id).problem).content_id
            for name in {*source, contents.get(source, result.model_id)}:
                self.index.setdefault((name, result.seed), []).append(result)

    def of(self, run: Run) -> list[str]:
        """The ids of those that ask what this run asks. The closest in its settings comes first."""
        asking = self._asking(run, run.problem.model_id) + self._asking(run, run.problem.content_id)
        alike = [result for result in asking if _began_earlier(result, run)]
        closest = sorted(alike, key=lambda old: sum(old.settings.get(name) != value for name, value in run.settings))
        return [result.run_id for result in closest]

    def namesake(self, run: Run) -> list[str]:
        """The last paid run of this name and these settings, if it is old. Its file may now be read otherwise."""
        return [result.run_id for result in self._asking(run, run.problem.name)[:1] if _is_old(result)]

    def _asking(self, run: Run, name: str) -> list[Result]:
        def asked(settings: dict[str, Any]) -> dict[str, Any]:
            same = {"qubits": _budget(run, settings["qubits"]), "dual_calls": settings["dual_calls"] or 1000}
            return _DEFAULTS | settings | same | dict.fromkeys(ignored)

        # Earlier releases had no choice of pretraining or controls, and chose the ramp's layers by another rule.
        ignored = ["reference_seconds", "time_limit", "pretrain", "controls", "solutions"]
        if run.depth_follows_device:
            ignored.append("depth")
        wanted = [asked(run.settings.model_dump())]
        if "method" not in run.settings.model_fields_set:
            # The first release's default, whatever the problem.
            wanted.append(wanted[0] | {"method": "subgradient"})
        return [result for result in self.index.get((name, run.settings.seed), ()) if asked(result.settings) in wanted]


def _is_old(result: Result) -> bool:
    return bool(result.versions["algorithms"] != versions()["algorithms"])


def _began_earlier(result: Result, run: Run) -> bool:
    """The third release gave a row the version that finished it, so its id is asked too."""
    if _is_old(result):
        return True
    as_stored = replace(run, settings=Settings.model_construct(**result.settings))
    return result.run_id in run.earlier_ids | as_stored.earlier_ids
