"""The walking direction from the deceleration in each step, and north by magnetic triangulation."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pdrstudio.common.angles import circular_mean_rad, direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Floats, Ints, interpolate_columns
from pdrstudio.common.findings import Finding
from pdrstudio.tracking import checks
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import low_pass, moving_mean, window_means
from pdrstudio.tracking.heading import geomagnetism
from pdrstudio.tracking.heading.phone import heading_trace, headings_of_no_steps, no_headings, step_means_rad
from pdrstudio.tracking.heading.triangulation import Triangulation
from pdrstudio.tracking.heading.yaw import stride_turned_rad
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings
from pdrstudio.tracking.steps.roy2014 import smooth_vertical_mps2
from pdrstudio.tracking.track import Trace

TRIPLET_INTERVAL_S = 0.04  # consecutive samples at 25 Hz
WALKING_MPS = 1.3
TRIES_PER_STEP = 4
LEAST_FIELD_UT = 1.0


@algorithm("heading", "roy2014")
class WalkCompassHeading:
    """Roy, Wang and Roy Choudhury, WalkCompass (MobiSys 2014), sections 4.2 and 4.3.

    The local direction, which needs no assumption about where the phone points:
    1. Between two heel strikes, find where the acceleration changes from positive to negative, and from there the
       moment of greatest deceleration. Low-pass a short segment around it.
    2. Undo the phone's rotation with the gyroscope, average the segment, reverse it and project it on the walk plane.
    3. Add the vectors of the two legs, which cancels the sway, and pass the result through a median filter.

    North, by iterative magnetic triangulation:
    4. Low-pass the field. Select three consecutive readings that are not parallel and steady along the sway axis.
    5. Subtract the Earth's field in every direction, and cross the three remainders. Shrink its magnitude until the
       crossings trace a closed curve. Of the directions with tight crossings, take the one nearest the compass.
    6. Between such fixes, keep north with the gyroscope.

    Departures:
    - The paper does not say along which axis the sign changes, and the forward axis is what is sought. A first
      direction is read where the vertical acceleration changes sign. The deceleration is then sought along it.
    - It is sought in the first half of the step. In real walks the phone is still speeding up just before the jolt of
      a heel strike, so `window=before_strike`, the literal reading, points backwards.
    - Rotation comes from the attitude stage. Its gravity is slow, and would leave the pull of a long turn in the walk
      plane, so the mean over `gravity_time_s` is taken out as well, as the paper's complementary filter would.
    - No cut-off, segment, filter length or threshold is given. They were chosen on the `ilc` and `tyrex` walks.
    - The median is centred, so it does not lag. It is taken against the phone's own turning.
    - The readings are placed as if walking at 1.3 m/s, and the triangulation is done in the walk plane.
    - The reference is the World Magnetic Model rather than the IGRF, or the log's median field with no location.
    - Steps before the first fix use that fix. With no fix at all, north is the compass's mean.
    """

    window: str = parameter(
        "after_strike", "Where in the step to seek the deceleration.", choices=("after_strike", "before_strike")
    )
    cutoff_hz: float = parameter(3.0, "The acceleration's low-pass; higher keeps jolts.", unit="Hz", low=1, high=20)
    segment_s: float = parameter(0.08, "How much is averaged around the deceleration.", unit="s", low=0, high=0.5)
    gravity_time_s: float = parameter(
        2.0, "How slow an acceleration counts as gravity; 0 leaves that to the attitude.", unit="s", low=0, high=30
    )
    cancel_sway: bool = parameter(True, "Add the vectors of the two legs.")
    median_steps: int = parameter(7, "The median filter; higher follows a moved phone later.", low=1, high=101)
    north: str = parameter(
        "triangulation", "How north is found; compass reads it at each step.", choices=("triangulation", "compass")
    )
    field_cutoff_hz: float = parameter(
        0.5, "The field's low-pass; higher keeps nearer disturbances.", unit="Hz", low=0.05, high=10
    )
    min_angle_deg: float = parameter(0.05, "Readings closer than this are parallel.", unit="°", low=0, high=10)
    max_sway_ut: float = parameter(0.1, "How much a triplet may vary sideways.", unit="µT", low=0, high=20)
    tight_m: float = parameter(
        3.0, "The loosest cluster that counts; higher gives more fixes.", unit="m", low=0, high=100
    )
    least_share: float = parameter(
        0.97, "How far the Earth's field may be shrunk; lower gives more fixes.", low=0.1, high=1
    )
    location: str = parameter("", geomagnetism.LOCATION_HELP)
    year: float = parameter(
        geomagnetism.USUAL_YEAR, geomagnetism.YEAR_HELP, low=geomagnetism.FIRST_YEAR, high=geomagnetism.LAST_YEAR
    )

    def orient(self, gait: Gait) -> Headings:
        motion, time_s = gait.motion, gait.steps.time_s
        if not motion.attitude.has_yaw:
            return no_headings(gait)
        if len(time_s) == 0:
            return headings_of_no_steps(motion)
        local_rad = self._local_rad(gait)
        if motion.signals.magnetic_ut is None:
            message = "The log has no magnetometer, so roy2014 finds the walking direction but not north."
            return Headings(local_rad, "arbitrary", findings=(checks.MISSING_SENSOR.found(message),))

        field_ut = low_pass(motion.in_world(motion.signals.magnetic_ut), self.field_cutoff_hz, motion.signals.rate_hz)
        earth = geomagnetism.reference_field(self.location, self.year, field_ut)
        north_rad = compass_rad = step_means_rad(gait, heading_of(field_ut))
        findings: tuple[Finding, ...] = ()
        if self.north == "triangulation":
            fixes_rad = self._fixes_rad(gait, local_rad, field_ut[:, :2], max(earth.horizontal_ut, LEAST_FIELD_UT))
            fixed = np.flatnonzero(np.isfinite(fixes_rad))
            if len(fixed):
                north_rad = fixes_rad[fixed[np.maximum(np.searchsorted(fixed, np.arange(len(time_s)), "right") - 1, 0)]]
            else:
                north_rad = np.full(len(time_s), circular_mean_rad(compass_rad))
                message = "Magnetic triangulation found no fix, so north is the compass's mean."
                findings = (checks.FALLBACK.found(message),)
        true_rad = local_rad + np.radians(earth.declination_deg)
        traces = (
            heading_trace("walking direction", time_s, true_rad - north_rad),
            heading_trace("walking direction by the compass", time_s, true_rad - compass_rad),
            Trace("magnetic disturbance", "compass error", "°", time_s, np.degrees(wrap_rad(compass_rad - north_rad))),
        )
        return Headings(wrap_rad(true_rad - north_rad), "north", traces=traces, findings=findings)

    def _local_rad(self, gait: Gait) -> Floats:
        """Steps 1 to 3, in the attitude's level frame."""
        signals, steps = gait.motion.signals, gait.steps
        level_mps2 = low_pass(gait.motion.horizontal_mps2, self.cutoff_hz, signals.rate_hz)
        if self.gravity_time_s:
            level_mps2 = level_mps2 - moving_mean(level_mps2, signals.samples(self.gravity_time_s))
        first, last = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
        in_step = np.minimum(first[:, None] + np.arange((last - first).max() + 1), last[:, None])
        is_late = in_step > (first + last)[:, None] // 2
        rows = np.arange(len(in_step))
        if self.window == "before_strike":
            hardest = (is_late * np.linalg.norm(level_mps2[in_step], axis=2)).argmax(axis=1)
            return self._direction_rad(gait, level_mps2, in_step[rows, hardest])
        falls = (smooth_vertical_mps2(gait.motion, self.cutoff_hz)[in_step] < 0).argmax(axis=1)
        roughly_forward = direction_of(self._direction_rad(gait, level_mps2, in_step[rows, falls]))
        along_mps2 = np.einsum("skj,sj->sk", level_mps2[in_step], roughly_forward)
        hardest = np.where(is_late, np.inf, along_mps2).argmin(axis=1)
        return self._direction_rad(gait, level_mps2, in_step[rows, hardest])

    def _direction_rad(self, gait: Gait, level_mps2: Floats, moments: Ints) -> Floats:
        """Steps 2 and 3, given the sample of each step at which to read the deceleration."""
        motion, steps = gait.motion, gait.steps
        half = round(self.segment_s * motion.signals.rate_hz / 2)
        segments = np.maximum(moments - half, 0), np.minimum(moments + half, len(level_mps2) - 1)
        forward_mps2 = -window_means(level_mps2, *segments)
        phone_then_rad = stride_turned_rad(motion, motion.signals.time_s[moments], steps.duration_s)
        from_phone = (forward_mps2[:, 1] + 1j * forward_mps2[:, 0]) * np.exp(-1j * phone_then_rad)
        if self.cancel_sway and len(from_phone) > 1:
            from_phone = from_phone + np.append(from_phone[1], from_phone[:-1])
        phone_rad = stride_turned_rad(motion, steps.time_s - steps.duration_s / 2, steps.duration_s)
        return wrap_rad(_running_median_rad(np.angle(from_phone), self.median_steps) + phone_rad)

    def _fixes_rad(self, gait: Gait, local_rad: Floats, field_ut: Floats, earth_ut: float) -> Floats:
        """Steps 4 and 5: north in the level frame from each step's first suitable triplet, or NaN."""
        steps = gait.steps
        tries_s = steps.time_s[:, None] - steps.duration_s[:, None] * np.arange(TRIES_PER_STEP) / TRIES_PER_STEP
        read_s = tries_s[:, :, None] + TRIPLET_INTERVAL_S * np.arange(-1, 2)
        readings_ut = interpolate_columns(read_s.ravel(), gait.motion.signals.time_s, field_ut).reshape(
            *read_s.shape, 2
        )
        axes = np.stack([direction_of(local_rad + np.pi / 2), direction_of(local_rad)], axis=1)
        triplets_ut = np.einsum("saj,strj->stra", axes, readings_ut)
        triangulation = Triangulation(
            WALKING_MPS * TRIPLET_INTERVAL_S,
            np.radians(self.min_angle_deg),
            self.max_sway_ut,
            self.tight_m,
            self.least_share,
        )
        suitable = triangulation.suitable(triplets_ut.reshape(-1, 3, 2)).reshape(tries_s.shape)
        tried = np.flatnonzero(suitable.any(axis=1))
        fixes_rad = np.full(len(local_rad), np.nan)
        fixes_rad[tried] = triangulation.north_rad(triplets_ut[tried, suitable[tried].argmax(axis=1)], earth_ut)
        return fixes_rad + local_rad


def _running_median_rad(angles_rad: Floats, count: int) -> Floats:
    windows_rad = sliding_window_view(np.pad(angles_rad, count // 2, "reflect"), count // 2 * 2 + 1)
    mean_rad = np.angle(np.exp(1j * windows_rad).sum(axis=1))
    return mean_rad + np.median(wrap_rad(windows_rad - mean_rad[:, None]), axis=1)
