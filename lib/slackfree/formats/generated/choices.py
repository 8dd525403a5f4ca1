"""Everyday models whose variables are all choices. Each takes its size and a source of random numbers."""

from itertools import combinations

import numpy as np
from numpy.random import RandomState

from slackfree.formats.generated.draft import Draft, cells, ones
from slackfree.problems import IndependentSet, Problem


def graph(vertices: int, random: RandomState) -> Problem:
    """The largest independent set, where one pair of vertices in ten is joined."""
    return IndependentSet(np.ones(vertices), np.argwhere(np.triu(random.uniform(size=(vertices, vertices)) < 0.1, 1)))


def partition(items: int, random: RandomState) -> Problem:
    """The cheapest sets that hold each item exactly once. Five partitions are planted among random sets."""
    members = random.uniform(size=(items, 8 * items)) < 0.2
    for first in range(0, 25, 5):
        members[:, first : first + 5] = random.permutation(items)[:, None] % 5 == np.arange(5)
    draft = Draft()
    sets = np.array(
        [draft.variable(f"set_{k + 1}", 15 * each.sum() + random.randint(5, 60)) for k, each in enumerate(members.T)]
    )
    draft.exactly_one("item", (sets[row].tolist() for row in members))
    return draft.build()


def quadratic_assignment(size: int, random: RandomState) -> Problem:
    """Each unit gets one site, and each pair of units pays its flow times its distance."""
    flows, distances = (np.triu(random.randint(0, 10, (size, size)), 1) for _ in range(2))
    draft, distances = Draft(), distances + distances.T
    at = draft.grid("at", np.zeros((size, size)))
    draft.exactly_one("unit", at)
    draft.exactly_one("site", zip(*at, strict=True))
    for (a, b), (here, there) in (
        (units, sites) for units in combinations(range(size), 2) for sites in cells(size, size)
    ):
        draft.program.products[at[a][here], at[b][there]] += float(flows[a, b] * distances[here, there])
    return draft.build()


def timetable(events: int, random: RandomState) -> Problem:
    """Each event takes one of five slots, at a price. Some pairs may not share one, and a timetable is planted."""
    draft = Draft()
    at = draft.grid("at", random.randint(1, 20, (events, 5)))
    draft.exactly_one("event", at)
    for u, v in _clashes(events, 0.35, random):
        for slot in range(5):
            draft.constrain(f"apart_{u + 1}_{v + 1}_{slot + 1}", ones([at[u][slot], at[v][slot]]), "<=", 1)
    return draft.build()


def colouring(vertices: int, random: RandomState) -> Problem:
    """The fewest of six colours. A colouring with five is planted."""
    draft = Draft()
    has = draft.grid("has", np.zeros((vertices, 6)))
    used = [draft.variable(f"used_{colour + 1}", 1) for colour in range(6)]
    draft.exactly_one("vertex", has)
    for u, v in _clashes(vertices, 0.5, random):
        for colour in range(6):
            terms = ones([has[u][colour], has[v][colour]]) | {used[colour]: -1}
            draft.constrain(f"apart_{u + 1}_{v + 1}_{colour + 1}", terms, "<=", 0)
    return draft.build()


def _clashes(count: int, chance: float, random: RandomState) -> list[tuple[int, int]]:
    """None is between two that agree modulo five."""
    return [(u, v) for u, v in combinations(range(count), 2) if (u - v) % 5 and random.uniform() < chance]


def bisection(vertices: int, random: RandomState) -> Problem:
    """The fewest edges between two halves of a graph, whose vertices have five neighbours on average."""
    edges = [pair for pair in combinations(range(vertices), 2) if random.uniform() < 5 / vertices]
    draft, degrees = Draft(), np.bincount(np.array(edges, dtype=int).ravel(), minlength=vertices)
    left = [draft.variable(f"left_{vertex + 1}", degree) for vertex, degree in enumerate(degrees)]
    draft.program.products.update({(left[u], left[v]): -2.0 for u, v in edges})
    draft.constrain("half", ones(left), "=", vertices // 2)
    return draft.build()


def bins(items: int, random: RandomState) -> Problem:
    """The fewest bins of size 100 for items of 20 to 69. Five bins are at hand for each eight items, and one more."""
    sizes, count, draft = random.randint(20, 70, items), 5 * items // 8 + 1, Draft()
    within = draft.grid("in", np.zeros((items, count)))
    draft.exactly_one("item", within)
    for number in range(count):
        load = {within[item][number]: sizes[item] for item in range(items)}
        draft.constrain(f"room_{number + 1}", load | {draft.variable(f"used_{number + 1}", 1): -100}, "<=", 0)
    return draft.build()


def jobs(count: int, random: RandomState) -> Problem:
    """Each job takes a start on one machine, at a cost for waiting, and no two overlap."""
    lengths, weights, slots = random.randint(1, 4, count), random.randint(1, 6, count), 3 * count
    draft = Draft()
    starts = draft.grid("start", np.outer(weights, np.arange(slots)))
    draft.exactly_one("job", starts)
    for slot in range(slots):
        running = (starts[job][start] for job, start in cells(count, slots) if 0 <= slot - start < lengths[job])
        draft.constrain(f"machine_{slot + 1}", ones(running), "<=", 1)
    return draft.build()


def roster(people: int, random: RandomState) -> Problem:
    """A quarter of the staff fill each of a week's 21 shifts. Nobody works twice a day, or early after a night."""
    draft = Draft()
    works = draft.grid("works", random.randint(1, 10, (people, 21)))
    for shift in range(21):
        draft.constrain(f"shift_{shift + 1}", ones(own[shift] for own in works), "=", people // 4)
    for person, day in cells(people, 7):
        early = 3 * day
        draft.constrain(f"once_{person + 1}_{day + 1}", ones(works[person][early : early + 3]), "<=", 1)
        if day:
            draft.constrain(f"rest_{person + 1}_{day + 1}", ones(works[person][early - 1 : early + 1]), "<=", 1)
    return draft.build()
