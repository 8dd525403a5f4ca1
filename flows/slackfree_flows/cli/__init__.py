"""The command line. Commands import what they need when they run, so that `--help` stays quick."""

import os
import sys
import warnings
from functools import partial
from typing import Any

import click

from slackfree.basics import InputError, Notice, sentence
from slackfree_flows.cli import advise_command, inbox_command, problem_commands, serve_command, store_commands
from slackfree_flows.cli.completion import completing
from slackfree_flows.cli.sections import Sectioned
from slackfree_flows.gc_tuning import collect_rarely


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="slackfree")
def slackfree() -> None:
    """Constrained binary optimisation on quantum circuits, without slack qubits."""


for _module in (problem_commands, advise_command, store_commands, inbox_command, serve_command):
    for _command in (member for member in vars(_module).values() if isinstance(member, click.Command)):
        slackfree.add_command(
            completing(Sectioned(_command.name, callback=_command.callback, params=_command.params, help=_command.help))
        )


def main() -> None:
    """Exit status: 0 when the work ran, 2 for bad input or a refusal, 1 when a run failed."""
    collect_rarely()
    warnings.showwarning = partial(_show_warning, set())
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(slackfree(standalone_mode=False))
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
    except click.ClickException as error:
        _stop(error.format_message(), 2)
    except InputError as error:
        _stop(str(error), 2)
    except (click.Abort, KeyboardInterrupt):
        _stop("Interrupted; the same command will resume.", 130)
    except Exception as error:
        if os.environ.get("SLACKFREE_TRACEBACK"):
            raise
        _stop(sentence(error), 1)


def _stop(text: str, status: int) -> None:
    click.echo("".join(c if c.isprintable() else " " for c in text), err=True)
    sys.exit(status)


def _show_warning(said: set[str], message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
    """Our own notices, once each, without their place in the code. Other packages' warnings mean nothing to a user."""
    if issubclass(category, Notice) and str(message) not in said:
        said.add(str(message))
        click.echo(str(message), err=True)
