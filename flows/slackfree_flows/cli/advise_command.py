"""The advise command."""

import json
from dataclasses import asdict
from typing import Any

import click

from slackfree.basics import Reading, printable
from slackfree_flows.cli import options
from slackfree_flows.cli.compiling import announce_compiling
from slackfree_flows.cli.status import status

REHEARSED = "Gaps are from one seed under emulated noise, which is not hardware. The twin is a classical sampler."


@click.command()
@click.argument("file")
@click.option("--rehearse", is_flag=True, help="Run each on its emulation, and add its gap beside the twin's.")
@options.fields_of(Reading)
@options.as_json
def advise(file: str, rehearse: bool, as_json: bool, **chosen: Any) -> None:
    """Say which device suits a problem, at what price, and with what command. Nothing is bought.

    With no account it uses a dated table of typical figures. With one, it uses the day's calibration and shows the
    queue.
    """
    from slackfree.api import advice
    from slackfree.formats import read

    reading = options.given(Reading, chosen)
    problem, words = read(file, **reading), [f"./{file}" if file.startswith("-") else file, *options.as_flags(reading)]
    announce_compiling()
    with status() as show:
        found = advice.advise(problem, words, rehearse, show)
    if as_json:
        click.echo(json.dumps({"instance": problem.name, "devices": list(map(asdict, found))}, allow_nan=False))
        return
    commands = [line for each in found for line in ("", f"{each.name}:", f"  {each.command}")]
    lines = [*_table(found, rehearse), "", *_legend(found, rehearse), *commands]
    click.echo("\n".join(map(printable, lines)))


def _table(found: list[Any], rehearsed: bool) -> list[str]:
    rows = [_cells(each, rehearsed) for each in found]
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    table = [headings, *([row[heading] for heading in headings] for row in rows)]
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return ["  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip() for name, *cells in table]


def _cells(each: Any, rehearsed: bool) -> dict[str, str]:
    cells = {
        "Device": each.name,
        "Figures of": each.calibration,
        "Queue": each.queue or "",
        "Qubits": f"{each.cores} x {each.qubits}",
        "Gates": f"{each.two_qubit_gates:,}",
        "Rounds": str(each.rounds),
        "Circuits": str(each.circuits),
        "Seconds": f"{each.likely_qpu_seconds:,.1f}" if each.qpu_seconds else "",
        "USD": f"{each.likely_cost_usd:,.2f}",
    }
    if rehearsed:
        cells["Gap"] = _outcome(each.raw_objective, each.raw_gap)
        cells["Twin's gap"] = _outcome(each.twin_objective, each.twin_raw_gap)
    return cells


def _outcome(objective: float | None, gap: float | None) -> str:
    if objective is None:
        return "infeasible"
    return f"objective {objective:.8g}" if gap is None else f"{gap:.2f}%"


def _legend(found: list[Any], rehearsed: bool) -> list[str]:
    lines = ["Qubits are cores side by side. Gates are the two-qubit gates of one routed circuit."]
    if any(each.qpu_seconds for each in found):
        lines.append(
            "IBM's seconds and dollars are its estimate. The command's cap is higher, and only usage is billed."
        )
    return [*lines, REHEARSED] if rehearsed else lines
