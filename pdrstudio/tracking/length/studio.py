"""The default step length."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdrstudio.common.arrays import Floats, Words
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.network import trained_network
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Lengths
from pdrstudio.tracking.strides import Strides, strides_of

USUAL_LENGTH_M = 0.68
USUAL_HEIGHT_M = 1.75
HEIGHT_EXPONENT = 0.8
# A profile's coefficients multiply these; `personal_terms` gives them in the same order.
TERMS = ("scale", "cadence", "bounce", "relative_cadence", "relative_bounce", "weakness", "turn")


@algorithm("length", "studio")
class StudioLength:
    """A small network on cadence, bounce, surge, turning and carrying mode, scaled by height or by a profile.

    A profile corrects the logarithm of the length with a few linear terms for each carrying mode. A mode that it
    does not cover gets its overall scale.
    """

    scale: float = parameter(1.0, "Multiplies every length.", low=0.3, high=3)
    stair_tread_m: float = parameter(0.3, "The length of a step on stairs.", unit="m", low=0.1, high=1)

    def measure(self, gait: Gait) -> Lengths:
        if len(gait.steps.time_s) == 0:
            return Lengths(np.empty(0))
        features = length_features(strides_of(gait.motion, gait.steps), gait.context.mode)
        log_ratio = trained_network("studio_length", "network")(features)[:, 0]
        personal = gait.profile.models.get("studio", {})
        for mode in np.unique(gait.context.mode):
            is_mode = gait.context.mode == mode
            coefficients = [personal.get(f"{mode}.{term}", personal.get(term, 0.0)) for term in TERMS]
            log_ratio[is_mode] += personal_terms(features[is_mode]) @ coefficients
        # A profile's scale was measured at the height that it records, and must not be scaled a second time.
        height_m = None if personal and not personal.get("uses_height") else gait.profile.height_m
        length_m = self.scale * usual_length_m(height_m) * np.exp(np.clip(log_ratio, -2.5, 0.8))
        on_stairs = np.char.startswith(gait.context.activity, "stairs")
        return Lengths(np.where(on_stairs, self.stair_tread_m, length_m), relative_sd=0.08 if personal else 0.09)


def usual_length_m(height_m: float | None) -> float:
    return USUAL_LENGTH_M * ((height_m or USUAL_HEIGHT_M) / USUAL_HEIGHT_M) ** HEIGHT_EXPONENT


def personal_terms(features: Floats) -> Floats:
    return np.column_stack([np.ones(len(features)), features[:, : len(TERMS) - 1]])


def length_features(strides: Strides, mode: Words) -> Floats:
    """Sizes are logarithms. All but the turn come from the accelerometer, so any log gives the same ones."""
    size_mps2, body = np.abs(strides.magnitude_mps2), strides.acceleration_mps2
    along = np.einsum("shj,sj->sh", body[:, 1:3], strides.posture)
    across_mps2 = np.sqrt(np.maximum((np.abs(body[:, 1:3]) ** 2).sum(axis=2) - np.abs(along) ** 2, 0))
    cadence = -np.log(1.8 * strides.period_s)
    bounce = np.log(size_mps2[:, 2] + 0.3) - 1

    def nearby(values: Floats) -> Floats:
        return gaussian_filter1d(values, 15, axis=0)

    relative_bounce = bounce - np.log(nearby(np.exp(2 * bounce))) / 2
    turned_rad = strides.turned_rad * strides.motion.attitude.has_yaw
    pauses = np.diff(strides.steps.time_s, prepend=-np.inf, append=np.inf) > 1.25
    shape = np.log(np.column_stack([across_mps2 + 0.2, np.linalg.norm(size_mps2[:, 3:], axis=1) + 0.3]))
    return np.column_stack(
        [
            cadence,
            bounce,
            cadence - nearby(cadence),
            relative_bounce,
            np.minimum(relative_bounce + 0.3, 0),
            np.minimum(np.abs(turned_rad + np.append(turned_rad[1:], 0)) / 2, 0.8),
            pauses[:-1] | pauses[1:],
            nearby(shape - bounce[:, None]),
            np.where(mode == "", "texting", mode)[:, None] == np.array(MODES),
        ]
    )
