"""Heading from a compass that is read only where the field is clean, in any of four carrying modes."""

import numpy as np
from scipy import signal

from pdrstudio.common.angles import circular_mean_rad, direction_of, heading_of, wrap_rad
from pdrstudio.common.arrays import Bools, Floats, Ints, runs_of
from pdrstudio.common.findings import Finding
from pdrstudio.recording.model import GRAVITY_MPS2
from pdrstudio.tracking import checks
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.filters import low_pass, moving_mean, window_means
from pdrstudio.tracking.heading import geomagnetism
from pdrstudio.tracking.heading.phone import forward_heading_rad, heading_trace, no_headings
from pdrstudio.tracking.heading.yaw import stride_turned_rad, turned_rad, world_turns_rad
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings, Motion
from pdrstudio.tracking.steps.li2012 import smooth_magnitude_mps2
from pdrstudio.tracking.steps.qian2015 import CUTOFF_HZ
from pdrstudio.tracking.track import Trace

FIELD_SMOOTHING_S = 0.5
FACING_UP = 0.7  # the upward share of the screen's normal while someone reads it
FACING_S, FACING_MEMORY_S = 1.0, 6.0
SETTLING_STEPS, OFFSET_STEPS = 2, 4
BEFORE_IMPACT_S = 0.2
LEAST_CLEAN_SHARE = 0.1


@algorithm("heading", "qian2015")
class TwoPhaseHeading:
    """Qian et al. (Sensors, 2015), section 4.3.

    1. Phase one: the field's magnitude, horizontal part and inclination are near the geomagnetic reference.
    2. Phase two: over a sliding window, the yaw with the compass keeps the trend of the yaw without it (eq. 9).
    3. Where both hold the compass corrects the yaw, and elsewhere the gyroscope carries it.
    4. Texting, calling and swinging: read the yaw where the size of the acceleration crosses gravity, and add the
       offset that the phone took on when its screen last faced the walker.
    5. Pocket: take the first principal component of the low-passed horizontal acceleration over one stride. Of its two
       directions, choose by whether the rotation across it is ascending just before the foot's impact.

    Departures:
    - The paper gives no thresholds, window or filter. They were chosen on the `ilc` and `tyrex` walks.
    - The yaw with the compass is the attitude stage's yaw plus a first-order filter of the compass's lead over it.
    - Eq. 9 is divided by the window's length, so that its threshold holds at any rate.
    - The reference is the World Magnetic Model rather than the IGRF, or the log's median field with no location.
    - Where the screen did not face the walker shortly before, the offset is taken from step 5.
    - Neighbouring strides vote on the 180° ambiguity, since one stride alone often gets it wrong.
    - An unknown mode is taken as texting, and a bag as a pocket.
    """

    two_phase: bool = parameter(True, "Read the compass only where the field passes both phases.")
    field_tolerance_ut: float = parameter(
        6.0, "How far the magnitude and the horizontal part may stray.", unit="µT", low=0, high=100
    )
    inclination_tolerance_deg: float = parameter(8.0, "How far the inclination may stray.", unit="°", low=0, high=90)
    trend_window_s: float = parameter(2.0, "The window of phase two.", unit="s", low=0.1, high=60)
    trend_tolerance_deg: float = parameter(3.0, "How far the two yaws may part in it.", unit="°", low=0, high=180)
    compass_time_s: float = parameter(
        10.0, "How long the compass takes to correct the yaw; higher trusts the gyroscope.", unit="s", low=0.1, high=600
    )
    cutoff_hz: float = parameter(3.0, "The low-pass before the principal component.", unit="Hz", low=0.5, high=20)
    voting_steps: int = parameter(15, "How many steps vote on the 180° ambiguity.", low=1, high=201)
    location: str = parameter("", geomagnetism.LOCATION_HELP)
    year: float = parameter(
        geomagnetism.USUAL_YEAR, geomagnetism.YEAR_HELP, low=geomagnetism.FIRST_YEAR, high=geomagnetism.LAST_YEAR
    )

    def orient(self, gait: Gait) -> Headings:
        motion, signals = gait.motion, gait.motion.signals
        if not motion.attitude.has_yaw:
            return no_headings(gait)
        crossings = _gravity_crossings(gait)
        local_rad, findings = self._local_rad(gait, crossings)
        if signals.magnetic_ut is None:
            message = "The log has no magnetometer, so the qian2015 heading follows the gyroscope alone."
            return Headings(
                wrap_rad(local_rad), "arbitrary", findings=(*findings, checks.MISSING_SENSOR.found(message))
            )

        field_ut = moving_mean(motion.in_world(signals.magnetic_ut), signals.samples(FIELD_SMOOTHING_S))
        earth = geomagnetism.reference_field(self.location, self.year, field_ut)
        compass_rad = np.unwrap(heading_of(field_ut)) - np.radians(earth.declination_deg)
        straying = self._straying(field_ut, compass_rad, earth, signals.rate_hz)
        is_clean = (straying <= 1) | (not self.two_phase)
        if is_clean.mean() < LEAST_CLEAN_SHARE:
            outcome = "north rests on those alone" if is_clean.any() else "it reads the compass throughout"
            message = f"Only {is_clean.mean():.0%} of the magnetic readings pass the filter of qian2015, so {outcome}."
            findings.append(checks.FALLBACK.found(message, "Check heading.location, and calibrate the magnetometer."))
            is_clean |= not is_clean.any()
        heading_rad = wrap_rad(local_rad - self._north_rad(compass_rad, is_clean, signals.rate_hz)[crossings])
        traces = (
            heading_trace("two-phase filter", gait.steps.time_s, heading_rad),
            heading_trace("by the compass alone", gait.steps.time_s, local_rad - compass_rad[crossings]),
            Trace("magnetic disturbance", "straying (rejected above 1)", "", signals.time_s, straying),
        )
        return Headings(heading_rad, "north", traces=traces, findings=tuple(findings))

    def _straying(
        self, field_ut: Floats, compass_rad: Floats, earth: geomagnetism.EarthField, rate_hz: float
    ) -> Floats:
        """Per sample, the worst of the tests of the two phases, as a multiple of its tolerance."""
        off = np.abs(
            geomagnetism.field_features(field_ut) - [earth.total_ut, earth.horizontal_ut, earth.inclination_deg]
        )
        # The yaw that is fused with every reading, less the yaw that is fused with none.
        lead_rad = np.unwrap(self._north_rad(compass_rad, np.ones(len(compass_rad), dtype=bool), rate_hz))
        window = max(1, round(self.trend_window_s * rate_hz))
        variance = moving_mean(lead_rad**2, window) - moving_mean(lead_rad, window) ** 2
        tests = np.column_stack([off, np.degrees(np.sqrt(np.maximum(variance, 0)))])
        tolerances = [self.field_tolerance_ut] * 2 + [self.inclination_tolerance_deg, self.trend_tolerance_deg]
        return (tests / np.maximum(tolerances, 1e-9)).max(axis=1)

    def _north_rad(self, compass_rad: Floats, is_clean: Bools, rate_hz: float) -> Floats:
        """Per sample, north in the level frame. It moves only on clean samples, and starts as their running mean."""
        keep = np.exp(-1 / (self.compass_time_s * rate_hz))
        followed_rad = np.angle(signal.lfilter([1.0], [1.0, -keep], np.exp(1j * compass_rad[is_clean])))
        return followed_rad[np.maximum(np.cumsum(is_clean) - 1, 0)]

    def _local_rad(self, gait: Gait, crossings: Ints) -> tuple[Floats, list[Finding]]:
        """Steps 4 and 5, in the attitude's level frame, and where they had to be departed from."""
        motion, mode = gait.motion, gait.context.mode
        forward_rad = forward_heading_rad(motion)
        heading_rad = forward_rad[crossings]
        if np.isin(mode, ("", "texting")).all():
            return heading_rad, []
        principal_rad, yaw_rad = self._principal_rad(gait), turned_rad(motion)[crossings]
        heading_rad = np.where(np.isin(mode, ("pocket", "bag")), principal_rad, heading_rad)
        guessed = np.zeros(len(mode), dtype=bool)
        for first, after in np.vstack([runs_of(mode == "calling"), runs_of(mode == "swinging")]):
            settled = np.arange(first, after)[min(SETTLING_STEPS, after - first - 1) :]
            facing = _last_facing(motion, crossings[first])
            if facing is None:
                guessed[first:after] = True
                offset_rad = circular_mean_rad(principal_rad[settled] - yaw_rad[settled])
            else:
                offset_rad = circular_mean_rad(forward_rad[facing] - yaw_rad[settled[:OFFSET_STEPS]])
            heading_rad[first:after] = yaw_rad[first:after] + offset_rad
        if guessed.sum() < OFFSET_STEPS:
            return heading_rad, []
        message = (
            f"The phone was not seen in the reading pose before {guessed.sum()} steps of calling or swinging, so their "
            "heading comes from our stand-in, the pocket's rule, and not from the paper's."
        )
        fix = "Begin the walk with the screen facing you."
        return heading_rad, [checks.FALLBACK.found(message, fix, span_s=gait.steps.time_s[guessed][[0, -1]])]

    def _principal_rad(self, gait: Gait) -> Floats:
        motion, signals, steps = gait.motion, gait.motion.signals, gait.steps
        level_mps2 = low_pass(motion.horizontal_mps2, self.cutoff_hz, signals.rate_hz)
        north_east = level_mps2[:, 1] + 1j * level_mps2[:, 0]
        middle_s = steps.time_s - steps.duration_s / 2
        stride = signals.index_at(middle_s - steps.duration_s), signals.index_at(middle_s + steps.duration_s)
        # In the plane, the first eigenvector lies at half the angle of the complex variance.
        axis_rad = np.angle(window_means(north_east**2, *stride) - window_means(north_east, *stride) ** 2) / 2

        rotation = low_pass(world_turns_rad(motion)[:, :2], self.cutoff_hz, signals.rate_hz)
        trend = rotation[signals.index_at(steps.time_s)] - rotation[signals.index_at(steps.time_s - BEFORE_IMPACT_S)]
        # A leg that swings forward turns about the walker's right, so a quarter turn from the trend is forward.
        phone_rad = stride_turned_rad(motion, middle_s, steps.duration_s)
        votes = np.linalg.norm(trend, axis=1)[:, None] * direction_of(heading_of(trend) - np.pi / 2 - phone_rad)
        hint_rad = heading_of(moving_mean(moving_mean(votes, 2), self.voting_steps)) + phone_rad
        return np.where(np.cos(axis_rad - hint_rad) >= 0, axis_rad, axis_rad + np.pi)


def _gravity_crossings(gait: Gait) -> Ints:
    """In each step, the last sample at which the size of the acceleration rises through gravity; else its middle."""
    signals, steps = gait.motion.signals, gait.steps
    rises = np.append(-1, runs_of(smooth_magnitude_mps2(gait.motion, CUTOFF_HZ) > GRAVITY_MPS2)[:, 0])
    first, last = signals.index_at(steps.time_s - steps.duration_s), signals.index_at(steps.time_s)
    latest = rises[np.searchsorted(rises, last, "right") - 1]
    return np.where(latest > first, latest, (first + last) // 2)


def _last_facing(motion: Motion, before: int) -> int | None:
    """A sample shortly before `before` around which the screen steadily faced the walker, if there is one."""
    start, lasting = max(0, before - motion.signals.samples(FACING_MEMORY_S)), motion.signals.samples(FACING_S)
    runs = runs_of(motion.up[start:before, 2] > FACING_UP)
    ends = runs[runs[:, 1] - runs[:, 0] >= lasting, 1]
    return start + int(ends[-1]) - lasting if len(ends) else None
