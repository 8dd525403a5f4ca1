"""The flows as people operate them, against the real server."""

import json
import os
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from prefect import flow

from slackfree import Store
from slackfree_flows.bench import bench
from slackfree_flows.collect import collect
from slackfree_flows.outcome import RunsFailed
from slackfree_flows.report import report
from support.devices import QPU
from support.processes import until
from support.stores import rows

MODEL = "Maximize\n {} a + 4 b + 3 c\nSubject To\n room: 2 a + 3 b + c <= 4\nBinary\n a b c\nEnd\n"
BROKEN = {"method": ["support.plug_ins:broken", "lp"], "steps": 2}


@pytest.fixture
def webhook():
    posts = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook", posts
        server.shutdown()


def events_of(api, flow_run, prefix):
    related = {"id": [f"prefect.flow-run.{flow_run['id']}"]}
    found = api.call("POST", "events/filter", filter={"event": {"prefix": [prefix]}, "any_resource": related})
    return sorted(event["event"] for event in found["events"])


@pytest.mark.slow
def test_a_users_flow_gets_what_each_of_ours_made(api):
    @flow
    def mine():
        first = bench(["cb-6-1-1"], grid={"penalty": [1, 2], "steps": 2}, workers=1)
        with pytest.raises(RunsFailed, match="1 failed") as failure:
            bench(["cb-6-1-1"], grid=BROKEN, workers=1)
        return first, failure.value.outcome, collect(), report()

    first, mixed, collected, reported = mine()
    assert (
        sorted(first.rows.penalty) == [1, 2] and Path(first.report).exists() and first.rows.flow_run_id.nunique() == 1
    )
    assert sorted(mixed.rows.status) == ["failed", "ok"] and collected.rows.empty and len(reported.rows) == 4
    assert api.call("GET", f"flow_runs/{first.rows.flow_run_id[0]}")["parent_task_run_id"]


def test_cheap_seeds_share_tasks_and_the_graph_leads_from_the_dual_to_the_store(api, cli):
    options = ("--solver", "ramp", "--qubits", 5, "--rounds", 2, "--shots", 10, "--seeds", 40, "--workers", 1)
    cli("bench", "cb-10-2-1", *options).success()
    assert sorted(row["seed"] for row in rows()) == list(range(40))

    def stored_all():
        tasks = api.parts("task_runs", api.last_flow_run())
        return sum(int(each["name"].split()[1]) for each in tasks if each["name"].startswith("store ")) == 40 and tasks

    tasks = {each["id"]: each for each in until(stored_all, 60)}
    kinds = {key: each["name"].split()[0] for key, each in tasks.items()}
    edges = {(kinds[up["id"]], kinds[key]) for key in tasks for ups in tasks[key]["task_inputs"].values() for up in ups}
    assert edges >= {("dual", "train"), ("train", "rounds"), ("rounds", "store"), ("dual", "batch"), ("batch", "store")}
    assert len(tasks) < 40


@pytest.mark.slow
def test_a_model_from_a_pipe_is_read_once(api, cli):
    os.mkfifo("piped.lp")
    threading.Thread(target=Path("piped.lp").write_text, args=[MODEL.format(5)], daemon=True).start()
    assert "piped: the best answer found is 8" in cli("bench", "piped.lp", "--workers", 1).success()


@pytest.mark.slow
def test_one_cap_covers_an_inbox_and_collect_writes_the_answers_that_come_later(api, braket, cli):
    Path("in").mkdir()
    for name, worth in (("a.lp", 5), ("b.lp", 6), ("copy.lp", 6)):
        Path("in", name).write_text(MODEL.format(worth))
    Path("in/bad.lp").write_text("?")
    braket.queue_seconds = 999
    command = ("inbox", "in", "--answers", "out", "--settle-seconds", 0, "--backend", QPU, "--shots", 20, "--steps", 5)
    command += ("--workers", 1, "--no-wait")
    refused = cli(*command, "--max-cost", 0.5)
    assert refused.status == 2 and "over --max-cost" in refused.err and not braket.tasks and not Path("out").exists()
    first = cli(*command, "--max-cost", 0.64)
    assert first.status == 1 and "1 failed, 3 pending" in first.out and "bad.lp" in first.err.splitlines()[-1]
    assert cli(*command).status == 0 and len(braket.tasks) == 2
    for task in braket.tasks.values():
        task["status"] = "COMPLETED"
    assert "3 files answered" in cli("collect").success()
    answers = {path.name: json.loads(path.read_text()) for path in Path("out").glob("*.json")}
    assert {name: each["objective"] for name, each in answers.items()} == {
        "a.lp.json": 8,
        "b.lp.json": 9,
        "copy.lp.json": 9,
    }
    made_by = {api.call("GET", f"flow_runs/{row.flow_run_id}")["name"] for row in Store().results()}
    assert made_by == {"inbox in"} and {Path(row.source).name for row in Store().results()} == {"a.lp", "b.lp"}


@pytest.mark.slow
def test_the_shipped_automations_post_failures_and_spending(api, braket, cli, webhook):
    url, posts = webhook
    cli("alerts", "http://127.0.0.1:1/replaced").success()
    cli("alerts", url).success()
    try:
        assert bench(["cb-6-1-1"], grid=BROKEN, workers=1, return_state=True).name == "RunsFailed"
        failed = api.last_flow_run()
        paid = ("bench", "1tc.8", "--backend", QPU, "--shots", 20, "--steps", 5, "--workers", 1, "--max-cost")
        assert "over --max-cost" in cli(*paid, 0.1).refusal()
        assert bench(["1tc.8"], grid={"backend": QPU}, store="other", return_state=True).name == "Refused"
        cli(*paid, 1).success()
        until(lambda: len(posts) >= 5, 90)
    finally:
        for automation in api.find("automations"):
            api.call("DELETE", f"automations/{automation['id']}")
    by_event = {
        event: [post for post in posts if post["event"] == event] for event in {post["event"] for post in posts}
    }
    first, second = (post["text"] for post in by_event.pop("prefect.flow-run.Failed"))
    assert first.startswith("slackfree: cb-6-1-1 on local ended as RunsFailed. 2 runs") and "as Refused" in second
    (bought,), refused = by_event["slackfree.task.bought"], by_event["slackfree.budget.refused"]
    assert (bought["details"]["task_arn"], bought["details"]["cost_usd"]) == (braket.ids()[0], pytest.approx(0.32))
    assert "over --max-cost 0.1" in refused[0]["text"] and "allow it with" in refused[1]["text"]

    until(lambda: events_of(api, failed, "slackfree.") == ["slackfree.run.failed", "slackfree.run.finished"], 60)
    until(
        lambda: {"prefect.flow-run.Failed", "prefect.flow-run.RunsFailed"} < {*events_of(api, failed, "prefect.flow")}
    )
