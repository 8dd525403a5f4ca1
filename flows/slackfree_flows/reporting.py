"""The end of every flow: the store's report, and the flow run's artifacts."""

from slackfree.report.files import write_report
from slackfree.report.frame import Filters, Frame, load
from slackfree.report.report import assemble
from slackfree.store.folder import open_folder
from slackfree.store.store import Store
from slackfree_flows.artifacts import publish


def report_on(store: Store, run_ids: list[str]) -> Frame:
    """Rewrite the whole store's report, publish these runs' part, and return their rows."""
    everything = load([store])
    if everything.empty:
        return everything
    whole = assemble([store], everything)
    page = write_report(whole, open_folder(store.report_location))
    frame = everything[everything.run_id.isin(run_ids)]
    if len(frame):
        publish(whole if len(frame) == len(everything) else assemble([store], frame, brief=True), page)
    return frame


def report_to(locations: list[str], out: str | None, filters: Filters) -> str:
    stores = [Store(location) for location in locations]
    if (frame := load(stores, filters)).empty:
        return "There are no runs to report."
    report = assemble(stores, frame)
    page = write_report(report, open_folder(out or stores[0].report_location))
    publish(report, page)
    return f"{report.census} Report: {page}"
