"""What a reader wants first: qubits saved, the best method, and whether it beat the controls."""

from dataclasses import dataclass
from statistics import fmean

from slackfree.report.comparison import Comparison, slack_free_qubits
from slackfree.report.frame import PLATFORMS, PROBLEMS
from slackfree.report.table import Entry, Table


@dataclass(frozen=True)
class Standing:
    """The best methods of one comparison. Gaps are means over instances of means over seeds."""

    comparison: Comparison
    methods: list[str]
    instances: int
    closed: int
    qubits: int
    slack_qubits: int
    gap: float
    coins: float
    warm: float
    coins_repaired: float

    @property
    def heading(self) -> str:
        return (
            f"{PROBLEMS.get(self.comparison.problem, self.comparison.problem)}, {PLATFORMS[self.comparison.platform]}"
        )

    @property
    def saved(self) -> float:
        return 100 * (1 - self.qubits / self.slack_qubits) if self.slack_qubits else 0.0

    @property
    def best(self) -> str:
        return ", ".join(self.methods) if len(self.methods) <= 2 else f"{len(self.methods)} methods tie"

    @property
    def verdict(self) -> str:
        beaten = [round(self.gap, 2) < round(control, 2) for control in (self.coins, self.warm)]
        if all(beaten):
            return "beats both controls"
        return (
            "beats neither control"
            if not any(beaten)
            else f"beats only {'fair coins' if beaten[0] else 'the warm start'}"
        )


def standing(comparison: Comparison) -> Standing | None:
    """Only methods that were scored on the same, largest set of instances compete."""
    scored = {method: [cell for cell in comparison.cells_of(method) if cell.scored] for method in comparison.methods}
    labels = [cell.label for cell in max(scored.values(), key=len)]
    if not labels:
        return None
    means = {
        m: fmean(c.mean_raw_gap for c in cells) for m, cells in scored.items() if [c.label for c in cells] == labels
    }
    best = [method for method, mean in means.items() if round(mean, 2) == round(min(means.values()), 2)]
    cells = next((scored[method] for method in best if not scored[method][0].baseline), scored[best[0]])
    return Standing(
        comparison,
        best,
        instances=len(cells),
        closed=sum(cell.closed_by_dual for cell in cells),
        qubits=sum(slack_free_qubits(comparison.rows[label]) for label in labels),
        slack_qubits=round(sum(cell.slack_qubits for cell in cells)),
        gap=fmean(cell.mean_raw_gap for cell in cells),
        coins=fmean(cell.mean_uniform_raw_gap for cell in cells),
        warm=fmean(cell.mean_warm_raw_gap for cell in cells),
        coins_repaired=fmean(cell.mean_uniform_repaired_gap for cell in cells),
    )


def leaders(standings: list[Standing]) -> list[Standing]:
    """For each problem and platform, the settings that cover the most instances, and then do best."""
    ranked = sorted(standings, key=lambda entry: (-entry.instances, round(entry.gap, 2)))
    first = {entry.heading: entry for entry in reversed(ranked)}
    return [first[heading] for heading in dict.fromkeys(entry.heading for entry in standings)]


def overview_table(standings: list[Standing]) -> Table:
    headings = ["settings", "best method", "against the controls", "instances", "qubits saved (%)"]
    headings += ["raw gap", "coins", "warm start", "coins repaired"]
    rows = [
        [
            *map(Entry, (s.comparison.title, s.best, s.verdict, str(s.instances), f"{s.saved:.0f}")),
            *(Entry(f"{gap:.2f}") for gap in (s.gap, s.coins, s.warm, s.coins_repaired)),
        ]
        for s in standings
    ]
    note = "Mean gaps in percent. A run with no feasible shot counts as 100."
    return Table("overview", "The best method under each set of settings", headings, rows, note, text_columns=3)
