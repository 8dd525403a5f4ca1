"""The devices command."""

import json
import warnings
from pathlib import Path
from typing import Any

import click

from slackfree.basics import InputError, Notice, Settings, Spending, printable
from slackfree_flows.cli import options


@click.command()
@click.argument("device", required=False, metavar="[ARN|ibm:NAME|FILE]")
@click.option("--shots", metavar="N", help="Price a run of this many shots. [default: 1000]")
@click.option("--task-fee", metavar="USD", help="For each task on Braket, on top of its shots. [default: 0.3]")
@options.as_json
def devices(device: str | None, as_json: bool, **chosen: Any) -> None:
    """Describe a device of Braket or IBM, and price one run on it. Nothing is bought.

    FILE is the output of `aws braket get-device`, or its capabilities. With none, list every device for sale.
    """
    shots, spending = Settings(**options.given(Settings, chosen)).shots, Spending(**options.given(Spending, chosen))
    found = [_facts(opened, shots, spending) for opened in ([_open(device)] if device else _for_sale())]
    if as_json:
        click.echo(json.dumps(found[0] if device else {"devices": found}))
    else:
        click.echo("\n\n".join(map(_text, found)) or "No provider lists a device that slackfree can use.")


def _open(name: str) -> Any:
    from slackfree.backends import open_backend
    from slackfree.backends.braket.local import require_sdk

    if name.startswith(("arn:", "braket:", "ibm:")):
        opened = open_backend(f"braket:{name}" if name.startswith("arn:") else name)
        if not opened.paid:
            raise InputError(f"{name} runs on this machine, so it has no status and no price.")
        return opened
    require_sdk()
    from slackfree.backends.braket.device import open_device

    return open_device(Path(name).expanduser())


def _for_sale() -> list[Any]:
    from slackfree.backends.paid import PROVIDERS
    from slackfree.backends.paid.market import Market

    market = Market.of(PROVIDERS)
    if len(market.unasked) == len(PROVIDERS):
        raise InputError(" ".join(market.unasked.values()))
    for text in [*market.unasked.values(), *market.left_out]:
        warnings.warn(text, Notice, stacklevel=1)
    return market.devices


def _facts(device: Any, shots: int, spending: Spending) -> dict[str, Any]:
    from slackfree.backends.paid import Billing, Entry

    shots = min(max(shots, device.least_shots), device.most_shots)
    tariff = device.tariff(device.terms(Entry("", device.arn, shots, billing=Billing(qubits=device.qubits)), spending))
    run = {"shots": shots, "run_cost_usd": tariff and round(tariff.of(1).usd, 9)}
    more = {"run_seconds": tariff.of(1).seconds or None, "circuits_a_task": tariff.most_circuits} if tariff else {}
    return {**device.facts(), **run, **more}


def _text(facts: dict[str, Any]) -> str:
    errors = [f"{value:.2%} {name.removesuffix('_error')}" for name, value in facts.items() if name.endswith("_error")]
    joined = facts.get("joined_qubits", facts["qubits"])
    circuits = facts.get("circuits_a_task", 1)
    price, run = "not stated", None
    if facts["price_unit"]:
        price = f"USD {facts['price_usd']:g} a {facts['price_unit']}"
        basis = "at full width, by an upper estimate" if facts["price_unit"] == "minute" else "with the task's fee"
        if facts["run_seconds"]:
            basis = f"which may take {facts['run_seconds']:.1f} s"
        run = f"USD {facts['run_cost_usd']:,.2f} for {facts['shots']:,} shots, {basis}"
    lines = {
        "ARN" if str(facts["arn"]).startswith("arn:") else "Backend": facts["arn"],
        "Status": facts["status"] or "not in the file",
        "Qubits": f"{facts['qubits']} usable" + f", {joined} of them joined" * (joined < facts["qubits"]),
        "Native gates": ", ".join(facts.get("native_gates", ())),
        "Median errors": ", ".join(errors),
        "Shots": f"{facts['least_shots']:,} to {facts['most_shots']:,}",
        "Price": price,
        "One run": run,
        "One task": f"holds up to {circuits} such circuits" if circuits > 1 else None,
    }
    rows = [
        f"{facts['name']}: {facts['platform']}",
        *(f"  {label:<14} {text}" for label, text in lines.items() if text),
    ]
    return "\n".join(map(printable, rows))
