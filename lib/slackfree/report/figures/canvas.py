"""The look that every figure shares, and saving one.

Matplotlib is imported when a figure is drawn, so that the report's sentences can be had without it.
"""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from slackfree.basics import printable
from slackfree.report.statistics.cells import method_order
from slackfree.report.table import cautions

Figure = Any

# Okabe and Ito's palette, which colour-blind readers can tell apart. Shapes and dashes repeat the colours.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
GREY = "#666666"
WIDE, NARROW = 7.2, 4.4
"""Inches. A narrow figure's text can be read at a phone's width."""
_COLOURS = ("#000000", GREY, "#999933", BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#332288")
_DASHES = ("-", "--", "-.", ":")
_STYLE: Any = {
    "font.size": 9, "axes.titlesize": 9, "axes.spines.top": False, "axes.spines.right": False, "axes.grid": True,
    "axes.axisbelow": True, "grid.color": "#e6e6e6", "legend.frameon": False, "svg.fonttype": "none",
    "svg.hashsalt": "slackfree", "pdf.fonttype": 42, "text.parse_math": False, "text.usetex": False,
}  # fmt: skip


@dataclass(frozen=True)
class Picture:
    name: str
    caption: str
    svg: bytes
    pdf: bytes


@dataclass(frozen=True)
class OnRequest:
    """A picture that is drawn when its files are first asked for."""

    name: str
    caption: str
    draw: Callable[[], Figure]

    @cached_property
    def _drawn(self) -> Picture:
        with styled():
            return picture(self.name, self.caption, self.draw())

    @property
    def svg(self) -> bytes:
        return self._drawn.svg

    @property
    def pdf(self) -> bytes:
        return self._drawn.pdf


AnyPicture = Picture | OnRequest


@contextmanager
def styled() -> Iterator[None]:
    """Formulas are off, so that a `$` in a name stays text. Warnings about missing glyphs are dropped."""
    import matplotlib

    from slackfree.report.figures.font import families

    with matplotlib.rc_context(_STYLE | {"font.family": families()}), warnings.catch_warnings(action="ignore"):
        yield


def new_figure(
    height: float, rows: int = 1, columns: int = 1, width: float = WIDE, **sharing: Any
) -> tuple[Figure, list[Any]]:
    import matplotlib.figure

    figure = matplotlib.figure.Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).ravel())


def logarithmic(axis: Any) -> None:
    """Plain tick labels, since the usual ones are formulas."""
    import matplotlib.ticker

    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    axis.set_minor_locator(matplotlib.ticker.NullLocator())
    low, high = axis.get_view_interval()
    if high < 30 * low:
        axis.set_major_locator(matplotlib.ticker.LogLocator(subs=(1, 2, 5)))
    else:
        axis.set_major_locator(matplotlib.ticker.LogLocator(numticks=5))


def gap_scale(axes: Any) -> None:
    """Logarithmic where large gaps would hide the small ones."""
    low, high = axes.dataLim.intervaly
    if low > 0 and high > 10 * low:
        logarithmic(axes.yaxis)
    elif high > 10:
        axes.set_yscale("symlog", linthresh=1)
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.set_ylim(bottom=min(low, 0) - 0.05)


def line_style(method: str) -> dict[str, Any]:
    index = method_order(method)[0]
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[(index + 1) % 4], "label": short(method)}


def short(name: str) -> str:
    return printable(name if len(name) <= 28 else f"{name[:17]}…{name[-10:]}")


def caveats(cells: Sequence[Any]) -> str:
    """For the caption of a figure that draws these cells' gaps."""
    return "".join(f" {sentence}" for sentence in cautions(cells))


def legend_above(figure: Figure, columns: int = 4) -> None:
    handles = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles.keys(), loc="outside upper center", ncols=columns)


def picture(name: str, caption: str, figure: Figure) -> Picture:
    svg, pdf = io.BytesIO(), io.BytesIO()
    # A figure that still has a layout engine is drawn twice for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Picture(name, caption, svg.getvalue(), pdf.getvalue())
