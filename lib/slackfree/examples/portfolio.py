"""Which six of eighteen funds give the best return for their risk? The figures are made up."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import slackfree

FUNDS, HELD, SECTORS = 18, 6, 3
AVERSION = 0.3
"""The return, in percent, that one unit of variance is worth."""

random = np.random.RandomState(1)
sector = np.arange(FUNDS) % SECTORS
exposure = random.uniform(1, 4, FUNDS)
returns = 2 + 1.5 * exposure + random.normal(0, 1, FUNDS)
fees = random.randint(10, 60, FUNDS)
covariance = np.outer(exposure, exposure) * np.where(sector[:, None] == sector, 1.0, 0.3) + np.eye(FUNDS)
names = tuple(f"fund {number}" for number in range(1, FUNDS + 1))


def model() -> slackfree.BinaryProgram:
    return slackfree.BinaryProgram(
        returns / HELD,
        quadratic=-AVERSION * covariance / HELD**2,
        maximise=True,
        matrix=[np.ones(FUNDS), fees, *(sector == each for each in range(SECTORS))],
        row_lower=[HELD, 0, 0, 0, 0],
        row_upper=[HELD, 170, 3, 3, 3],
        names=names,
        row_names=("funds held", "fees", "sector 1", "sector 2", "sector 3"),
        name="portfolio",
    )


def main() -> slackfree.Result:
    result = slackfree.solve(model(), solver="ramp", rounds=10, shots=200, solutions=5)
    print(result)
    draw(result).savefig("portfolio.svg")
    return result


def risk_and_return(choices: Any) -> tuple[Any, Any]:
    shares = np.asarray(choices) / HELD
    return np.sqrt(((shares @ covariance) * shares).sum(axis=1)), shares @ returns


def draw(result: slackfree.Result) -> Figure:
    generator = np.random.default_rng(0)
    samples = np.array([generator.permutation(FUNDS) < HELD for _ in range(3000)], dtype=np.uint8)
    best = [list(each["solution"].values()) for each in result.solutions]
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    allowed = samples[model().feasible(samples)][:500]
    axes.plot(*risk_and_return(allowed), ".", color="lightgrey", label="other portfolios that keep the rules")
    axes.plot(*risk_and_return(best[1:]), "o", color="#E69F00", label="runners-up")
    axes.plot(*risk_and_return(best[:1]), "*", color="#0072B2", markersize=14, label="the answer")
    axes.set(xlabel="risk: standard deviation (%)", ylabel="expected return (%)")
    axes.legend()
    return figure


if __name__ == "__main__":
    main()
