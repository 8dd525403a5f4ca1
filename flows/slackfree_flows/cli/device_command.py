"""The devices command."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from slackfree.basics import InputError, RunError, Settings, Spending, printable
from slackfree_flows.cli import options


@click.command()
@click.argument("device", required=False, metavar="[ARN|FILE]")
@click.option("--shots", metavar="N", help="Price a run of this many shots. [default: 1000]")
@click.option("--task-fee", metavar="USD", help="For each task, on top of its shots. [default: 0.3]")
@options.as_json
def devices(device: str | None, as_json: bool, **chosen: Any) -> None:
    """Describe a Braket device, and price one run on it. Nothing is bought.

    FILE is the output of `aws braket get-device`, or its capabilities. With neither, list every device for sale.
    """
    shots, fee = Settings(**options.given(Settings, chosen)).shots, Spending(**options.given(Spending, chosen)).task_fee
    found = [_facts(opened, shots, fee) for opened in _open(device)]
    if as_json:
        click.echo(json.dumps(found[0] if device else {"devices": found}))
    else:
        click.echo("\n\n".join(map(_text, found)) or "Braket lists no device that slackfree can use.")


def _open(name: str | None) -> list[Any]:
    from slackfree.backends.braket.local import require_sdk

    require_sdk()
    from slackfree.backends.braket.device import describe, open_device
    from slackfree.backends.braket.service import devices_for_sale

    if name:
        arn = name.removeprefix("braket:")
        return [open_device(describe(arn) if arn.startswith("arn:") else Path(name).expanduser())]
    try:
        arns, usable = devices_for_sale(), []
    except RunError as error:
        raise InputError(str(error)) from None
    for description in map(describe, arns):
        with suppress(InputError):
            usable.append(open_device(description))
    return usable


def _facts(device: Any, shots: int, fee: float) -> dict[str, Any]:
    shots = min(max(shots, device.least_shots), device.most_shots)
    return {**device.facts(), "shots": shots, "run_cost_usd": device.price and round(device.cost(shots, fee), 9)}


def _text(facts: dict[str, Any]) -> str:
    errors = [f"{value:.2%} {name.removesuffix('_error')}" for name, value in facts.items() if name.endswith("_error")]
    joined = facts.get("joined_qubits", facts["qubits"])
    price, run = "not stated", None
    if facts["price_unit"]:
        price = f"USD {facts['price_usd']:g} a {facts['price_unit']}"
        basis = "at full width, by an upper estimate" if facts["price_unit"] == "minute" else "with the task's fee"
        run = f"USD {facts['run_cost_usd']:,.2f} for {facts['shots']:,} shots, {basis}"
    lines = {
        "ARN": facts["arn"],
        "Status": facts["status"] or "not in the file",
        "Qubits": f"{facts['qubits']} usable" + f", {joined} of them joined" * (joined < facts["qubits"]),
        "Native gates": ", ".join(facts.get("native_gates", ())),
        "Median errors": ", ".join(errors),
        "Shots": f"{facts['least_shots']:,} to {facts['most_shots']:,}",
        "Price": price,
        "One run": run,
    }
    rows = [
        f"{facts['name']}: {facts['platform']}",
        *(f"  {label:<14} {text}" for label, text in lines.items() if text),
    ]
    return "\n".join(map(printable, rows))
