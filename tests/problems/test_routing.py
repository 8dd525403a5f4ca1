"""Vehicle routing, judged by trying every split into routes, and by VRPLIB's own reader."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest
import vrplib

import slackfree
from slackfree import InputError, Routing
from slackfree.basics import FREE
from slackfree.duals import optimise
from slackfree.encode import CurrentPoint, Energy
from slackfree.formats.generated.draft import Draft, ones
from slackfree.reference import find_reference
from slackfree.train.annealing.routes import RouteAnnealer
from support.problems import points
from support.samples import VRPLIB

QUIET = {"controls": False, "reference_seconds": 0}


def routing(seed, customers=7, one_way=False, vehicles=None):
    random = np.random.default_rng(seed)
    distances = random.integers(1, 60, (customers + 1,) * 2)
    demands = random.integers(1, 10, customers)
    return Routing(distances if one_way else distances + distances.T, demands, 15, vehicles)


def length(problem, routes):
    """Or None, unless each customer is served once within the limits. The places count from 1."""
    loads = [sum(problem.demands[stop - 2] for stop in route) for route in routes]
    is_whole = sorted(stop for route in routes for stop in route) == list(range(2, problem.size + 2))
    if not is_whole or max(loads) > problem.capacity or len(routes) > (problem.vehicles or problem.size):
        return None
    return sum(problem.distances[u - 1, v - 1] for route in routes for u, v in pairwise([1, *route, 1]))


def shortest(problem):
    @cache
    def best(left, vehicles):
        if not left or not vehicles:
            return np.inf if left else 0
        first, *others = sorted(left)
        groups = [(first, *more) for size in range(len(left)) for more in combinations(others, size)]
        return min(
            min(sum(problem.distances[leg] for leg in pairwise([0, *order, 0])) for order in permutations(group))
            + best(left - set(group), vehicles - 1)
            for group in groups
            if problem.demands[np.array(group) - 1].sum() <= problem.capacity
        )

    return best(frozenset(range(1, problem.size + 1)), problem.vehicles or problem.size)


def with_loads(problem, fault=None):
    """As a program with Miller, Tucker and Zemlin's rows. A `fault` changes it."""
    draft, arcs = Draft(), list(permutations(range(problem.size + 1), 2))
    roads = {arc: draft.variable(f"road_{arc[0]}_{arc[1]}", problem.distances[arc]) for arc in arcs}
    loads = {}
    for j, demand in enumerate(problem.demands, 1):
        loads[j] = draft.variable(f"load_{j}", fault == "cost", problem.capacity - (fault == "caps" and j == 1), False)
        draft.constrain(f"least_{j}", {loads[j]: 1}, ">=", demand)
        draft.constrain(f"leave_{j}", ones(roads[arc] for arc in arcs if arc[0] == j), "=", 1)
        if fault != "trees":
            balance = {roads[arc]: 1 if arc[1] == j else -1 for arc in arcs if j in arc}
            draft.constrain(f"balance_{j}", balance, "=", 0)
    big = problem.capacity - 3 * (fault == "small constant")
    for i, j in permutations(loads, 2):
        gain = problem.demands[j - 1] + (fault == "gains" and i == 1)
        draft.constrain(f"carry_{i}_{j}", {loads[i]: 1, loads[j]: -1, roads[i, j]: big}, "<=", big - gain)
    if problem.vehicles:
        hired = {draft.variable("hired", 1): -3} if fault == "hired" else {}
        draft.constrain("vehicles", ones(roads[0, j] for j in loads) | hired, "<=", problem.vehicles)
    return draft.build()


@pytest.mark.parametrize("one_way", [False, True])
def test_the_feasible_points_are_just_the_sets_of_routes_and_no_cut_or_repair_errs(one_way):
    problem = replace(routing(1, 3 + (not one_way), one_way), capacity=14)
    shots = points(problem.variables)
    feasible = shots[problem.feasible(shots)]
    assert -problem.values(feasible) == pytest.approx([length(problem, problem.label(shot)) for shot in feasible])
    assert -problem.values(feasible).max() == shortest(problem)
    overloaded = shots[~problem.model.rows.broken(shots).any(axis=1) & ~problem.feasible(shots)]
    assert len(overloaded) and problem.feasible(problem.repair(shots[::97])).all()
    for shot in overloaded:
        cuts = problem.cuts(shot)
        assert cuts.broken(shot[None]).any() and not cuts.broken(feasible).any()
        assert problem.standing(shot).other_faults


@pytest.mark.parametrize(("one_way", "vehicles"), [(False, None), (True, None), (False, 3)])
def test_the_rounds_the_reference_and_the_bound_agree_with_every_split(one_way, vehicles):
    problem = routing(2, one_way=one_way, vehicles=vehicles)
    result, best = slackfree.solve(problem, qubits=25, rounds=40, **QUIET), shortest(problem)
    assert result.raw_objective == length(problem, result.raw_solution) == best
    assert result.constraint_table().activity["fewest routes"] == len(result.raw_solution)
    reference = find_reference(problem, 20)
    assert (reference.value, reference.proven) == (best, True)
    assert -optimise(problem, slackfree.Settings(method="lp").dual).bound <= best


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_annealing_a_core_keeps_the_rows_and_its_own_accounts(one_way, seed):
    problem, random = routing(seed, 9, one_way), np.random.default_rng(seed)
    point = problem.rounded(random.normal(size=problem.variables))
    fixing = np.where(random.random(len(point)) < 0.8, FREE, point).astype(np.int8)
    model, joins = problem.model.restricted(fixing), replace(problem.connectivity(fixing), weight=30.0)
    energy = Energy.of(model, hinges=np.full(len(model.rows), 99.0), connectivity=joins)
    annealer = RouteAnnealer.at(
        CurrentPoint(point[fixing == FREE], energy, -np.inf, fleet=(problem.fleet, fixing)), random
    )
    annealer.cool(random)
    for visit in (annealer.lowest, annealer.feasible):
        assert visit.energy == pytest.approx(energy(visit.shot[None])[0])
    point[fixing == FREE] = annealer.feasible.shot
    assert length(problem, problem.label(point)) == pytest.approx(annealer.feasible.energy)
    assert annealer.evaluations > 1


def test_loads_in_a_program_are_recognised_and_allow_just_what_its_rows_do():
    program = with_loads(replace(routing(1, 3, one_way=True), demands=[6, 8, 9]))
    shots, literal = points(program.variables), program.in_bits()
    assert program.fleet.is_road.all() and not program.is_mixed and literal.is_mixed
    assert program.feasible(shots).tolist() == literal.feasible(shots).tolist()


@pytest.mark.parametrize("fault", ["cost", "caps", "trees", "small constant", "gains"])
def test_rows_that_say_anything_else_are_left_to_the_linear_program(fault):
    assert with_loads(routing(1, 5), fault).fleet is None


@pytest.mark.slow
def test_a_program_whose_demands_just_fill_its_vehicles_is_solved():
    problem = replace(routing(5, 9, vehicles=3), demands=[2, 6, 7, 9, 5, 1, 4, 3, 8])
    program = with_loads(problem)
    result = slackfree.solve(program, qubits=50, rounds=60, **QUIET)
    x = np.array(list(result.raw_solution.values()))
    assert result.raw_objective == program.objective @ x == shortest(problem)
    assert (program.row_lower <= program.matrix @ x).all() and (program.matrix @ x <= program.row_upper).all()


@pytest.mark.slow
def test_a_programs_other_bits_are_searched_too():
    problem = routing(2)
    result = slackfree.solve(with_loads(replace(problem, vehicles=1), "hired"), qubits=40, rounds=60, **QUIET)
    assert (result.raw_objective, result.raw_solution["hired"]) == (shortest(problem) + 1, 1)


@pytest.mark.parametrize("vehicles", [None, 2])
def test_the_slack_baseline_is_counted_as_it_is_built_and_its_ground_state_is_the_optimum(vehicles):
    assert (wide := routing(3, vehicles=vehicles)).slack_qubits == len(wide.slack_form()[0].profits)
    problem = Routing([[0, 5, 6], [5, 0, 1], [6, 1, 0]], [2, 2], 3, vehicles)
    result = slackfree.solve(problem, method="slack", solver="exact", **QUIET)
    assert (result.raw_objective, result.qubits) == (22, len(problem.slack_names()))


def test_a_file_is_read_as_vrplib_reads_it_and_its_answer_is_saved_as_routes():
    Path("vans.vrp").write_text(VRPLIB)
    problem, theirs = slackfree.read("vans.vrp"), vrplib.read_instance("vans.vrp")
    assert (problem.distances == theirs["edge_weight"].round()).all() and (
        problem.demands == theirs["demand"][1:]
    ).all()
    result = slackfree.solve("vans.vrp", qubits=10, rounds=8, **QUIET)
    for name in ("a.sol", "a.csv", "a.json"):
        result.save(name)
        assert slackfree.solve(problem, start=name, rounds=1, qubits=4, **QUIET).start_objective == result.raw_objective
    saved = vrplib.read_solution("a.sol")
    assert length(problem, [[stop + 1 for stop in route] for route in saved["routes"]]) == saved["cost"]
    assert slackfree.solve(problem, start=[[2, 3]], rounds=1, qubits=4, **QUIET).start_objective == length(
        problem, [[2, 3], [4], [5]]
    )


def test_the_depot_may_be_any_place():
    Path("vans.vrp").write_text(VRPLIB.replace("DEPOT_SECTION\n1", "DEPOT_SECTION\n3"))
    result = slackfree.solve("vans.vrp", qubits=10, rounds=4, **QUIET)
    assert sorted(stop for route in result.raw_solution for stop in route) == [1, 2, 4, 5]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("CAPACITY : 10", "CAPACITY : 5", "line 5: customer 3 asks for 6, which is more"),
        ("CAPACITY : 10", "CAPACITY : 10\nDISTANCE : 90", "line 6: DISTANCE is not supported"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "TIME_WINDOW_SECTION is not supported"),
        ("TYPE : CVRP", "TYPE : VRPTW", "line 2: .*only TSP, ATSP and CVRP"),
        ("DEPOT_SECTION\n1", "DEPOT_SECTION\n1\n2", "expected one depot"),
        ("DIMENSION : 5", "DIMENSION : 5000", "line 3: .*the limit is 1,001"),
        ("4 5\n", "", "place 4 has no demand"),
    ],
)
def test_what_would_be_another_problem_is_refused_with_its_line(old, new, cause):
    Path("vans.vrp").write_text(VRPLIB.replace(old, new))
    with pytest.raises(InputError, match=cause):
        slackfree.read("vans.vrp")


def test_too_few_vehicles_are_shown_to_be_infeasible():
    result = slackfree.solve(routing(1, 5, vehicles=1), qubits=10, rounds=2)
    assert result.model_infeasible and "most routes" in result.clash
