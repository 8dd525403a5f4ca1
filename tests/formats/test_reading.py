import csv
import gzip
import lzma
import re
from pathlib import Path

import numpy as np
import pytest

import slackfree
from slackfree import InputError
from slackfree.basics.errors import Notice
from slackfree.reference.highs import solve_with_highs
from support.problems import optimum
from support.samples import KNAPSACK, LP, MPS, SAMPLES, TSPLIB


def read(name, content, **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return slackfree.read(name, **options)


@pytest.mark.parametrize("name", SAMPLES)
def test_each_format_is_found_from_its_content_alone(name):
    text, kind, best = SAMPLES[name]
    problem = read("no ending here", text)
    assert (problem.kind, optimum(problem)) == (kind, best)


SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "upper case": str.upper,
    "lower case": str.lower,
    "title in a code page": lambda text: f"Données de l'été\n{text}".encode("cp1252"),
    "semicolons": lambda text: re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")),
    "gz": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("form", SAVED)
def test_files_as_people_save_them_give_the_clean_result(name, form):
    text = SAMPLES[name][0]
    assert read(f"my {name}", SAVED[form](text)).model.fingerprint == read(name, text).model.fingerprint


def test_labels_from_a_legacy_code_page_come_with_a_notice():
    with pytest.warns(Notice, match="Windows-1252"):
        assert read("a.csv", "city,x,y\nKöln,0,0\nB,1,0\nC,0,1\n".encode("cp1252")).labels[0] == "Köln"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.dat", "", "empty"),
        ("a.dat", KNAPSACK[:-3], "line 5: expected 2 capacities, found 1"),
        ("a.dat", KNAPSACK + "9\n", "line 6: found '9' after"),
        ("a.dat", KNAPSACK.replace("13", "NaN"), "line 2: expected a number"),
        ("a.dat", KNAPSACK.replace("13", "1,300"), "line 2: the comma"),
        ("a.dat", "1000000000 5 0\n1 2 3\n", "line 1: .* limit"),
        ("a.txt", "Dear reader,\nthis is a letter.\n", "not a problem|expected"),
        ("a.png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        ("a.gz", gzip.compress(KNAPSACK.encode(), mtime=0)[:-9], "cut short"),
        ("a.clq", "p edge 3 2\ne 1 2\n", "line 1: .* 2 edges, but there are 1"),
        ("a.clq", "p edge 3 1\ne 1 4\n", "line 2: there is no vertex 4"),
        ("a.clq", "p edge 1000000000 1\ne 1 2\n", "line 1: .* limit"),
        ("a.clq", "p edge 3 1\ne 2 2\n", "line 2: .* itself"),
        ("a.graph", "3 2\n2\n1 3\n1\n", "line 3: vertex 2 lists 3"),
        ("a.txt", "4 3\n1 2\n2 3\n3 4\n", "an edge or the counts"),
        ("a.tsp", TSPLIB.replace("4 0 40\n", ""), "line 8: DIMENSION is 4, but 3"),
        ("a.tsp", TSPLIB.replace(": 4", ": 1000000000"), "line 3: .* limit"),
        ("a.csv", "item,profit,mass\na,1,2\n", "'capacity'"),
        ("a.csv", "item,profit,mass\na,1,2\nb,,3\ncapacity,,4\n", "line 3: expected a number"),
        ("a.csv", "item;profit;mass\na;1.250;2\ncapacity;;4\n", "line 2: the point"),
        ("a.csv", "city,x,y\na,1,5,2\nb,1,2\nc,3,4\n", "line 2: .* more cells"),
        ("a.csv", "city,x,y\na,1,5\nb,1,2\nc,3,4\nTotal,5,11\n", "line 5: .* a total"),
        ("a.lp", LP.replace("End\n", ""), "without 'End'"),
        ("a.lp", LP.replace(" 0 <= c <= 2\n", ""), "'c' is unbounded"),
        ("a.lp", LP.replace("2.5 b", "nan b"), "line 2"),
        ("a.lp", LP.replace("a + b <= 1", "a <= 1 - b"), "line 4: expected one number"),
        ("a.mps", MPS.replace("x room", "x space"), "line 9: row 'space'"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(name, text, message):
    with pytest.raises(InputError, match=f"^{name}.*({message})"):
        read(name, text)


@pytest.mark.parametrize("name", [name for name in SAMPLES if "edge" not in name and name != "box.csv"])
def test_no_missing_last_lines_go_unnoticed(name):
    """Edge lists and lists of cities state no count, so they are left out."""
    lines = SAMPLES[name][0].removesuffix("EOF\n").splitlines(keepends=True)
    for count in range(len(lines)):
        with pytest.raises(InputError):
            read(name, "".join(lines[:count]))


def test_the_size_limit_applies_after_decompression(monkeypatch):
    monkeypatch.setattr("slackfree.formats.text.source.MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read("big.gz", gzip.compress(b"1 " * 2**20))


def test_a_file_of_several_problems_needs_a_number():
    Path("two.txt").write_text("2\n" + KNAPSACK + KNAPSACK.replace("23", "0"))
    assert (slackfree.read("two.txt#1").known, slackfree.read("two.txt#2").name) == (23, "two#2")
    for path in ("two.txt", "two.txt#3", "two.txt#0"):
        with pytest.raises(InputError, match="#1 to"):
            slackfree.read(path)


def test_format_overrides_and_complement_solves_a_clique():
    triangle = read("a.txt", "4 3\n1 2\n2 3\n1 3\n", format="edgelist", complement=True)
    assert slackfree.solve(triangle).raw_solution == [1, 2, 3]


@pytest.mark.parametrize(
    "layout",
    ["FULL_MATRIX"] + [f"{a}{b}_{c}" for a in ("UPPER", "LOWER") for b in ("", "_DIAG") for c in ("ROW", "COL")],
)
def test_every_explicit_layout_gives_the_same_matrix(layout):
    matrix = np.triu(np.arange(25).reshape(5, 5), 1)
    matrix += matrix.T
    cells = [(b, a) if "COL" in layout else (a, b) for a in range(5) for b in range(5)]
    kept = [
        matrix[i, j]
        for i, j in cells
        if "FULL" in layout or (i == j and "DIAG" in layout) or (i < j if "UPPER" in layout else i > j)
    ]
    header = f"DIMENSION : 5\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {layout}\nEDGE_WEIGHT_SECTION\n"
    assert (read("a.tsp", header + " ".join(map(str, kept))).distances == matrix).all()


def test_a_matrix_may_lack_names_or_a_triangle_and_cities_may_be_on_the_globe():
    full = read("a.csv", "0,5,3\n5,0,4\n3,4,0\n")
    assert (read("b.csv", ",A,B,C\nA,,5,3\nB,,,4\nC,,,\n").distances == full.distances).all()
    assert (read("b.csv", ",C,A,B\nA,3,0,5\nB,4,5,0\nC,0,3,4\n").distances == full.distances).all()
    globe = read("c.csv", "name,latitude,longitude\npole,90,0\nnull,0,0\neast,0,90\n")
    assert optimum(globe) == pytest.approx(1.5 * np.pi * 6371, abs=0.01)


QUICK = {
    "hp1.dat",
    "mknap1.txt#2",
    "mknap2.txt#3",
    "1tc.32.txt",
    "queen5_5.col",
    "lesmis.graph",
    "weight_nodes.graph",
    "karate.edgelist",
    "C-elegans-frontal.txt",
    "att48.tsp",
    "bayg29.tsp",
    "bays29.tsp",
    "burma14.tsp",
    "gr17.tsp",
    "berlin52.tsp",
    "p0033.mps",
    "farm.lp",
    "farm.qubo.lp",
    "op_ip1.lp",
    "enigma.mps",
    "egout.mps",
    "flugpl.mps",
}


@pytest.mark.slow
def test_the_manifest(data):
    with (data / "manifest.csv").open() as file:
        entries = list(csv.DictReader(file))
    files = {}
    for entry in entries:
        (path, _, number), name = entry["path"].partition("#"), Path(entry["path"]).name
        files[path] = files.get(path) or slackfree.read_all(data / path)
        problem, best = files[path][int(number or 1) - 1], float(entry["best_known"])
        assert (problem.size, problem.sense) == (int(entry["variables"]), entry["sense"])
        assert entry["constraints"] in ("", str(problem.constraints)) and problem.known in (None, best)
        if name in QUICK:
            solution, _ = solve_with_highs(problem, 120)
            assert problem.sign * problem.values(solution[None])[0] == pytest.approx(best), name
