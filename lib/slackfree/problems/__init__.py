"""The problems, each with its model, feasibility check and repair."""

from slackfree.problems.assignment import QuadraticAssignment
from slackfree.problems.base import Problem
from slackfree.problems.checks import MAX_CITIES, MAX_COEFFICIENTS, MAX_MAGNITUDE, MAX_VARIABLES, Unsuitable
from slackfree.problems.connectivity import Connectivity
from slackfree.problems.enumeration import quadratic_table, to_bits
from slackfree.problems.graphs.independent_set import IndependentSet
from slackfree.problems.integers import slack_sizes
from slackfree.problems.knapsack import Knapsack
from slackfree.problems.linear_program import LinearProgram
from slackfree.problems.linearisation import linearised
from slackfree.problems.mixed.completer import Completer
from slackfree.problems.mixed.completion import Completion
from slackfree.problems.mixed.core_cost import CoreCost, ElasticCost, TrueCost
from slackfree.problems.mixed.cuts import Cuts
from slackfree.problems.mixed.piecewise_linear import PiecewiseLinear
from slackfree.problems.model import Model, Rows
from slackfree.problems.program.binary import BinaryProgram
from slackfree.problems.routing.problem import Routing
from slackfree.problems.subproblem import Enumeration, SignTest, Subproblem
from slackfree.problems.tsp.distances import METRICS, arcs, degrees
from slackfree.problems.tsp.problem import Tsp
from slackfree.problems.windows import Windows

__all__ = [
    "MAX_CITIES", "MAX_COEFFICIENTS", "MAX_MAGNITUDE", "MAX_VARIABLES", "METRICS", "BinaryProgram", "Completer",
    "Completion", "Connectivity", "CoreCost", "Cuts", "ElasticCost", "Enumeration", "IndependentSet", "Knapsack",
    "LinearProgram", "Model", "PiecewiseLinear", "Problem", "QuadraticAssignment", "Routing", "Rows", "SignTest",
    "Subproblem", "TrueCost", "Tsp", "Unsuitable", "Windows", "arcs", "degrees", "linearised", "quadratic_table",
    "slack_sizes", "to_bits",
]  # fmt: skip
