"""Help pages whose options stand in sections, the common ones first."""

import click

from slackfree.basics import Reading, Settings, Spending

_COMMON = ("qubits", "rounds", "circuits", "time_limit", "backend", "shots", "seed")
_METHOD = ("method", "encoding", "solver", "ansatz", "depth", "mixer", "angles", "train_on", "optimizer", "steps")
_SECTIONS = {
    "Reading the file": tuple(Reading.model_fields),
    "Method and circuit": _METHOD,
    "Paid devices": (*Spending.model_fields, "compiler", "sampler_options"),
    "Tuning, seldom needed": tuple(Settings.model_fields),
}


class Sectioned(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [option for option in self.get_params(ctx) if isinstance(option, click.Option)]
        helps = {option.name: record for option in options if (record := option.get_help_record(ctx))}
        first = [helps.pop(name) for name in _COMMON if name in helps]
        rest = {title: [helps.pop(name) for name in names if name in helps] for title, names in _SECTIONS.items()}
        for title, records in ({"Options": first + list(helps.values())} | rest).items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records, col_max=24)
