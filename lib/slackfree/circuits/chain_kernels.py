"""Kernels for the RY and CZ chain.

The amplitude of `x` is `1ᵀ D₁(x₁) C₁ D₂(x₂) … Dₙ(xₙ) 1`. The bond index `z` lists a qubit's value in each
CZ layer, so it has `χ = 2^depth` values. `D` is diagonal in `z`. `C` is the ±1 Hadamard matrix where the
neighbours are linked by CZ, and all ones where they are not.

`bond` is a tuple of `χ` zeros. Its length is part of its type, so Numba compiles each depth with its
short loops unrolled, and vectorises the loop over the `LANES` shots of a block.
"""

import numpy as np

from slackfree.basics import Bits, Indices, Mask, Matrix, Vector
from slackfree.basics.jit import inlined_kernel, kernel
from slackfree.encode import LANES

Bond = tuple[int, ...]

PICKS = 16
"""Shots that a gradient sweep takes side by side. No default CVaR keeps more."""
RESCALE = 64
"""Sweeps are rescaled once in this many qubits, before they can underflow."""


@kernel
def _couplings(bond: Bond) -> Matrix:
    """`C` for an unlinked and for a linked pair: `(2, χ, χ)`."""
    chi = len(bond)
    couplings = np.ones((2, chi, chi))
    for a in range(chi):
        for b in range(chi):
            for layer in range(4):
                couplings[1, a, b] *= 1 - 2 * ((a & b) >> layer & 1)
    return couplings


@inlined_kernel
def _entry(cos: Matrix, sin: Matrix, i: int, path: int, turned: int) -> float:
    """The product of RY entries along a qubit's path, whose bit `l` is its value after layer `l`.

    Layer `turned`, if there is one, contributes its derivative instead.
    """
    product, before = 1.0, 0
    for layer in range(len(cos)):
        after = path >> layer & 1
        c, s = cos[layer, i], sin[layer, i]
        if layer == turned:
            c, s = -0.5 * s, 0.5 * c
        product *= c if after == before else s if after else -s
        before = after
    return product


@kernel
def _factors(cos: Matrix, sin: Matrix, bond: Bond, factors: Matrix) -> None:
    """Fill `factors[i, x·χ + z]` with `Dᵢ(x)[z]`, from the cosines and sines of the half angles."""
    for i in range(len(factors)):
        for path in range(2 * len(bond)):
            factors[i, path] = _entry(cos, sin, i, path, -1)


@kernel
def _forms(factors: Matrix, links: Mask, couplings: Matrix, bond: Bond, forms: Matrix) -> None:
    """Fill `forms[i, x]`, so that a left vector `v` gives bit `x` the weight `vᵀ forms[i, x] v`."""
    chi = len(bond)
    right, half = np.ones((chi, chi)), np.empty((chi, chi))
    for i in range(len(factors) - 1, -1, -1):
        for x in range(2):
            for a in range(chi):
                for b in range(chi):
                    forms[i, x, a, b] = factors[i, x * chi + a] * right[a, b] * factors[i, x * chi + b]
        link = int(i > 0 and links[i - 1])
        for a in range(chi):
            for b in range(chi):
                total = 0.0
                for c in range(chi):
                    total += couplings[link, a, c] * (forms[i, 0, c, b] + forms[i, 1, c, b])
                half[a, b] = total
        for a in range(chi):
            for b in range(chi):
                total = 0.0
                for c in range(chi):
                    total += half[a, c] * couplings[link, c, b]
                right[a, b] = total


@kernel
def _uniform(counter: np.uint64) -> float:
    """SplitMix64 of a counter. It has no state, so the lanes draw side by side."""
    z = counter * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(z >> np.uint64(11))) * 2.0**-53


@kernel
def sample(cos: Matrix, sin: Matrix, links: Mask, bond: Bond, key: int, bits: Bits, log_p: Matrix) -> None:
    """Draw exact shots, one qubit after another, with the log of each shot's probability.

    `cos`, `sin`: `(circuit, layer, qubit)`; `bits`: `(circuit, block, qubit, lane)`; `log_p`: `(circuit, shot)`.
    """
    chi, (circuits, blocks, n, _) = len(bond), bits.shape
    couplings, factors, forms = _couplings(bond), np.empty((n, 2 * chi)), np.empty((n, 2, chi, chi))
    left, chosen = np.empty(chi * LANES), np.empty(chi * LANES)
    zero, one, weight = np.empty(LANES), np.empty(LANES), np.empty(LANES)
    drawn = np.empty(LANES, dtype=np.int64)
    for circuit in range(circuits):
        _factors(cos[circuit], sin[circuit], bond, factors)
        _forms(factors, links, couplings, bond, forms)
        for block in range(blocks):
            for s in range(chi * LANES):
                left[s] = 1.0
            for s in range(LANES):
                log_p[circuit, block * LANES + s] = 0.0
            for i in range(n):
                for s in range(LANES):
                    zero[s] = one[s] = 0.0
                for a in range(chi):
                    for s in range(LANES):
                        t0 = t1 = 0.0
                        for b in range(chi):
                            t0 += forms[i, 0, a, b] * left[b * LANES + s]
                            t1 += forms[i, 1, a, b] * left[b * LANES + s]
                        zero[s] += t0 * left[a * LANES + s]
                        one[s] += t1 * left[a * LANES + s]
                counter = key + ((circuit * blocks + block) * n + i) * LANES
                for s in range(LANES):
                    is_one = _uniform(np.uint64(counter + s)) * (zero[s] + one[s]) < one[s]
                    drawn[s] = is_one
                    weight[s] = one[s] if is_one else zero[s]
                for s in range(LANES):
                    bits[circuit, block, i, s] = drawn[s]
                for a in range(chi):
                    d0, d1 = factors[i, a], factors[i, chi + a]
                    for s in range(LANES):
                        chosen[a * LANES + s] = left[a * LANES + s] * (d1 if drawn[s] else d0)
                link = int(i < n - 1 and links[i])
                for a in range(chi):
                    for s in range(LANES):
                        total = 0.0
                        for b in range(chi):
                            total += couplings[link, a, b] * chosen[b * LANES + s]
                        left[a * LANES + s] = total
                if i == n - 1 or i % RESCALE == RESCALE - 1:
                    for s in range(LANES):
                        log_p[circuit, block * LANES + s] += np.log(weight[s])
                        for a in range(chi):
                            left[a * LANES + s] /= np.sqrt(weight[s])


@kernel
def log_probabilities(cos: Matrix, sin: Matrix, links: Mask, bond: Bond, shots: Bits) -> Vector:
    """`log p(x)` of one circuit for each row of `shots`."""
    chi, n = len(bond), shots.shape[1]
    couplings, factors, log_p = _couplings(bond), np.empty((n, 2 * chi)), np.zeros(len(shots))
    _factors(cos, sin, bond, factors)
    for shot in range(len(shots)):
        left = np.ones(chi)
        for i in range(n):
            start = chi * shots[shot, i]
            # Past the last qubit, the all-ones coupling sums the vector into the amplitude.
            left = (couplings[int(i < n - 1 and links[i])] * (left * factors[i, start : start + chi])).sum(axis=1)
            size = np.abs(left).max()
            log_p[shot] += 2 * np.log(size)
            left /= max(size, 1e-300)
    return log_p


@kernel
def gradient(cos: Matrix, sin: Matrix, links: Mask, bond: Bond, bits: Bits, picks: Indices, weights: Matrix) -> Matrix:
    """`Σ_k weights[k] ∇ log p(shot picks[k])` for each circuit: `(circuit, layer, qubit)`.

    `picks`, `weights`: `(circuit, k)`. The amplitude's derivative by `Dᵢ[z]` is `leftᵢ[z] · rightᵢ[z]`.
    """
    chi, (circuits, layers, n), count = len(bond), cos.shape, picks.shape[1]
    couplings, factors, by_factor = _couplings(bond), np.empty((n, 2 * chi)), np.empty((n, 2 * chi))
    x, lefts, right = np.empty((n, PICKS)), np.empty((n + 1, chi * PICKS)), np.empty(chi * PICKS)
    chosen, share, scale = np.empty(chi * PICKS), np.empty(PICKS), np.empty(PICKS)
    result = np.zeros((circuits, layers, n))
    for circuit in range(circuits):
        _factors(cos[circuit], sin[circuit], bond, factors)
        by_factor[:] = 0.0
        for first in range(0, count, PICKS):
            for s in range(PICKS):
                # Spare lanes repeat the last shot, with no weight.
                pick = picks[circuit, min(first + s, count - 1)]
                share[s] = 2 * weights[circuit, first + s] if first + s < count else 0.0
                for i in range(n):
                    x[i, s] = bits[circuit, pick // LANES, i, pick % LANES]
            lefts[0] = right[:] = 1.0
            for i in range(n - 1):
                _advance(lefts[i], factors[i], x[i], couplings[int(links[i])], bond, i, chosen, lefts[i + 1])
            for i in range(n - 1, -1, -1):
                for s in range(PICKS):
                    amplitude = 0.0
                    for a in range(chi):
                        d = factors[i, a] + x[i, s] * (factors[i, chi + a] - factors[i, a])
                        amplitude += lefts[i, a * PICKS + s] * d * right[a * PICKS + s]
                    scale[s] = share[s] / amplitude
                for a in range(chi):
                    zeros = ones = 0.0
                    for s in range(PICKS):
                        term = scale[s] * lefts[i, a * PICKS + s] * right[a * PICKS + s]
                        zeros += term * (1 - x[i, s])
                        ones += term * x[i, s]
                    by_factor[i, a] += zeros
                    by_factor[i, chi + a] += ones
                _advance(right, factors[i], x[i], couplings[int(i > 0 and links[i - 1])], bond, i, chosen, right)
        half_cos, half_sin = cos[circuit], sin[circuit]
        for layer in range(layers):
            for i in range(n):
                for path in range(2 * chi):
                    result[circuit, layer, i] += by_factor[i, path] * _entry(half_cos, half_sin, i, path, layer)
    return result


@inlined_kernel
def _advance(
    vector: Vector,
    factors: Vector,
    x: Vector,
    coupling: Matrix,
    bond: Bond,
    i: int,
    chosen: Vector,
    out: Vector,
) -> None:
    """`out = C D(x) vector` in every lane, up to a scale. `chosen` is scratch space."""
    chi = len(bond)
    for a in range(chi):
        d0, d1 = factors[a], factors[chi + a]
        for s in range(PICKS):
            chosen[a * PICKS + s] = vector[a * PICKS + s] * (d1 if x[s] else d0)
    if i % RESCALE == RESCALE - 1:
        for s in range(PICKS):
            size = 0.0
            for a in range(chi):
                size += abs(chosen[a * PICKS + s])
            for a in range(chi):
                chosen[a * PICKS + s] /= size
    for a in range(chi):
        for s in range(PICKS):
            total = 0.0
            for b in range(chi):
                total += coupling[a, b] * chosen[b * PICKS + s]
            out[a * PICKS + s] = total
