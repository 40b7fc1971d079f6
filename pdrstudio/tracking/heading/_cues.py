"""The compiled loop of the direction cues."""

import numpy as np

from pdrstudio.common.arrays import Complexes
from pdrstudio.common.compiled import compiled

VECTORS, LINES = 14, 4
FORWARD = 1  # the horizontal acceleration that is a quarter cycle from the vertical
LEVER = 11  # the pitching in a stride that is a quarter cycle from the vertical
SWAY, STEP_PITCH = VECTORS + 1, VECTORS + 3
# Below these, a motion is too weak for its direction to count in full.
WEAK_MPS2, WEAK_RADPS = 0.3, 0.1


@compiled(error_model="numpy")
def gait_cues(vertical: Complexes, horizontal: Complexes, rotation: Complexes) -> Complexes:
    """Where the horizontal motion points while it is in step with, or a quarter cycle from, the vertical.

    Then the axes of the stride's pitching and sway, and of the step's acceleration and pitching, with angles doubled.
    """
    cues = np.empty((len(vertical), VECTORS + LINES), np.complex128)
    for step in range(len(cues)):
        up, level, turn, row = vertical[step], horizontal[step], rotation[step], cues[step]
        for pair, k in enumerate((2, 4, 1, 3)):
            _in_phase(level[k, 0], level[k, 1], WEAK_MPS2, up[k], WEAK_MPS2, row[2 * pair :])
        for pair, k in enumerate((2, 1)):  # where the top of the phone is heading
            _in_phase(turn[k, 1], -turn[k, 0], WEAK_RADPS, up[k], WEAK_MPS2, row[8 + 2 * pair :])
        _in_phase(level[1, 1], -level[1, 0], WEAK_MPS2, turn[1, 2], WEAK_RADPS, row[12:])
        row[VECTORS] = _line(turn[1, 0], turn[1, 1], 0.02)
        row[VECTORS + 1] = _line(level[1, 0], level[1, 1], 0.1)
        row[VECTORS + 2] = _line(level[2, 0], level[2, 1], 0.1)
        row[VECTORS + 3] = _line(turn[2, 0], turn[2, 1], 0.005)
    return cues


@compiled(error_model="numpy")
def _in_phase(x: complex, y: complex, weak: float, reference: complex, weak_reference: float, pair: Complexes) -> None:
    size = (np.sqrt(_square(x) + _square(y)) + weak) * (np.sqrt(_square(reference)) + weak_reference)
    x, y = x * reference.conjugate() * (1 / size), y * reference.conjugate() * (1 / size)
    pair[0], pair[1] = complex(x.real, y.real), complex(x.imag, y.imag)


@compiled(error_model="numpy")
def _line(x: complex, y: complex, weak_square: float) -> complex:
    doubled = complex(_square(x) - _square(y), 2 * (x * y.conjugate()).real)
    return doubled * (1 / (_square(x) + _square(y) + weak_square))


@compiled()
def _square(value: complex) -> float:
    return value.real * value.real + value.imag * value.imag
