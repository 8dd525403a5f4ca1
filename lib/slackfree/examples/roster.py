"""Who works which shift next week, and what changes when one nurse falls ill?"""

from itertools import pairwise, product
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import slackfree

NURSES, DAYS = "ABCDEF", ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
NEEDED = {"day": 2, "night": 1}
MOST_SHIFTS = 4

SHIFTS = [f"{nurse}_{day}_{shift}" for nurse, day, shift in product(NURSES, DAYS, NEEDED)]
dislike = dict(zip(SHIFTS, np.random.RandomState(1).randint(1, 10, len(SHIFTS)), strict=True))


def rules() -> list[str]:
    lines = []
    for day, shift in product(DAYS, NEEDED):
        lines.append(f"cover_{day}_{shift}: {' + '.join(f'{n}_{day}_{shift}' for n in NURSES)} = {NEEDED[shift]}")
    for n in NURSES:
        lines.append(f"load_{n}: {' + '.join(name for name in SHIFTS if name[0] == n)} <= {MOST_SHIFTS}")
        lines += [f"once_{n}_{day}: {n}_{day}_day + {n}_{day}_night <= 1" for day in DAYS]
        lines += [f"rest_{n}_{day}: {n}_{eve}_night + {n}_{day}_day <= 1" for eve, day in pairwise(DAYS)]
    return lines


def write(path: str, constraints: list[str]) -> str:
    objective = " + ".join(f"{cost} {name}" for name, cost in dislike.items())
    Path(path).write_text("\n".join(["Minimize", objective, "Subject To", *constraints, "Binary", *SHIFTS, "End"]))
    return path


def main() -> tuple[slackfree.Result, slackfree.Result]:
    planned = slackfree.solve(write("roster.lp", rules()), qubits=24, output="roster.csv")
    print(planned)

    ill = "ill: " + " + ".join(f"A_{day}_{shift}" for day in DAYS[:3] for shift in NEEDED) + " = 0"
    mended = slackfree.solve(write("roster-ill.lp", [*rules(), ill]), qubits=24, start="roster.csv")
    print(mended)
    draw({"As planned": planned, "With A ill until Wednesday": mended}).savefig("roster.svg")
    return planned, mended


def draw(results: dict[str, slackfree.Result]) -> Figure:
    figure = Figure(figsize=(7, 2.6), layout="constrained")
    for axes, (title, result) in zip(figure.subplots(1, 2, sharey=True), results.items(), strict=True):
        for nurse, day, shift in (name.split("_") for name, works in result.raw_solution.items() if works):
            place, colour = (DAYS.index(day), NURSES.index(nurse)), "#E69F00" if shift == "day" else "#0072B2"
            axes.barh(place[1], 0.94, 0.86, place[0] - 0.47, color=colour)
            axes.text(*place, shift, ha="center", va="center", size=8, color="black" if shift == "day" else "white")
        axes.set_xticks(range(len(DAYS)), DAYS)
        axes.set_yticks(range(len(NURSES)), list(NURSES))
        axes.set(title=title, ylim=(len(NURSES) - 0.5, -0.5), xlim=(-0.5, len(DAYS) - 0.5))
    return figure


if __name__ == "__main__":
    main()
