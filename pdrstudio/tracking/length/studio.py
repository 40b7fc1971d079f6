"""The default step length."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.common.bundled import trained_model
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.heading.cues import direction_cues
from pdrstudio.tracking.network import trained_network
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Lengths
from pdrstudio.tracking.strides import Strides, strides_of

USUAL_LENGTH_M = 0.68
USUAL_HEIGHT_M = 1.75
UNKNOWN_HEIGHT_M = 1.68  # between women's and men's
HEIGHT_EXPONENT = 0.8
# A straight walk reads as this much turning. Below it, a log with a gyroscope must look like one without.
WOBBLE_RAD = 0.1
WRIST_TO_PHONE_M = 0.15
NEW_BOUT_S = 8.0  # what the phone did before so long a stop says nothing of the steps after it
# How far off a whole walk's scale tends to be. The first is measured on data sets left out of the fit.
GENERIC_SD, OTHER_MODE_SD, PROFILE_SD, RUNNING_SD = 0.12, 0.1, 0.08, 0.2
# A profile's coefficients multiply these; `personal_terms` gives them in the same order. Profiles store these
# names, in which "bounce" is the amplitude of the vertical acceleration.
TERMS = ("scale", "cadence", "bounce", "relative_cadence", "relative_bounce", "weakness", "turn")
# The other features tell one phone or data set from another, and so carry over badly to a new one.
GENERAL_FEATURES = [0, *range(2, 8), 11, 12, 13]


@algorithm("length", "studio")
class StudioLength:
    """A small network on the cadence, the vertical and forward acceleration and turning, scaled by height or a profile.

    Runners quicken their steps without lengthening them, so theirs come from how far the body rises in each.
    A profile corrects the logarithm of the length with a few linear terms for each carrying mode. A mode that it
    does not cover gets its overall scale. A profile of format 2 or earlier corrects the network of its own time.
    """

    scale: float = parameter(1.0, "Multiplies every length.", low=0.3, high=3)
    stair_tread_m: float = parameter(0.3, "The length of a step on stairs.", unit="m", low=0.1, high=1)

    def measure(self, gait: Gait) -> Lengths:
        if len(gait.steps.time_s) == 0:
            return Lengths(np.empty(0))
        strides, mode = strides_of(gait.motion, gait.steps), gait.context.mode
        features, running = length_features(strides), strides.running_share
        personal = gait.profile.models.get("studio", {})
        if personal.get("generic_model") == 2:
            is_mode = np.where(mode == "", "texting", mode)[:, None] == np.array(MODES)
            log_ratio = trained_network("studio_length_2", "network")(np.hstack([features[:, :-2], is_mode]))[:, 0]
        else:
            log_ratio = trained_network("studio_length", "network")(features[:, GENERAL_FEATURES])[:, 0]
        if running.any():
            run_ratio = trained_model("studio_length")["running_gain"] * rise_term(strides)
            log_ratio += running * (np.log(run_ratio) - log_ratio)
        relative_sd = np.full(len(mode), GENERIC_SD)
        for name in np.unique(mode) if personal else ():
            coefficients = [personal.get(f"{name}.{term}", personal.get(term, 0.0)) for term in TERMS]
            log_ratio[mode == name] += personal_terms(features[mode == name]) @ coefficients
            relative_sd[mode == name] = PROFILE_SD if f"{name}.scale" in personal else OTHER_MODE_SD
        relative_sd += running * (RUNNING_SD - relative_sd)
        # A profile's scale was measured at the height that it records, and must not be scaled a second time.
        height_m = None if personal and not personal.get("uses_height") else gait.profile.height_m
        length_m = self.scale * usual_length_m(height_m) * np.exp(np.clip(log_ratio, -2.5, 0.8))
        on_stairs = np.char.startswith(gait.context.activity, "stairs")
        return Lengths(np.where(on_stairs, self.stair_tread_m, length_m), relative_sd=float(relative_sd.mean()))


def usual_length_m(height_m: float | None) -> float:
    return USUAL_LENGTH_M * ((height_m or UNKNOWN_HEIGHT_M) / USUAL_HEIGHT_M) ** HEIGHT_EXPONENT


def rise_term(strides: Strides) -> Floats:
    """The fourth root of how far the phone rose, in metres, to which a runner's step is in proportion."""
    rise_m = 2 * np.abs(strides.magnitude_mps2[:, 2]) * (strides.period_s / (2 * np.pi)) ** 2
    return np.maximum(rise_m, 1e-3) ** 0.25


def personal_terms(features: Floats) -> Floats:
    return np.column_stack([np.ones(len(features)), features[:, : len(TERMS) - 1]])


def length_features(strides: Strides) -> Floats:
    """Sizes are logarithms. All but the turn and the wrist's rocking come from the accelerometer."""
    size_mps2, across_mps2 = np.abs(strides.magnitude_mps2), strides.across_mps2[:, 1:3]
    cadence = -np.log(1.8 * strides.period_s)
    amplitude = np.log(size_mps2[:, 2] + 0.3) - 1
    shake_mps2 = np.column_stack(
        [np.linalg.norm(across_mps2, axis=2) + 0.2, np.linalg.norm(size_mps2[:, 3:], axis=1) + 0.3]
    )
    # A body that vaults over its leg is slowest at the top, so its forward acceleration is a quarter cycle from the
    # vertical. Rattling is not.
    vertical_mps2 = strides.along_mps2[:, 2:3]
    forward_mps2 = (across_mps2[:, 1] * vertical_mps2.conj()).imag / (np.abs(vertical_mps2) + 0.05)
    each_step = np.column_stack([cadence, np.exp(2 * amplitude), np.log(shake_mps2) - amplitude[:, None], forward_mps2])
    bouts = np.split(each_step, np.flatnonzero(strides.apart_s[1:-1] > NEW_BOUT_S) + 1)
    nearby = np.vstack([gaussian_filter1d(bout, 15, axis=0) for bout in bouts])
    relative_amplitude = amplitude - np.log(nearby[:, 1]) / 2
    vertical = np.log(np.abs(strides.vertical_mps2[:, 2]) + 0.3)
    of_body = np.log(np.abs(strides.vertical_mps2[:, 2] - _rocking_mps2(strides)) + 0.3)
    turned_rad = strides.turned_rad * strides.motion.attitude.has_yaw
    return np.column_stack(
        [
            cadence,
            amplitude,
            cadence - nearby[:, 0],
            relative_amplitude,
            np.minimum(relative_amplitude + 0.3, 0),
            np.clip(np.abs(turned_rad + np.append(turned_rad[1:], 0)) / 2 - WOBBLE_RAD, 0, 0.7),
            strides.is_pause[:-1],
            strides.is_pause[1:],
            nearby[:, 2:5],
            np.log(np.linalg.norm(nearby[:, 5:], axis=1) + 0.15),
            amplitude + of_body - vertical,
            of_body,
        ]
    )


def _rocking_mps2(strides: Strides) -> Complexes:
    """The part of each step's vertical acceleration that comes from a hand-held phone rocking about the wrist."""
    if strides.motion.signals.gyroscope_radps is None or not strides.motion.signals.has_gravity:
        return np.zeros(len(strides.period_s), complex)
    cues, (x_radps, y_radps, _) = direction_cues(strides), strides.rotation_radps[:, 2].T
    pitch_radps = x_radps * cues.grip.pointing.imag - y_radps * cues.grip.pointing.real
    phase = np.exp(1j * np.angle(strides.vertical_mps2[:, 2]))
    steady_radps = strides.smooth(pitch_radps * phase.conj(), 5) * phase
    return cues.texting * WRIST_TO_PHONE_M * 2j * np.pi / strides.period_s * steady_radps
