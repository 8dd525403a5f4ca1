"""Command-line options, made from the same models that check the library's and the flows' arguments."""

from collections.abc import Callable
from typing import Any, Literal, TypeVar, get_args, get_origin

import click

from slackfree.basics import Options

F = TypeVar("F", bound=Callable[..., Any])

_METAVARS = {
    "max_cost": "USD",
    "task_fee": "USD",
    "minute_price": "USD",
    "unit_price": "USD",
    "max_seconds": "SECONDS",
    "reservation": "ARN",
    "qubits": "N|device",
    "rounds": "N|auto",
    "circuits": "N|auto",
    "sampler_options": "JSON",
    "time_limit": "SECONDS",
    "radius": "R",
    "start": "FILE",
    "angles": "A,B,...",
}

store = click.option(
    "--store", default="results", show_default=True, metavar="DIR", help="A folder, or s3://BUCKET/PREFIX."
)
seeds = click.option("--seeds", metavar="N", help="Run this many consecutive seeds.")
workers = click.option(
    "--workers", type=click.IntRange(1, 4096), metavar="N", help="Worker processes. By default, one a core."
)
dask = click.option("--dask", metavar="local|ADDRESS", help="Start a Dask cluster, or join one.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


def fields_of(model: type[Options], multiple: bool = False) -> Callable[[F], F]:
    """An option for each field. Values arrive as text, and the model parses and checks them."""

    def decorate(command: F) -> F:
        for name, field in reversed(model.model_fields.items()):
            flag, text = name.replace("_", "-"), " ".join(str(field.description).split())
            if bool in (field.annotation, *get_args(field.annotation)):
                flags = f"--{flag}" if field.default is False else f"--{flag}/--no-{flag}"
                command = click.option(flags, name, is_flag=True, default=None, help=text)(command)
                continue
            kinds = (field.annotation, *get_args(field.annotation))
            choices = "|".join(word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind))
            metavar = _METAVARS.get(name) or choices or ("NAME" if str in kinds else "N")
            text += (
                "" if field.default is None or (name == "rounds" and not multiple) else f" [default: {field.default}]"
            )
            command = click.option(f"--{flag}", name, multiple=multiple, metavar=metavar, help=text)(command)
        return command

    return decorate


def given(model: type[Options], options: dict[str, Any]) -> dict[str, Any]:
    """The model's fields that the user set."""
    return {name: options[name] for name in model.model_fields if options.get(name) not in (None, ())}


def as_flags(values: dict[str, Any]) -> list[str]:
    """What was `given`, as the words of a command again."""
    words = []
    for name, value in values.items():
        flag = name.replace("_", "-")
        words.append(f"--{flag}" if value is True else f"--no-{flag}" if value is False else f"--{flag}={value}")
    return words
