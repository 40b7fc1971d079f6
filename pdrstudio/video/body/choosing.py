"""Who the walker is: whoever was clicked, or else one who is large, strides, and is there often."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.video.body.film import Film
from pdrstudio.video.body.finding import people_in, person_at, windows_on
from pdrstudio.video.body.landmarks import HEELS
from pdrstudio.video.body.network import PoseNetwork, Sighting, Window, clothes_apart
from pdrstudio.video.camera import Marker

_MOST_MOMENTS = 12
_ALIKE = 10.0  # clothes; one person varies by about this much across a room

Seen = tuple[int, Sighting]
"""A row, and a person in it."""


def clicked_person(film: Film, network: PoseNetwork, walker: Marker) -> Seen:
    row, (x, y) = film.frames.index(walker.frame), walker.pixel
    nearest = min(film.scene.moving, key=lambda each: abs(each - row), default=row)
    picture, pixel = film.picture(row), np.array([x, y]) / film.scale
    found = None if picture is None else person_at(network, picture, pixel, film.moving(nearest))
    if found is None:
        cause = f"no person could be made out at {x:.0f},{y:.0f} in frame {walker.frame}"
        raise InputError(film.reader.path, cause, "choose the walker's chest, in a frame that shows the whole body")
    return row, found


def surveyed_people(film: Film, network: PoseNetwork, report: Callable[[], None]) -> list[Seen]:
    """People at moments all through the film, the likeliest walker first. The search widens while it finds nobody."""

    def people(places: Iterable[tuple[int, list[Window]]]) -> list[Seen]:
        seen: list[Seen] = []
        for row, windows in places:
            report()
            if (picture := film.picture(row)) is not None:
                seen += [(row, found) for found in people_in(network, picture, windows)]
        return seen

    with_motion = {row: windows[:4] for row in film.scene.moving if (windows := windows_on(film.moving(row)))}
    moments = int(np.clip(len(with_motion) // 6, 4, _MOST_MOMENTS))
    seen = (
        people((row, with_motion[row]) for row in _spread(list(with_motion), moments))
        or people((row, with_motion[row]) for row in _spread(list(with_motion), 4 * moments))
        or people((row, film.grid) for row in _spread(range(len(film)), 3))
    )
    clothes = np.reshape([found.clothes for _, found in seen], (len(seen), 4, 3))
    apart = clothes_apart(clothes[:, None], clothes) / _ALIKE
    if len(dict(seen)) == len(seen) and apart.max(initial=0) < 1:
        return seen
    merits = np.array([found.window.side_px * (0.15 + _striding(film, network, row, found)) for row, found in seen])
    return [seen[at] for at in np.argsort(-np.sqrt(merits) * (np.exp(-(apart**2)) @ merits))]


def _striding(film: Film, network: PoseNetwork, row: int, found: Sighting) -> float:
    """From 0 to 1, how far the feet move against each other in the next quarter of a second."""
    later = min(int(np.searchsorted(film.time_s, film.time_s[row] + 0.25)), len(film) - 1)
    if (picture := film.picture(later)) is None:
        return 0.0
    then = network.look_twice(picture, found.window)
    moved_m = np.linalg.norm(np.diff(then.shape_m[HEELS] - found.shape_m[HEELS], axis=0))
    return float(min(moved_m / 0.4, 1.0)) * then.presence


def _spread(rows: Sequence[int], count: int) -> list[int]:
    """Evenly, and away from the ends."""
    return sorted({rows[int((at + 0.5) / count * len(rows))] for at in range(count)} if rows else ())
