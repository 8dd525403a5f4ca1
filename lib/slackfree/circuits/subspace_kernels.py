"""Kernels on a state in single precision. `planes` is `(real or imaginary, setting of one digit, all the others)`."""

from typing import Any

import numpy as np

from slackfree.basics import Indices
from slackfree.basics.jit import kernel

Planes = Any


@kernel
def multiply(state: Planes, by_real: Planes, by_imaginary: Planes) -> None:
    real, imaginary = state[0], state[1]
    for k in range(len(real)):
        a, b = real[k], imaginary[k]
        real[k], imaginary[k] = a * by_real[k] - b * by_imaginary[k], a * by_imaginary[k] + b * by_real[k]


@kernel
def reflect(planes: Planes, warm: Planes, angle: float) -> None:
    """`exp(i angle |w⟩⟨w|) = 1 + (exp(i angle) - 1) |w⟩⟨w|`, for the real unit vector `warm`."""
    overlap = np.zeros((2, planes.shape[2]), dtype=np.float32)
    real, imaginary = overlap[0], overlap[1]
    for setting in range(len(warm)):
        weight, from_real, from_imaginary = warm[setting], planes[0, setting], planes[1, setting]
        for k in range(len(real)):
            real[k] += weight * from_real[k]
            imaginary[k] += weight * from_imaginary[k]
    for setting in range(len(warm)):
        c, s = np.float32(warm[setting] * (np.cos(angle) - 1)), np.float32(warm[setting] * np.sin(angle))
        to_real, to_imaginary = planes[0, setting], planes[1, setting]
        for k in range(len(real)):
            to_real[k] += c * real[k] - s * imaginary[k]
            to_imaginary[k] += s * real[k] + c * imaginary[k]


@kernel
def turn_pairs(planes: Planes, first: Indices, second: Indices, tilt: float, angle: float) -> None:
    """In each pair of settings, the state orthogonal to `cos(tilt) |first⟩ + sin(tilt) |second⟩` turns by `-angle`."""
    u, v, c, s = -np.sin(tilt), np.cos(tilt), np.cos(angle) - 1, -np.sin(angle)
    for pair in range(len(first)):
        a, b = first[pair], second[pair]
        for k in range(planes.shape[2]):
            real, imaginary = u * planes[0, a, k] + v * planes[0, b, k], u * planes[1, a, k] + v * planes[1, b, k]
            real, imaginary = c * real - s * imaginary, s * real + c * imaginary
            planes[0, a, k] += u * real
            planes[1, a, k] += u * imaginary
            planes[0, b, k] += v * real
            planes[1, b, k] += v * imaginary


@kernel
def transpose(planes: Planes, state: Planes) -> None:
    """Into `(real or imaginary, index)`, with the leading digit last."""
    settings, others = planes.shape[1], planes.shape[2]
    for part in range(2):
        target = state[part]
        if settings == 2:
            # A known stride lets the commonest case vectorise.
            zero, one = planes[part, 0], planes[part, 1]
            for k in range(others):
                target[2 * k], target[2 * k + 1] = zero[k], one[k]
            continue
        for k in range(others):
            for setting in range(settings):
                target[k * settings + setting] = planes[part, setting, k]
