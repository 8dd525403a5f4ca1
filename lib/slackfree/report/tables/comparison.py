"""The paper's tables: a row for each instance, and a column for each method."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf, isfinite, isnan
from typing import Any

from slackfree.report.statistics.cells import method_order, natural_order
from slackfree.report.statistics.frame import PLATFORMS, PROBLEMS, setting_title
from slackfree.report.table import Frame, Table, TableCell, file_name

LEGEND = (
    "Median over seeds; a seed with no feasible shot ranks last. --: no feasible shot. Q.L: over the qubit "
    "limit. (k/n): k of n seeds gave a feasible shot. *: the dual alone proved the optimum. †: fair coins, the "
    "warm start, the classical twin or a dive did as well. ‡: training had already seen as good a point."
)
REPAIRED = "Median over seeds, after classical repair. --: nothing feasible. Q.L: over the qubit limit."


@dataclass(frozen=True)
class Comparison:
    """The cells of one problem under one set of settings, with the baselines beside the dual methods."""

    problem: str
    platform: str
    variant: str
    encoding: str
    methods: list[str]
    rows: dict[str, dict[str, Any]]
    """Cells by instance, then by method."""

    @property
    def title(self) -> str:
        return setting_title(self.problem, self.platform, self.variant, self.encoding)

    @property
    def name(self) -> str:
        return file_name(self.problem, self.platform, self.encoding or "baselines", self.variant)

    @property
    def metric(self) -> str:
        return "RSQ" if self.problem == "mis" else "gap"

    def figure(self, gap: float) -> str:
        if isnan(gap):
            return "n/a"
        return "--" if gap == inf else f"{100 - gap if self.metric == 'RSQ' else gap:z.2f}"

    def entries(self, cells: dict[str, Any], form: str) -> list[TableCell]:
        gaps = {method: getattr(cell, f"{form}_gap") for method, cell in cells.items()}
        best = self.figure(min((gap for gap in gaps.values() if isfinite(gap)), default=inf))
        entries = []
        for method in self.methods:
            if (cell := cells.get(method)) is None:
                entries.append(TableCell(""))
                continue
            text = self.figure(gaps[method]) if cell.scored else without_gap(cell)
            marks = "*" * cell.closed_by_dual + "†" * cell.coins_matched + "‡" * cell.training_matched
            marks += f" ({cell.ok}/{cell.runs})" if 0 < cell.ok < cell.runs else ""
            entries.append(TableCell(text, isfinite(gaps[method]) and text == best, marks if form == "raw" else ""))
        return entries

    def control(self, cells: dict[str, Any], column: str) -> TableCell:
        """The best that any slack-free method's control did, which is the hardest test for the circuits."""
        free = [cell for cell in cells.values() if not cell.baseline] or list(cells.values())
        scored = [cell for cell in free if cell.scored]
        if gaps := [gap for cell in scored if not isnan(gap := getattr(cell, column))]:
            return TableCell(self.figure(min(gaps)))
        return TableCell(without_training(scored) if scored and column == "training_raw_gap" else "")

    def table(self, form: str = "raw") -> Table:
        return self.plain_table(form).flagged(cells.values() for cells in self.rows.values())

    def plain_table(self, form: str) -> Table:
        raw = form == "raw"
        controls = {f"uniform_{form}_gap": "coins", f"warm_{form}_gap": "warm start"}
        if raw and any(not isnan(cell.twin_raw_gap) for cell in self.cells()):
            controls["twin_raw_gap"] = "twin"
        if raw and any(not isnan(cell.dive_raw_gap) for cell in self.cells()):
            controls["dive_raw_gap"] = "dive"
        controls["training_raw_gap"] = "training" if raw else "training, raw"
        rows = [
            [
                TableCell(label),
                TableCell(qubit_counts(cells)),
                *self.entries(cells, form),
                *(self.control(cells, column) for column in controls),
            ]
            for label, cells in self.rows.items()
        ]
        headings = ["instance", "qubits S/NS", *self.methods, *controls.values()]
        title = f"{self.title}: {form} {self.metric} (%)"
        return Table(f"{self.name}-{form}", title, headings, rows, LEGEND if raw else REPAIRED, detail=not raw)

    def cells(self) -> list[Any]:
        return [cells[method] for cells in self.rows.values() for method in self.methods if method in cells]

    def cells_of(self, method: str) -> list[Any]:
        return [cells[method] for cells in self.rows.values() if method in cells]


def without_gap(cell: Any) -> str:
    for count, text in (
        (cell.ok, "n/a"),
        (cell.infeasible, "--"),
        (cell.pending, "pending"),
        (cell.failed, "failed"),
    ):
        if count:
            return text
    return "Q.L"


def without_training(cells: Iterable[Any]) -> str:
    return "not recorded" if any(cell.unrecorded for cell in cells) else "untrained"


def slack_free_qubits(cells: dict[str, Any]) -> int:
    used = [cell.qubits for cell in cells.values() if not cell.baseline and not isnan(cell.qubits)]
    return int(max(used, default=next(iter(cells.values())).variables))


def qubit_counts(cells: dict[str, Any]) -> str:
    return f"{round(next(iter(cells.values())).slack_qubits)}/{slack_free_qubits(cells)}"


def comparisons(cells: Frame) -> Iterator[Comparison]:
    def order(key: tuple[str, str, str]) -> tuple[int, int, tuple[str, str, str]]:
        return list(PLATFORMS).index(key[1]), [*PROBLEMS, key[0]].index(key[0]), key

    groups = dict(list(cells.groupby(["problem", "platform", "variant"])))
    for key in sorted(groups, key=order):
        group = groups[key]
        for encoding in sorted(set(group.encoding[~group.baseline])) or [""]:
            chosen = group[group.baseline | (group.encoding == encoding)]
            rows: dict[str, dict[str, Any]] = {label: {} for label in sorted(set(chosen.label), key=natural_order)}
            for cell in chosen.itertuples():
                rows[cell.label][cell.method] = cell
            yield Comparison(key[0], key[1], key[2], encoding, sorted(set(chosen.method), key=method_order), rows)
