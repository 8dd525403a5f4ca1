from pathlib import Path

import openpyxl
import pytest

import slackfree
from slackfree.basics import Notice
from support.samples import SAMPLES


def saved(**sheets):
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")])
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.endswith(".csv")])
def test_a_workbook_gives_the_problem_of_its_csv(name):
    Path(name).write_text(SAMPLES[name][0])
    assert slackfree.read(saved(data=SAMPLES[name][0])).model.fingerprint == slackfree.read(name).model.fingerprint


def test_a_workbook_cut_short_is_refused():
    whole = Path(saved(data=SAMPLES["items.csv"][0])).read_bytes()
    for length in range(len(whole) // 10, len(whole) - 30, len(whole) // 10):
        Path("cut.xlsx").write_bytes(whole[:length])
        with pytest.raises(slackfree.InputError, match=r"^cut\.xlsx, line 1: "):
            slackfree.read("cut.xlsx")


def test_a_column_that_is_ignored_gets_a_notice():
    with pytest.warns(Notice, match="demand"):
        slackfree.read(saved(towns="city,x,y,demand\nA,0,0,3\nB,1,0,4\nC,0,1,5"))
