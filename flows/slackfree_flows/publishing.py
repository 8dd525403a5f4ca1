"""The end of every flow: the store's report, and the flow run's artifacts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from slackfree import report as reporting
from slackfree.report.headings import plain_headings
from slackfree.store import Store, open_folder
from slackfree_flows.outcome import Outcome

if TYPE_CHECKING:
    from slackfree.report.assembly import Drawn

MAX_TABLES = 12
MAX_ROWS = 100


def publish(report: reporting.Report, page: str | None = None) -> None:
    """The story, the raw tables, and each problem's two main figures, which travel inside their artifacts."""
    lines = [
        report.census,
        *(chapter.sentence for chapter in report.story),
        *(f"{heading}. {text}" for heading, text in report.findings),
    ]
    lines += [f"The whole store's report is {page}"] if page else []
    create_markdown_artifact("\n\n".join(map(reporting.markdown_text, lines)), key="summary", description="Summary")
    tables = report.general + [
        group[0] for section in report.sections for group in section.tables if not group[0].detail
    ]
    for table in tables[:MAX_TABLES]:
        rows = [
            {heading: e.text + e.marks for heading, e in zip(plain_headings(table), row, strict=True)}
            for row in table.rows[:MAX_ROWS]
        ]
        create_table_artifact(
            rows, key=table.name.lower(), description=reporting.markdown_text(f"{table.title}. {table.note}")
        )
    of_sections = [picture for section in report.sections for picture in section.pictures[:2]]
    for picture in (*(chapter.picture for chapter in report.story), *of_sections):
        create_image_artifact(
            reporting.data_url(picture), key=picture.name.lower(), description=reporting.markdown_text(picture.caption)
        )


def report_on(store: Store, run_ids: list[str], drawn: Drawn | None = None) -> reporting.Frame:
    """Bring the whole store's report up to date, publish these runs' part, and return their rows."""
    everything = reporting.load([store])
    if everything.empty:
        return everything
    folder, whole = open_folder(store.report_location), None
    if not reporting.shows(folder, everything):
        reporting.write_report(whole := reporting.assemble([store], everything, drawn=drawn), folder)
    frame = everything[everything.run_id.isin(run_ids)]
    if len(frame):
        part = whole if whole and len(frame) == len(everything) else reporting.assemble([store], frame, brief=True)
        publish(part, f"{folder.location}/index.html")
    return frame


def report_outcome(locations: list[str], out: str | None, filters: reporting.Filters) -> Outcome:
    stores = [Store(location) for location in locations]
    locations = [store.folder.location for store in stores]
    if (frame := reporting.load(stores, filters)).empty:
        return Outcome("There are no runs to report.", locations, [])
    report = reporting.assemble(stores, frame)
    page = reporting.write_report(report, open_folder(out or stores[0].report_location))
    publish(report, page)
    return Outcome(f"{report.census} Report: {page}", locations, frame.run_id.tolist(), page)
