"""What the shell offers for an option's value. Click itself completes commands and flags."""

from collections.abc import Iterable
from functools import partial

import click
from click.shell_completion import CompletionItem

from slackfree.basics.parts import BESIDE_PARTS, PARTS


def completing(command: click.Command) -> click.Command:
    """Values stay plain text for click, since a user's own part is a valid value too."""
    for parameter in command.params:
        if not isinstance(parameter.type, click.Choice):
            parameter.shell_complete = partial(_offers, parameter)  # type: ignore[method-assign]
    return command


def _offers(parameter: click.Parameter, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
    shape = parameter.make_metavar(ctx)
    words: Iterable[str] = [word for word in shape.split("|") if word.islower()]
    if registry := PARTS.get(parameter.name or ""):
        words = [*registry.built_in, *BESIDE_PARTS.get(registry.kind, ())]
    elif (parameter.name == "suite" or "SUITE" in shape) and (incomplete.isalpha() or "FILE" not in shape):
        from slackfree.plan.suites import SUITES

        words = SUITES
    if found := [CompletionItem(word) for word in words if word.startswith(incomplete)]:
        return found
    kind = "dir" if shape == "DIR" else "file" if "FILE" in shape or shape == "OUT" else None
    return [CompletionItem(incomplete, type=kind)] if kind else []
