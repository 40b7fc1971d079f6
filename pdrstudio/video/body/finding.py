"""Finding people in one picture. The landmark network is its own detector: it is tried wherever one may be."""

from collections.abc import Iterable, Iterator

import numpy as np

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.video.body.landmarks import BONES, HIPS, KNEES, SHOULDERS
from pdrstudio.video.body.network import PoseNetwork, Sighting, Window

_NEGLIGIBLE, _SURE = 0.01, 0.9  # presence
_MOST_LOOKS = 4
_SMALLEST_PX = 40
_CORE = [*SHOULDERS, *HIPS, *KNEES]


def person_in(network: PoseNetwork, picture: Picture, window: Window) -> Sighting | None:
    """Lets the square settle on a person, and then checks that it is one.

    A person stays put when the square is moved aside. One whom the network imagines moves along with it.
    """
    for _ in range(_MOST_LOOKS):
        found = network.look(picture, window)
        if found.presence < _NEGLIGIBLE or found.window.side_px < _SMALLEST_PX:
            return None
        has_settled, window = is_same_place(found.window, window, 0.1), found.window
        if has_settled and found.presence >= _SURE:
            break
    else:
        return None
    again = network.look(picture, Window(window.centre_px + 0.07 * window.side_px, 1.1 * window.side_px))
    moved_px = np.linalg.norm(again.pixels[_CORE] - found.pixels[_CORE], axis=1)
    return found if again.presence > 0.5 and np.median(moved_px) < 0.03 * window.side_px else None


def people_in(network: PoseNetwork, picture: Picture, windows: Iterable[Window]) -> Iterator[Sighting]:
    """Each person once."""
    taken: list[Window] = []
    for window in windows:
        if any(is_same_place(window, each) for each in taken):
            continue
        found = person_in(network, picture, window)
        if found is not None and not any(is_same_place(found.window, each) for each in taken):
            taken.append(found.window)
            yield found


def person_at(network: PoseNetwork, picture: Picture, pixel: Floats, moving: Floats) -> Sighting | None:
    """Whoever is under a click, which may be on the head or the feet of a person of any size."""
    under = [box for box in moving if (box[:2] <= pixel).all() and (pixel <= box[2:]).all()]
    sides_px = max(picture.shape) * np.array([0.45, 0.25, 0.8, 0.14, 0.08])
    around = [
        Window(pixel + np.array([0, down * side_px]), side_px) for down in (0.08, 0.3, -0.25) for side_px in sides_px
    ]
    best, least = None, 0.12
    for found in people_in(network, picture, [*windows_on(np.reshape(under, (-1, 4))), *around]):
        along = np.linspace(0, 1, 5)[:, None]
        bones = [found.pixels[a] + along * (found.pixels[b] - found.pixels[a]) for a, b in BONES]
        spots = np.vstack([found.pixels, *bones, *(found.pixels[SHOULDERS] + found.pixels[HIPS][::-1]) / 2])
        if (apart := np.linalg.norm(spots - pixel, axis=1).min() / found.window.side_px) < least:
            best, least = found, apart
        if least < 0.03:
            break
    return best


def windows_on(boxes: Floats) -> list[Window]:
    """A square for each moving thing that could be a person. A wide one may be two, side by side."""
    windows = []
    for left, top, right, bottom in boxes:
        width, height = right - left, bottom - top
        shares = (0.5,) if width < 0.75 * height else (0.5, 0.25, 0.75)
        if height >= max(_SMALLEST_PX, 0.4 * width):
            windows += [Window(np.array([left + share * width, top + height / 2]), 1.2 * height) for share in shares]
    return windows


def windows_over(region: Floats) -> list[Window]:
    """Squares of three sizes that cover it, the largest and the most central first."""
    corner, extent = region[:2], np.maximum(region[2:] - region[:2], _SMALLEST_PX)
    windows = []
    for side_px in extent[1] * np.array([1.1, 0.65, 0.4]):
        columns, rows = np.maximum(np.rint(extent / side_px / [0.45, 0.6] - [0, 1]), 1).astype(int)
        shares = [((x + 0.5) / columns, (y + 1) / (rows + 1)) for x in range(columns) for y in range(rows)]
        shares.sort(key=lambda share: abs(share[0] - 0.5) + abs(share[1] - 0.5))
        windows += [Window(corner + extent * share, side_px) for share in shares]
    return windows


def is_same_place(one: Window, other: Window, share: float = 0.15) -> bool:
    """Within a share of the squares' side, and about as large."""
    is_near = np.linalg.norm(one.centre_px - other.centre_px) < share * max(one.side_px, other.side_px)
    return bool(is_near and abs(np.log(one.side_px / other.side_px)) < 2 * share)
