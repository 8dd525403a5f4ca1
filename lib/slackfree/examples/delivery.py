"""In what order should one van visit forty stops, if only 48 qubits are at hand?"""

import numpy as np
from matplotlib.figure import Figure

import slackfree

STOPS = 40

places = np.random.RandomState(3).uniform(0, 20, (STOPS, 2))
"""In kilometres. The first is the depot."""


def main() -> slackfree.Result:
    tour = slackfree.Tsp.from_coordinates(places, labels=range(STOPS), name="delivery")
    result = slackfree.solve(tour, qubits=48, report="delivery.html")
    print(result)
    draw(result).savefig("delivery.svg")
    return result


def draw(result: slackfree.Result) -> Figure:
    figure = Figure(figsize=(5, 4), layout="constrained")
    axes = figure.subplots()
    axes.plot(*places[[*result.raw_solution, result.raw_solution[0]]].T, "o-", color="#0072B2", markersize=4)
    axes.plot(*places[0], "s", color="#E69F00", markersize=11, label="depot")
    axes.set(aspect="equal", xlabel="km", ylabel="km", title=f"{result.raw_objective:.1f} km")
    figure.legend(loc="outside right center", frameon=False)
    return figure


if __name__ == "__main__":
    main()
