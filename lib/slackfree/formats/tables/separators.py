"""Whether the points and commas in a table's numbers mark decimals or thousands."""

import re

from slackfree.formats.text.source import NUMBER, Source, quoted

Cell = tuple[int, str]


def _grouped(mark: str, decimal: str) -> re.Pattern[str]:
    """Groups of three, or in the Indian way of two and then three."""
    return re.compile(
        rf"[+-]?[1-9][0-9]{{0,2}}(?:(?:{mark}[0-9]{{2}})+|(?:{mark}[0-9]{{3}})*){mark}[0-9]{{3}}(?:{decimal}[0-9]+)?"
    )


_SPACED = _grouped("[ '’]", "[.,]")
_GROUPED = {",": _grouped(",", r"\."), ".": _grouped(r"\.", ",")}
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in (NUMBER, _SPACED, *_GROUPED.values()))


def plain_numbers(source: Source, cells: list[Cell], delimiter: str) -> list[str]:
    """Each number with a decimal point and no other mark, wherever the table leaves no doubt."""
    spaced = [bool(_SPACED.fullmatch(cell)) for _, cell in cells]
    cells = [
        (line, re.sub("[ '’]", "", cell) if group else cell) for (line, cell), group in zip(cells, spaced, strict=True)
    ]
    doubtful = [(line, cell) for line, cell in cells if _EITHER.fullmatch(cell)]
    shown = {mark: (line, cell) for line, cell in reversed(cells) if (mark := _decimal_mark(cell))}
    if len(shown) > 1:
        line, cell = shown["."]
        raise source.error(line, f"{quoted(cell)} has a point, while other numbers have decimal commas.")
    decimal, marks = next(iter(shown), None), {cell[-4] for _, cell in doubtful}
    if decimal is None and len(marks) == 1:
        decimal = _by_custom(marks.pop(), [cell for _, cell in cells], delimiter, any(spaced))
    if decimal is None and doubtful:
        line, cell = doubtful[0]
        mark = "comma" if "," in cell else "point"
        raise source.error(line, f"the {mark} in {cell!r} may mark decimals or thousands; write it without one.")
    thousands = "." if decimal == "," else ","
    return [cell.replace(thousands, "").replace(",", ".") if is_number(cell) else cell for _, cell in cells]


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this number alone proves."""
    if ("," not in cell and "." not in cell) or _EITHER.fullmatch(cell):
        return None
    if NUMBER.fullmatch(cell):
        return "," if "," in cell else "."
    return "." if _GROUPED[","].fullmatch(cell) else "," if _GROUPED["."].fullmatch(cell) else None


def _by_custom(mark: str, cells: list[str], delimiter: str, spaced: bool) -> str | None:
    """The decimal mark, where every `mark` is followed by three digits."""
    whole = [abs(float(cell)) for cell in cells if re.fullmatch("[+-]?[0-9]+", cell)]
    # Among semicolons a comma is the usual decimal mark, and a point is anywhere else.
    usual = "," if delimiter == ";" else "."
    if spaced or mark == "." == usual:
        return mark
    if mark == usual or max(whole, default=0) >= 1000:
        return None
    # Were these decimals, the table would mix numbers in the hundreds with some that all end in thousandths.
    marked = {cell for cell in cells if mark in cell}
    hundreds = max(whole, default=0) >= 100
    return ("." if mark == "," else ",") if len(marked) + hundreds + (delimiter == ",") >= 3 else None
