"""The default recognition of carrying mode and activity."""

import numpy as np
from scipy.special import softmax

from pdrstudio.common.arrays import Floats, Ints, Words
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.context.stride_features import activity_features, mode_features
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.network import Network, trained_network
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Context, Motion, Steps
from pdrstudio.tracking.strides import Strides, strides_of

GAITS = ("walking", "stairs_up", "stairs_down")
METRES_PER_HPA = 8.4  # near sea level
STAIR_RISE_M = 0.17


@algorithm("context", "studio")
class StudioContext:
    """Two small networks rate each stride, and the likeliest sequence over the whole walk is kept.

    The mode can change at little cost where the phone tilts or the walker pauses, and hardly anywhere else. Stairs
    come from the barometer where there is one. Without it they need a gyroscope and a phone in a trouser pocket, since
    that is the only stair data that the network has seen.
    """

    mode_change_cost: float = parameter(
        80.0, "The evidence needed to change mode while the phone is steady; higher changes less.", low=0, high=1000
    )
    activity_change_cost: float = parameter(
        10.0, "The evidence needed to start or leave stairs; higher ignores short flights.", low=0, high=1000
    )
    turning_deg: float = parameter(
        20.0, "The turn per step that counts as turning; higher marks fewer.", unit="°", low=1, high=180
    )

    def classify(self, motion: Motion, steps: Steps) -> Context:
        if len(steps.time_s) == 0:
            return Context(np.full(0, ""), np.full(0, ""))
        strides = strides_of(motion, steps)
        if motion.signals.has_gravity:
            mode = self.modes(strides, trained_network("studio_context", "mode"))
        else:
            mode = np.full(len(steps.time_s), "")
        height_m = _barometric_height_m(motion, steps)
        if height_m is not None:
            gait = self._gaits_from_height(height_m)
        elif motion.signals.gyroscope_radps is not None and np.any(mode == "pocket"):
            gait = np.where(mode == "pocket", self.gaits(strides, trained_network("studio_context", "gait")), "walking")
        else:
            gait = np.full(len(mode), "walking")
        is_turning = np.abs(moving_mean(strides.turned_rad, 2)) > np.radians(self.turning_deg)
        activity = np.where((gait == "walking") & is_turning & motion.attitude.has_yaw, "turning", gait)
        return Context(mode, activity, height_m)

    def modes(self, strides: Strides, network: Network) -> Words:
        could_be_moved = (strides.posture_change_rad > 0.3) | (np.diff(strides.steps.time_s, prepend=-np.inf) > 2)
        cost = np.where(could_be_moved, 0.1, 1.0) * self.mode_change_cost
        return np.array(MODES)[_likeliest_sequence(network(mode_features(strides)), cost)]

    def gaits(self, strides: Strides, network: Network) -> Words:
        return np.array(GAITS)[_likeliest_sequence(network(activity_features(strides)), self.activity_change_cost)]

    def _gaits_from_height(self, height_m: Floats) -> Words:
        rise_m = np.diff(height_m, prepend=height_m[0])
        scores = -0.5 * ((rise_m[:, None] - np.array([0, 1, -1]) * STAIR_RISE_M) / 0.06) ** 2
        return np.array(GAITS)[_likeliest_sequence(scores, self.activity_change_cost)]


def _barometric_height_m(motion: Motion, steps: Steps) -> Floats | None:
    signals = motion.signals
    if signals.pressure_hpa is None or np.ptp(signals.pressure_hpa) == 0:
        return None
    pressure_hpa = moving_mean(signals.pressure_hpa, signals.samples(2.0))[signals.index_at(steps.time_s)]
    return (pressure_hpa[0] - pressure_hpa) * METRES_PER_HPA


def _likeliest_sequence(scores: Floats, change_cost: Floats | float) -> Ints:
    """Viterbi's path, where `change_cost` is paid on entering a step in another class than the step before."""
    cost = np.broadcast_to(change_cost, len(scores))
    totals = np.log(softmax(scores, axis=1) + 0.01)  # the floor keeps one odd stride from deciding alone
    for step in range(1, len(totals)):
        totals[step] += np.maximum(totals[step - 1], totals[step - 1].max() - cost[step])
    path = totals.argmax(axis=1)
    for step in range(len(totals) - 2, -1, -1):
        if totals[step, path[step + 1]] >= totals[step].max() - cost[step + 1]:
            path[step] = path[step + 1]
    return path
