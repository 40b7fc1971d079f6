"""The default step detector."""

from functools import cache

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, runs_of
from pdrstudio.common.bundled import trained_model
from pdrstudio.tracking.context.forest import Forest
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Motion, Steps
from pdrstudio.tracking.steps.candidates import Candidates, find_candidates, walking_features
from pdrstudio.tracking.track import Trace

SURE = 0.8
LONGEST_BRIDGE_STEPS = 12
LONGEST_LEAD_STEPS = 3
LONGEST_JUMP_PEAKS = 6


@algorithm("steps", "studio")
class StudioSteps:
    """Peaks of the vertical bounce, less those that come from handling the phone.

    1. Follow the cadence through the spectrogram, and filter the vertical acceleration around it.
    2. Take the peaks as candidates.
    3. A small forest rates each one by its rhythm, its likeness to the next stride and the phone's steadiness.
    4. Within a bout of sure steps, doubtful peaks that keep the beat count too, so that moving the phone to a pocket
       in mid-walk loses none. A jump on the spot is no step.
    """

    min_peak_mps2: float = parameter(0.2, "The weakest candidate; higher finds fewer.", unit="m/s²", low=0.02, high=5)
    filter_width_steps: float = parameter(
        0.65, "How far the filter looks; higher is steadier but blurs starts and stops.", unit="steps", low=0.2, high=2
    )
    min_confidence: float = parameter(0.5, "The rating that makes a step; higher rejects more.", low=0, high=1)

    def detect(self, motion: Motion) -> Steps:
        found = self.candidates(motion)
        trace = Trace("acceleration", "bounce", "m/s²", motion.signals.time_s, found.bounce_mps2)
        if len(found.index) == 0:
            return Steps(found.time_s, traces=(trace,))
        is_step = self.accept(found, _walking_forest().probabilities(walking_features(motion, found))[:, 1])
        return Steps(found.time_s[is_step], found.time_s[~is_step], traces=(trace,))

    def candidates(self, motion: Motion) -> Candidates:
        return find_candidates(motion, self.min_peak_mps2, self.filter_width_steps)

    def accept(self, found: Candidates, rating: Floats) -> Bools:
        is_step = np.zeros(len(rating), dtype=bool)
        breaks = np.flatnonzero(np.abs(np.log(found.beats_apart)) > 0.55) + 1
        for chain in np.split(np.arange(len(rating)), breaks):
            rated_well = rating[chain] >= self.min_confidence
            if np.sum(rating[chain] > SURE) >= 2:
                is_step[chain] = _fill_bout(rated_well, found.height_mps2[chain])
            elif np.mean(rating[chain]) >= self.min_confidence:
                is_step[chain] = rated_well
            is_step[chain] = _trim_bout(is_step[chain], found.is_airborne[chain], found.is_echo[chain])
        return is_step


def _trim_bout(is_step: Bools, is_airborne: Bools, is_echo: Bools) -> Bools:
    """Drops a jump at either end, and then the filter's ringing. In mid-bout both are more likely true steps."""
    kept = is_step.copy()
    for start, end in runs_of(is_airborne):
        if end - start <= LONGEST_JUMP_PEAKS and min(is_step[:start].sum(), is_step[end:].sum()) <= 1:
            kept[start:end] = False
    padded = np.pad(kept, 1)
    return kept & ((padded[:-2] & padded[2:]) | ~is_echo)


def _fill_bout(is_step: Bools, height_mps2: Floats) -> Bools:
    filled = is_step.copy()
    for start, end in runs_of(~is_step):
        if start > 0 and end < len(is_step) and end - start <= LONGEST_BRIDGE_STEPS:
            filled[start:end] = True
    if not is_step.any():
        return filled
    # People set off while still putting the phone away: such steps look wrong, but are as strong as the rest.
    is_strong = height_mps2 > 0.4 * np.median(height_mps2[is_step])
    for _ in range(LONGEST_LEAD_STEPS):
        padded = np.pad(filled, 1)
        filled |= (padded[:-2] | padded[2:]) & is_strong
    return filled


@cache
def _walking_forest() -> Forest:
    return Forest.from_plain(trained_model("studio_steps"))
