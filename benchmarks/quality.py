"""Mean gaps of a store's runs by group of instances, as Markdown. Given instances, HiGHS's too.

./run python benchmarks/quality.py STORE
./run python benchmarks/quality.py highs SECONDS FILE...
"""

import sys
import time

import duckdb

import slackfree
from slackfree.reference.highs import solve_with_highs
from slackfree.reference.lookup import find_reference
from slackfree.score.scores import gap

# A run with no feasible shot counts as a gap of 100.
QUERY = """
select problem, method, encoding, solver, depth, platform, count(*), count(raw_gap), count(*) filter (raw_gap <= 0),
       avg(coalesce(raw_gap, 100)), avg(coalesce(repaired_gap, 100)), avg(coalesce(warm_raw_gap, 100)),
       avg(training_raw_gap),
       avg(coalesce(uniform_raw_gap, 100)), avg(coalesce(uniform_repaired_gap, 100)), avg(seconds_dual + seconds_train)
from read_parquet(? || '/runs/*.parquet') where status in ('ok', 'infeasible') group by all order by all
"""
HEADINGS = (
    "problem method encoding solver depth platform runs feasible optimal raw repaired warm training coins"
    " coins-repaired seconds"
)


def table(store):
    for row in [HEADINGS.split(), ["---"] * len(HEADINGS.split()), *duckdb.execute(QUERY, [store]).fetchall()]:
        print("|", " | ".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in row), "|")


def highs(seconds, files):
    gaps, started = [], time.perf_counter()
    for problem in (problem for file in files for problem in slackfree.read_all(file)):
        solution, _ = solve_with_highs(problem, seconds)
        value = None if solution is None else problem.sign * problem.model.values(solution[None])[0]
        gaps.append(100 if value is None else gap(problem, value, find_reference(problem, 60).value))
    print(f"HiGHS: mean gap {sum(gaps) / len(gaps):.3f}, {(time.perf_counter() - started) / len(gaps):.1f} s each")


if __name__ == "__main__":
    highs(float(sys.argv[2]), sys.argv[3:]) if sys.argv[1] == "highs" else table(sys.argv[1])
