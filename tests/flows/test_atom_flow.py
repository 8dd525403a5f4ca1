import csv
from pathlib import Path

import pytest

from support.atoms import serve_atoms
from support.stores import rows


@pytest.mark.slow
def test_atoms_wait_in_the_ledger_and_are_reported_beside_gates(api, braket, cli):
    bench = ("bench", "1dc.64", "--qubits", 10, "--rounds", 2, "--shots", 20, "--steps", 5, "--workers", 1)
    paid = (*bench, "--solver", "adiabatic", "--backend", serve_atoms(braket), "--max-cost", 1)
    cli(*bench, "--solver", "vqe", "--solver", "adiabatic").success()
    braket.queue_seconds = 999
    assert "1 pending" in cli(*paid, "--no-wait").success()
    braket.queue_seconds = 0
    for command in (("collect", "--wait"), paid, ("report",)):
        cli(*command).success()
    assert [row["status"] for row in rows()] == ["ok"] * 3 and len(braket.tasks) == 2
    table = list(csv.DictReader(next(Path("results/report").rglob("atoms.csv")).read_text().splitlines()))
    assert sorted((row["machine"], row["shots"], row["USD"]) for row in table) == [
        ("atoms", "40", "0.00"), ("atoms", "40", "1.00"), ("gates", "40", "0.00"),
    ]  # fmt: skip
