"""Cues from the walker's limbs and heel strikes. Which limb is compared depends on how the phone was carried."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.video.autosync.alignment import MIN_MOTION_S
from pdrstudio.video.autosync.cues import ROUGH, Cue
from pdrstudio.video.autosync.sensors import Sensors
from pdrstudio.video.autosync.traces import RATE_HZ, Trace
from pdrstudio.video.body.gait import initial_contacts
from pdrstudio.video.body.landmarks import Body
from pdrstudio.video.body.legs import Legs, leg_motions

_PULSE_S = 0.06
_MIN_ACROSS = 0.4  # the share of forward motion that must show across the picture


def body_cues(body: Body, analysed_s: Floats, sensors: Sensors) -> list[Cue | None]:
    """The limb and heel strike cues over the span of `analysed_s`, which may be less than the body covers."""
    is_analysed = (body.time_s >= analysed_s.min(initial=np.inf)) & (body.time_s <= analysed_s.max(initial=0))
    body = replace(body, pixels=np.where(is_analysed[:, None, None], body.pixels, np.nan))
    strikes_s, confidences = np.reshape([(each.time_s, each.confidence) for each in initial_contacts(body)], (-1, 2)).T
    strikes = strikes_cue(strikes_s, confidences, body.time_s[body.feet_in_view], sensors)
    return [_limb_cue(leg_motions(body), sensors), strikes]


def strikes_cue(strikes_s: Floats, confidences: Floats, analysed_s: Floats, sensors: Sensors) -> Cue | None:
    """Pulses at the heel strikes against pulses at the log's steps. `analysed_s` are when the feet are in view."""
    if len(strikes_s) < 3 or len(sensors.steps_s) < 3:
        return None
    video = _pulses(Trace.sampled(analysed_s, 0 * analysed_s), strikes_s, np.sqrt(confidences))
    log = _pulses(sensors.acceleration_size, sensors.steps_s, 1.0)
    # Only a phone on the thigh measures the impact. Elsewhere the peak comes up to 0.1 s later.
    return Cue("the heel strikes", video, log, ROUGH, resolution_s=0.03 if sensors.carried_on == "thigh" else 0.1)


def _limb_cue(stretches: Sequence[Legs], sensors: Sensors) -> Cue | None:
    """The swing of both thighs or both arms against the gyroscope, since the phone may be on either side."""
    if sensors.swing_rate is None or not stretches:
        return None
    on_thigh = sensors.carried_on == "thigh"
    rates = []
    for legs in stretches:
        across = np.where(np.abs(legs.forward[:, :1]) > _MIN_ACROSS, legs.forward[:, :1], np.nan)
        rates.append(np.gradient(legs.thighs_m if on_thigh else legs.arms_m, legs.time_s, axis=0) / across)
    video = Trace.sampled(np.concatenate([legs.time_s for legs in stretches]), np.vstack(rates))
    video, log = (trace.smoothed(0.06).detrended(0.5).trimmed(0.1) for trace in (video, sensors.swing_rate))
    if video.is_valid.sum() < MIN_MOTION_S * RATE_HZ / 2:
        return None
    return Cue("the thigh's swing" if on_thigh else "the wrist's swing", video, log, ROUGH, resolution_s=0.06)


def _pulses(clock: Trace, times_s: Floats, heights: Floats | float) -> Trace:
    place = np.clip((times_s - clock.start_s) * RATE_HZ, 0, len(clock.is_valid) - 1)
    spikes = np.zeros(len(clock.is_valid) + 1)
    np.add.at(spikes, place.astype(int), heights * (1 - place % 1))
    np.add.at(spikes, place.astype(int) + 1, heights * (place % 1))
    return clock.with_values(spikes[:-1, None]).smoothed(_PULSE_S).detrended(0.3)
