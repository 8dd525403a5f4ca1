"""Random small models, their optima by brute force, and the same models in real modelling tools."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np

NAMES = ["end", "gen", "P", "bin", "st", "x", "rows", "bound", "sos", "dimension", "y_1", "free", "max"]


@dataclass
class Spec:
    """A row is `(weights, products, lower, upper, condition)`. An upper bound of None is left to the first row."""

    names: list
    bounds: list
    costs: list
    products: dict
    constant: float
    maximise: bool
    rows: list
    sets: list

    def total(self, weights, products, x):
        linear = sum(weight * v for weight, v in zip(weights, x, strict=True))
        return linear + sum(weight * x[i] * x[j] for (i, j), weight in products.items())

    def objective(self, x):
        return self.total(self.costs, self.products, x) + self.constant

    def holds(self, x):
        return (
            all(low <= v <= (np.inf if high is None else high) for v, (low, high) in zip(x, self.bounds, strict=True))
            and all(sum(x[i] != 0 for i in members) <= 1 for members in self.sets)
            and all(
                lower <= self.total(weights, products, x) <= upper
                for weights, products, lower, upper, condition in self.rows
                if not condition or x[condition[0]] == condition[1]
            )
        )

    def optimum(self):
        points = product(*(range(low, 6 if high is None else high + 1) for low, high in self.bounds))
        return (max if self.maximise else min)(self.objective(x) for x in points if self.holds(x))

    def sides(self):
        """The rows with one side each, for tools that have no ranges."""
        for weights, products, lower, upper, condition in self.rows:
            limits = [("==", lower)] if lower == upper else [(">=", lower), ("<=", upper)]
            yield from ((weights, products, way, limit, condition) for way, limit in limits if np.isfinite(limit))

    def relation(self, weights, products, way, limit, x):
        total = self.total(weights, products, x)
        return total == limit if way == "==" else total >= limit if way == ">=" else total <= limit


def spec(seed, quadratic=False, logic=False, names=NAMES):
    """Built around a feasible point. The first two variables are binary."""
    random = np.random.default_rng(seed)
    bounds = [(0, 1), (0, 1), *[[(0, 1), (0, None), (-1, 2), (-3, -2)][k] for k in random.integers(4, size=2)]]
    point = [int(random.integers(low, 2 if high is None else high + 1)) for low, high in bounds]
    point[1] *= 1 - point[0]

    def weights():
        return (random.choice([-5, -3, -2, -1, 1, 2, 3, 4], 4) / 2).tolist()

    def products():
        return {(0, 1): 3.0, (1, 2): -1.5, (2, 3): float(random.choice([-1, 1]))} if quadratic else {}

    cap = ([float(high is None or i == 0) for i, (_, high) in enumerate(bounds)], {}, -np.inf, 3.0, None)
    chosen = random.choice(names, 4, replace=False).tolist()
    sets = [[0, 1]] if logic else []
    model = Spec(chosen, bounds, weights(), products(), random.choice([0, 2.5]).item(), seed % 2 == 1, [cap], sets)
    for k in range(3):
        row = weights(), products() if k == 1 and seed % 3 == 0 else {}
        total, (below, above) = (
            model.total(*row, point),
            [(0, 0), (1.5, 2), (np.inf, 1), (2, np.inf)][random.integers(4)],
        )
        condition = (int(random.integers(2)), int(random.integers(2))) if logic and k == 2 else None
        model.rows.append((*row, total - below, total + above, condition))
    if logic and point[2] == 0:
        model.sets.append([2, 3])
    return model


def in_pulp(model):
    import pulp

    problem = pulp.LpProblem("made", pulp.LpMaximize if model.maximise else pulp.LpMinimize)
    x = [pulp.LpVariable(name, *bounds, "Integer") for name, bounds in zip(model.names, model.bounds, strict=True)]
    # PuLP leaves the constant out of the files that it writes.
    problem += model.total(model.costs, {}, x) + model.constant * pulp.LpVariable("one", 1, 1)
    for *row, _ in model.sides():
        problem += model.relation(row[0], {}, *row[2:], x)
    return problem


def in_docplex(model):
    from docplex.mp.model import Model

    made = Model("made")
    x = [
        made.binary_var(name) if bounds == (0, 1) else made.integer_var(*bounds, name)
        for name, bounds in zip(model.names, model.bounds, strict=True)
    ]
    made.set_objective("max" if model.maximise else "min", model.objective(x))
    for weights, products, lower, upper, condition in model.rows:
        if not products and not condition and 0 < upper - lower < np.inf:
            made.add_range(lower, model.total(weights, {}, x), upper)
            continue
        alone = Spec(**vars(model) | {"rows": [(weights, products, lower, upper, condition)]})
        for *row, _ in alone.sides():
            relation = model.relation(*row, x)
            made.add_indicator(x[condition[0]], relation, condition[1]) if condition else made.add(relation)
    for members in model.sets:
        made.add_sos1([x[i] for i in members])
    return made


def in_dimod(model):
    import dimod

    made = dimod.ConstrainedQuadraticModel()
    x = [
        dimod.Binary(name) if (low, high) == (0, 1) else dimod.Integer(name, lower_bound=low, upper_bound=high)
        for name, (low, high) in zip(model.names, model.bounds, strict=True)
    ]
    made.set_objective(model.objective(x) * (-1 if model.maximise else 1))
    for *row, _ in model.sides():
        made.add_constraint(model.relation(*row, x))
    return made


def in_opt_mapper(model):
    from qiskit_addon_opt_mapper.problems import OptimizationProblem

    return in_qiskit(model, OptimizationProblem)


def in_qiskit(model, kind=None):
    from qiskit_optimization import QuadraticProgram

    made = (kind or QuadraticProgram)("made")
    for name, (low, high) in zip(model.names, model.bounds, strict=True):
        made.binary_var(name) if (low, high) == (0, 1) else made.integer_var(low, 1e20 if high is None else high, name)
    (made.maximize if model.maximise else made.minimize)(model.constant, model.costs, model.products)
    for weights, products, way, limit, _ in model.sides():
        if products:
            made.quadratic_constraint(weights, products, way, limit)
        else:
            made.linear_constraint(weights, way, limit)
    return made


def in_pyomo(model):
    import pyomo.core as pyo

    made = pyo.ConcreteModel()
    made.x = pyo.Var(model.names, domain=pyo.Integers, bounds=dict(zip(model.names, model.bounds, strict=True)))
    x = [made.x[name] for name in model.names]
    made.cost = pyo.Objective(expr=model.objective(x), sense=pyo.maximize if model.maximise else pyo.minimize)
    made.rules = pyo.ConstraintList()
    for weights, products, lower, upper, _ in model.rows:
        made.rules.add((lower, model.total(weights, products, x), upper))
    return made


def in_gurobi(model):
    import gurobipy

    made = gurobipy.Model("made", env=gurobipy.Env(params={"OutputFlag": 0}))
    x = [
        made.addVar(low, np.inf if high is None else high, vtype="B" if (low, high) == (0, 1) else "I", name=name)
        for name, (low, high) in zip(model.names, model.bounds, strict=True)
    ]
    made.setObjective(model.objective(x), -1 if model.maximise else 1)
    for *row, condition in model.sides():
        relation = model.relation(*row, x)
        made.addGenConstrIndicator(x[condition[0]], condition[1], relation) if condition else made.addConstr(relation)
    for members in model.sets:
        made.addSOS(1, [x[i] for i in members])
    return made


def in_highs(model):
    import highspy

    made = highspy.Highs()
    made.silent()
    x = [
        made.addIntegral(low, np.inf if high is None else high, name=name)
        for name, (low, high) in zip(model.names, model.bounds, strict=True)
    ]
    made.setObjective(model.objective(x), highspy.ObjSense.kMaximize if model.maximise else highspy.ObjSense.kMinimize)
    for weights, _, lower, upper, _ in model.rows:
        made.addConstr(lower <= model.total(weights, {}, x) <= upper)
    return made


def write_with_pyomo(model, path):
    import pyomo.repn.plugins

    pyomo.repn.plugins.load()
    in_pyomo(model).write(path, io_options={"symbolic_solver_labels": True})


def write_with_dimod(model, path):
    import dimod

    Path(path).write_text(dimod.lp.dumps(in_dimod(model)))
