"""A list of values for each setting."""

from collections.abc import Iterator
from itertools import product
from math import prod
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, create_model

from slackfree.basics import InputError, Options, Settings
from slackfree.basics.options import as_text
from slackfree.basics.own_parts import penalty_name
from slackfree.basics.parts import BESIDE_PARTS, PARTS

MAX_VARIANTS = 1_000_000
"""All are built before the first run, and a few short lists multiply to more than any memory holds."""


class _Grid(Options):
    in_forms = (
        "seeds",
        "solver",
        "backend",
        "qubits",
        "rounds",
        "circuits",
        "shots",
        "time_limit",
        "method",
        "encoding",
    )

    seeds: Annotated[int, Field(ge=1, le=10_000_000)] | None = None
    """Run this many consecutive seeds, from each given seed."""

    @classmethod
    def _as_text(cls, values: dict[str, Any]) -> dict[str, Any]:
        """One value stands for a list of one. A penalty of the user's own joins the encodings."""
        axes = {name: _as_list(name, value) for name, value in values.items() if name != "seeds"}
        if own := list(filter(callable, axes.get("penalty", ()))):
            axes["encoding"] = [*axes.get("encoding", ()), *map(penalty_name, own)]
            axes["penalty"] = [factor for factor in axes["penalty"] if not callable(factor)]
        return values | {name: [as_text(name, value) for value in axis] for name, axis in axes.items()}

    def over(self, defaults: Self) -> Self:
        """This grid, with `defaults` for the settings that it leaves empty."""
        return defaults.model_copy(update={name: values for name, values in self if values})

    def variants(self) -> list[Settings]:
        """Every combination, at its first seed. A baseline appears once, whatever the encodings."""
        axes = {name: values for name, values in self if values and name != "seeds"}
        if (count := prod(map(len, axes.values()))) > MAX_VARIANTS:
            raise InputError(f"The grid has {count:,} combinations of settings, past the limit of {MAX_VARIANTS:,}.")
        return list(dict.fromkeys(Settings(**dict(zip(axes, point, strict=True))) for point in product(*axes.values())))

    def expand(self) -> Iterator[Settings]:
        variants = self.variants()
        for offset in range(self.seeds or 1):
            for settings in variants:
                yield settings.model_copy(update={"seed": settings.seed + offset})


def _as_list(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list | tuple | range | np.ndarray):
        return [value]
    if name == "angles" and len(value) and isinstance(value[0], Real):
        return [value]
    return value.tolist() if isinstance(value, np.ndarray) else list(value)


def _axis(name: str) -> tuple[Any, Any]:
    """A list of the setting's own type. The choices are for forms; the registries do the checking."""
    field = Settings.model_fields[name]
    has_choices = name in ("method", "encoding", "solver", "ansatz", "optimizer")
    names: list[Any] = [*PARTS[name].targets, *BESIDE_PARTS.get(name, ())] if has_choices else []
    item: Any = Annotated[
        (field.annotation, *field.metadata, Field(json_schema_extra={"enum": names} if names else None))
    ]
    return list[item], Field(default=[], description=field.description)


if TYPE_CHECKING:

    class Grid(_Grid):
        def __init__(self, **axes: Any) -> None: ...

else:
    Grid = create_model(
        "Grid",
        __base__=_Grid,
        __module__=__name__,
        __doc__="Every combination of these values is run. An empty list means the suite's values, or the default.",
        **{name: _axis(name) for name in Settings.model_fields},
    )
