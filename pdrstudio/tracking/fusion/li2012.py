"""A particle filter that learns the walker's step length."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Bools, Floats
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fusion.particles.hard_walls import SMOOTH_HELP, HardWallParticles
from pdrstudio.tracking.length.li2012 import PROFILE_KEY, USUAL_FREQUENCY_HZ, LinearLengths, frequency_hz
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import DeadReckoning, Positions

STEADY_RAD = np.radians(5.0)  # a filtered heading that changes less than this in a step has settled
SUMMARY_FREQUENCIES_HZ = np.linspace(1.4, 2.4, 6)


@algorithm("fusion", "li2012")
class PersonalisingFilter:
    """Li et al. (UbiComp 2012), "Position Update and Personalization" and "Heading Direction Adjustment".

    1. Spread 3,000 particles around the start, each with its own slope and intercept, uniform around the length model.
    2. Move each by its own length and the step's heading, both with Gaussian noise, plus the heading correction.
    3. A particle that crosses a wall dies. One in the middle of a corridor gains weight. Report the centroid.
    4. The heading correction is K times the mean heading noise of the survivors.
    5. Put each dead particle on a survivor. In a turn it takes the survivor's length model, and otherwise keeps its
       own. A turn is a filtered heading (median of 9, mean of 3) that leaves the mean since the last turn.
    6. At the end, regress length on frequency over the heaviest particles. That is the personal model.

    Departures:
    - The paper gives no noise levels, model spread, K, turn threshold or corridor weight. They were chosen on the
      `ilc` walks of one mall.
    - Eq. 6 prints a sum. It is read as the mean heading since the last turn.
    - The slope is varied about 1.8 Hz rather than about 0 Hz, so that the two spreads can be set apart.
    - The paper's map labels corridor tiles. Here the middle is wherever no wall is within `side_room_m` to either side.
    - A particle reborn in a turn takes the model at once, rather than when the turn ends.
    - The paper asks the user for a new position when every particle dies. This starts again from dead reckoning.
    - The saved model is the mean over all the walks behind it, each of which is learned afresh around the generic
      one. Short steps hit fewer walls, so in open space a model learned around the last would shrink ever further.
    - After another length algorithm the particles vary its lengths in the same way, but no model is saved. Nor is one
      saved from a walk with no plan or no turn, which teaches nothing.
    """

    particles: int = parameter(3000, "More are steadier and slower.", low=10, high=1_000_000)
    start_sd_m: float = parameter(0.5, "How far off the start may be.", unit="m", low=0, high=50)
    length_sd_m: float = parameter(0.1, "Noise on each step's length.", unit="m", low=0, high=1)
    heading_sd_deg: float = parameter(15.0, "Noise on each step's heading.", unit="°", low=0, high=90)
    personalise: bool = parameter(True, "Give each particle a length model of its own.")
    slope_spread: float = parameter(0.1, "How far a particle's slope may be off.", unit="m/Hz", low=0, high=0.5)
    length_spread_m: float = parameter(0.15, "How far its length at 1.8 Hz may be off.", unit="m", low=0, high=0.5)
    correction_gain: float = parameter(2.0, "K; higher steers away from walls harder, 0 not at all.", low=0, high=10)
    side_room_m: float = parameter(0.6, "The room to each side that counts as mid-corridor.", unit="m", low=0.1, high=5)
    middle_weight: float = parameter(1.2, "The weight of a mid-corridor particle; 1 is no gain.", low=1, high=10)
    turn_deg: float = parameter(30.0, "The least turn; higher replaces models less often.", unit="°", low=5, high=180)
    median_steps: int = parameter(9, "The median filter on headings; higher ignores longer swerves.", low=1, high=31)
    mean_steps: int = parameter(3, "The mean filter on headings; higher stretches turns.", low=1, high=31)
    summary_particles: int = parameter(500, "How many particles the personal model is taken from.", low=1, high=10**6)
    smooth: bool = parameter(False, SMOOTH_HELP)

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        positions, models = self._filter(reckoning)
        lengths = reckoning.lengths
        can_learn = self.personalise and reckoning.plan is not None and self.find_turns(reckoning.heading_rad).any()
        if not (can_learn and isinstance(lengths, LinearLengths)):
            return positions
        if any(lengths.from_generic):
            slope, at_usual_m = lengths.from_generic
            generic_m = (
                lengths.length_m - slope * (frequency_hz(reckoning.gait.steps) - USUAL_FREQUENCY_HZ) - at_usual_m
            )
            afresh = replace(reckoning, lengths=replace(lengths, length_m=generic_m), keep_clouds=False)
            models = replace(self, smooth=False)._filter(afresh)[1] - lengths.from_generic
        return replace(positions, learned={PROFILE_KEY: _personal_model(lengths, models)})

    def _filter(self, reckoning: DeadReckoning) -> tuple[Positions, Floats]:
        """Steps 1 to 5. Also gives how far the heaviest particles' models lie from the lengths that were given."""
        cloud = HardWallParticles(reckoning, self.particles, self.start_sd_m, smooth=self.smooth)
        spread = np.array([self.slope_spread, self.length_spread_m]) * self.personalise
        models = cloud.random.uniform(-spread, spread, (self.particles, 2))
        step_m, heading_rad = reckoning.length_m, reckoning.heading_rad
        above_usual_hz = frequency_hz(reckoning.gait.steps)[reckoning.tracked] - USUAL_FREQUENCY_HZ
        turning = self.find_turns(heading_rad)
        correction_rad = 0.0
        for step in cloud.steps():
            heading_rad[step] += correction_rad
            noise = cloud.random.standard_normal((2, self.particles))
            length_m = step_m[step] + models @ (above_usual_hz[step], 1.0)
            swerve_rad = np.radians(self.heading_sd_deg) * noise[1]
            cloud.move(length_m + self.length_sd_m * noise[0], heading_rad[step] + swerve_rad)
            survivors = cloud.weight.sum()  # each still weighs 1
            step_m[step] = max(0.0, cloud.weight @ length_m / survivors)
            has_deaths = survivors < self.particles
            correction_rad = self.correction_gain * (cloud.weight @ swerve_rad) / survivors if has_deaths else 0.0
            if self.middle_weight > 1 and reckoning.plan is not None:
                cloud.weight *= np.where(cloud.has_room(heading_rad[step], self.side_room_m), self.middle_weight, 1.0)
            cloud.record()
            last_weight = cloud.weight.copy()
            parents = cloud.replace_dead()
            if turning[step]:
                models = models.take(parents, axis=0)

        heaviest = np.argsort(-last_weight, kind="stable")[: self.summary_particles]
        return cloud.positions(length_m=step_m, heading_rad=wrap_rad(heading_rad)), models[heaviest]

    def find_turns(self, heading_rad: Floats) -> Bools:
        """Which steps belong to a turn, from the salient change before it until the heading settles."""
        filtered_rad = ndimage.median_filter(np.unwrap(heading_rad), self.median_steps, mode="nearest")
        filtered_rad = ndimage.uniform_filter1d(filtered_rad, self.mean_steps, mode="nearest")
        is_steady = np.abs(np.diff(filtered_rad, prepend=filtered_rad[:1])) < STEADY_RAD
        totals_rad = np.concatenate([[0.0], np.cumsum(filtered_rad)])
        reach = (self.median_steps + self.mean_steps) // 2
        turning = np.zeros(len(heading_rad), dtype=bool)
        straight_from, step = 0, 1
        while step < len(heading_rad):
            mean_rad = (totals_rad[step] - totals_rad[straight_from]) / (step - straight_from)
            if abs(filtered_rad[step] - mean_rad) >= np.radians(self.turn_deg):
                begin = step
                while begin > max(straight_from, step - reach) and not is_steady[begin - 1]:
                    begin -= 1
                while step + 1 < len(heading_rad) and not is_steady[step]:
                    step += 1
                turning[begin : step + 1] = True
                straight_from = step
            step += 1
        return turning


def _personal_model(used: LinearLengths, models: Floats) -> dict[str, float]:
    """The line through the lengths that the particles' models give over the walking band."""
    walks = used.walks + 1
    models = models / walks
    at_hz = np.broadcast_to(SUMMARY_FREQUENCIES_HZ, (len(models), len(SUMMARY_FREQUENCIES_HZ)))
    length_m = used.slope_m_per_hz * at_hz + used.intercept_m
    length_m += models[:, :1] * (at_hz - USUAL_FREQUENCY_HZ) + models[:, 1:]
    slope, intercept_m = np.polyfit(at_hz.ravel(), length_m.ravel(), 1)
    return {"slope_m_per_hz": float(slope), "intercept_m": float(intercept_m), "walks": walks}
