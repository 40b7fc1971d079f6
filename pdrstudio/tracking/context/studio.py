"""The default recognition of carrying mode and activity."""

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Words
from pdrstudio.common.vocabulary import MODES
from pdrstudio.tracking.context.stride_features import activity_features, mode_features
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import moving_mean
from pdrstudio.tracking.height.barometer import Altitude, altitude_of
from pdrstudio.tracking.height.climbs import barometric_climbs
from pdrstudio.tracking.height.estimate import RISER_M
from pdrstudio.tracking.network import trained_network
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Context, Motion, Steps
from pdrstudio.tracking.strides import Strides, strides_of

GAITS = ("walking", "stairs_up", "stairs_down")
LEAST_CHANCE = 0.01  # so that one odd stride does not decide alone
RISE_SD_M = 0.04  # of one step's rise, by the barometer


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
        mode, confidence = self.modes(strides) if motion.signals.has_gravity else (np.full(len(steps.time_s), ""), None)
        gait = self._gaits(strides, mode)
        is_turning = np.abs(moving_mean(strides.turned_rad, 2)) > np.radians(self.turning_deg)
        activity = np.where((gait == "walking") & is_turning & motion.attitude.has_yaw, "turning", gait)
        return Context(mode, activity, mode_confidence=confidence)

    def modes(self, strides: Strides) -> tuple[Words, Floats]:
        """Each step's mode, and the mean chance that the network gives that mode while it lasts."""
        chances = _chances(trained_network("studio_context", "mode")(mode_features(strides)))
        path = strides.likeliest_sequence(np.log(chances + LEAST_CHANCE), self.mode_change_cost)
        interval = np.concatenate([[0], np.cumsum(path[1:] != path[:-1])])
        confidence = np.bincount(interval, chances[np.arange(len(path)), path]) / np.bincount(interval)
        return np.array(MODES)[path], confidence[interval]

    def _gaits(self, strides: Strides, mode: Words) -> Words:
        from pdrstudio.tracking._choices import best_path

        motion, altitude = strides.motion, altitude_of(strides.motion)
        if altitude is not None:
            scores, is_possible = _stair_scores(altitude, strides)
        elif motion.signals.gyroscope_radps is not None and np.any(is_possible := mode == "pocket"):
            scores = trained_network("studio_context", "gait")(activity_features(strides))
        else:
            return np.full(len(mode), "walking")
        costs = np.full(len(mode), float(self.activity_change_cost))
        path = best_path(np.log(_chances(scores) + LEAST_CHANCE), 1 - np.eye(len(GAITS)), costs)
        return np.array(GAITS)[path * is_possible]


def _stair_scores(altitude: Altitude, strides: Strides) -> tuple[Floats, Bools]:
    """How well each step's rise fits each gait, and whether it is on a staircase at all, landings included."""
    time_s = strides.steps.time_s
    altitude, climbs, _ = barometric_climbs(altitude, time_s)
    rise_m = np.interp(time_s - strides.period_s / 2, altitude.time_s, altitude.speed_mps) * strides.period_s
    on_staircase = np.zeros(len(time_s), dtype=bool)
    for climb in climbs:
        on_staircase |= (climb.kind == "stairs") & (time_s >= climb.start_s) & (time_s <= climb.end_s)
    return -0.5 * ((rise_m[:, None] - np.array([0, 1, -1]) * RISER_M) / RISE_SD_M) ** 2, on_staircase


def _chances(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)
