"""Made-up devices, described in Braket's own schema."""

ARN = "arn:aws:braket:us-west-1::device/qpu/rigetti/Stand-in"
QPU = f"braket:{ARN}"
SETS = "braket.ir.openqasm.program_set"
SNAPSHOTS = {
    "cepheus-1-108q": "arn:aws:braket:us-west-1::device/qpu/rigetti/Cepheus-1-108Q",
    "iqm-garnet": "arn:aws:braket:eu-north-1::device/qpu/iqm/Garnet",
    "iqm-emerald": "arn:aws:braket:eu-north-1::device/qpu/iqm/Emerald",
    "ionq-forte-enterprise-1": "arn:aws:braket:us-east-1::device/qpu/ionq/Forte-Enterprise-1",
    "sv1": "arn:aws:braket:::device/quantum-simulator/amazon/sv1",
}
"""The ARN of each real device whose description is in the public data."""


def grid_device(rows=4, columns=5, gates=("rx", "rz", "cz"), dead=((1, 2), (7, 12))):
    """Qubits are numbered from 1, row by row. The couplers in `dead` have a fidelity of 0.5."""
    qubits = range(1, rows * columns + 1)
    pairs = [(q, q + 1) for q in qubits if q % columns] + [(q, q + columns) for q in qubits if q + columns in qubits]

    def header(name, version="1"):
        return {"braketSchemaHeader": {"name": f"braket.device_schema.{name}", "version": version}}

    def fidelity(name, value):
        return {"fidelityType": {"name": name}, "fidelity": value, "standardError": 0.001}

    def qubit(q):
        figures = [fidelity("RANDOMIZED_BENCHMARKING", 0.998), fidelity("READOUT", 0.98 - 0.004 * (q % 5))]
        return {"T1": {"value": 2e-5, "unit": "S"}, "T2": {"value": 1e-5, "unit": "S"}, "oneQubitFidelity": figures}

    def coupler(pair):
        figure = fidelity("INTERLEAVED_RANDOMIZED_BENCHMARKING", 0.5 if pair in dead else 0.99)
        return {"twoQubitGateFidelity": [figure | {"gateName": gates[-1].upper()}]}

    program = {
        "actionType": "braket.ir.openqasm.program",
        "version": ["1.0"],
        "supportedOperations": ["rx", "ry", "rz", "cz", "cnot", "iswap", "prx"],
        "supportedPragmas": ["verbatim"],
        "supportPhysicalQubits": True,
        "supportedResultTypes": [{"name": "Probability", "minShots": 10, "maxShots": 50000}],
    }
    graph = {str(q): [str(u + v - q) for u, v in pairs if q in (u, v)] for q in qubits}
    return header("rigetti.rigetti_device_capabilities", "2") | {
        "service": {"executionWindows": [], "shotsRange": [10, 50000], "deviceCost": {"price": 0.001, "unit": "shot"}},
        "action": {"braket.ir.openqasm.program": program},
        "deviceParameters": {},
        "paradigm": {
            "qubitCount": len(qubits),
            "nativeGateSet": list(gates),
            "connectivity": {"fullyConnected": False, "connectivityGraph": graph},
        },
        "standardized": header("standardized_gate_model_qpu_device_properties")
        | {
            "oneQubitProperties": {str(q): qubit(q) for q in qubits},
            "twoQubitProperties": {f"{u}-{v}": coupler((u, v)) for u, v in pairs},
        },
    }


def ion_trap(qubits=8):
    """All pairs are coupled, there is no cz, and the figures are device-wide."""
    device = grid_device(1, qubits, ("GPI", "GPI2", "ZZ"))
    device["action"]["braket.ir.openqasm.program"]["supportedOperations"] = ["h", "rx", "ry", "rz", "cnot", "zz"]
    device["paradigm"]["connectivity"] = {"fullyConnected": True, "connectivityGraph": {}}
    figures = {"singleQubitFidelity": 0.9998, "readoutFidelity": 0.995, "twoQubitGateFidelity": 0.993}
    return device | {"standardized": {name: [{"fidelity": value}] for name, value in figures.items()}}


def simulator(qubits=34):
    """Priced by the minute, with no verbatim box and no calibration."""
    rules = {"supportedOperations": ["rx", "ry", "rz", "cz", "cnot"], "supportedPragmas": []}
    rules |= {"requiresAllQubitsMeasurement": True, "requiresContiguousQubitIndices": True}
    return {
        "service": {"shotsRange": [0, 100000], "deviceCost": {"price": 0.075, "unit": "minute"}},
        "action": {"braket.ir.openqasm.program": rules},
        "paradigm": {"qubitCount": qubits},
    }
