"""Small random problems, and their optima by brute force on the user's own arrays."""

from itertools import combinations, islice, permutations, product

import numpy as np

from slackfree import BinaryProgram, IndependentSet, Knapsack, Tsp


def knapsack(random):
    items, resources = random.integers(1, 12), random.integers(1, 5)
    weights = random.integers(0, 30, (resources, items))
    return Knapsack(random.integers(0, 50, items), weights, (weights.sum(axis=1) * random.uniform(0.1, 0.9)).round())


def graph(random):
    count, density = random.integers(1, 12), random.uniform(0.1, 0.7)
    edges = [pair for pair in combinations(range(count), 2) if random.random() < density]
    return IndependentSet(random.integers(1, random.choice([2, 9]), count), edges)


def tsp(random):
    distances = np.triu(random.integers(0, random.choice([4, 100]), (random.integers(3, 8),) * 2), 1)
    return Tsp(distances + distances.T)


def program(random):
    """Mixed rows with negative and fractional coefficients, around a point that is feasible."""
    count, rows = random.integers(1, 7), random.integers(0, 5)
    lower = random.integers(-1, 1, count)
    upper = lower + random.integers(0, 3, count)
    matrix = random.integers(-6, 7, (rows, count)) / 2
    sums = matrix @ random.integers(lower, upper + 1)
    return BinaryProgram(
        random.integers(-20, 21, count) / 4,
        matrix,
        row_lower=sums - random.choice([0, 1.5, np.inf], rows),
        row_upper=sums + random.choice([0, 1, np.inf], rows),
        quadratic=random.integers(-3, 4, (count, count)) * random.integers(2),
        constant=2.5,
        lower=lower,
        upper=upper,
        maximise=bool(random.integers(2)),
    )


def mixed(random):
    """Integers and continuous variables in sparse rows, around a point that is feasible."""
    whole, count, rows = random.integers(2, 5), random.integers(6, 9), random.integers(2, 7)
    continuous, lower = np.arange(count) >= whole, random.integers(-1, 1, count)
    upper = lower + np.where(continuous, random.integers(1, 9, count), random.integers(1, 4, count))
    matrix = random.integers(-9, 10, (rows, count)) / 2 * (random.random((rows, count)) < random.uniform(0.3, 0.8))
    sums = matrix @ np.where(continuous, random.uniform(lower, upper).round(1), random.integers(lower, upper + 1))
    costs, maximise = random.integers(-20, 21, count) / 4, bool(random.integers(2))
    return BinaryProgram(
        costs,
        matrix,
        row_lower=sums - random.choice([0, 1.5, np.inf], rows),
        row_upper=sums + random.choice([0, 1, np.inf], rows),
        constant=2.5,
        lower=lower,
        upper=np.where(continuous & ((costs < 0) == maximise), np.inf, upper),
        maximise=maximise,
        continuous=continuous,
    )


def lot_sizing(seed, periods=6):
    """What to make in each period, at a cost of setting up, and what to keep in stock."""
    random, unit = np.random.default_rng(seed), np.eye(periods)
    demands = random.integers(4, 11, periods)
    matrix = np.block([[0 * unit, unit, np.eye(periods, k=-1) - unit], [-31 * unit, unit, 0 * unit]])
    return BinaryProgram(
        np.concatenate([random.integers(20, 60, periods), random.integers(2, 5, periods), np.ones(periods)]),
        matrix,
        row_lower=np.append(demands, np.full(periods, -np.inf)),
        row_upper=np.append(demands, np.zeros(periods)),
        upper=np.repeat([1, 31, 31], periods),
        names=[f"{kind}{period}" for kind in ("setup", "make", "stock") for period in range(periods)],
    )


def ordered_tour(seed, cities=6):
    """With Miller, Tucker and Zemlin's positions."""
    tails, heads = np.array(list(permutations(range(cities), 2))).T
    leaves, enters = np.eye(cities)[:, tails], np.eye(cities)[:, heads]
    order = np.hstack([(cities - 1) * np.eye(len(tails)), (leaves - enters)[1:].T])[(tails > 0) & (heads > 0)]
    degrees = np.pad(np.vstack([leaves, enters]), ((0, 0), (0, cities - 1)))
    return BinaryProgram(
        np.pad(np.random.default_rng(seed).integers(10, 99, len(tails)), (0, cities - 1)),
        np.vstack([degrees, order]),
        row_lower=np.repeat([1, -np.inf], [2 * cities, len(order)]),
        row_upper=np.repeat([1, cities - 2], [2 * cities, len(order)]),
        upper=np.repeat([1, cities - 2], [len(tails), cities - 1]),
    )


def fixed_charges(seed, depots=8, shops=10):
    """Depots of limited size to open, and a continuous flow from each to each shop."""
    random = np.random.default_rng(seed)
    demands, flows = random.uniform(3, 9, shops).round(1), depots * shops
    sizes = np.hstack([-np.diag(random.uniform(15, 30, depots).round(1)), np.kron(np.eye(depots), np.ones(shops))])
    served = np.hstack([np.zeros((shops, depots)), np.tile(np.eye(shops), depots)])
    return BinaryProgram(
        np.append(random.integers(40, 90, depots), random.integers(1, 12, flows)),
        np.vstack([sizes, served]),
        row_lower=np.append(np.full(depots, -np.inf), demands),
        row_upper=np.append(np.zeros(depots), demands),
        upper=np.repeat([1, np.inf], [depots, flows]),
        continuous=np.arange(depots + flows) >= depots,
    )


def with_continuous_cost(count):
    """The first of the mixed problems that keep a continuous variable through presolve."""
    problems = (mixed(np.random.default_rng(seed)) for seed in range(100))
    return list(islice((problem for problem in problems if problem.completion), count))


KINDS = {"mdkp": knapsack, "mis": graph, "tsp": tsp, "binary": program}


def make(kind, seed):
    return KINDS[kind](np.random.default_rng(seed))


def searching(kind, seed):
    """Of 14 to 16 bits, so that a few coins do not find the optimum by luck."""
    random = np.random.default_rng(seed)
    if kind == "tsp":
        distances = np.triu(random.integers(1, 100, (6, 6)), 1)
        return Tsp(distances + distances.T)
    if kind == "mis":
        return IndependentSet(
            random.integers(1, 9, 14), [p for p in combinations(range(14), 2) if random.random() < 0.3]
        )
    weights = random.integers(5, 60, (3, 14))
    profits, limits = weights.sum(axis=0) + random.integers(0, 40, 14), weights.sum(axis=1) // 2
    if kind == "mdkp":
        return Knapsack(profits, weights, limits)
    matrix, products = np.vstack([weights, np.ones(14)]), random.integers(-9, 10, (14, 14))
    return BinaryProgram(profits, matrix, [0, 0, 0, 6], [*limits, 6], products, maximise=True)


def points(count):
    return np.array(list(product((0, 1), repeat=count)), dtype=np.uint8).reshape(2**count, count)


def value(problem, solution):
    """The objective of a labelled solution, or None if it is infeasible."""
    if isinstance(problem, Tsp):
        order = [problem.labels.index(city) for city in solution]
        return problem.distances[order, np.roll(order, 1)].sum() if sorted(order) == list(range(problem.size)) else None
    if isinstance(problem, BinaryProgram):
        x = np.array([solution[name] for name in problem.names], dtype=float)
        sums = problem.matrix @ x
        holds = np.all((problem.row_lower <= sums) & (sums <= problem.row_upper)) and np.all(
            (problem.lower <= x) & (x <= problem.upper)
        )
        return problem.constant + problem.objective @ x + x @ (problem.quadratic @ x) if holds else None
    x = np.array([label in solution for label in problem.labels])
    if isinstance(problem, Knapsack):
        return problem.profits @ x if np.all(problem.weights @ x <= problem.capacities) else None
    return None if x[problem.edges].all(axis=1).any() else problem.weights @ x


def optimum(problem):
    if problem.kind in ("cvrp", "qap"):
        return best_point(problem)[0]
    if isinstance(problem, Tsp):
        solutions = [[problem.labels[0], *rest] for rest in permutations(problem.labels[1:])]
    elif isinstance(problem, BinaryProgram) and (problem.is_continuous.any() or problem.row_products is not None):
        return best_point(problem)[0]
    elif isinstance(problem, BinaryProgram):
        ranges = [np.arange(low, high + 1) for low, high in zip(problem.lower, problem.upper, strict=True)]
        solutions = [dict(zip(problem.names, x, strict=True)) for x in product(*ranges)]
    else:
        solutions = [[label for label, bit in zip(problem.labels, x, strict=True) if bit] for x in points(problem.size)]
    values = [found for solution in solutions if (found := value(problem, solution)) is not None]
    return (max if problem.sense == "max" else min)(values)


def best_point(problem):
    """The optimum and its labelled solution, from every setting of the problem's bits."""
    shots = points(problem.variables)
    shots = shots[problem.feasible(shots)]
    values = problem.values(shots)
    return problem.sign * values.max(), problem.label(shots[values.argmax()])
