"""Files as other tools write them, and as this field's own formats have them."""

import csv
import re
import warnings
from pathlib import Path

import pytest

import slackfree
from slackfree import InputError
from slackfree.basics import Notice
from support.problems import best_point, optimum
from support.samples import LP, MPS


def read(name, content, **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return slackfree.read(name, **options)


def test_every_case_of_the_index(data):
    with (data / "written/index.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    for case in cases:
        options = {flag.replace("-", "_"): value for flag, value in re.findall(r"--(\S+) (\S+)", case["options"])}
        path, (right, _, more) = data / "written" / case["file"], case["right_value"].partition("; ")
        if right.startswith("refuse"):
            with pytest.raises(InputError, match=right.split()[1]):
                slackfree.read(path, **options)
            continue
        with warnings.catch_warnings(record=True, action="always") as said:
            value, solution = best_point(slackfree.read(path, **options))
        assert value == pytest.approx(float(right)), case
        kind, _, text = more.partition(": ")
        assert kind != "warn" or text in str(said[0].message)
        assert kind != "names" or text in solution
        assert kind != "bits" or "".join(map(str, solution.values())) == text


@pytest.mark.parametrize(
    "sense",
    ["*SENSE:Maximize", "* Objective sense: max", "OBJSENSE MAXIMIZE", "OBJSENSE\nMAX", "OBJ_SENSE\n  MAX",
     "SENSE\n maximise", "OBJSENS\n MAX", "OBJECTIVE SENSE MAX", "MAX", "*SENSE:Minimize\nOBJSENSE\n MAX"],
)  # fmt: skip
@pytest.mark.parametrize("before", ["NAME", "ROWS"])
def test_every_spelling_of_the_sense(sense, before):
    text = MPS.replace(before, f"{sense}\n{before}")
    assert (read("a.mps", text).sense, read("a.mps", text, sense="min").sense) == ("max", "min")


def test_an_mps_file_without_a_sense_says_so():
    with pytest.warns(Notice, match="--sense max"):
        assert read("a.mps", MPS).read_as == "an MPS file that states no sense, minimised"
    with warnings.catch_warnings(action="error"):
        assert optimum(read("a.mps", MPS, sense="max")) == 5.5
    with pytest.raises(InputError, match="--sense applies to a program"):
        slackfree.read("TSP-1", sense="max")


def lp(objective, rows="", bounds="", kinds="Binaries\n a b c"):
    return f"{objective}\nSubject To\n{rows}\nBounds\n{bounds}\n{kinds}\nEnd\n"


def mps(section):
    return "OBJSENSE MIN\n" + MPS.replace("ENDATA", f"{section}\nENDATA")


WHOLE = "Generals\n x y"
READ = {
    "a range slack": (lp("Max\n 3 a + 2 b + c", "a + b + c + Rg = 2.5", "Rg <= 1"), 5, {"Rg": 0.5}),
    "a constant one": (lp("Min\n a + 20 ONE + [ 4 ONE * b ]/2", "a + b + c - 2 ONE >= 0\nONE = 1"), 21, {"ONE": 1}),
    "an epigraph": (lp("Min\n t", "t - a + c + [ 5 a * b ] >= 1", "t free"), -4, {"t": -4}),
    "an objective's own row": (lp("Max\n 2 t", "3 t - a - 5 b = 0\na + b + c <= 1"), 10 / 3, {"t": 5 / 3}),
    "a huge default": (lp("Max\n x + y", "2 x + 3 y <= 7", "x <= 2147483647\ny <= 9.2e18", WHOLE), 3, {}),
    "two rows together": (lp("Max\n x + y", "2 x - y <= 3\n2 y - x <= 3", "", WHOLE), 6, {"x": 3, "y": 3}),
    "rows and costs": (lp("Min\n 2 x + 3 y", "x + y >= 4\nx - 2 y <= 1", "", WHOLE), 9, {"x": 3, "y": 1}),
    "costs alone": (lp("Min\n x + y", "3 x - 5 y = 2\nx + y >= 1", "", WHOLE), 6, {"x": 4, "y": 2}),
    "a square": (lp("Min\n -7.5 x + y + [ 2 x^2 ]/2", "", "x free", WHOLE), -14, {"x": 4, "y": 0}),
    "a negative upper bound": (lp("Min\n x + y", "x - y >= -6", "x <= -2\n+-0.0 <= y <= 1", WHOLE), -6, {"x": -6}),
    "an indicator": (lp("Max\n 3 a + x", "r: a = 1 -> x - b <= 2", "x <= 7", "Bin\n a b\nGen\n x"), 7, {"a": 0}),
    "a set": (lp("Max\n x - 2 y", "", "x <= 5\n-3 <= y <= 1", f"{WHOLE}\nSOS\n s: S1:: x:1 y:2"), 6, {"x": 0}),
    "a product": (lp("Max\n 3 a + 2 b + c", "c + [ 2 a * b ] <= 1"), 4, {"b": 0}),
    "keywords as names": (
        "max\ngen:\n+3 end\n+2 bin\n+1 st\ns.t.\ndimension:\n end + bin + st <= 2\nbounds\n end <= 1\n"
        "binary\nend\nbin\nst\nend\n", 5, {"end": 1, "bin": 1, "st": 0},
    ),
    "an MPS indicator": (mps("INDICATORS\n IF cover z 0"), -1, {"z": 1}),
    "an MPS set": (mps("SOS\n S1 SOS s1 1\n s1 y 1\n s1 z 2\nQUADOBJ\n y z -9"), 2, {"x": 1}),
    "an MPS product": (mps("QCMATRIX cover\n z z 1"), -1, {"z": 1}),
    "all of Q": (mps("QMATRIX\n y z -2\n z y -2"), 0.5, {"y": 1}),
    "qbsolv": ("c mine\np qubo 0 9 2 1\n3 3 -2\n7 7 -1\n3 7 4\n", -2, {"3": 1, "7": 0}),
    "qs": ("# ObjectiveOffset 5\n2 3\n1 1 1\n1 2 -2\n2 2 1\n", 3, {"1": 1, "2": 1}),
    "triplets with a diagonal": ("0 0 1\n0 1 -3\n1 1 1\n1 2 2\n", -1, {"2": 0}),
    "triplets in CSV": ("i,j,value\n0,0,1\n0,1,-3\n1,1,1\n1,2,2\n", -1, {"2": 0}),
    "a matrix that is no distances": (",a,b\na,1,-2\nb,-2,1\n", -2, {"a": 1}),
    "a triangle with spaces": ("-1 2 0 0\n0 -1 2 0\n0 0 -1 2\n0 0 0 -2\n", -3, {"x4": 1}),
    "a market split": ("# mine\n2 3\n4 5 7 11\n1 6 2 3\n", 0, {"x1": 1, "x2": 0, "x3": 1}),
}  # fmt: skip


@pytest.mark.filterwarnings("ignore:.*negative upper")
@pytest.mark.parametrize("case", READ)
def test_ordinary_models_read_to_their_optimum_in_their_own_names(case):
    text, right, names = READ[case]
    value, solution = best_point(read("model", text))
    assert value == pytest.approx(right) and {name: solution[name] for name in names} == pytest.approx(names)


def test_helper_columns_and_default_bounds_cost_no_qubits():
    assert [read("model", READ[case][0]).variables for case in ("a range slack", "an epigraph", "a huge default")] == [
        3,
        3,
        4,
    ]


@pytest.mark.parametrize(
    "text", ["3 3\n1 2 1\n2 3 4\n1 3 2\n", "source,target,weight\nA,B,1\nB,C,4\nA,C,2\n",
             "p edge 3 3\ne 1 2\ne 2 3 4\ne 1 3 2\n", "1 2 1\n2 1 1\n2 3 4\n3 2 4\n1 3 2\n3 1 2\n"],
)  # fmt: skip
def test_a_cut_is_maximised(text):
    assert best_point(read("graph", text, format="maxcut"))[0] == 6


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps("QUADOBJ\n x y 3\n y x 3"), "line 21: QUADOBJ lists this product in both"),
        (mps("SOS\n S3 s\n x 1"), "line 21: expected .S1., .S2. or"),
        (
            lp("Max\n a + y", "a + y >= 1\nr: b = 1 -> y - z <= 2"),
            "line 5: this indicator row .* variable 'y' has bounds",
        ),
        (lp("Min\n x", "x = 1 -> y <= 2", "x <= 3", WHOLE), "line 4: the indicator 'x' must be a binary"),
        (
            LP.replace("End", "General Constraints\n g: a = AND ( b , c )\nEnd"),
            "line 13: .* no piecewise linear function",
        ),
        (
            lp("Min\n a + y", "[ a * y ] >= 1"),
            "line 2: variable 'y' is multiplied by a binary variable, and so needs bounds",
        ),
        (lp("Min\n x - y", "x - y <= 1", "", WHOLE), "line 2: variable '.' is unbounded"),
        (lp("Max\n x", "x + y <= 1e14", "", WHOLE), r"line 2: variable 'x' has a range of 1e\+14, .* limit of 2\^40"),
        (
            "NAME\nROWS\n N o\nCOLUMNS\n x o -1\nBOUNDS\n UI b x 1e14\nENDATA\n",
            r"line 5: variable 'x' has a range of 1e\+14",
        ),
        (lp("Max\n x", "", "0.2 <= x <= 0.8\ny <= 1", WHOLE), "'x' has no whole value .* the model is infeasible"),
        ("-1,2,3,1\n2,-4,1,1\n3,1,-2,1\n1,1,1,-1\n", "TSP .--format csv. or a QUBO .--format qubo"),
        ("0 1 3\n1 2 -4\n2 3 1\n0 3 2\n", "--format edgelist.*--format qubo.*--format maxcut"),
        ("0 0 -1\n0 1 2\n1 1 -1\n", "--format qubo-matrix.*--format qubo-triplets"),
        ("4 3\n1 2 1\n2 3 1\n3 4 1\n", "--format qubo.*--format maxcut"),
        ("p qubo 0 3 2 2\n0 0 1\n1 1 1\n0 1 1\n", "line 1: the header announces 4 lines, but 3"),
        ('item,profit,mass\na,"1,250",2\nb,3,4\ncapacity,,5\n', "line 2: the comma in '1,250' may mark"),
    ],
)
def test_what_cannot_be_read_exactly_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read("model", text)


def test_distances_stay_distances():
    assert read("a.csv", "9999,5,3\n5,9999,4\n3,4,9999\n").kind == "tsp"
    assert read("a.csv", "-1,5,3\n5,-1,4\n3,4,-1\n", format="csv").read_as == "a TSP (--format csv)"
    assert read("a.edges", "0 1 3\n1 2 4\n2 3 1\n0 3 2\n").kind == "mis"


@pytest.mark.parametrize(
    ("mark", "cells"),
    [(",", '"1,255" "1,714" 740'), (";", "1.255 1.714 740"), (";", "1\xa0255 1\u202f714 740"), (";", "1'255 1'714 740"),
     (";", "1.255 1.714,0 740"), ("\t", "1,255 1,714.0 740")],
)  # fmt: skip
def test_thousands_separators_where_the_table_leaves_no_doubt(mark, cells):
    ab, ac, bc = cells.split(" ")
    rows = [["", "A", "B", "C"], ["A", "0", ab, ac], ["B", ab, "0", bc], ["C", ac, bc, "0"]]
    assert optimum(read("a.csv", "\n".join(map(mark.join, rows)))) == 3709


ITEMS = "a,3,2,1\nb,4,2,2\ncapacity,,3,3\n"


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("item,profit,mass,volume\n,EUR,kg,l\n" + ITEMS, 4),
        ("item,profit,use,use\nunit,EUR,kg,l\n" + ITEMS, 4),
        ("item,profit,resources,\n,,mass,volume\n" + ITEMS, 4),
        (",value,resources,\nitem,profit,mass,volume\n" + ITEMS, 4),
        ("city,x,y\n,km,km\nA,0,0\nB,3,0\nC,0,4\n", 12),
        (",A,B,C\n,km,km,km\nA,0,3,4\nB,3,0,5\nC,4,5,0\n", 12),
        ("From,To,,\n,A,B,C\nA,0,3,4\nB,3,0,5\nC,4,5,0\n", 12),
        ("source,target\n(id),(id)\na,b\nb,c\n", 2),
    ],
)
def test_a_header_of_two_rows(text, right):
    assert optimum(read("a.csv", text)) == right


def test_labels_in_two_unicode_forms_are_one_and_near_twins_are_named():
    assert read("a.csv", "source,target\nZo\xe9,Ana\nAna,Zoe\u0301\n").labels == ("Ana", "Zo\xe9")
    with pytest.warns(Notice, match="'A1' and 'Ａ１'; 'Mill' and 'mill' differ only in case or width"):
        assert read("a.csv", "source,target\nMill,A1\nmill,Ａ１\n").size == 4


@pytest.mark.parametrize(("encoding", "label"), [("cp1251", "Омск"), ("gbk", "北京"), ("cp932", "ポート")])
def test_a_named_encoding_is_used_and_a_doubtful_guess_suggests_one(encoding, label):
    content = f"source,target\n{label},b\nb,c\nc,d\nd,e\n".encode(encoding)
    assert label in read("a.csv", content, text_encoding=encoding).labels
    with pytest.warns(Notice, match="looks wrong.*--text-encoding"):
        read("a.csv", content)
    for wrong, message in (("utf-8", "line 2: this is not utf-8"), ("zip", "Unknown --text-encoding")):
        with pytest.raises(InputError, match=message):
            read("a.csv", content, text_encoding=wrong)
