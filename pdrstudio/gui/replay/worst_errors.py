"""The moments at which a run was most wrong."""

import numpy as np

from pdrstudio.common.arrays import Ints
from pdrstudio.evaluation.positions import PositionErrors

APART_S = 4.0  # errors closer together than this share one peak


def worst_errors(errors: PositionErrors) -> Ints:
    """The indices of the error's peaks, the largest first."""
    first = np.searchsorted(errors.time_s, errors.time_s - APART_S)
    last = np.searchsorted(errors.time_s, errors.time_s + APART_S, "right")
    peaks = [
        index for index, (a, b) in enumerate(zip(first, last, strict=True)) if a + errors.error_m[a:b].argmax() == index
    ]
    return np.array(sorted(peaks, key=lambda index: -errors.error_m[index]), dtype=np.int64)
