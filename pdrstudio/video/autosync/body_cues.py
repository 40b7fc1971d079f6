"""Cues from the walker's limbs and heel strikes. Which limb is compared depends on how the phone was carried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.video.autosync.cues import ROUGH, Cue
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.traces import RATE_HZ, Trace
from pdrstudio.video.autosync.verdict import LEAST_MOTION_S
from pdrstudio.video.body.gait import landings_of
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.body.legs import Legs, stretches_of

_PULSE_S = 0.06
_LEAST_ACROSS = 0.4  # of a forward metre; a limb that swings towards the camera shows little of it


def body_cues(body: Body, watched_s: Floats, sensors: Sensors) -> list[Cue | None]:
    """Over the span of `watched_s`, which may be less than the body covers."""
    is_watched = (body.time_s >= watched_s.min(initial=np.inf)) & (body.time_s <= watched_s.max(initial=0))
    body = replace(body, pixels=np.where(is_watched[:, None, None], body.pixels, np.nan))
    strikes_s, confidences = np.reshape([(each.time_s, each.confidence) for each in landings_of(body)], (-1, 2)).T
    strikes = strikes_cue(strikes_s, confidences, body.time_s[body.feet_in_view], sensors)
    return [_limb_cue(stretches_of(body), sensors), strikes]


def strikes_cue(strikes_s: Floats, confidences: Floats, watched_s: Floats, sensors: Sensors) -> Cue | None:
    """The pattern of starts, stops and uneven steps. `watched_s` are the times at which a strike would have shown."""
    if len(strikes_s) < 3 or len(sensors.steps_s) < 3:
        return None
    video = _pulses(Trace.sampled(watched_s, 0 * watched_s), strikes_s, np.sqrt(confidences))
    log = _pulses(sensors.shaking, sensors.steps_s, 1.0)
    # Only a thigh feels the strike itself. Elsewhere the push comes up to a tenth of a second later.
    return Cue("the heel strikes", video, log, ROUGH, blur_s=0.03 if sensors.carried_on == "thigh" else 0.1)


def _limb_cue(stretches: Sequence[Legs], sensors: Sensors) -> Cue | None:
    """The swing of both thighs or both arms against the gyroscope, since the phone may be on either side."""
    if sensors.swing_rate is None or not stretches:
        return None
    on_thigh = sensors.carried_on == "thigh"
    rates = []
    for legs in stretches:
        across = np.where(np.abs(legs.forward[:, :1]) > _LEAST_ACROSS, legs.forward[:, :1], np.nan)
        rates.append(np.gradient(legs.thighs_m if on_thigh else legs.arms_m, legs.time_s, axis=0) / across)
    video = Trace.sampled(np.concatenate([legs.time_s for legs in stretches]), np.vstack(rates))
    video, log = (trace.smoothed(0.06).detrended(0.5).trimmed(0.1) for trace in (video, sensors.swing_rate))
    if video.known.sum() < LEAST_MOTION_S * RATE_HZ / 2:
        return None
    return Cue("the thigh's swing" if on_thigh else "the wrist's swing", video, log, ROUGH, blur_s=0.06)


def _pulses(clock: Trace, times_s: Floats, heights: Floats | float) -> Trace:
    place = np.clip((times_s - clock.start_s) * RATE_HZ, 0, len(clock.known) - 1)
    spikes = np.zeros(len(clock.known) + 1)
    np.add.at(spikes, place.astype(int), heights * (1 - place % 1))
    np.add.at(spikes, place.astype(int) + 1, heights * (place % 1))
    return clock.with_values(spikes[:-1, None]).smoothed(_PULSE_S).detrended(0.3)
