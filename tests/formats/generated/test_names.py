import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import slackfree
from slackfree.plan import download
from slackfree.reference.highs import solve_with_highs
from support.samples import KNAPSACK


@pytest.mark.parametrize("name", ["1tc.8", "1tc.16", "1tc.32", "1tc.64", "1et.64", "1dc.64", "1dc.128"])
def test_generated_graphs_equal_sloanes_files(data, name):
    assert slackfree.read(name).fingerprint == slackfree.read(data / f"mis/{name}.txt").fingerprint


@pytest.mark.parametrize(("name", "best"), [("1tc.16", 8), ("1et.64", 18), ("1dc.64", 10), ("1zc.32", 6)])
def test_generated_graphs_have_the_published_optima(name, best):
    assert solve_with_highs(slackfree.read(name).with_cliques(), 60)[0].sum() == best


def test_the_tsps_have_the_papers_sizes():
    assert [slackfree.read(f"TSP-{k}").size for k in range(1, 9)] == [5, 6, 6, 7, 7, 8, 9, 10]


def test_a_file_is_downloaded_once_and_only_with_the_right_checksum(tmp_path, monkeypatch):
    (tmp_path / "hp").mkdir()
    for name in ("hp1.dat", "hp2.dat"):
        (tmp_path / "hp" / name).write_text(KNAPSACK)
    monkeypatch.setitem(download.SAC94, "hp1.dat", hashlib.sha256(KNAPSACK.encode()).hexdigest())
    monkeypatch.setenv("SLACKFREE_CACHE", str(tmp_path / "cache"))
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("SLACKFREE_SAC94_URL", f"http://127.0.0.1:{server.server_port}")
        first = download.locate("hp1.dat", None)
        with pytest.raises(slackfree.InputError, match="checksum"):
            download.locate("hp2.dat", None)
        server.shutdown()
    assert download.locate("hp1.dat", None) == first and first.read_text() == KNAPSACK


def test_offline_the_paper_suite_names_data(cli):
    assert "--data" in cli("bench", "paper").refusal()
