"""An inbox without its flow: runs are computed in this process."""

import json
import os
import threading
import time
from pathlib import Path

import pytest

from slackfree import InputError, Store
from slackfree.basics import Reading, Spending
from slackfree.inbox import Inbox, deliver, has_answers_due
from slackfree.pipeline import Record, compute
from slackfree.plan import Grid
from slackfree.store import open_folder

MODEL = "Maximize\n {} a + 4 b + 3 c\nSubject To\n room: 2 a + 3 b + c <= 4\nBinary\n a b c\nEnd\n"


@pytest.fixture(autouse=True)
def folder(empty_working_folder):
    Path("in").mkdir()


def drop(name, worth=5):
    (path := Path("in", name)).parent.mkdir(exist_ok=True)
    path.write_text(MODEL.format(worth))


def take(folder="in", answers="out", settle=0, from_last_answer=False, **grid):
    box = Inbox(folder, answers, Store(), Grid(shots=50, **grid), Reading(), from_last_answer)
    return box, box.take_in(Spending(), settle)


def answer_all(**options):
    """The runs that were computed."""
    box, work = take(**options)
    records = [compute(run)[1] for run in work.to_compute()]
    Store().add(records)
    box.deliver()
    return [record.result for record in records]


def written():
    return sorted(path.relative_to("out").as_posix() for path in Path("out").rglob("*") if path.is_file())


def answer(name):
    return json.loads(Path("out", f"{name}.json").read_text())


def test_each_file_gets_its_answer_or_its_error_and_no_input_changes():
    for name in ("a.lp", "copy.lp", "team/a.lp", ".hidden.lp", "b.lp.part", "README.md"):
        drop(name)
    Path("in/bad.lp").write_text("Maximize\n 3 x +\nSubject To\n c: x <=\n")
    Path("in/empty.mps").touch()
    os.mkfifo("in/pipe.lp")
    before = {path: path.stat()[6:9:2] for path in Path("in").rglob("*")}
    (run,) = answer_all()
    assert written() == ["a.lp.json", "bad.lp.error.txt", "copy.lp.json", "empty.mps.error.txt", "team/a.lp.json"]
    assert (answer("a.lp")["objective"], answer("a.lp")["solution"]) == (8, {"a": 1, "b": 0, "c": 1})
    assert (answer("copy.lp")["instance"], answer("copy.lp")["source"]) == ("copy", str(Path("in/copy.lp").resolve()))
    assert run.source == str(Path("in/a.lp").resolve()) and "line 5" in Path("out/bad.lp.error.txt").read_text()
    assert {path: path.stat()[6:9:2] for path in Path("in").rglob("*")} == before and not take()[0].to_do


def test_a_changed_file_is_solved_again_and_never_keeps_a_stale_answer():
    drop("a.lp")
    answer_all()
    drop("a.lp", worth=9)
    take()
    assert not written()
    assert len(answer_all()) == 1 and answer("a.lp")["objective"] == 12
    Path("in/a.lp").write_text("nonsense")
    assert not answer_all() and written() == ["a.lp.error.txt"]
    drop("a.lp")
    assert not answer_all() and written() == ["a.lp.json"] and answer("a.lp")["objective"] == 8


def test_a_lost_answer_or_receipt_is_made_again_from_the_store():
    drop("a.lp")
    answer_all()
    Path("out/a.lp.json").unlink()
    assert not answer_all() and written() == ["a.lp.json"]
    next(Path("results/inbox").iterdir()).write_text("[")
    assert not answer_all() and answer("a.lp")["objective"] == 8


def test_a_changed_model_starts_from_its_last_answer_and_a_touched_one_is_not_run_again():
    drop("a.lp")
    answer_all(from_last_answer=True)
    drop("a.lp", worth=1)
    take(from_last_answer=True)
    (run,) = answer_all(from_last_answer=True)
    assert (run.start_objective, run.raw_objective) == (4, 7)
    Path("in/a.lp").touch()
    assert not answer_all(from_last_answer=True) and answer("a.lp")["run_id"] == run.run_id


@pytest.mark.filterwarnings("ignore::slackfree.basics.Notice")
def test_another_model_under_the_same_name_is_still_answered():
    drop("a.lp")
    answer_all(from_last_answer=True)
    Path("in/a.lp").write_text("Maximize\n 2 x + y\nSubject To\n c: x + y <= 1\nBinary\n x y\nEnd\n")
    assert answer_all(from_last_answer=True)[0].raw_objective == 2


def test_a_file_that_is_open_for_writing_or_still_growing_waits():
    def grow():
        for _ in range(12):
            with Path("in/growing.lp").open("a") as file:
                file.write("\\ more\n")
            time.sleep(0.05)

    drop("done.lp")
    drop("growing.lp", worth=6)
    with Path("in/open.lp").open("w") as file:
        file.write("Maximize\n")
        file.flush()
        (writer := threading.Thread(target=grow)).start()
        box, work = take(settle=0.2)
        writer.join()
    assert box.waiting == ["growing.lp", "open.lp"] and len(work.unfinished) == 1


def test_a_pending_run_stays_due_until_its_row_is_final():
    drop("a.lp")
    box, work = take()
    (run,) = work.to_compute()
    Store().add([Record(run.result("pending"))])
    assert not box.deliver().answers and has_answers_due(Store())
    Store().add([compute(run)[1]])
    assert list(deliver(Store()).answers.values()) == [str(Path("out/a.lp.json").resolve())]
    assert not has_answers_due(Store())


def test_a_failed_run_gets_its_error_and_is_tried_again():
    drop("a.lp")
    box, work = take()
    Store().add(Record(run.result("failed", error="The disk was full.")) for run in work.to_compute())
    assert list(box.deliver().errors.values()) == ["The disk was full."] and written() == ["a.lp.error.txt"]
    assert len(answer_all()) == 1 and written() == ["a.lp.json"]


def test_a_model_that_the_solver_cannot_take_stops_no_other():
    drop("a.lp")
    Path("in/path.clq").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    answer_all(solver="adiabatic")
    assert written() == ["a.lp.error.txt", "path.clq.json"]


def test_the_best_of_several_runs_is_the_answer():
    Path("in/k.csv").write_text(
        "item,profit,kg\n" + "".join(f"i{k},{k + 9},{k + 3}\n" for k in range(12)) + "capacity,,50"
    )
    box = Inbox("in", "out", Store(), Grid(shots=2, steps=0, seeds=6), Reading())
    Store().add(records := [compute(run)[1] for run in box.take_in(Spending(), 0).to_compute()])
    box.deliver()
    found = {record.result.raw_objective or 0 for record in records}
    assert len(found) > 1 and answer("k.csv")["objective"] == max(found)


def test_models_and_answers_may_be_in_a_bucket(bucket):
    remote = open_folder(bucket)
    for name, text in (("in/a.lp", MODEL.format(5)), ("in/bad.lp", "?"), ("in/sub/", ""), ("input/no.lp", "?")):
        remote.write(name, text.encode())
    places = {"folder": f"{bucket}/in/", "answers": f"{bucket}/in/answers"}
    (run,) = answer_all(**places)
    assert remote.names("in/answers") == ["in/answers/a.lp.json", "in/answers/bad.lp.error.txt"]
    assert run.source == f"{bucket}/in/a.lp" and not take(**places)[0].to_do


def test_an_empty_folder_is_a_success_and_makes_nothing(cli):
    assert "0 files" in cli("inbox", "in", "--answers", "out").success() and os.listdir() == ["in"]  # noqa: PTH208


@pytest.mark.parametrize(
    ("places", "cause"),
    [(("gone", "out"), "no such folder"), (("in", "in/"), "another folder"), (("ftp://x", "out"), "neither a folder")],
)
def test_a_wrong_place_gets_one_sentence(places, cause):
    with pytest.raises(InputError, match=cause):
        take(*places)
