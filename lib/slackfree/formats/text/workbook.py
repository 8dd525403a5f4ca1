"""An Excel workbook's table, as the lines of a CSV file. A line's number is that of its row."""

import csv
import io
import warnings
import zipfile
from typing import Any

from slackfree.basics import InputError

MAX_CELLS = 10_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/" in data


def worksheets(data: bytes, name: str, most_bytes: int) -> dict[str, str]:
    """The text of each visible sheet that holds anything. A formula counts by the value that was saved with it."""
    import openpyxl

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > most_bytes:
            raise InputError(f"{name}, line 1: unpacked, the workbook is past the limit of {most_bytes >> 20} MB.")
        # It warns of styles and extensions that it would lose in writing.
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            texts = {sheet.title: _as_csv(sheet, name) for sheet in book.worksheets if sheet.sheet_state == "visible"}
    except InputError:
        raise
    except Exception:
        # A damaged archive fails in the ways of zip, of XML and of openpyxl alike.
        raise InputError(f"{name}, line 1: this workbook is damaged or cut short; save it again as .xlsx.") from None
    return {title: text for title, text in texts.items() if text.strip(',"\n ')}


def _as_csv(sheet: Any, name: str) -> str:
    out, cells = io.StringIO(), 0
    writer = csv.writer(out, lineterminator="\n")
    # Some writers state a wrong size.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if (cells := cells + len(row) + 1) > MAX_CELLS:
            raise InputError(f"{name}, line {number}: the worksheet is past the limit of {MAX_CELLS:,} cells.")
        writer.writerow(map(_text, row))
    return out.getvalue()


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return "" if value is None else " ".join(str(value).replace("\0", " ").split())
