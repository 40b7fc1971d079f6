"""Whether an acceleration has Android's sign or Apple's, which is opposite.

A walk with the other sign is the mirror image of a walk, and just as possible. So no single test settles it, and
the hints are added up: how people hold phones, and that the field points down north of the magnetic equator.
"""

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.physics.agreement import Motion
from pdrstudio.recording.physics.attitudes import CALIBRATED_FIELD_UT
from pdrstudio.recording.physics.excerpt import lengths
from pdrstudio.recording.raw import SignHint

SETTLED_LOG_ODDS = 3.0
FACE_UP_LOG_ODDS = 4.5
_UPRIGHT_LOG_ODDS = 2.0
_DIP_LOG_ODDS = 2.0
_DIP_AT_KNOWN_PLACE_LOG_ODDS = 6.0
_BEYOND_MAGNETIC_EQUATOR_DEG = 22.0
_STEADY_RADPS = 0.6  # a thigh or a swinging arm rocks a phone faster than this


def face_hint(motion: Motion) -> SignHint:
    """The screen usually faces up while it is read, and when it is tapped to start and stop the log."""
    _, y, z = _up_by_second(motion)
    faces = 1.0 * ((z > 0.6) & (y > -0.35)) - ((z < -0.6) & (y < 0.35))
    at_ends = (faces[0, 0] + faces[-1, -1]) / 4 if faces.size > 10 else 0.0
    share = float(np.clip(2 * faces.mean() + at_ends, -1, 1))
    return SignHint(FACE_UP_LOG_ODDS * share, f"the screen would {'' if abs(share) == 1 else 'at times '}face down")


def other_hints(motion: Motion, rates_radps: Floats | None, location_deg: tuple[float, float] | None) -> list[SignHint]:
    hints, ups = [], _up_by_second(motion)
    up = ups.mean(axis=(1, 2))
    if rates_radps is not None and abs(up[1]) > 0.5 and abs(up[2]) < 0.6:
        rocking = lengths(rates_radps) ** 2 - np.tensordot(up, rates_radps, 1) ** 2
        if np.median(rocking) < _STEADY_RADPS**2:
            hints.append(
                SignHint(_UPRIGHT_LOG_ODDS * np.sign(up[1]), "a phone that is held steady would be upside down")
            )
    if motion.field_ut is not None:
        field_ut = _by_second(motion, motion.field_ut)
        size_ut = lengths(field_ut).mean()
        downward = -(field_ut * ups).sum(axis=0).mean() / (size_ut + 1e-9)
        if CALIBRATED_FIELD_UT[0] < size_ut < CALIBRATED_FIELD_UT[1] and abs(downward) > 0.25:
            if location_deg is None:
                hints.append(
                    SignHint(_DIP_LOG_ODDS * np.sign(downward), "the field would point up, as only in the south")
                )
            elif abs(location_deg[0]) > _BEYOND_MAGNETIC_EQUATOR_DEG:
                log_odds = _DIP_AT_KNOWN_PLACE_LOG_ODDS * np.sign(downward * location_deg[0])
                hints.append(SignHint(log_odds, "the field would dip the wrong way for where the log was recorded"))
    return hints


def _up_by_second(motion: Motion) -> Floats:
    means = _by_second(motion, motion.acceleration_mps2)
    return means / (lengths(means) + 1e-9)


def _by_second(motion: Motion, values: Floats) -> Floats:
    length = round(motion.excerpt.rate_hz)
    return values[..., : values.shape[-1] // length * length].reshape(3, values.shape[1], -1, length).mean(axis=3)
