"""What a flow run shows in the Prefect UI."""

from prefect.artifacts import create_image_artifact, create_markdown_artifact, create_table_artifact

from slackfree.report.files import data_url
from slackfree.report.markup import markdown_text
from slackfree.report.report import Report

MAX_TABLES = 12
MAX_ROWS = 100


def publish(report: Report, page: str | None = None) -> None:
    """The raw tables, and each problem's two main figures, which travel inside their artifacts."""
    lines = [
        report.census,
        *(f"- {s.heading}: best is {s.best} at {s.gap:.2f}%, which {s.verdict}." for s in report.leaders),
    ]
    lines += [f"The whole store's report is {page}"] if page else []
    create_markdown_artifact("\n\n".join(map(markdown_text, lines)), key="summary", description="Summary")
    tables = report.general + [group[0] for section in report.sections for group in section.tables]
    for table in tables[:MAX_TABLES]:
        rows = [
            {heading: e.text + e.marks for heading, e in zip(table.headings, row, strict=True)}
            for row in table.rows[:MAX_ROWS]
        ]
        create_table_artifact(rows, key=table.name.lower(), description=markdown_text(f"{table.title}. {table.note}"))
    for picture in (picture for section in report.sections for picture in section.pictures[:2]):
        create_image_artifact(data_url(picture), key=picture.name.lower(), description=markdown_text(picture.caption))
