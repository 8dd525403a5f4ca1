"""`advise`: for each device, the run that suits a problem, and its price. Nothing is bought."""

import shlex
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from slackfree.backends.noisy import Noisy
from slackfree.backends.paid import PROVIDERS, PaidBackend
from slackfree.backends.paid.market import Market
from slackfree.backends.paid.provider import provider_name, provider_named
from slackfree.backends.typical import typical_devices
from slackfree.basics import FREE, InputError, Notice, RunError, Settings, Spending
from slackfree.basics.settings import FREE_CIRCUITS
from slackfree.duals import Dual
from slackfree.orders.quote import FEW_ROUNDS, quote_on_devices
from slackfree.orders.warning import errors_by_core
from slackfree.pipeline import Run, Show, compute, dual_of, plan_round, rounds_of, run_of, sample_rounds, silent
from slackfree.problems import Problem
from slackfree.reduce import proofs
from slackfree.strategy.cores.parallel import ParallelCores
from slackfree.train import Trained

SHOTS = 100
"""More circuits gain more than more shots of each, and IonQ takes no fewer."""
KNAPSACK_QUBITS = 16
"""All a knapsack's pairs are coupled, so under noise its cores are a little smaller than the others'."""
SETTLING_ROUNDS = 3
"""A graph's first cores have hardly any gates, so the circuit that is shown is the one after this many rounds."""


@dataclass(frozen=True)
class Offer:
    device: PaidBackend
    backend: str
    """The setting that names it."""
    calibration: str
    """`today`, or the date of the typical figures."""
    emulation: str
    """The setting that names its emulation."""


@dataclass(frozen=True, kw_only=True)
class Advice:
    """docs/devices.md describes each field."""

    device: str
    name: str
    calibration: str
    queue: str | None
    qubits: int
    cores: int
    two_qubit_gates: int
    errors_a_core: float
    rounds: int
    circuits: int
    shots: int
    cost_usd: float
    qpu_seconds: float | None
    likely_cost_usd: float
    likely_qpu_seconds: float | None
    command: str
    rehearsal_command: str | None
    raw_objective: float | None = None
    raw_gap: float | None = None
    twin_objective: float | None = None
    twin_raw_gap: float | None = None


def advise(problem: Problem, words: Sequence[str], rehearse: bool = False, show: Show = silent) -> list[Advice]:
    """Cheapest first. `words` name the problem on a command line."""
    advice, dual = [], None
    for offer in _offers():
        show(offer.device.name)
        try:
            run = _run_on(offer.device, problem)
            dual = dual or dual_of(run)
            assert dual is not None
            run = _sized(run, dual)
            each = _priced(offer, run, dual, words)
            advice.append(_rehearsed(each, run) if rehearse else each)
        except (InputError, RunError) as error:
            warnings.warn(f"{offer.device.name} is left out: {error}", Notice, stacklevel=2)
    if not advice:
        raise InputError(f"No device can take {problem.name}.")
    return sorted(advice, key=lambda each: each.likely_cost_usd)


def _offers() -> list[Offer]:
    """A provider's own, where there is an account, and otherwise those of the table."""
    asked = list(filter(_has_account, PROVIDERS))
    market = Market.of(asked)
    for text in [*(f"{cause} Typical figures stand in." for cause in market.unasked.values()), *market.left_out]:
        warnings.warn(text, Notice, stacklevel=3)
    offers = []
    for device in market.devices:
        if device.chip and device.platform == "hardware":
            is_ibm = provider_name(device.arn) == "ibm"
            backend = device.arn if is_ibm else f"braket:{device.arn}"
            offers.append(Offer(device, backend, "today", f"noisy:{backend}" if is_ibm else ""))
    answered = {provider_name(offer.device.arn) for offer in offers}
    for name, typical in typical_devices().items():
        if provider_name(typical.device.arn) not in answered:
            offers.append(Offer(typical.device, typical.backend, typical.date, f"noisy:{name}"))
    return offers


def _has_account(provider: str) -> bool:
    try:
        return provider_named(provider).has_account()
    except InputError:
        # Its package is not installed.
        return False


def _run_on(device: PaidBackend, problem: Problem) -> Run:
    assert device.chip is not None
    core = KNAPSACK_QUBITS if problem.kind == "mdkp" else ParallelCores.size
    qubits = min(core, max(problem.variables, 1), max(map(len, device.chip.islands())))
    shots = max(SHOTS, device.least_shots)
    return run_of(problem, Settings(solver="ramp", backend="noisy", qubits=qubits, shots=shots), Noisy.of(device))


def _sized(run: Run, dual: Dual) -> Run:
    """Five wide rounds, unless the exact reductions leave fewer points than those would take shots."""
    points = 2 ** int((proofs(run.problem, dual) == FREE).sum())
    in_all = min(-(-points // run.settings.shots), FEW_ROUNDS * FREE_CIRCUITS)
    circuits = min(in_all, FREE_CIRCUITS)
    sizes = {"rounds": ceil(in_all / circuits), "circuits": circuits}
    return replace(run, settings=run.settings.model_copy(update=sizes))


def _priced(offer: Offer, run: Run, dual: Dual, words: Sequence[str]) -> Advice:
    settings, quote = run.settings, quote_on_devices([run], Spending())
    assert isinstance(settings.rounds, int)
    charge, likely, circuit = quote.charge, quote.likely_charge, _typical_circuit(run, dual)
    errors, gates = np.array(errors_by_core(circuit, offer.device) or [(0.0, 0)]).T

    sizes = {name: getattr(settings, name) for name in ("solver", "qubits", "rounds", "circuits", "shots")}
    command = ["slackfree", "solve", *words, *(word for name in sizes for word in (f"--{name}", str(sizes[name])))]
    cap = ["--max-seconds", str(ceil(charge.seconds))]
    if not charge.seconds:
        cap = ["--max-cost", f"{ceil(round(100 * charge.usd, 6)) / 100:.2f}"]
    return Advice(
        device=offer.backend,
        name=offer.device.name,
        calibration=offer.calibration,
        queue=offer.device.queue,
        qubits=sizes["qubits"],
        cores=len(circuit.cores),
        two_qubit_gates=int(gates.sum()),
        errors_a_core=round(float(np.median(errors)), 2),
        rounds=settings.rounds,
        circuits=settings.circuits_a_round,
        shots=settings.shots,
        cost_usd=quote.cost,
        qpu_seconds=round(charge.seconds, 6) or None,
        likely_cost_usd=round(likely.usd, 9),
        likely_qpu_seconds=round(likely.seconds, 6) or None,
        command=shlex.join([*command, "--backend", offer.backend, *cap]),
        rehearsal_command=shlex.join([*command, "--backend", offer.emulation]) if offer.emulation else None,
    )


def _typical_circuit(run: Run, dual: Dual) -> Trained:
    narrow = {"rounds": SETTLING_ROUNDS, "circuits": 1, "controls": False}
    run = replace(run, settings=run.settings.model_copy(update=narrow))
    rounds = rounds_of(run, dual)
    last = sample_rounds(run, dual, rounds, plan_round(rounds))
    return plan_round(rounds, last.progress).trained if last.progress.stored_rounds else last.trained


def _rehearsed(advice: Advice, run: Run) -> Advice:
    result = compute(run)[1].result
    return replace(
        advice,
        raw_objective=result.raw_objective,
        raw_gap=result.raw_gap,
        twin_objective=(result.control_objectives or {}).get("twin"),
        twin_raw_gap=result.twin_raw_gap,
    )
