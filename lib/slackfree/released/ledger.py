"""The ledger's entry, with all its fields side by side. Once this is loaded, `dataclasses.replace` takes them too."""

from dataclasses import replace
from operator import attrgetter
from typing import Any

from slackfree.backends.paid import UNSENT, Ledger, entry
from slackfree.released.former import former

__all__ = ["Entry", "Ledger"]

_own_init = entry.Entry.__init__


def _init(self: entry.Entry, *arguments: Any, **keywords: Any) -> None:
    for name in keywords.keys() & entry.STORED.keys():
        part, inner = entry.STORED[name]
        keywords[part] = replace(keywords.get(part) or entry.PARTS[part](), **{inner: keywords.pop(name)})
    _own_init(self, *arguments, **keywords)


def _entry(
    run_id: str, device: str, shots: int, cost: float, bucket: str, state: str = UNSENT, purchase: int = 1,
    first_try: Any = None, last_try: Any = None, arn: Any = None, directory: Any = None, reason: Any = None,
    earlier_arns: Any = None, key: str = "", stem: str = "", earlier_costs: Any = None, budget: str = "",
    cap: Any = None, retry: bool = False, fee: float = 0.30, qubits: int = 0, usd_a_minute: Any = None,
    region: str = "", rebuffed: Any = None, asked_again: bool = False, misses: int = 0, stuck: bool = False,
    **later: Any,
) -> entry.Entry:  # fmt: skip
    given = {name: value for name, value in locals().items() if name != "later" and value is not None}
    return entry.Entry.from_json(given | later)


entry.Entry.__init__ = _init  # type: ignore[method-assign]
Entry = former(entry.Entry, _entry)
globals().update({name: property(attrgetter(".".join(path))) for name, path in entry.STORED.items()})
