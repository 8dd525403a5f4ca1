import csv
from itertools import pairwise

import pytest

from slackfree.devices.chip import Chip, read_chip
from slackfree.devices.layout import lay_out
from support.devices import grid_device


def check(chip, qubits):
    layout = lay_out(chip, qubits)
    assert len(set(layout.physical)) == qubits and set(layout.physical) <= chip.qubits.keys()
    for linked, pair in zip(layout.links, pairwise(layout.physical), strict=True):
        assert not linked or tuple(sorted(pair)) in chip.couplers
    return layout


def test_a_chain_goes_round_dead_couplers():
    chip = Chip.from_capabilities(grid_device(), "grid")
    assert (1, 2) not in chip.couplers and check(chip, 20).links.all()


def test_a_chain_breaks_only_where_it_must():
    chip = Chip.from_capabilities(grid_device(1, 8, dead=[(4, 5)]), "line")
    assert check(chip, 4).links.all() and check(chip, 8).links.sum() == 6


@pytest.mark.parametrize(("name", "width"), [("ankaa-3", 82), ("cepheus-1-108q", 106), ("iqm-garnet", 20)])
def test_real_chips_take_chains_of_any_width(data, name, width):
    chip = read_chip(data / f"devices/{name}.json")
    assert len(chip.qubits) == width
    assert check(chip, 15).links.all() and check(chip, width).links.mean() > 0.7


def test_ankaa_is_too_small_exactly_where_the_paper_says(data):
    width = len(read_chip(data / "devices/ankaa-3.json").qubits)
    with (data / "paper_results.csv").open() as file:
        runs = [row for row in csv.DictReader(file) if row["platform"] == "hardware"]
    assert [int(row["qubits"]) > width for row in runs] == [row["status"] == "qubit_limit" for row in runs]
