"""How the walker's body moves along a route."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d

from pdrstudio.common.angles import direction_of, heading_of
from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.recording.model import GRAVITY_MPS2

RATE_HZ = 200.0  # of the motion itself; sensors and cameras sample it at their own rates
LEG_LENGTH_M = 0.93
HIP_HEIGHT_M = 0.95
CORNER_RADIUS_M = 0.4
PATH_SPACING_M = 0.02
JUMP_S = 2.6  # standing time that a jump adds
VERTICAL_SHARE = 0.62  # of a stiff leg's rise and fall; real knees and ankles absorb the rest
VERTICAL_HARMONICS = (1.0, 0.25, 0.1)  # make the peak at heel strike sharper than the valley
FORWARD_SHARE = 0.45  # forward acceleration against vertical
FORWARD_LEAD_RAD = np.radians(75.0)  # the body is pushed forward just before the heel lands, and braked just after
SWAY_M = 0.02
RISER_M = 0.17
ESCALATOR_MPS = 0.5
LIFT_MPS = 1.0
LIFT_DOORS_S = 6.0


@dataclass(frozen=True, eq=False)
class Body:
    """The hips at `RATE_HZ`, and the steps. Time counts from 0.

    Attributes:
        path_xy_m: The line walked, without the sideways and forward oscillation of each step.
        ground_m: The height of what the walker stands on.
        phase: Counts steps. It is k at heel strike k, and rests halfway between two while the walker stands.
            Even strikes are the right foot's.
        walking: 1 while walking and 0 while standing, with a smooth transition.
        bouts_s: Start and end of each walking bout.
        landing_time_s: When the feet touch down from the jump, if there is one.
    """

    time_s: Floats
    path_xy_m: Floats
    ground_m: Floats
    hips_m: Floats
    heading_rad: Floats
    phase: Floats
    walking: Floats
    step_time_s: Floats
    step_end_xy_m: Floats
    step_length_m: Floats
    step_heading_rad: Floats
    bouts_s: Floats
    landing_time_s: float | None

    def at(self, time_s: Floats, values: Floats) -> Floats:
        """One of the arrays above, at other times."""
        if values.ndim == 1:
            return np.interp(time_s, self.time_s, values)
        return interpolate_columns(time_s, self.time_s, values)


def smooth(values: Floats, sigma_s: float) -> Floats:
    return gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0, mode="nearest", truncate=5.0)


def walk_route(
    route_m: Floats,
    pauses_s: Mapping[int, float],
    *,
    escalators: Collection[int] = (),
    step_length_m: float,
    cadence_hz: float,
    variation: float,
    stand_s: float,
    jump: bool,
    random: np.random.Generator,
) -> Body:
    """Rows of x, y, z. A leg that rises is stairs, or a lift if it is upright, or else one of `escalators`."""
    is_new = np.append(True, np.diff(route_m[:, :2], axis=0).any(axis=1))
    along_m, xy_m, heading_rad, corner_along_m = _rounded_path(route_m[is_new, :2])
    waypoint_along_m, z_m = corner_along_m[np.cumsum(is_new) - 1], route_m[:, 2]
    rides = {*escalators, *np.flatnonzero(~is_new[1:]).tolist()}
    stops = sorted({0, len(route_m) - 1, *pauses_s, *rides, *(leg + 1 for leg in rides)})
    # A riser takes one step, however short its tread, so stairs are paced out as if they were longer.
    legs_m = np.where(np.diff(z_m), np.abs(np.diff(z_m)) / RISER_M * step_length_m, np.diff(waypoint_along_m))
    paced_m = np.append(0.0, np.cumsum(legs_m))
    clock_s = stand_s + pauses_s.get(0, 0.0) + (JUMP_S if jump else 0.0)
    progress, phases, bouts_s = [], [], []
    strikes: list[tuple[float, float, float]] = []
    for first, last in pairwise(stops):
        start_m, end_m = paced_m[first], paced_m[last]
        if first in rides:
            wait_s, speed_mps = (0.0, ESCALATOR_MPS) if first in escalators else (LIFT_DOORS_S, LIFT_MPS)
            ride_s = np.linalg.norm(route_m[last] - route_m[first]) / speed_mps
            progress += [(clock_s + wait_s, start_m), (clock_s + wait_s + ride_s, end_m)]
            clock_s += 2 * wait_s + ride_s + pauses_s.get(last, 0.0)
            continue
        lengths_m, durations_s = _steps_over(end_m - start_m, step_length_m, cadence_hz, variation, random)
        times_s, reached_m = clock_s + np.cumsum(durations_s), start_m + np.cumsum(lengths_m)
        done, rest_s = len(strikes), times_s[-1] + durations_s[-1] / 2
        progress += [(clock_s, start_m), *zip(times_s, reached_m, strict=True)]
        phases += [(times_s[0] - durations_s[0] / 2, done - 0.5), *((t, done + k) for k, t in enumerate(times_s))]
        phases.append((rest_s, done + len(times_s) - 0.5))
        strikes += zip(times_s, reached_m, lengths_m, strict=True)
        bouts_s.append((clock_s, rest_s))
        clock_s = rest_s + pauses_s.get(last, 0.0)

    time_s = np.arange(int((clock_s + stand_s) * RATE_HZ) + 1) / RATE_HZ
    step_time_s, step_paced_m, pace_m = np.transpose(strikes)
    step_start_xy_m, step_end_xy_m = (
        interpolate_columns(np.interp(at_m, paced_m, waypoint_along_m), along_m, xy_m)
        for at_m in (step_paced_m - pace_m, step_paced_m)
    )
    moves_m = step_end_xy_m - step_start_xy_m

    progress_m = np.interp(time_s, *np.transpose(progress))
    walked_m = np.interp(progress_m, paced_m, waypoint_along_m)
    ground_m = smooth(np.interp(progress_m, paced_m, z_m), 0.5)
    path_xy_m = smooth(interpolate_columns(walked_m, along_m, xy_m), 0.16)
    facing_rad = smooth(np.interp(walked_m, along_m, heading_rad), 0.16)
    phase = smooth(np.interp(time_s, *np.transpose(phases)), 0.06)
    walking = smooth((np.searchsorted(np.ravel(bouts_s), time_s) % 2).astype(float), 0.15)
    stride_m = smooth(np.interp(time_s, step_time_s, pace_m), 0.1)
    hips_m = _hips(path_xy_m, facing_rad, phase, walking, stride_m)
    hips_m[:, 2] += ground_m
    landing_time_s = None
    if jump:
        lift_m, landing_time_s = _jump(time_s, start_s=stand_s)
        hips_m[:, 2] += lift_m
    return Body(
        time_s=time_s,
        path_xy_m=path_xy_m,
        ground_m=ground_m,
        hips_m=hips_m,
        heading_rad=facing_rad,
        phase=phase,
        walking=walking,
        step_time_s=step_time_s,
        step_end_xy_m=step_end_xy_m,
        step_length_m=np.linalg.norm(moves_m, axis=1),
        step_heading_rad=heading_of(moves_m),
        bouts_s=np.array(bouts_s),
        landing_time_s=landing_time_s,
    )


def _rounded_path(route_m: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Distance along, position and heading on the route with its corners cut, and the distance of each waypoint."""
    legs_m = np.diff(route_m, axis=0)
    corners_m = np.concatenate([[0.0], np.cumsum(np.linalg.norm(legs_m, axis=1))])
    sharp_m = np.linspace(0.0, corners_m[-1], int(corners_m[-1] / PATH_SPACING_M) + 2)
    leg = np.searchsorted(corners_m[1:-1], sharp_m)
    sigma = CORNER_RADIUS_M / PATH_SPACING_M
    margin = int(4 * sigma) + 1  # odd reflection keeps both ends where they are
    padded_m = np.pad(
        interpolate_columns(sharp_m, corners_m, route_m), ((margin, margin), (0, 0)), "reflect", reflect_type="odd"
    )
    xy_m = gaussian_filter1d(padded_m, sigma, axis=0)[margin:-margin]
    heading_rad = gaussian_filter1d(np.unwrap(heading_of(legs_m))[leg], sigma, mode="nearest")
    along_m = np.concatenate([[0.0], np.cumsum(np.linalg.norm(np.diff(xy_m, axis=0), axis=1))])
    return along_m, xy_m, heading_rad, np.interp(corners_m, sharp_m, along_m)


def _steps_over(
    distance_m: float, step_length_m: float, cadence_hz: float, variation: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Lengths and durations. A faster pace makes steps both longer and quicker, and the pace varies slowly."""
    count = max(1, round(distance_m / step_length_m))
    pace = 3.0 * gaussian_filter1d(random.standard_normal(count + 20), 3.0)[10:-10]
    lengths = np.exp(variation * (pace + 0.5 * random.standard_normal(count)))
    durations = np.exp(variation * (0.4 * random.standard_normal(count) - 0.8 * pace))
    return lengths * distance_m / lengths.sum(), durations / cadence_hz


def _hips(path_xy_m: Floats, heading_rad: Floats, phase: Floats, walking: Floats, step_m: Floats) -> Floats:
    """An inverted pendulum: lowest, and so accelerating upwards the most, at each heel strike."""
    half_step_m = np.minimum(step_m / 2, 0.8 * LEG_LENGTH_M)
    vertical_m = VERTICAL_SHARE * (LEG_LENGTH_M - np.sqrt(LEG_LENGTH_M**2 - half_step_m**2)) / 2
    angle = 2 * np.pi * phase
    dip = sum(share / k**2 * (np.cos(k * angle) - (-1) ** k) for k, share in enumerate(VERTICAL_HARMONICS, start=1))
    forward_m = -FORWARD_SHARE * vertical_m * (np.cos(angle + FORWARD_LEAD_RAD) + np.cos(FORWARD_LEAD_RAD))
    sway_m = SWAY_M * walking * np.sin(angle / 2)
    forward, right = direction_of(heading_rad), direction_of(heading_rad + np.pi / 2)
    xy_m = path_xy_m + forward_m[:, None] * forward + sway_m[:, None] * right
    return np.column_stack([xy_m, HIP_HEIGHT_M - vertical_m * dip])


def _jump(time_s: Floats, start_s: float) -> tuple[Floats, float]:
    """The hips' lift through crouch, push, free flight, landing and straightening up, and the time of landing."""
    take_off_mps = 1.7
    flight_s = 2 * take_off_mps / GRAVITY_MPS2
    knots_s = start_s + np.cumsum([0.0, 0.25, 0.17, 0.2, flight_s, 0.14, 0.2, 0.3])
    speeds_mps = np.array([0.0, -0.8, 0.0, take_off_mps, -take_off_mps, 0.0, 0.0, 0.0])
    speeds_mps[-2] = -np.trapezoid(speeds_mps, knots_s) / 0.25  # ends at the height that it began
    lift_m = np.cumsum(np.interp(time_s, knots_s, speeds_mps)) / RATE_HZ
    return smooth(lift_m, 0.015), float(knots_s[4])
