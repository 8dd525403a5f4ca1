"""How should money be split among at most six of eighteen funds, for the best return at its risk? It is made up."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import slackfree

FUNDS, HELD, SECTORS = 18, 6, 3
LEAST, MOST, MOST_IN_SECTOR = 0.05, 0.3, 0.5
"""Shares of the money: in a fund that is held, and in one sector."""
AVERSION = 0.3
"""The return, in percent, that one unit of variance is worth."""

random = np.random.RandomState(1)
sector = np.arange(FUNDS) % SECTORS
exposure = random.uniform(1, 4, FUNDS)
returns = 2 + 1.5 * exposure + random.normal(0, 1, FUNDS)
covariance = np.outer(exposure, exposure) * np.where(sector[:, None] == sector, 1.0, 0.3) + 9 * np.eye(FUNDS)
funds = [f"fund {number}" for number in range(1, FUNDS + 1)]


def model() -> slackfree.BinaryProgram:
    each, ones, zeros = np.eye(FUNDS), np.ones(FUNDS), np.zeros(FUNDS)
    rows: dict[str, Any] = {
        "invested": ([*ones, *zeros], 1, 1),
        "funds held": ([*zeros, *ones], 0, HELD),
    }
    for number in range(SECTORS):
        rows[f"sector {number + 1}"] = ([*(sector == number), *zeros], 0, MOST_IN_SECTOR)
    for fund, unit in zip(funds, each, strict=True):
        rows[f"least of {fund}"] = ([*unit, *(-LEAST * unit)], 0, np.inf)
        rows[f"most of {fund}"] = ([*unit, *(-MOST * unit)], -np.inf, 0)
    matrix, row_lower, row_upper = zip(*rows.values(), strict=True)
    return slackfree.BinaryProgram(
        np.append(returns, zeros),
        matrix,
        row_lower,
        row_upper,
        quadratic=np.pad(-AVERSION * covariance, (0, FUNDS)),
        maximise=True,
        continuous=np.arange(2 * FUNDS) < FUNDS,
        names=(*funds, *(f"holds {fund}" for fund in funds)),
        row_names=tuple(rows),
        name="portfolio",
    )


def main() -> slackfree.Result:
    result = slackfree.solve(model(), solutions=5)
    print(result)
    draw(result).savefig("portfolio.svg")
    return result


def weights_of(solution: dict[str, float]) -> Any:
    return np.array([solution[fund] for fund in funds])


def risk_and_return(weights: Any) -> tuple[Any, Any]:
    return np.sqrt(((weights @ covariance) * weights).sum(axis=1)), weights @ returns


def draw(result: slackfree.Result) -> Figure:
    problem, generator = model(), np.random.default_rng(0)
    choices = np.array([generator.permutation(FUNDS) < HELD for _ in range(150)], dtype=np.uint8)
    others = np.array([weights_of(problem.label(choice)) for choice in choices[problem.feasible(choices)]])
    best = np.array([weights_of(each["solution"]) for each in result.solutions])

    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    plane, bars = figure.subplots(1, 2, width_ratios=(2, 1))
    plane.plot(*risk_and_return(others), ".", color="lightgrey", label="other funds, at their best weights")
    plane.plot(*risk_and_return(best[1:]), "o", color="#E69F00", label="runners-up")
    plane.plot(*risk_and_return(best[:1]), "*", color="#0072B2", markersize=14, label="the answer")
    plane.set(xlabel="risk: standard deviation (%)", ylabel="expected return (%)")
    plane.legend(loc="lower right")
    held = np.flatnonzero(best[0])
    bars.barh([funds[index] for index in held], 100 * best[0, held], color="#0072B2")
    bars.invert_yaxis()
    bars.set(xlabel="the answer's weights (%)")
    return figure


if __name__ == "__main__":
    main()
