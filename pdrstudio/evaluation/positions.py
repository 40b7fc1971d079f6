"""Position error: the estimate against each true position."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, distance_along, interpolate_columns
from pdrstudio.tracking.track import Estimate, Track

SAME_PLACE_M = 0.01
SAME_TIME_S = 1e-3
FIRST_HEADING_M = 5.0
GAP_S, GAP_M = 5.0, 2.0
RELATIVE_S, RELATIVE_TOLERANCE_S = 60.0, 6.0


@dataclass(frozen=True, eq=False)
class PositionErrors:
    """One entry per scored true position, in time order.

    Attributes:
        along_path_m: Li's error: from the true position to the estimate's projection, along the true path.
        walked_m: How far the truth has gone by then.
        radius95_m: The tracker's own 95% radius at that time; NaN where it gives none.
    """

    time_s: Floats
    true_xy_m: Floats
    estimated_xy_m: Floats
    error_m: Floats
    along_path_m: Floats
    walked_m: Floats
    radius95_m: Floats

    def relative_errors_m(self) -> Floats:
        """How much the error changes from each position to the one nearest a minute later, where there is one."""
        later = np.searchsorted((self.time_s[:-1] + self.time_s[1:]) / 2, self.time_s + RELATIVE_S)
        has_partner = np.abs(self.time_s[later] - self.time_s - RELATIVE_S) <= RELATIVE_TOLERANCE_S
        offset_m = self.estimated_xy_m - self.true_xy_m
        return np.hypot(*(offset_m[later] - offset_m)[has_partner].T)


@dataclass(frozen=True)
class Alignment:
    """A turn about the origin, clockwise like headings, and then a shift."""

    turn_deg: float = 0.0
    shift_m: tuple[float, float] = (0.0, 0.0)

    def apply(self, xy_m: Floats) -> Floats:
        cos, sin = np.cos(np.radians(self.turn_deg)), np.sin(np.radians(self.turn_deg))
        return xy_m @ np.array([[cos, -sin], [sin, cos]]) + self.shift_m

    @classmethod
    def best(cls, estimated_xy_m: Floats, true_xy_m: Floats) -> "Alignment":
        """The least-squares fit, with no change of scale."""
        estimated, true = ((xy - xy.mean(axis=0)) @ np.array([1, 1j]) for xy in (estimated_xy_m, true_xy_m))
        turned = cls(-float(np.degrees(np.angle(np.vdot(estimated, true)))))
        shift_m = true_xy_m.mean(axis=0) - turned.apply(estimated_xy_m).mean(axis=0)
        return cls(turned.turn_deg, (float(shift_m[0]), float(shift_m[1])))

    @classmethod
    def of_start(cls, estimated_xy_m: Floats, true_xy_m: Floats) -> "Alignment":
        """Joins the first positions, and the directions from there to the first that is truly 5 m away."""
        away_m = np.hypot(*(true_xy_m - true_xy_m[0]).T)
        ends = [0, int(np.argmax(away_m >= min(FIRST_HEADING_M, away_m.max())))]
        turned = cls(cls.best(estimated_xy_m[ends], true_xy_m[ends]).turn_deg)
        x_m, y_m = (true_xy_m[0] - turned.apply(estimated_xy_m[0])).tolist()
        return cls(turned.turn_deg, (x_m, y_m))


def timed_path(track: Track, estimate: Estimate = "smoothed", start_time_s: float | None = None) -> Floats:
    """Rows of t, x, y, radius95: the start, then each later step that has a position.

    A start that the tracker found has the first step's radius, and is left out if that step has no position.
    """
    start_time_s = track.start_time_s if start_time_s is None else start_time_s
    steps = np.column_stack([track.time_s, track.xy_m(estimate), track.radius95_m(estimate)])
    later = track.time_s > start_time_s
    placed = later & np.isfinite(steps[:, 1])
    if track.is_start_found and later.any():
        first = steps[later][0]
        start_xy_m = first[1:3] if estimate == "live" else track.start_xy_m  # which may use the whole walk
        start = np.array([[start_time_s, *start_xy_m, first[3]]])
        return np.vstack([start[np.isfinite(start[:, 1] + first[1])], steps[placed]])
    start_radius_m = 0.0 if np.isfinite(steps[placed, 3]).any() else np.nan
    return np.vstack([[start_time_s, *track.start_xy_m, start_radius_m], steps[placed]])


def is_placed_at(track: Track, estimate: Estimate, time_s: Floats) -> Bools:
    """Whether the steps on both sides of each time have a position."""
    is_placed = np.isfinite(track.xy_m(estimate)[:, 0])
    if not len(is_placed):
        return np.full(len(time_s), np.isfinite(track.start_xy_m[0]))
    before, after = np.searchsorted(track.time_s, time_s, "right") - 1, np.searchsorted(track.time_s, time_s)
    return is_placed.take(before, mode="clip") & is_placed.take(after, mode="clip")


def opens_with_start(track: Track, true_positions: Floats) -> bool:
    """Whether the first true position is the start that the tracker was given, whose error is zero by construction.

    It is left out for a start that was found too, so that runs with and without one are scored at the same places.
    """
    if track.is_start_found:
        return len(true_positions) > 1
    time_s, xy_m = true_positions[0, 0], true_positions[0, 1:]
    in_place = len(true_positions) > 1 and np.hypot(*(xy_m - track.start_xy_m)) <= SAME_PLACE_M
    return bool(in_place or abs(time_s - track.start_time_s) <= SAME_TIME_S)


def covered(track: Track, true_positions: Floats) -> Bools:
    """False in a trajectory's gaps: where the walker goes on for long before its first sample or after its last,
    and where it jumps after a long time with no sample. A pause between two steps is no gap.
    """
    true_s, time_s, xy_m = true_positions[:, 0], track.time_s, track.live_xy_m
    usual_s = np.median(np.diff(time_s)) if len(time_s) > 2 else 0.0
    longest_s = max(min(GAP_S, np.ptp(true_s) / 4), 3 * usual_s)
    inside = (np.diff(time_s) > longest_s) & (np.hypot(*np.diff(xy_m, axis=0).T) > GAP_M)
    gaps = list(zip(time_s[:-1][inside], time_s[1:][inside], strict=True))
    for is_beyond, edge_s, gap in (
        ((true_s < time_s[0]) & (true_s >= track.start_time_s), time_s[0], (track.start_time_s, time_s[0])),
        (true_s > time_s[-1], time_s[-1], (time_s[-1], np.inf)),
    ):
        at_edge_m = interpolate_columns(np.array([edge_s]), true_s, true_positions[:, 1:])
        is_far = (np.abs(true_s - edge_s) > longest_s) & (np.hypot(*(true_positions[:, 1:] - at_edge_m).T) > GAP_M)
        gaps += [gap] if (is_beyond & is_far).any() else []
    return ~np.any([np.zeros(len(true_s), bool), *((from_s < true_s) & (true_s < to_s) for from_s, to_s in gaps)], 0)


def position_errors(path: Floats, true_positions: Floats, scored: Bools, alignment: Alignment | None) -> PositionErrors:
    """Scores a `timed_path` at the true positions marked in `scored`."""
    time_s, true_xy_m = true_positions[scored, 0], true_positions[scored, 1:]
    estimated = interpolate_columns(time_s, path[:, 0], path[:, 1:])
    estimated_xy_m = estimated[:, :2] if alignment is None else alignment.apply(estimated[:, :2])
    error_m = np.hypot(*(estimated_xy_m - true_xy_m).T)
    arc_m = distance_along(true_positions[:, 1:])
    along_m = _along_path(true_positions[:, 1:], arc_m, estimated_xy_m, arc_m[scored], error_m)
    return PositionErrors(time_s, true_xy_m, estimated_xy_m, error_m, along_m, arc_m[scored], estimated[:, 2])


def _along_path(
    path_xy_m: Floats, arc_m: Floats, estimated_xy_m: Floats, true_arc_m: Floats, error_m: Floats
) -> Floats:
    """Projects each estimate on the stretch of path within twice its error of the true position.

    The limit keeps a route that passes one place twice from being scored against the wrong pass. The path runs
    straight on past its ends, so that overshooting the finish counts.
    """
    moving = np.flatnonzero(np.diff(arc_m) > 0)
    if len(moving) == 0:
        return error_m
    origin_m, begins_m, ends_m = path_xy_m[moving], arc_m[moving], arc_m[moving + 1]
    direction = (path_xy_m[moving + 1] - origin_m) / (ends_m - begins_m)[:, None]
    lowest_m, highest_m = np.r_[-np.inf, begins_m[1:]], np.r_[ends_m[:-1], np.inf]
    along_m = np.empty(len(error_m))
    for first in range(0, len(error_m), 64):  # in blocks, so that the cost follows the walk's length, not its square
        block = slice(first, first + 64)
        from_m, to_m = ((true_arc_m[block] + reach * error_m[block])[:, None] for reach in (-2, 2))
        near = slice(np.searchsorted(highest_m, from_m.min()), np.searchsorted(lowest_m, to_m.max(), "right"))
        offset_m = estimated_xy_m[block, None] - origin_m[near]
        low_m, high_m = np.maximum(lowest_m[near], from_m), np.minimum(highest_m[near], to_m)
        foot_m = np.clip(begins_m[near] + np.einsum("ijk,jk->ij", offset_m, direction[near]), low_m, high_m)
        miss_m = offset_m - (foot_m - begins_m[near])[..., None] * direction[near]
        away_m = np.abs(foot_m - true_arc_m[block, None])
        # Where the route doubles back on itself the passes tie, and the nearer one in time should win.
        cost_m = np.where(low_m <= high_m, np.hypot(miss_m[..., 0], miss_m[..., 1]) + 1e-6 * away_m, np.inf)
        along_m[block] = away_m[np.arange(len(cost_m)), cost_m.argmin(axis=1)]
    return along_m
