"""Heel strikes from optical flow, for a fixed camera and no pose model.

The faster foot's speed rises with each swing, and drops as that foot lands. The end of the drop is the heel strike.
Speeds are in body heights per second.
"""

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.signal import find_peaks

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.video.camera import Region
from pdrstudio.video.motion import FramePair, frame_pairs
from pdrstudio.video.reader import VideoReader

MIN_STEP_S = 0.33
_RATE_HZ = 120.0
_WALKER_PX = 112  # every walker is scaled to this height, near or far
_MIN_WALKER_PX = 24
_FEET_SHARE = 0.25
_LANDED_SHARE = 0.2  # the swing ends when this share of the drop in speed remains
_TOUCH_DOWN_S = 0.034  # from then until the heel is down; fitted to one real clip and the simulator
_MIN_SWING = 0.25  # body heights per second
_JUMP_RANGE = 0.55  # the range of the trunk's vertical speed in a jump; walking gives half of that


def find_heel_strikes(
    reader: VideoReader, region: Region | None = None, progress: Progress = no_progress, frames: range | None = None
) -> list[int]:
    """The frames of the heel strikes, in order. A side view works best, and the camera may be held in the hand."""
    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    flow.setFinestScale(0)
    rows = [
        (pair.time_s, pair.camera_moved, *_speeds(pair, flow))
        for pair in frame_pairs(reader, frames or range(len(reader)), region, progress)
    ]
    time_s, camera_moved, foot_speed, trunk_speed = np.reshape(rows, (-1, 4)).T
    seen = np.isfinite(foot_speed)
    if seen.sum() < 10 or (camera_moved.mean() > 0.5 and seen.mean() < 0.4):
        way_out = "film the whole walker with a fixed camera, or take suggestions from a step detector"
        raise InputError(reader.path, "no walker was found in it", way_out)
    strikes_s = _landings_s(time_s, foot_speed, trunk_speed)
    return sorted({int(np.argmin(np.abs(reader.real_times_s - strike_s))) for strike_s in strikes_s})


def _speeds(pair: FramePair, flow: cv2.DISOpticalFlow) -> tuple[float, float]:
    """The faster foot's speed and the trunk's downward speed. NaN unless what moves is one upright figure."""
    if (box := pair.figure) is None:
        return np.nan, np.nan
    changed = pair.changed[box]
    _, top, width, height = cv2.boundingRect(changed)
    is_alone = not pair.camera_moved or cv2.countNonZero(changed) > 0.7 * cv2.countNonZero(pair.changed)
    if height < max(_MIN_WALKER_PX, 0.8 * width) or not is_alone:
        return np.nan, np.nan
    scale = _WALKER_PX / height
    size = (max(32, round(changed.shape[1] * scale)), round(changed.shape[0] * scale))
    before, after, moving = (
        cv2.resize(picture[box], size, interpolation=cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR)
        for picture in (pair.before, pair.after, pair.changed)
    )
    speeds = flow.calc(before, after, None) / _WALKER_PX / pair.interval_s  # type: ignore[call-overload]
    down = ((np.arange(size[1]) / scale - top) / height)[:, None]
    feet, trunk = speeds[(moving > 127) & (down > 1 - _FEET_SHARE)], speeds[(moving > 127) & (down < 0.5)]
    if not (len(feet) and len(trunk)):
        return np.nan, np.nan
    return float(np.percentile(np.linalg.norm(feet, axis=1), 90)), float(np.median(trunk[:, 1]))


def _landings_s(time_s: Floats, foot_speed: Floats, trunk_speed: Floats) -> list[float]:
    even_s = np.arange(time_s[0], time_s[-1], 1 / _RATE_HZ)
    seen = np.isfinite(foot_speed)
    is_near = np.interp(even_s, time_s, maximum_filter1d(seen, 7)) > 0.5
    foot, trunk = (np.interp(even_s, time_s[seen], speed[seen]) * is_near for speed in (foot_speed, trunk_speed))
    smooth = gaussian_filter1d(foot, 0.06 * _RATE_HZ, mode="nearest")
    sharp = gaussian_filter1d(foot, 0.015 * _RATE_HZ, mode="nearest")
    trunk = gaussian_filter1d(trunk, 0.04 * _RATE_HZ)
    step = round(MIN_STEP_S * _RATE_HZ)
    recent = maximum_filter1d(smooth, 2 * step)
    # The appended maximum lets a final standstill count as a dip.
    dips, _ = find_peaks(-np.append(smooth, smooth.max()), distance=step, prominence=np.append(0.2 * recent, 0))
    landings_s: list[float] = []
    previous = 0
    for dip in dips:
        # After the last step of a bout, the dip lies far into the standstill.
        swings = np.flatnonzero(smooth[previous:dip] > 0.5 * smooth[previous:dip].max(initial=0))
        if not len(swings):
            continue
        last = previous + swings[-1]
        first = max(previous, last - step)
        swing = first + int(np.argmax(smooth[first : last + 1]))
        rest = min(dip, last + step // 3)
        previous = dip
        fastest, slowest = smooth[swing], sharp[last : rest + 1].min()
        is_jump = np.ptp(trunk[max(swing - 2 * step, 0) : rest + step]) > _JUMP_RANGE
        if fastest - slowest < _MIN_SWING or is_jump:
            continue
        faster = np.flatnonzero(sharp[swing : rest + 1] > slowest + _LANDED_SHARE * (fastest - slowest))
        landed_s = float(even_s[swing + faster.max(initial=0)]) + _TOUCH_DOWN_S
        if last < len(even_s) - 0.05 * _RATE_HZ and not (landings_s and landed_s - landings_s[-1] < 0.75 * MIN_STEP_S):
            landings_s.append(landed_s)
    return landings_s
