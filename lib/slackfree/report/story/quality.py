"""How good the best shots were, with and without slack, and by random sampling."""

from functools import partial
from math import isnan, nan
from statistics import fmean
from textwrap import fill

from slackfree.basics import counted
from slackfree.report.figures import canvas
from slackfree.report.figures.bars import paired_bars
from slackfree.report.figures.canvas import BLUE, GREY, ORANGE
from slackfree.report.statistics.frame import PROBLEMS
from slackfree.report.story.chapter import Chapter
from slackfree.report.table import Table, entries, number
from slackfree.report.tables.overview import MEANS, Entrant, Standing, leaders, which_settings


def quality_chapter(standings: list[Standing]) -> Chapter | None:
    """On one platform, since a mean over several would say nothing of any."""
    free = [entry for entry in standings if not entry.leader.cells[0].baseline]
    chosen = leaders([entry for entry in free if _slack(entry)] or free)
    if not chosen:
        return None
    platform = max(chosen, key=lambda entry: entry.comparison.platform == "hardware").comparison.platform
    chosen = [entry for entry in chosen if entry.comparison.platform == platform]

    ours = [entry.gap for entry in chosen]
    slack = [baseline.gap if (baseline := _slack(entry)) else nan for entry in chosen]
    coins = [entry.leader.controls["coins"] for entry in chosen]
    weights = [entry.instances for entry in chosen]
    rivals = [
        f"{number(fmean(gaps, weights))}% {how}"
        for gaps, how in ((slack, "with slack"), (coins, "by random sampling"))
        if not any(map(isnan, gaps))
    ]
    mean = number(fmean(ours, weights))
    sentence = f"Over {counted(sum(weights), 'instance')}, the best shot's mean gap is {mean}% without slack"
    sentence += f", against {' and '.join(rivals)}." if rivals else "."
    sentence += which_settings(chosen, free)

    series = [("without slack", BLUE, ours), ("with slack", ORANGE, slack), ("random sampling", GREY, coins)]
    names = [fill(canvas.short(PROBLEMS.get(each.comparison.problem, each.comparison.problem)), 12) for each in chosen]
    series = [each for each in series if not all(map(isnan, each[2]))]
    draw = partial(paired_bars, names, series, "gap (%): lower is better", ".2f")
    caption = "A gap is the distance from the best known answer, and no feasible shot counts as 100%."
    caption += _training(chosen) + canvas.caveats([cell for entry in chosen for cell in entry.leader.cells])

    headings = ["settings", "best dual method", "instances", "gap without slack (%)", "gap with slack (%)"]
    rows = [
        entries(entry.comparison.title, entry.leader.method, entry.instances, *map(number, gaps))
        for entry, *gaps in zip(chosen, ours, slack, coins, strict=True)
    ]
    table = Table("story-gaps", "Mean gaps", [*headings, "random sampling's gap (%)"], rows, MEANS, text_columns=2)
    table = table.flagged(entry.leader.cells for entry in chosen)
    return Chapter("Quality of the answers", sentence, canvas.OnRequest(table.name, caption, draw), table)


def _slack(standing: Standing) -> Entrant | None:
    return next((entrant for entrant in standing.baselines if entrant.method == "slack"), None)


def _training(chosen: list[Standing]) -> str:
    cells = [cell for entry in chosen for cell in entry.leader.cells]
    if not (matched := sum(bool(cell.training_matched) for cell in cells)):
        return ""
    return f" On {matched} of these {len(cells)}, classical training had found as good an answer before any shot."
