"""Detects each initial contact (heel strike) from the motion of the legs.

There are five estimates of its time, and each view shows some of them well: the swing slows; the heel is furthest ahead
of the hips (Zeni et al., Gait & Posture 2008); the toe is highest; the head is about to be lowest; and it is 38% of the
way from this mid-swing to the next. The contact is their robust mean, and their spread lowers its confidence.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdrstudio.common.arrays import Floats
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.body.legs import RATE_HZ, Legs, leg_motions
from pdrstudio.video.body.swings import Swing, swings_of

_SWING_TO_STRIKE = 0.38  # a swing takes the last 76% of a step
_AFTER_REACH_S, _AFTER_TOES_UP_S, _BEFORE_LOWEST_S = 0.02, 0.02, 0.07
_SEARCHED_S = 0.2  # either side of the first guess
_MIN_HEAD_DIP_M = 0.003
_CLEAR, _BY_RHYTHM, _NEGLIGIBLE = 0.5, 0.15, 0.05  # confidences
_EDGE_MARGIN_S = 0.25
_MAX_UNCLEAR_STEPS = 4
_FEET: tuple[Literal["left", "right"], ...] = ("left", "right")

Estimate = tuple[float, float]
"""A time and its typical error, in seconds."""


@dataclass(frozen=True)
class Contact:
    time_s: float
    foot: Literal["left", "right"]
    confidence: float
    usual_step_s: float


def initial_contacts(body: Body) -> list[Contact]:
    """The contacts in time order."""
    seen = [contact for legs in leg_motions(body) for contact in _contacts(legs)]
    clear = [at for at, contact in enumerate(seen) if contact.confidence >= _CLEAR]
    contacts = seen[: clear[0]] if clear else seen
    for first, last in pairwise(clear):
        is_in_view = not body.is_unseen_between(seen[first].time_s, seen[last].time_s)
        between = seen[first + 1 : last]
        contacts += [seen[first], *(_fill_by_rhythm(seen[first], between, seen[last]) if is_in_view else between)]
    contacts += seen[clear[-1] :] if clear else []
    # The network's landmarks are unreliable while the walker enters or leaves the picture.
    return [
        each
        for each in contacts
        if each.confidence
        >= (
            _CLEAR
            if body.is_unseen_between(each.time_s - _EDGE_MARGIN_S, each.time_s + _EDGE_MARGIN_S)
            else _NEGLIGIBLE
        )
    ]


def _fill_by_rhythm(first: Contact, between: list[Contact], last: Contact) -> list[Contact]:
    """Interpolates unclear steps, as in an occlusion, if cadence and feet are consistent across them."""
    steps = 2 * (last.time_s - first.time_s) / (first.usual_step_s + last.usual_step_s)
    count = round(steps)
    if not 2 <= count <= _MAX_UNCLEAR_STEPS or abs(steps - count) > 0.25 or count % 2 != (first.foot != last.foot):
        return between
    filled_in = []
    for number, time_s in enumerate(np.linspace(first.time_s, last.time_s, count + 1).tolist()[1:-1], 1):
        foot = _FEET[(_FEET.index(first.foot) + number) % 2]
        fitting = [each for each in between if each.foot == foot and abs(each.time_s - time_s) < 0.1]
        due = Contact(time_s, foot, _BY_RHYTHM, first.usual_step_s)
        filled_in.append(max([*fitting, due], key=lambda each: each.confidence))
    return filled_in


def _contacts(legs: Legs) -> list[Contact]:
    contacts, follows_a_step = [], False
    for swing in swings_of(legs):
        if swing.slowed_s is not None:
            estimates = _estimates(legs, swing, swing.slowed_s, follows_a_step)
            time_s, disagreement = _robust_mean_s(estimates)
            confidence = _confidence(legs, swing, time_s, disagreement, follows_a_step)
            contacts.append(Contact(time_s, _FEET[swing.side], confidence, swing.usual_step_s))
        follows_a_step = swing.step_s is not None
    return sorted(contacts, key=lambda contact: contact.time_s)


def _estimates(legs: Legs, swing: Swing, slowed_s: float, follows_a_step: bool) -> list[Estimate]:
    paced_s = swing.middle_s + _SWING_TO_STRIKE * (swing.step_s or swing.usual_step_s)
    at = min(int(np.searchsorted(legs.time_s, (slowed_s + paced_s) / 2)), len(legs.time_s) - 1)
    near = slice(max(at - round(_SEARCHED_S * RATE_HZ), 0), at + round(_SEARCHED_S * RATE_HZ) + 1)
    across, down = legs.forward[at]
    shown = float(np.hypot(across, down))  # how much of a forward move the picture shows
    estimates = [
        (slowed_s, 0.035 if shown > 0.2 else 0.07),
        (paced_s, 0.035 if swing.step_s and follows_a_step else 0.06),
    ]

    def add_peak(values: Floats, later_s: float, error_s: float) -> None:
        if 0 < (top := int(np.argmax(values))) < len(values) - 1:
            estimates.append((legs.time_s[near][top] + later_s, error_s))

    if max(abs(across), 1.5 * down, -0.7 * down) > 0.3:  # with less, the foot's lift hides its reach
        ahead_m = _smooth(legs.feet_m[near, swing.side] @ legs.forward[at], 0.03)
        add_peak(ahead_m, _AFTER_REACH_S, 0.02 if abs(across) > 0.5 else 0.045)
    if abs(across) > 0.5 or down > 0:  # from behind, the leg hides the toe
        add_peak(_smooth(legs.toes_up_m[near, swing.side], 0.04), _AFTER_TOES_UP_S, 0.05)
    head_dip_m = legs.head_dip_m
    if swing.step_s and head_dip_m[near].max() > _MIN_HEAD_DIP_M:
        later = np.minimum(
            np.arange(*near.indices(len(head_dip_m))) + round(_BEFORE_LOWEST_S * RATE_HZ), len(head_dip_m) - 1
        )
        add_peak(head_dip_m[later], 0.0, 0.04)
    return estimates


def _robust_mean_s(estimates: list[Estimate]) -> tuple[float, float]:
    """The mean under a Cauchy loss, and the estimates' spread about it in units of their typical errors."""
    times_s, errors_s = np.array(estimates).T
    tried_s = np.linspace(times_s.min(), times_s.max(), 60)
    losses = np.log1p(((tried_s[:, None] - times_s) / errors_s) ** 2 / 4).mean(axis=1)
    return float(tried_s[losses.argmin()]), float(2 * np.sqrt(np.expm1(losses.min())))


def _confidence(legs: Legs, swing: Swing, time_s: float, disagreement: float, follows_a_step: bool) -> float:
    """Each penalty is 1 where it alone would bring the confidence down to a third."""
    first, last = np.searchsorted(legs.time_s, [swing.middle_s - 0.2, max(time_s, swing.middle_s) + 0.1])
    penalties = [
        disagreement / 2.2,
        0.45 / swing.speed_mps,
        (1 - legs.quality[first : last + 1].mean()) / 0.6,
        (1 - legs.agreement[max(first - round(RATE_HZ), 0) : last + round(RATE_HZ)].mean()) / 1.4,
        0.4 if swing.step_s is None else abs(np.log(swing.step_s / swing.usual_step_s)) / 0.5,
        0.0 if follows_a_step else 0.4,
    ]
    return float(np.exp(-np.sum(np.square(penalties))))


def _smooth(values: Floats, sigma_s: float) -> Floats:
    return gaussian_filter1d(values, sigma_s * RATE_HZ, mode="nearest")
