"""Recognising the walks that `studio` was fitted on, so that a report can say so beside its figure."""

from functools import cache

from pdrstudio.common.bundled import trained_model
from pdrstudio.common.hashing import value_sha256
from pdrstudio.recording.model import Recording

_BLOCK, _MOST_BLOCKS, _FEWEST_BLOCKS = 25, 12, 6


def signatures_of(recording: Recording) -> set[str]:
    """Hashes of where y and z peak in the first blocks of samples. Format, unit and rounding do not change them."""
    count = min(len(recording.time_s) // _BLOCK, _MOST_BLOCKS)
    peaks = recording.acceleration_mps2[: count * _BLOCK].reshape(count, _BLOCK, 3).argmax(axis=1).T.tolist()
    return {value_sha256(each)[:10] for each in peaks[1:] if len(set(each)) >= _FEWEST_BLOCKS}


def was_fitted_on(recording: Recording) -> bool:
    return not signatures_of(recording).isdisjoint(_training_signatures())


@cache
def _training_signatures() -> frozenset[str]:
    return frozenset(trained_model("fitted_walks")["marks"].split())
