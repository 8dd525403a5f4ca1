"""Commands on one problem. None of them needs a server."""

import json
import time
from pathlib import Path
from textwrap import shorten
from typing import Any

import click

from slackfree.basics import InputError, Reading, RunError, Settings, Spending
from slackfree_flows.cli import options
from slackfree_flows.cli.compiling import announce_compiling
from slackfree_flows.cli.status import status


@click.command()
@click.argument("file")
@options.fields_of(Settings)
@options.fields_of(Reading)
@options.as_json
@click.option("--plot", type=Path, metavar="FILE", help="Draw the answer, as PNG, SVG or PDF.")
@click.option("--output", type=Path, metavar="FILE", help="Save the answer, as .sol, .csv or .json.")
@click.option("--report", type=Path, metavar="FILE", help="Write an HTML page with the run's pictures.")
@click.option("--repair", is_flag=True, help="Show first, and save, the repaired answer where that is better.")
@options.fields_of(Spending)
@options.store
def solve(
    file: str,
    as_json: bool,
    plot: Path | None,
    output: Path | None,
    report: Path | None,
    repair: bool,
    store: str,
    **chosen: Any,
) -> None:
    """Solve one problem.

    FILE#K is the K-th problem of a file. A built-in name also serves: TSP-1 to TSP-8, 1tc.64 and its kin,
    cb-ITEMS-RESOURCES-SEED, or KIND-SIZE-SEED, such as roster-8-1. Only a paid backend uses the store.
    """
    started = time.monotonic()
    from slackfree.api import prepare, solve_run
    from slackfree.api.solving import check_output, save_if_any
    from slackfree.pipeline import INTERRUPTED

    announce_compiling()
    if output:
        check_output(output, file)

    spending = Spending(**options.given(Spending, chosen))
    run = prepare(file, **options.given(Reading, chosen), **options.given(Settings, chosen))
    if plot:
        from slackfree.report.figures import solution as solution_plot

        solution_plot.check_ending(plot)
        _check_place(plot)
    with status() as show:
        result = solve_run(run, spending, store, show, started, report, repair)
    click.echo(json.dumps(result.to_dict(), allow_nan=False) if as_json else repr(result))
    if output:
        save_if_any(result, output)
    if plot:
        solution_plot.plot(run.problem, result, plot)
    if result.status == "failed":
        raise RunError(result.error)
    if (result.note or "").endswith(INTERRUPTED):
        raise click.exceptions.Exit(130)


@click.command()
@click.argument("file")
@options.fields_of(Reading)
@options.as_json
def inspect(file: str, as_json: bool, **chosen: Any) -> None:
    """Describe a problem without solving it."""
    from slackfree import api
    from slackfree.basics import printable
    from slackfree.formats import read

    facts = api.inspect(read(file, **options.given(Reading, chosen)))
    shown = {name: value for name, value in facts.items() if name != "held"}
    if "implied_names" in shown:
        shown["implied_names"] = shorten(", ".join(shown["implied_names"]), 100, placeholder=" … (--json gives all)")
    lines = [f"{name.replace('_', ' '):<17} {printable(str(value))}" for name, value in shown.items()]
    held = facts.get("held", [])
    lines += [f"  {printable(shorten(row, 100))}" for row in held[:20]] + ["  … (--json gives all)"] * (len(held) > 20)
    click.echo(json.dumps(facts) if as_json else "\n".join(lines))


@click.command()
@click.argument("file", required=False)
@click.option(
    "--as",
    "kind",
    type=click.Choice(["lp", "qasm", "qoblib"]),
    required=True,
    help="The QUBO, the trained circuit, or the store's runs as a QOBLIB submission.",
)
@click.option("-o", "--out", type=Path, required=True, metavar="OUT", help="The file, or folder, to write.")
@options.store
@click.option("--data", metavar="DIR", help="For qoblib: a folder that holds the instance files.")
@options.fields_of(Settings)
@options.fields_of(Reading)
def export(file: str | None, kind: str, out: Path, store: str, data: str | None, **chosen: Any) -> None:
    """Write a QUBO as an LP file, a trained circuit as OpenQASM 3, or a QOBLIB submission.

    Comments in the first two map qubits to variables. The last takes no FILE, and sends nothing anywhere.
    """
    from slackfree.api import Export, export_qoblib
    from slackfree.formats import read

    if kind == "qoblib":
        if file or options.given(Settings, chosen) or options.given(Reading, chosen):
            raise InputError("--as qoblib takes its runs from --store, so it takes no FILE and no settings.")
        count = len(export_qoblib(store, out, data))
        click.echo(f"Wrote {count:,} {'entry' if count == 1 else 'entries'} to {out}; its README says what to fill in.")
        return
    if file is None:
        raise InputError(f"--as {kind} needs a FILE: the problem to export.")
    _check_place(out)
    announce_compiling()
    if out.exists() and Path(file).exists() and out.samefile(file):
        raise InputError(f"{out} is the problem's own file; choose another name.")
    exported = Export(read(file, **options.given(Reading, chosen)), **options.given(Settings, chosen))
    out.write_text(exported.to_lp() if kind == "lp" else exported.to_qasm(), encoding="utf-8")
    click.echo(f"Wrote {exported.qubits:,} qubits to {out}.")


def _check_place(path: Path) -> None:
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise InputError(f"{path}: name a file in a folder that exists.")
