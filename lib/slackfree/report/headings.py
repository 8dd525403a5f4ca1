"""Tables in words that need no legend. CSV files keep the short headings, since programs read those."""

import re

from slackfree.report.table import Table

_PLAIN = {
    "qubits S/NS": "qubits with slack / without",
    "coins": "random sampling",
    "warm start": "warm start alone",
    "twin": "classical twin",
    "training": "best seen in training",
    "dive": "best dive that chose a core",
    "training, raw": "best seen in training, not repaired",
    "coins repaired": "random sampling, repaired",
    "best repaired": "best shot, repaired",
    "raw gap": "gap (%)",
    "best baseline": "best baseline's gap (%)",
    "beats its control": "beats sampling and warm start",
    "error (%)": "gate error (%)",
    "stops at error (%)": "lead ends at gate error (%)",
    "lead": "lead (points of gap)",
    "behind by at least": "behind by at least (points of gap)",
    "at most": "behind by at most",
    "arrived": "came close to the best bound",
    "oracle calls": "steps until then",
    "at worst": "last bound off by, at worst (%)",
    "interval from": "median, at least",
    "confidence (%)": "confidence in that (%)",
    "shots for 99%": "shots to the optimum",
    "seconds for 99%": "seconds to the optimum",
    "reference": "best known",
    "proved": "proved optimal",
    "dual closed": "proved by the multipliers",
    "control matched": "a control did as well",
    "optimal": "optimal runs",
    "training's RSQ": "training's share of the optimum (%)",
    **{
        f"{unit} {end}": f"{unit}, {words}"
        for unit in ("shots", "seconds")
        for end, words in (("from", "at least"), ("to", "at most"))
    },
}
_ENDS = {"circuits": {"from": "lead, at least", "to": "lead, at most"}, "statistics": {"to": "median, at most"}}
CELLS = {"--": "none feasible", "Q.L": "too wide", "not seen": "not reached"}


def plain_headings(table: Table) -> list[str]:
    plain = _PLAIN | _ENDS.get(table.name.rpartition("-")[2], {})
    return [plain.get(heading, heading) for heading in table.headings]


def plain_title(table: Table) -> str:
    return table.title.replace("RSQ", "share of the optimum")


def plain_note(table: Table) -> str:
    """Without the keys to signs that the page writes out."""
    return (
        re.sub(r"(--|Q\.L): [^.]*\. ?", "", table.note)
        .replace("not seen:", "not reached:")
        .replace("fair coins", "random sampling")
    )
