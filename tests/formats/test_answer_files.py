"""Whatever its names, a saved answer reads back the same from each kind of file."""

import csv
import unicodedata
from pathlib import Path

import highspy
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from slackfree import InputError, Knapsack
from slackfree.formats.answers import ENDINGS, read_answer, write_answer

AWKWARD = [
    "a b", "a_b", "a  b", "a_b_2", " a", "a ", "a", "", "_", "#", "# Rows", "# Name a", "=obj=", "=1+1", "\u200b=1",
    "＝1", "'", "'a", '"', 'a"b', "a\nb", "a\rb", "a\tb", "a\0b", "\x1b[2J", "a\xa0b", "a\u200cb", "Zoe\u0301",
    "\u22121", "-1", "007", "1.250", "name", "value", "solution", "a;b", "a|b", "a,b", "a\\n", "\ud800",
    "Zo\xe9", "\ufeffa",
]  # fmt: skip
NAMES = st.sampled_from(AWKWARD) | st.text(max_size=4) | st.text("a _#;'\"\n\u0301", max_size=4)
VALUES = st.integers(-5000, 5000) | st.sampled_from([1.125, -12.375, 0.1, 1e-7, 1250.5])


def saved(values, ending, **more):
    path = Path(f"answer{ending}")
    write_answer(path, values, 1.0, {"solution": values, **more})
    return path


def written(text, name):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


@pytest.mark.parametrize("ending", ENDINGS)
@given(st.dictionaries(NAMES, VALUES, max_size=6), st.booleans())
@example({name: place for place, name in enumerate(AWKWARD)}, False)
@example({"a;b": 1.125, "c;d": 2, "e;f": 3}, False)
@example({}, False)
def test_every_name_and_value_comes_back(ending, values, repaired):
    assert read_answer(saved(values, ending, repaired=repaired)) == values


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("chosen", [0, 1])
def test_an_item_is_not_taken_for_a_namesake_that_the_answer_leaves_out(ending, chosen):
    problem = Knapsack([1, 1], [[1, 1]], [1], labels=("a b", "a_b"))
    start = problem.start_from(read_answer(saved({problem.labels[chosen]: 1}, ending)))
    assert start.fixing.tolist() == [1 - chosen, chosen] and not start.doubts


def test_no_cell_is_a_formula_or_holds_a_control_character():
    with saved(dict.fromkeys(AWKWARD, 1), ".csv").open(encoding="utf-8", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert not [cell for cell in cells if cell.lstrip(" \u200b").startswith(tuple("=+-@＝"))]
    assert "Cc" not in map(unicodedata.category, "".join(cells))


def test_ordinary_names_keep_their_letters_and_two_columns():
    text = saved({"a b": 1, "نیم\u200cفاصله": 2}, ".csv").read_text(encoding="utf-8")
    assert text == '"name","value"\n"a b",1\n"نیم\u200cفاصله",2\n'


@pytest.mark.parametrize("ending", [".sol", ".csv"])
@pytest.mark.parametrize("repaired", [False, True])
def test_just_a_repaired_answer_says_so(ending, repaired):
    assert ("repaired classically" in saved({"a": 1}, ending, repaired=repaired).read_text()) == repaired


def test_highs_reads_past_the_comments():
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(written("Maximize\n a_b + c\nSubject To\n a_b + c <= 1\nBinary\n a_b c\nEnd\n", "a.lp")))
    assert highs.readSolution(str(saved({"a b": 0, "c": 1}, ".sol", repaired=True)), 0) == highspy.HighsStatus.kOk
    assert list(highs.getSolution().col_value) == [0, 1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("old.sol", "Model status\nUnknown\n\n# Primal solution values\nFeasible\nObjective 3.0\n# Columns 3\n"
                    "a_b 1\nc\u200cd 1\n=e%20 1\n"),
        ("old.csv", '"name","value"\n"a b",1\n"c d",1\n"\'=e%20",1\n'),
    ],
)  # fmt: skip
def test_files_of_earlier_releases_keep_their_meaning(name, text):
    problem = Knapsack([1] * 4, [[1] * 4], [3], labels=("a b", "c\u200cd", "=e%20", "=e "))
    assert problem.start_from(read_answer(written(text, name))).fixing.tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("name;value\nn;1.250\nw;2,5\n", 1250),
        ('name,value\nn,"1,250"\nw,2.5\n', 1250),
        ("name;value\nn;1 250\nw;2,5\n", 1250),
        ("name;value\nn;1,250\nw;2,5\n", 1.25),
        ("name,value\nn,1.250\nw,2.5\n", 1.25),
    ],
)
def test_a_starts_numbers_are_read_as_those_of_a_problems_table(text, right):
    assert read_answer(written(text, "start.csv")) == {"n": right, "w": 2.5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;value\nn;1.250\nw;2\n", "line 2: the point in '1.250' may mark decimals or thousands"),
        ("name,value,exact name\nn,1,[n\n", "line 2: expected an exact name"),
        ("name,value\nn,\n", "found none"),
        ("variable,amount\nn,#DIV/0!\nw,2\n", "line 2: expected a number for the value of 'n'"),
        ("n,NaN\nw,2\n", "line 1: expected a number for the value of 'n'"),
    ],
)
def test_a_start_in_doubt_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_answer(written(text, "start.csv"))


def test_a_first_value_that_failed_is_not_taken_for_a_remark():
    with pytest.raises(InputError, match="line 2: expected a number for the value of 'n'"):
        read_answer(written("# Objective value = 3\nn nan\nw 2\n", "start.sol"))


def test_values_may_stand_before_their_names():
    assert read_answer(written("amount,variable\n3,n\n2.5,w\n", "start.csv")) == {"n": 3, "w": 2.5}


def test_a_name_on_two_lines_of_a_cell_is_read_as_in_a_problems_table():
    assert read_answer(written('name,value\n"a\nb",1\n', "start.csv")) == {"a\nb": 1}
