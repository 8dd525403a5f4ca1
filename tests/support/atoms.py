"""A made-up atom device in Braket's schema, and checks of an action that share no code with the library."""

import json
from decimal import Decimal
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from slackfree.circuits import Analog, Pulse
from slackfree.devices import AtomDevice
from slackfree.solvers.adiabatic import program_for
from slackfree.strategy.atoms.placement import place

ATOMS_ARN = "arn:aws:braket:us-east-1::device/qpu/quera/Stand-in"
DEVICE = AtomDevice()


def atom_device(local=True):
    """Its limits differ from Aquila's, so that a figure not read from the device shows."""
    timing = {"timeResolution": 4e-9, "timeDeltaMin": 6e-8}
    drive = timing | {
        "rabiFrequencyRange": [0, 1.5e7], "rabiFrequencyResolution": 700, "rabiFrequencySlewRateMax": 5e13,
        "detuningRange": [-2.5e7, 9e7], "detuningResolution": 0.3, "detuningSlewRateMax": 1e15,
        "phaseRange": [-9, 9], "phaseResolution": 1e-6, "timeMin": 0, "timeMax": 3.7e-6,
    }  # fmt: skip
    shifts = timing | {
        "detuningRange": [-6e7, 0], "detuningSlewRateMax": 4e14, "siteCoefficientRange": [0, 1],
        "numberLocalDetuningSitesMax": 220, "spacingRadialMin": 4e-6,
    }  # fmt: skip
    geometry = {
        "numberSitesMax": 220,
        "positionResolution": 5e-8,
        "spacingRadialMin": 4.1e-6,
        "spacingVerticalMin": 4.2e-6,
    }
    return {
        "service": {"executionWindows": [], "shotsRange": [1, 1000], "deviceCost": {"price": 0.01, "unit": "shot"}},
        "action": {"braket.ir.ahs.program": {"actionType": "braket.ir.ahs.program", "version": ["1"]}},
        "paradigm": {
            "qubitCount": 220,
            "lattice": {"area": {"width": 7e-5, "height": 7.2e-5}, "geometry": geometry},
            "rydberg": {"c6Coefficient": 5e-24, "rydbergGlobal": drive, "rydbergLocal": shifts if local else None},
        },
    }


def placed(graph, device=DEVICE, budget=None, point=None, seed=0):
    point = np.zeros(graph.size, dtype=np.uint8) if point is None else point
    vertices, register = place(
        graph, np.ones(graph.size, dtype=bool), point, budget, device, np.random.default_rng(seed)
    )
    return vertices, program_for(register)


def shares(shots):
    return np.bincount(shots @ (1 << np.arange(shots.shape[1])), minlength=1 << shots.shape[1]) / len(shots)


def check_limits(action, capabilities):
    """In exact decimals."""
    paradigm = json.loads(json.dumps(capabilities["paradigm"]), parse_float=Decimal)
    area, geometry, limits = paradigm["lattice"]["area"], paradigm["lattice"]["geometry"], paradigm["rydberg"]
    sites = [tuple(map(Decimal, site)) for site in action["setup"]["ahs_register"]["sites"]]
    xs, ys = zip(*sites, strict=True)
    assert len(sites) <= geometry["numberSitesMax"] and all(v % geometry["positionResolution"] == 0 for v in xs + ys)
    assert max(xs) - min(xs) <= area["width"] and max(ys) - min(ys) <= area["height"]
    assert all(b - a >= geometry["spacingVerticalMin"] for a, b in pairwise(sorted(set(ys))))
    least = geometry["spacingRadialMin"] ** 2
    assert all((x - u) ** 2 + (y - v) ** 2 >= least for (x, y), (u, v) in combinations(sites, 2))
    (drive,), overall = action["hamiltonian"]["drivingFields"], limits["rydbergGlobal"]
    waves = [(drive["amplitude"], overall, "rabiFrequency", True), (drive["detuning"], overall, "detuning", False)]
    for local in action["hamiltonian"]["localDetuning"]:
        waves.append((local["magnitude"], limits["rydbergLocal"], "detuning", True))
        (low, high), pattern = limits["rydbergLocal"]["siteCoefficientRange"], local["magnitude"]["pattern"]
        assert len(pattern) == len(sites) and all(low <= Decimal(h) <= high for h in pattern)
    for wave, table, name, from_zero in waves:
        times, values = ([Decimal(text) for text in wave["time_series"][key]] for key in ("times", "values"))
        assert times[0] == 0 and times[-1] == Decimal(drive["phase"]["time_series"]["times"][-1]) <= overall["timeMax"]
        assert all(t % table["timeResolution"] == 0 for t in times) and not (from_zero and (values[0] or values[-1]))
        low, high = table[f"{name}Range"]
        assert all(low <= v <= high and v % overall[f"{name}Resolution"] == 0 for v in values)
        for (s, u), (t, v) in pairwise(zip(times, values, strict=True)):
            assert t - s >= table["timeDeltaMin"] and abs(v - u) <= table[f"{name}SlewRateMax"] * (t - s)


def from_action(action, atoms=None, radius=None, c6=5.42e6):
    """The first `atoms` of an action. By default the radius is where an interaction equals the last detuning."""
    sites = 1e6 * np.array(action["setup"]["ahs_register"]["sites"], dtype=float)[:atoms]
    drive, local = action["hamiltonian"]["drivingFields"][0], action["hamiltonian"]["localDetuning"]
    times = np.array(drive["amplitude"]["time_series"]["times"], dtype=float)

    def values(wave):
        return 1e-6 * np.interp(
            times, *(np.array(wave["time_series"][key], dtype=float) for key in ("times", "values"))
        )

    shift = values(local[0]["magnitude"]) if local else 0 * times
    pattern = np.array(local[0]["magnitude"]["pattern"], dtype=float)[:atoms] if local else np.zeros(len(sites))
    pulse = Pulse(1e6 * times, values(drive["amplitude"]), values(drive["detuning"]), shift)
    radius = radius or (c6 / pulse.detuning[-1]) ** (1 / 6)
    return Analog(sites[None], np.zeros(len(sites), dtype=int), pattern, pulse, c6, radius)


def greedy_result(action, shots, misread=0.0):
    """Random maximal sets of the blockade graph. Every fourth shot has an empty first site, and every tenth fails."""
    program, random, measurements = from_action(action, c6=5e6), np.random.default_rng(0), []
    blocked = program.blockaded(np.arange(program.qubits))
    for shot in range(shots):
        before = np.ones(program.qubits, dtype=int)
        before[0] = shot % 4 > 0
        after, free = before.copy(), before == 1
        for atom in random.permutation(program.qubits):
            if free[atom]:
                after[atom], free = 0, free & ~blocked[atom]
        after &= random.random(len(after)) >= misread
        good = {"preSequence": before.tolist(), "postSequence": after.tolist()}
        status, images = (
            ("Failure", {"preSequence": None, "postSequence": None}) if shot % 10 == 9 else ("Success", good)
        )
        measurements.append({"shotMetadata": {"shotStatus": status}, "shotResult": images})
    return {"measurements": measurements, "taskMetadata": {"shots": shots}}


def serve_atoms(stand_in, misread=0.0):
    """Give the stand-in an atom device, which checks every limit. Returns the backend's name."""
    stand_in.devices[ATOMS_ARN] = atom_device()
    stand_in.dialects["braket.ir.ahs.program"] = (check_limits, partial(greedy_result, misread=misread))
    return f"braket:{ATOMS_ARN}"
