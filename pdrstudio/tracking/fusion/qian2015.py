"""A particle filter with binary weights that learns three step length parameters."""

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fusion.particles.hard_walls import SMOOTH_HELP, HardWallParticles
from pdrstudio.tracking.length.qian2015 import length_terms
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import DeadReckoning, Positions


@algorithm("fusion", "qian2015")
class BinaryWeightFilter:
    """Qian et al. (Sensors, 2015), section 5.

    1. Spread the particles around the start, each with its own α, β and γ.
    2. Move each by its own length and the step's heading plus the heading bias, both with Gaussian noise (eq. 13).
    3. A particle whose move crosses a wall dies. The plan's grid lookup lists the walls to test.
    4. The next heading bias is κ times the mean heading noise of the survivors (eq. 12).
    5. When too few are left, copy survivors at random. One that died in a turn, where the heading changed by more
       than 25°, takes the survivor's α, β and γ. One that died on a straight keeps its own.
    6. Report the centroid.

    Departures:
    - The paper gives no particle count, noise levels, spreads, κ or threshold. They were chosen on the `ilc` walks of
      one mall.
    - A particle holds how far its α, β and γ are from the length stage's, so one set serves every mode and state. They
      do not apply to a step with no length or on stairs.
    - The heading change is taken over a stride, since the phone sways from step to step.
    - The paper accepts a centroid inside a wall. Here the largest part of a split cloud stands in for it.
    - The paper does not say what follows when every particle dies. This starts again from dead reckoning.
    - Moves longer than the lookup's radius (eq. 14) are still tested exactly.
    """

    particles: int = parameter(1000, "More are steadier and slower.", low=10, high=1_000_000)
    start_sd_m: float = parameter(0.5, "How far off the start may be.", unit="m", low=0, high=50)
    length_sd_m: float = parameter(0.1, "Noise on each step's length.", unit="m", low=0, high=1)
    heading_sd_deg: float = parameter(
        20.0, "Noise on each step's heading; higher also slows the cloud.", unit="°", low=0, high=90
    )
    alpha_sd: float = parameter(0.03, "How far a particle's α may be off.", unit="m/Hz", low=0, high=0.5)
    beta_sd: float = parameter(0.005, "How far its β may be off.", unit="m per (m/s²)²", low=0, high=0.1)
    gamma_sd_m: float = parameter(0.05, "How far its γ may be off.", unit="m", low=0, high=0.5)
    bias_gain: float = parameter(1.0, "κ; higher steers away from walls harder, 0 not at all.", low=0, high=10)
    turn_deg: float = parameter(
        25.0, "The least turn; higher replaces parameters less often.", unit="°", low=0, high=180
    )
    resample_below: float = parameter(0.8, "The share of survivors under which the dead are replaced.", low=0, high=1)
    smooth: bool = parameter(False, SMOOTH_HELP)

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        gait, cloud = reckoning.gait, HardWallParticles(reckoning, self.particles, self.start_sd_m, smooth=self.smooth)
        models = cloud.random.normal(0.0, [self.alpha_sd, self.beta_sd, self.gamma_sd_m], (self.particles, 3))
        step_m, heading_rad = reckoning.length_m, reckoning.heading_rad
        moves = step_m > 0
        on_stairs = np.isin(gait.context.activity[reckoning.tracked], ("stairs_up", "stairs_down"))
        terms = length_terms(gait.motion, gait.steps)[reckoning.tracked] * ~on_stairs[:, None]
        stride_before_rad = heading_rad[np.maximum(np.arange(len(step_m)) - 2, 0)]
        turning = np.abs(wrap_rad(heading_rad - stride_before_rad)) > np.radians(self.turn_deg)
        died_turning = np.zeros(self.particles, dtype=bool)
        bias_rad = 0.0
        for step in cloud.steps():
            heading_rad[step] += bias_rad
            noise = cloud.random.standard_normal((2, self.particles), dtype=np.float32)
            length_m = moves[step] * (step_m[step] + models @ terms[step])
            swerve_rad = np.radians(self.heading_sd_deg) * noise[1]
            died = cloud.move(length_m + moves[step] * self.length_sd_m * noise[0], heading_rad[step] + swerve_rad)
            died_turning[died] = turning[step]
            alive = cloud.alive
            step_m[step] = max(0.0, length_m[alive].mean())
            bias_rad = self.bias_gain * swerve_rad[alive].mean() if died.any() else 0.0
            cloud.record()
            if alive.mean() < self.resample_below:
                replaced = died_turning & ~alive
                models[replaced] = models[cloud.replace_dead()[replaced]]
        return cloud.positions(length_m=step_m, heading_rad=wrap_rad(heading_rad))
