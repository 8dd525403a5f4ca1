"""A run's energy and circuit, in the forms that other tools take."""

import warnings
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

from slackfree import pipeline
from slackfree.api.foreign_shots import as_shots
from slackfree.api.inspection import in_words
from slackfree.api.solving import ProblemLike, prepare
from slackfree.basics import FREE, InputError, Notice, digest, printable
from slackfree.devices import lay_out
from slackfree.encode import Qubo, encode
from slackfree.pipeline import Result, record_of
from slackfree.problems import Rows
from slackfree.rounds import Measurement, SingleRound, score_round
from slackfree.train import Trained, narrow, rows_held_in


class Export:
    """A run's QUBO and circuit, in the forms that other tools take.

    Takes `solve`'s options. Nothing is sampled or bought, and only the circuit's forms train anything.

    Qubit `i` is `q<i>` in an LP file, key `i` in a dictionary, and stands for `variables[i]`.

    Args:
        problem: A `Problem`, or whatever `read` takes.
        **options: The fields of `Settings` and `Reading`.

    Raises:
        InputError: An option is not valid, or the problem leaves no qubit, or too many.
    """

    def __init__(self, problem: ProblemLike, **options: Any) -> None:
        run = prepare(problem, **options)
        if run.settings.start or run.settings.strategy:
            raise InputError("An export is one circuit and no search, so it takes no start or strategy.")
        if run.settings.trains_on_device:
            raise InputError("An export takes no shots, so it cannot train on a device.")
        method = pipeline.method_for(run.problem, run.settings)
        self._run = run = replace(
            # Other tools cannot complete a shot, so every integer gets qubits.
            run,
            problem=run.problem.in_bits(),
            settings=run.settings.model_copy(update={"method": method}),
        )
        self._hinge_chosen = options.get("encoding") == "hinge"
        self._dual = pipeline.dual_of(run)
        self._reduction, self.qubits, limit = narrow(run.problem, self._dual, run.settings, run.width)
        if limit:
            raise InputError(limit)
        if not self.qubits:
            raise InputError(f"{run.problem.name}: every variable is fixed, so there is nothing to export.")

    @property
    def variables(self) -> list[str]:
        """What each qubit stands for."""
        problem = self._run.problem
        if self._run.settings.method == "slack":
            return problem.slack_names()
        return [
            name for name, fixed in zip(problem.variable_names(), self._reduction.fixing, strict=True) if fixed == FREE
        ]

    @property
    def fixed(self) -> dict[str, int]:
        """The variables that have no qubit, and their values."""
        names = self._run.problem.variable_names()
        return {name: int(value) for name, value in zip(names, self._reduction.fixing, strict=True) if value != FREE}

    @property
    def held(self) -> list[str]:
        """The rows that the circuit keeps by construction, such as "exactly 1 of a, b, c"."""
        return in_words(self._held, self.variables)

    @cached_property
    def qubo(self) -> Qubo:
        """With the weights derived from the dual, before any feedback. The default encoding is `quadratic`."""
        settings = self._run.settings
        if settings.encoding == "hinge" and not self._hinge_chosen:
            settings = settings.model_copy(update={"encoding": "quadratic"})
        energy = encode(self._run.problem, self._dual, self._reduction.fixing, settings).energy
        if not energy.is_qubo:
            raise InputError(f"The {settings.encoding} encoding is no QUBO; choose --encoding quadratic or lagrangian.")
        if self.left_out:
            warnings.warn(self.left_out, Notice, stacklevel=3)
        return energy.to_qubo()

    @property
    def left_out(self) -> str | None:
        """What the QUBO of a mixed model lacks."""
        if self._run.problem.completion is None:
            return None
        return (
            "The QUBO leaves out the continuous variables. It counts their cost by one linear term, which can be too "
            "low, and has only the feasibility cuts of the LP relaxation. Export.score completes shots exactly."
        )

    def to_dict(self) -> tuple[dict[tuple[int, int], float], float]:
        """`(Q, offset)`, as `dimod.BinaryQuadraticModel.from_qubo` takes them."""
        pairs = self.qubo.pairs.tocoo()
        terms = {(i, i): value for i, value in enumerate(self.qubo.linear.tolist())}
        places = zip(pairs.row.tolist(), pairs.col.tolist(), strict=True)
        return terms | dict(zip(places, pairs.data.tolist(), strict=True)), self.qubo.constant

    def to_pauli(self) -> Any:
        """The QUBO as a Qiskit `SparsePauliOp`, whose lowest state is the best."""
        from qiskit.quantum_info import SparsePauliOp

        constant, fields, couplings = self.qubo.ising()
        pairs = couplings.tocoo()
        terms = [("", [], constant), *(("Z", [i], field) for i, field in enumerate(fields))]
        terms += [("ZZ", [i, j], value) for i, j, value in zip(pairs.row, pairs.col, pairs.data, strict=True)]
        return SparsePauliOp.from_sparse_list(terms, self.qubits)

    def to_lp(self) -> str:
        """The QUBO as the text of an LP file."""
        return "".join(f"\\ {line}\n" for line in [*self._legend("q{}"), self.left_out] if line) + lp_text(self.qubo)

    def to_qiskit(self) -> Any:
        """The trained circuit, with qubit `i` measured into bit `i`."""
        assert self._trained.fit is not None
        circuit = self._trained.fit.circuit.to_qiskit().measure_all(inplace=False)
        circuit.metadata = {"variables": self.variables, "held": self.held}
        return circuit

    def to_qasm(self) -> str:
        """OpenQASM 3."""
        from qiskit import qasm3

        held = [f"// held: {printable(row)}" for row in self.held]
        version, _, rest = str(qasm3.dumps(self.to_qiskit())).partition("\n")
        return "\n".join([version, *(f"// {line}" for line in self._legend("q[{}]")), *held, rest])

    def score(self, samples: Any, order: Literal["qubit0-first", "qiskit"] | None = None) -> Result:
        """Score shots measured elsewhere: an array `(shots, qubits)`, a Qiskit `BitArray`, or counts.

        Bit strings need `order`: `qiskit` has qubit 0 on the right, and Braket has it first.

        Returns:
            The same result as `solve` gives, with its controls.

        Raises:
            InputError: The shots are not of these qubits, or bit strings come without `order`.
        """
        shots = as_shots(samples, self.qubits, order)
        settings = self._run.settings.model_copy(update={"shots": len(shots), "backend": "external"})
        run = replace(self._run, settings=settings)
        encoded = encode(run.problem, self._dual, self._reduction.fixing, settings)
        untrained = Trained.without_circuit(self._reduction, encoded.qubit_map, self.qubits, encoded.warm, self._held)
        checkpoint = score_round(
            SingleRound(
                run.problem,
                settings.seed,
                len(shots),
                lambda: untrained,
                controls=settings.controls,
                solutions=settings.solutions,
            ),
            Measurement(shots),
        )
        record = record_of(run, self._dual, checkpoint, pipeline.reference_for(run))
        result = replace(record.result, run_id=digest(run.id, shots), platform="external", cost_usd=None)
        return result.with_details(record.details)

    @cached_property
    def _held(self) -> Rows | None:
        run = self._run
        energy = encode(run.problem, self._dual, self._reduction.fixing, run.settings).energy
        return rows_held_in(run.solver, energy, run.settings, lay_out(run.backend.chip, self.qubits).links)

    @cached_property
    def _trained(self) -> Trained:
        trained = pipeline.trained_for(self._run, self._dual)
        if trained.limit:
            raise InputError(trained.limit)
        return trained

    def _legend(self, pattern: str) -> list[str]:
        lines = [f"slackfree: {self._run.problem.name}, method {self._run.settings.method}"]
        lines += [f"{pattern.format(i)} = {name}" for i, name in enumerate(self.variables)]
        lines += [f"fixed to 1: {name}" for name, value in self.fixed.items() if value]
        return [printable(line) for line in lines + ["Every other bit is fixed to 0."] * bool(self.fixed)]


def lp_text(qubo: Qubo) -> str:
    """In the CPLEX LP format."""
    pairs = qubo.pairs.tocoo()
    lines = ["Minimize", " energy:", *(f"  {value:+.17g} q{i}" for i, value in enumerate(qubo.linear))]
    if pairs.nnz:
        products = (
            f"  {2 * value:+.17g} q{i} * q{j}" for i, j, value in zip(pairs.row, pairs.col, pairs.data, strict=True)
        )
        lines += ["  + [", *products, "  ] / 2"]
    lines += [f"  {qubo.constant:+.17g}", "Subject To", "Binaries", *(f" q{i}" for i in range(len(qubo.linear))), "End"]
    return "\n".join(lines) + "\n"
