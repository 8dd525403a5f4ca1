"""Saying why a command is slow the first time."""

from typing import Any

import click

COMPILING = "Compiling kernels, which takes ten seconds or more. They are kept, so later commands start at once."


def announce_compiling() -> None:
    """Once, when this process first compiles a kernel. Loading one that was kept does not count."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        said = False

        def on_start(self, _: Any) -> None:
            if not self.said:
                self.said = True
                click.echo(COMPILING, err=True)

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


def announce_if_none_is_kept() -> None:
    """For a command whose workers do the compiling."""
    from slackfree.basics.jit import any_is_kept

    if not any_is_kept():
        click.echo(COMPILING, err=True)
