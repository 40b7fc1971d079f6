"""Which edge of a hand-held phone points the way, so that portrait, landscape and upside down track alike."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Complexes, Floats, Ints
from pdrstudio.tracking.strides import Strides

# The top, left, bottom and right edges, in the phone's x + iy.
EDGES = 1j * 1j ** np.arange(4)
# Log odds per unit of each cue, from a logistic fit to the hand-held walks.
RAISED_EDGE, FORWARD_ACCELERATION, AHEAD_OF_WRIST, SWAY_ACROSS, PITCH_ACROSS = 8.5, 8.1, 10.0, 3.3, 4.1
PORTRAIT_LOG_ODDS = 0.7
REGRIP_COST = 80.0
FEW_STEPS = 3
# A wrong edge that leads into open space meets no wall, so only close rivals are worth following.
SHARPNESS = 3.0


@dataclass(frozen=True, eq=False)
class Grip:
    """Per step.

    Attributes:
        pointing: Where the leading edge points, or the phone's back as it is held upright: x + iy of the level frame.
        side_tilt: How far the phone is rolled about that direction, from 0 to 1.
        chances: That the leading edge is this one, or one, two or three quarter turns anticlockwise: (step, 4).
    """

    pointing: Complexes
    side_tilt: Floats
    chances: Floats


def find_grip(strides: Strides, gait: Complexes) -> Grip:
    """The leading edge is raised, and lies along the forward acceleration. The phone is ahead of the wrist, so it rises
    as that edge pitches up. The body sways, and the wrist pitches, about the line across it.

    `gait` holds the columns of `gait_cues`.
    """
    from pdrstudio.tracking.heading._cues import FORWARD, LEVER, STEP_PITCH, SWAY

    x_axis, y_axis, z_axis = strides.phone_axes.T[:, :, None]
    up = (strides.posture[:, 0] + 1j * strides.posture[:, 1])[:, None] * EDGES.conj()
    edge, right = (x_axis * each.real + y_axis * each.imag for each in (EDGES, -1j * EDGES))
    pointing = edge * strides.posture[:, 2:] - z_axis * up.real + 1j * right
    pointing /= np.abs(pointing) + 1e-6

    # A runner is fastest at the top of each step, and a walker slowest.
    along = FORWARD_ACCELERATION * gait[:, FORWARD] * (1 - strides.running_share) + AHEAD_OF_WRIST * gait[:, LEVER]
    across = SWAY_ACROSS * gait[:, SWAY] + PITCH_ACROSS * gait[:, STEP_PITCH]
    scores = RAISED_EDGE * up.real + (along[:, None] * pointing.conj() - across[:, None] * pointing.conj() ** 2).real
    scores[:, 0] += PORTRAIT_LOG_ODDS
    chosen = strides.likeliest_sequence(scores, REGRIP_COST)
    steps = np.arange(len(chosen))
    chances = _chances(scores, chosen)[steps[:, None], (chosen[:, None] + np.arange(4)) % 4]
    return Grip(pointing[steps, chosen], np.abs(up.imag[steps, chosen]), chances)


def _chances(scores: Floats, chosen: Ints) -> Floats:
    """A walker's steps are too alike to count as independent evidence, so each unbroken grip counts once."""
    first = np.flatnonzero(np.diff(chosen, prepend=-1))
    counts = np.diff(first, append=len(chosen))
    log_odds = SHARPNESS * np.add.reduceat(scores, first) / (counts[:, None] + FEW_STEPS)
    odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True))
    return np.repeat(odds / odds.sum(axis=1, keepdims=True), counts, axis=0)
