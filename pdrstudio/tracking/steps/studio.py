"""The default step detector."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, runs_of
from pdrstudio.common.bundled import trained_model
from pdrstudio.common.findings import Finding
from pdrstudio.tracking.context.forest import Forest
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.steps.candidates import Candidates, find_candidates, walking_features
from pdrstudio.tracking.steps.checks import RHYTHM_WITHOUT_STEPS
from pdrstudio.tracking.track import Trace

SURE = 0.8
LONGEST_BRIDGE_STEPS = 12
LONGEST_LEAD_STEPS = 3
LONGEST_JUMP_PEAKS = 6
HANDLING_TURN_RAD = 0.5
# Rejected peaks are reported where this many keep the cadence with the strength of a walk.
SHORTEST_RHYTHM_PEAKS = 12
WEAKEST_RHYTHM_MPS2 = 0.7
HIGHEST_RHYTHM_M = 0.12


@algorithm("steps", "studio")
class StudioSteps:
    """Peaks of the vertical acceleration, less those that come from handling the phone.

    1. Follow the cadence through the spectrogram, and filter the vertical acceleration around it.
    2. Take the peaks as candidates.
    3. A small forest rates each one by its rhythm, its likeness to the next stride and the phone's steadiness.
    4. Within a bout of sure steps, weaker peaks that keep the cadence count too, so that moving the phone to a pocket
       in mid-walk loses none. Raising or pocketing it at either end is no step, nor is a jump on the spot.
    """

    min_peak_mps2: float = parameter(
        0.2, "The weakest candidate at a usual pace; higher finds fewer.", unit="m/s²", low=0.02, high=5
    )
    filter_width_steps: float = parameter(
        0.65, "How far the filter looks; higher is steadier but blurs starts and stops.", unit="steps", low=0.2, high=2
    )
    min_confidence: float = parameter(0.5, "The rating that makes a step; higher rejects more.", low=0, high=1)

    def detect(self, motion: Motion) -> Steps:
        found = self.candidates(motion)
        trace = Trace("acceleration", "filtered vertical", "m/s²", motion.signals.time_s, found.filtered_mps2)
        if len(found.index) == 0:
            return Steps(found.time_s, traces=(trace,))
        is_step = self.accept(found, _walking_forest().probabilities(walking_features(motion, found))[:, 1])
        findings = tuple(_rhythms_without_steps(found, is_step))
        return Steps(found.time_s[is_step], found.time_s[~is_step], traces=(trace,), findings=findings)

    def candidates(self, motion: Motion) -> Candidates:
        return find_candidates(motion, self.min_peak_mps2, self.filter_width_steps)

    def accept(self, found: Candidates, rating: Floats) -> Bools:
        is_step = np.zeros(len(rating), dtype=bool)
        breaks = np.flatnonzero(np.abs(np.log(found.relative_interval)) > 0.55) + 1
        for chain in np.split(np.arange(len(rating)), breaks):
            rated_well = rating[chain] >= self.min_confidence
            if np.sum(rating[chain] > SURE) >= 2:
                is_step[chain] = _fill_bout(rated_well, found.height_mps2[chain], found.turned_rad[2, chain])
            elif np.mean(rating[chain]) >= self.min_confidence:
                is_step[chain] = rated_well
            if is_step[chain].any():
                is_step[chain] = _trim_bout(is_step[chain], found.is_airborne[chain], found.is_echo[chain])
            if 1 < np.sum(is_step[chain]) <= 3:
                # One jolt rings in the filter as three peaks, the outer two of them weak.
                is_step[chain] &= found.height_mps2[chain] > 0.55 * found.height_mps2[chain].max()
        return is_step


def _trim_bout(is_step: Bools, is_airborne: Bools, is_echo: Bools) -> Bools:
    """Drops a jump at either end, and then the filter's ringing. In mid-bout both are more likely true steps."""
    kept = is_step.copy()
    for start, end in runs_of(is_airborne) if is_airborne.any() else ():
        if end - start <= LONGEST_JUMP_PEAKS and min(is_step[:start].sum(), is_step[end:].sum()) <= 1:
            kept[start:end] = False
    return kept & (np.logical_and(*_neighbours(kept)) | ~is_echo)


def _fill_bout(is_step: Bools, height_mps2: Floats, turned_rad: Floats) -> Bools:
    if is_step.all() or not is_step.any():
        return is_step
    filled = is_step.copy()
    for start, end in runs_of(~is_step):
        if start > 0 and end < len(is_step) and end - start <= LONGEST_BRIDGE_STEPS:
            filled[start:end] = True
    # The first and last steps look wrong, but are nearly as strong as the rest. So is the jolt of raising or
    # pocketing the phone, which gives itself away by turning the phone over.
    could_be_step = (height_mps2 > 0.35 * np.median(height_mps2[is_step])) & (turned_rad < HANDLING_TURN_RAD)
    for _ in range(LONGEST_LEAD_STEPS):
        filled |= np.logical_or(*_neighbours(filled)) & could_be_step
    return filled


def _neighbours(is_step: Bools) -> tuple[Bools, Bools]:
    padded = np.concatenate([[False], is_step, [False]])
    return padded[:-2], padded[2:]


def _rhythms_without_steps(found: Candidates, is_step: Bools) -> Iterator[Finding]:
    is_left = ~is_step & (found.height_mps2 > WEAKEST_RHYTHM_MPS2)
    if is_left.sum() < SHORTEST_RHYTHM_PEAKS:
        return
    for first, last in runs_of(is_left[:-1] & is_left[1:] & (np.abs(np.log(found.relative_interval)) < 0.3)):
        if last - first + 1 >= SHORTEST_RHYTHM_PEAKS:
            start_s, end_s = found.time_s[[first, last]]
            message = (
                f"From {start_s:.0f} to {end_s:.0f} s the phone moved up and down {last - first + 1} times at a "
                "walking pace, but not as it does on a walk, and no steps were counted."
            )
            is_waved = np.median(found.rise_m[first:last]) > HIGHEST_RHYTHM_M
            yield RHYTHM_WITHOUT_STEPS.found(message, severity="note" if is_waved else None, span_s=(start_s, end_s))


@cache
def _walking_forest() -> Forest:
    return Forest.from_plain(trained_model("studio_steps"))
