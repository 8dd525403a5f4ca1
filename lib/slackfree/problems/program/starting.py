"""A saved answer's values as bits. It may lack variables, and hold values that the model no longer allows."""

from typing import Any

import numpy as np

from slackfree.basics import FREE, Fixing, Vector
from slackfree.problems.explaining import Start, by_name, named
from slackfree.problems.integers import written
from slackfree.problems.program.expanded import Expanded
from slackfree.problems.program.statement import Statement


def start_for(program: Statement, expanded: Expanded, bits: int, answer: Any) -> Start:
    given, doubts = by_name(answer, program.labels or program.names)
    values = np.full(program.size, np.nan)
    values[list(given)] = list(given.values())
    _set_switches(program, values)

    fixing, digits, moved = np.full(bits, FREE, dtype=np.int8), expanded.digits, []
    for variable in np.flatnonzero(~np.isnan(values) & (expanded.spans > 0)).tolist():
        own = slice(digits.indptr[variable], digits.indptr[variable + 1])
        places, span = np.sort(digits.indices[own]), int(expanded.spans[variable])
        steps = (values[variable] - expanded.base[variable]) / (digits.data[own].sum() / span)
        nearest = int(np.clip(round(steps), 0, span))
        if abs(steps - nearest) > 1e-4:
            moved.append(program.names[variable])
        if expanded.windows and span > 1:
            _, fixing[places] = expanded.windows.written(int(expanded.windows.owners[places[0]]), nearest)
        else:
            fixing[places] = written(span, nearest)
    _set_codes(expanded, values, fixing)
    if moved:
        doubts.append(f"The start's values of {named(moved)} are not possible in this model, so the nearest are taken.")
    return Start(fixing, doubts)


def _set_codes(expanded: Expanded, values: Vector, fixing: Fixing) -> None:
    """The bits of each set whose members are all given."""
    end = len(expanded.names)
    for each in reversed(expanded.coded):
        start = end - each.codes.shape[1]
        if not np.isnan(values[each.members]).any():
            fixing[start:end] = each.code_at(values)
        end = start


def _set_switches(program: Statement, values: Vector) -> None:
    """A switch that no answer shows, as a semi-continuous variable has, is on if its rows for being off are broken."""
    if program.indicators is None:
        return
    shown = len(program.labels or program.names)
    for row, switch, state in program.indicators.astype(np.int64).tolist():
        if switch >= shown and state == 0 and not np.isnan(load := (program.matrix[[row]] @ values)[0]):
            values[switch] = not program.row_lower[row] - 1e-9 <= load <= program.row_upper[row] + 1e-9
