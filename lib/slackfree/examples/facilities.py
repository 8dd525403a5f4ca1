"""Which of ten depots should open to supply twenty towns, and what does a tonne more cost in each town?"""

import numpy as np
from matplotlib.figure import Figure

import slackfree

DEPOTS, TOWNS = 10, 20

random = np.random.RandomState(2)
depots, towns = random.uniform(0, 100, (DEPOTS, 2)), random.uniform(0, 100, (TOWNS, 2))
rents, sizes = random.randint(600, 1200, DEPOTS), random.randint(30, 60, DEPOTS)
demands = random.uniform(3, 12, TOWNS).round(1)
distances = np.linalg.norm(depots[:, None] - towns, axis=2).round()

opens = [f"open {depot + 1}" for depot in range(DEPOTS)]
flows = [f"depot {depot + 1} to town {town + 1}" for depot in range(DEPOTS) for town in range(TOWNS)]


def model() -> slackfree.BinaryProgram:
    sent = np.hstack([-np.diag(sizes), np.kron(np.eye(DEPOTS), np.ones(TOWNS))])
    received = np.hstack([np.zeros((TOWNS, DEPOTS)), np.tile(np.eye(TOWNS), DEPOTS)])
    is_flow = np.arange(DEPOTS + len(flows)) >= DEPOTS
    return slackfree.BinaryProgram(
        np.append(rents, distances),
        matrix=np.vstack([sent, received]),
        row_lower=np.append(np.full(DEPOTS, -np.inf), demands),
        row_upper=np.append(np.zeros(DEPOTS), demands),
        upper=np.where(is_flow, np.inf, 1),
        continuous=is_flow,
        names=(*opens, *flows),
        row_names=(*(f"depot {k + 1}" for k in range(DEPOTS)), *(f"town {k + 1}" for k in range(TOWNS))),
        name="facilities",
    )


def main() -> slackfree.Result:
    result = slackfree.solve(model())
    prices = result.constraint_table().multiplier.filter(like="town")
    print(result)
    print(f"A tonne more costs most in {prices.idxmax()}: about {prices.max():.0f}.")
    draw(result).savefig("facilities.svg")
    return result


def draw(result: slackfree.Result) -> Figure:
    is_open = np.array([result.raw_solution[name] for name in opens]) == 1
    tonnes = np.array([result.raw_solution[name] for name in flows]).reshape(DEPOTS, TOWNS)
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for depot, town in np.argwhere(tonnes > 1e-6):
        ends = np.array([depots[depot], towns[town]])
        axes.plot(*ends.T, color="#56B4E9", linewidth=tonnes[depot, town] / 3)
    axes.plot(*towns.T, "o", color="black", markersize=4, label="town")
    axes.plot(*depots[is_open].T, "s", color="#E69F00", markersize=11, label="open depot")
    axes.plot(*depots[~is_open].T, "s", color="grey", fillstyle="none", markersize=8, label="closed depot")
    axes.set_aspect("equal")
    axes.set_axis_off()
    figure.legend(loc="outside right center", frameon=False)
    return figure


if __name__ == "__main__":
    main()
