"""Where the walker's feet are in the picture."""

import numpy as np
from PySide6.QtCore import QRectF

from pdrstudio.common.arrays import Picture
from pdrstudio.gui.video.clip import Clip

SMOOTHING_S = 0.3  # either way: about a step in all, so that the box does not swing with the feet
_MARGIN_IN_LEGS = 0.2  # for the shoes, and for landmarks that are a little off
_DOWNSAMPLED_PX = 240
_MIN_CHANGE = 30  # of 255
_MOVING_SHARES = 2e-4, 0.25  # of the picture: less is noise, and more is a camera that moves


def feet_box(clip: Clip, frame: int) -> QRectF | None:
    """A box around both feet, in pixels of the full-size picture. None where no walker is seen."""
    body = clip.body
    if body is None or clip.reader is None:
        return None
    from pdrstudio.video.body.landmarks import HEELS, HIPS, TOES  # with a body, it is loaded already

    time_s, steady_s = clip.reader.times_s[frame], SMOOTHING_S * body.slowdown
    rows = slice(*np.searchsorted(body.video_time_s, [time_s - steady_s, time_s + steady_s]))
    joints = body.pixels[rows][body.seen[rows]]
    if not len(joints):
        return None
    feet = joints[:, HEELS + TOES].reshape(-1, 2)
    leg_px = max(float(np.linalg.norm(joints[:, HIPS] - joints[:, HEELS], axis=2).max(axis=1).mean()), 8.0)
    middle = feet.mean(axis=0)
    half = np.percentile(np.abs(feet - middle), 90, axis=0) + _MARGIN_IN_LEGS * leg_px
    return QRectF(*(middle - half).tolist(), *(2 * half).tolist())


def moving_feet_box(earlier: Picture, later: Picture, size_px: tuple[int, int]) -> QRectF | None:
    """The feet's box without a pose: the lower part of the difference between two frames of a fixed camera."""
    stride = max(1, max(earlier.shape[:2]) // _DOWNSAMPLED_PX)
    change = np.abs(earlier[::stride, ::stride].astype(np.int16) - later[::stride, ::stride]).max(axis=2)
    rows, columns = np.nonzero(change > _MIN_CHANGE)
    if not _MOVING_SHARES[0] < len(rows) / change.size < _MOVING_SHARES[1]:
        return None
    top, bottom = np.percentile(rows, [1, 99]).tolist()
    side = max(0.8 * (bottom - top), 0.12 * len(change))
    x = float(np.mean(np.percentile(columns[rows > bottom - side / 2], [5, 95])))
    scale = size_px[0] / change.shape[1]
    return QRectF((x - 0.6 * side) * scale, (bottom - 0.55 * side) * scale, 1.2 * side * scale, 0.7 * side * scale)
