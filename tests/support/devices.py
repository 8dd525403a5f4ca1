"""A made-up device, described in Braket's own schema."""

ARN = "arn:aws:braket:us-west-1::device/qpu/rigetti/Stand-in"
QPU = f"braket:{ARN}"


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
