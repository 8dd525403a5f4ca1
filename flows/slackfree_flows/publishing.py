"""The end of every flow: the store's report, and the flow run's artifacts."""

from __future__ import annotations

from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from slackfree import report as reporting
from slackfree.store import Store, open_folder

MAX_TABLES = 12
MAX_ROWS = 100


def publish(report: reporting.Report, page: str | None = None) -> None:
    """The raw tables, and each problem's two main figures, which travel inside their artifacts."""
    lines = [
        report.census,
        *(f"{heading}. {text}" for heading, text in report.findings),
    ]
    lines += [f"The whole store's report is {page}"] if page else []
    create_markdown_artifact("\n\n".join(map(reporting.markdown_text, lines)), key="summary", description="Summary")
    tables = report.general + [group[0] for section in report.sections for group in section.tables]
    for table in tables[:MAX_TABLES]:
        rows = [
            {heading: e.text + e.marks for heading, e in zip(table.headings, row, strict=True)}
            for row in table.rows[:MAX_ROWS]
        ]
        create_table_artifact(
            rows, key=table.name.lower(), description=reporting.markdown_text(f"{table.title}. {table.note}")
        )
    for picture in (picture for section in report.sections for picture in section.pictures[:2]):
        create_image_artifact(
            reporting.data_url(picture), key=picture.name.lower(), description=reporting.markdown_text(picture.caption)
        )


def report_on(store: Store, run_ids: list[str]) -> reporting.Frame:
    """Bring the whole store's report up to date, publish these runs' part, and return their rows."""
    everything = reporting.load([store])
    if everything.empty:
        return everything
    folder, whole = open_folder(store.report_location), None
    if not reporting.shows(folder, everything):
        reporting.write_report(whole := reporting.assemble([store], everything), folder)
    frame = everything[everything.run_id.isin(run_ids)]
    if len(frame):
        part = whole if whole and len(frame) == len(everything) else reporting.assemble([store], frame, brief=True)
        publish(part, f"{folder.location}/index.html")
    return frame


def report_to(locations: list[str], out: str | None, filters: reporting.Filters) -> str:
    stores = [Store(location) for location in locations]
    if (frame := reporting.load(stores, filters)).empty:
        return "There are no runs to report."
    report = reporting.assemble(stores, frame)
    page = reporting.write_report(report, open_folder(out or stores[0].report_location))
    publish(report, page)
    return f"{report.census} Report: {page}"
