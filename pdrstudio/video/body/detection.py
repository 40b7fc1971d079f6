"""Detects people in one picture, by running the landmark network on candidate regions of interest (ROIs)."""

from collections.abc import Iterable, Iterator

import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.video.body.landmarks import BONES, HIPS, KNEES, SHOULDERS
from pdrstudio.video.body.network import Detection, PoseNetwork, Roi

_NEGLIGIBLE, _SURE = 0.01, 0.9  # thresholds of the presence score
_MAX_PASSES = 4
_MIN_SIDE_PX = 40
_CORE = [*SHOULDERS, *HIPS, *KNEES]


def person_in(network: PoseNetwork, picture: Picture, roi: Roi) -> Detection | None:
    """Iterates the ROI until it converges on a person, and then rejects false detections.

    A real person's landmarks stay in place when the ROI is shifted. Those of a false detection move with it.
    """
    for _ in range(_MAX_PASSES):
        found = network.detect(picture, roi)
        if found.presence < _NEGLIGIBLE or found.roi.side_px < _MIN_SIDE_PX:
            return None
        has_settled, roi = is_same_place(found.roi, roi, 0.1), found.roi
        if has_settled and found.presence >= _SURE:
            break
    else:
        return None
    again = network.detect(picture, Roi(roi.centre_px + 0.07 * roi.side_px, 1.1 * roi.side_px))
    moved_px = np.linalg.norm(again.pixels[_CORE] - found.pixels[_CORE], axis=1)
    return found if again.presence > 0.5 and np.median(moved_px) < 0.03 * roi.side_px else None


def people_in(network: PoseNetwork, picture: Picture, rois: Iterable[Roi]) -> Iterator[Detection]:
    """Yields each person once."""
    taken: list[Roi] = []
    for roi in rois:
        if any(is_same_place(roi, each) for each in taken):
            continue
        found = person_in(network, picture, roi)
        if found is not None and not any(is_same_place(found.roi, each) for each in taken):
            taken.append(found.roi)
            yield found


def person_at(network: PoseNetwork, picture: Picture, pixel: Floats, moving: Floats) -> Detection | None:
    """The person under a click, which may be on any part of a body of any size."""
    under = [box for box in moving if (box[:2] <= pixel).all() and (pixel <= box[2:]).all()]
    sides_px = max(picture.shape) * np.array([0.45, 0.25, 0.8, 0.14, 0.08])
    around = [
        Roi(pixel + np.array([0, down * side_px]), side_px) for down in (0.08, 0.3, -0.25) for side_px in sides_px
    ]
    best, least = None, 0.12
    for found in people_in(network, picture, [*rois_around(np.reshape(under, (-1, 4))), *around]):
        along = np.linspace(0, 1, 5)[:, None]
        bones = [found.pixels[a] + along * (found.pixels[b] - found.pixels[a]) for a, b in BONES]
        spots = np.vstack([found.pixels, *bones, *(found.pixels[SHOULDERS] + found.pixels[HIPS][::-1]) / 2])
        if (apart := np.linalg.norm(spots - pixel, axis=1).min() / found.roi.side_px) < least:
            best, least = found, apart
        if least < 0.03:
            break
    return best


def rois_around(boxes: Floats) -> list[Roi]:
    """An ROI for each moving box that could be a person. A wide box may hold two, side by side."""
    rois = []
    for left, top, right, bottom in boxes:
        width, height = right - left, bottom - top
        shares = (0.5,) if width < 0.75 * height else (0.5, 0.25, 0.75)
        if height >= max(_MIN_SIDE_PX, 0.4 * width):
            rois += [Roi(np.array([left + share * width, top + height / 2]), 1.2 * height) for share in shares]
    return rois


def rois_covering(region: Floats) -> list[Roi]:
    """ROIs of three sizes that cover the region, the largest and the most central first."""
    corner, extent = region[:2], np.maximum(region[2:] - region[:2], _MIN_SIDE_PX)
    rois = []
    for side_px in extent[1] * np.array([1.1, 0.65, 0.4]):
        columns, rows = np.maximum(np.rint(extent / side_px / [0.45, 0.6] - [0, 1]), 1).astype(int)
        shares = [((x + 0.5) / columns, (y + 1) / (rows + 1)) for x in range(columns) for y in range(rows)]
        shares.sort(key=lambda share: abs(share[0] - 0.5) + abs(share[1] - 0.5))
        rois += [Roi(corner + extent * share, side_px) for share in shares]
    return rois


def is_same_place(one: Roi, other: Roi, share: float = 0.15) -> bool:
    """Whether two ROIs are about as large, and within `share` of their side from each other."""
    is_near = np.linalg.norm(one.centre_px - other.centre_px) < share * max(one.side_px, other.side_px)
    return bool(is_near and abs(np.log(one.side_px / other.side_px)) < 2 * share)
