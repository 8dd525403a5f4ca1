"""The kernels of `one_layer.py`.

A block's own state is a dense vector of which only the entries in a list are not zero. The joint state has one digit
for each live block, which counts through the settings that the block was prepared in. The first is least significant.
"""

from typing import Any

import numpy as np

from slackfree.basics import Indices, Matrix
from slackfree.basics.jit import kernel
from slackfree.circuits.gates import CZ, RY, RZ

Amplitudes = Any
Listed = tuple[Indices, Indices, Indices]
"""For each gate: its kind, its two slots within their blocks, and the block of the second."""
NEGLIGIBLE = 1e-20
"""A smaller weight is what rounding has left of a cancellation."""


@kernel
def _weight(amplitude: complex) -> float:
    return amplitude.real**2 + amplitude.imag**2


@kernel
def _apply(
    listed: Listed, phases: Amplitudes, gates: Any, transposed: bool, vector: Amplitudes, support: Indices, count: int
) -> int:
    """These gates on one block, where `phases` is `exp(i turn / 2)` for each. Returns the length of the new support."""
    kinds, slots, _ = listed
    for gate in gates:
        u, v, phase = 1 << slots[gate, 0], 1 << slots[gate, 1], phases[gate]
        if kinds[gate] != RY:
            for index in support[:count]:
                if kinds[gate] == CZ:
                    vector[index] *= -1 if index & u and index & v else 1
                else:
                    is_odd = (index & u > 0) != (kinds[gate] != RZ and index & v > 0)
                    vector[index] *= phase if is_odd else phase.conjugate()
            continue

        # List each pair of entries once, by its lower index. Then turn the pairs, and list what is not zero.
        pairs = 0
        for index in support[:count]:
            if not index & u or vector[index ^ u] == 0:
                support[pairs] = index & ~u
                pairs += 1
        support[len(support) - pairs :] = support[:pairs]
        cosine, sine, count = phase.real, -phase.imag if transposed else phase.imag, 0
        for low in support[len(support) - pairs :]:
            zero, one = vector[low], vector[low | u]
            for index, amplitude in ((low, cosine * zero - sine * one), (low | u, sine * zero + cosine * one)):
                is_kept = _weight(amplitude) > NEGLIGIBLE
                vector[index], support[count] = amplitude * is_kept, index
                count += is_kept
    return count


@kernel
def _draw(amplitudes: Amplitudes, random: np.random.Generator) -> int:
    total = 0.0
    for amplitude in amplitudes:
        total += _weight(amplitude)
    left = random.random() * total
    for index in range(len(amplitudes)):
        left -= _weight(amplitudes[index])
        if left < 0:
            return index
    return int(np.abs(amplitudes).argmax())


@kernel
def _enter(
    state: Amplitudes, live: Indices, settings: Any, block: int, own: Amplitudes, listed: Listed, phases: Amplitudes,
    couplings: Any,
) -> Amplitudes:  # fmt: skip
    """The state with the block's amplitudes as its most significant digit, after its couplings to the live blocks."""
    _, slots, partners = listed
    wider = np.empty(len(own) * len(state), dtype=np.complex128)
    for digit, setting in enumerate(settings[block]):
        part, size = wider[digit * len(state) : (digit + 1) * len(state)], 1
        part[0] = own[digit]
        for other in live:
            for their_digit in range(len(settings[other]) - 1, -1, -1):
                factor = 1 + 0j
                for gate in couplings:
                    if partners[gate] == other:
                        is_odd = (setting >> slots[gate, 0] ^ settings[other][their_digit] >> slots[gate, 1]) & 1
                        factor *= phases[gate] if is_odd else phases[gate].conjugate()
                for k in range(size):
                    part[their_digit * size + k] = factor * part[k]
            size *= len(settings[other])
        for k in range(size):
            part[k] *= state[k]
    return wider


@kernel
def _contract(state: Amplitudes, stride: int, row: Amplitudes) -> Amplitudes:
    """Sum over the digit of this stride, weighted by `row`, and normalise."""
    rest, total = np.zeros(len(state) // len(row), dtype=np.complex128), 0.0
    for high in range(len(rest) // stride):
        for digit in range(len(row)):
            for low in range(stride):
                rest[high * stride + low] += row[digit] * state[(high * len(row) + digit) * stride + low]
    for amplitude in rest:
        total += _weight(amplitude)
    rest *= 1 / np.sqrt(total)
    return rest


@kernel
def run(
    listed: Listed, half_turns: Matrix, starts: Indices, sizes: Indices, steps: Indices, random: np.random.Generator
) -> Indices:
    """`(shot, block)`: the setting in which each block is measured. Stage `s` of block `b` is from `starts[3b + s]`."""
    measured = np.zeros((len(half_turns), len(sizes)), dtype=np.int64)
    vector, support = np.zeros(1 << sizes.max(), dtype=np.complex128), np.zeros(2 << sizes.max(), dtype=np.int64)
    settings, live = [support[:1].copy() for _ in sizes], np.empty(len(sizes), dtype=np.int64)
    first_phases = np.exp(1j * half_turns[0])
    for shot in range(len(half_turns)):
        # Errors only negate angles, so the first shot's sines serve nearly always.
        phases = first_phases.copy()
        for gate in np.flatnonzero(half_turns[shot] != half_turns[0]):
            phases[gate] = np.exp(1j * half_turns[shot, gate])
        state, alive = np.ones(1, dtype=np.complex128), 0
        for step in range(len(steps)):
            block = steps[step, 0]
            start, coupled, mixed, end = starts[3 * block : 3 * block + 4]
            if not steps[step, 1]:
                vector[0], support[0] = 1, 0
                count = _apply(listed, phases, range(start, coupled, 1), False, vector, support, 1)
                settings[block] = support[:count].copy()
                own = vector[settings[block]]
                vector[settings[block]] = 0
                state = _enter(state, live[:alive], settings, block, own, listed, phases, range(coupled, mixed))
                live[alive] = block
                alive += 1
                continue

            place, stride, count = 0, 1, len(settings[block])
            while live[place] != block:
                stride *= len(settings[live[place]])
                place += 1
            # Measuring the other blocks first would not change this one's chances. So draw them, and mix what is left.
            index = _draw(state, random)
            index -= index // stride % count * stride
            filled = 0
            for digit, setting in enumerate(settings[block]):
                if state[index + digit * stride] != 0:
                    vector[setting], support[filled] = state[index + digit * stride], setting
                    filled += 1
            filled = _apply(listed, phases, range(mixed, end, 1), False, vector, support, filled)
            measured[shot, block] = outcome = support[_draw(vector[support[:filled]], random)]
            vector[support[:filled]] = 0

            # The others were not in fact measured. The outcome's row of the mixer says what is left of them.
            vector[outcome], support[0] = 1, outcome
            filled = _apply(listed, phases, range(end - 1, mixed - 1, -1), True, vector, support, 1)
            state = _contract(state, stride, vector[settings[block]])
            vector[support[:filled]] = 0
            alive -= 1
            live[place:alive] = live[place + 1 : alive + 1]
    return measured
