"""The default heading."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from pdrstudio.common.angles import wrap_rad
from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.common.findings import Finding
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.heading.cues import Cues, combine, direction_cues, panned_rad, upright_share, wander_rad
from pdrstudio.tracking.heading.north import checks
from pdrstudio.tracking.heading.phone import heading_trace, headings_of_no_steps, no_headings
from pdrstudio.tracking.network import trained_network
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import Gait, Headings
from pdrstudio.tracking.strides import strides_of
from pdrstudio.tracking.track import Trace

if TYPE_CHECKING:
    from pdrstudio.tracking.heading.north.fit import North

# The error of the angle between phone and walker: when it is read, when the cues add up to one, and at worst.
TEXTING_SD_DEG, GAIT_SD_DEG, LARGEST_SD_DEG = 3.0, 14.0, 40.0
UPRIGHT_SD_DEG = 15.0
LEAST_TEXTING_WEIGHT = 1.5  # a phone that is read points the way even where the gait says otherwise, as on stairs
LARGEST_PAN_DEG, SHORTEST_PAN_STEPS = 55.0, 20.0
DISTURBED_DEG = 45.0
NOTED_DISTURBED_SHARE, SERIOUS_DISTURBED_SHARE = 0.1, 0.2
LARGE_OFFSET_UT = 20.0


@algorithm("heading", "studio")
class StudioHeading:
    """The walking direction in the gyroscope's frame, turned onto north as found over the whole walk.

    The direction is a weighted sum of cues: where the phone's leading edge points, the phase of the forward against the
    vertical acceleration, the axis that a thigh or an arm swings about, and the centripetal acceleration in turns. The
    weights follow smoothly from the phone's posture and motion, and not from the carrying mode. The gyroscope's drift
    is told from a disturbed field by the field's size and dip, by standing, and by straight legs at right angles.
    """

    use_compass: bool = parameter(True, "Tie the heading to magnetic north. When off, it is relative to the start.")
    disturbance_ut: float = parameter(
        5.0,
        "How far the building bends the field, beyond what the walk shows; higher trusts the gyroscope more.",
        unit="µT",
        low=0.5,
        high=50,
    )
    hard_iron_ut: float = parameter(
        4.0, "The offset that may be left in the magnetometer; higher corrects more.", unit="µT", low=0.01, high=50
    )
    use_right_angles: bool = parameter(True, "Take drift out by straight legs that are parallel or square.")

    def orient(self, gait: Gait) -> Headings:
        from pdrstudio.tracking.heading.north.epochs import epochs_of
        from pdrstudio.tracking.heading.north.fit import Expectations, find_north

        motion, time_s = gait.motion, gait.steps.time_s
        if not motion.attitude.has_yaw:
            return no_headings(gait)
        if len(time_s) == 0:
            return headings_of_no_steps(motion)
        strides = strides_of(motion, gait.steps)
        cues = direction_cues(strides)
        weights = trained_network("studio_heading", "network")(cues.features)
        weights[:, 0] = np.maximum(weights[:, 0], LEAST_TEXTING_WEIGHT)
        x, y = combine(cues.vectors, cues.axes, weights)
        direction_rad, upright = np.arctan2(x, y), upright_share(strides, cues, x + 1j * y)
        if (worn := (1 - cues.texting) * (1 - upright)).any():
            direction_rad -= worn * wander_rad(strides, direction_rad)
        direction_rad -= panned_rad(strides, cues.forward, direction_rad, upright)
        gait_sd_deg = (1 - cues.texting) * np.minimum(GAIT_SD_DEG / (np.hypot(x, y) + 1e-9), LARGEST_SD_DEG)
        expected = Expectations(self.use_compass, self.use_right_angles, self.disturbance_ut, self.hard_iron_ut)
        north = find_north(epochs_of(motion, time_s), time_s, direction_rad, expected)
        return Headings(
            wrap_rad(direction_rad - np.interp(time_s, north.time_s, north.heading_rad)),
            "north" if north.has_compass else "arbitrary",
            sd_rad=np.radians(np.hypot(TEXTING_SD_DEG, np.maximum(gait_sd_deg, UPRIGHT_SD_DEG * upright))),
            stories_rad=_hypotheses_rad(north, time_s, cues, upright),
            is_magnetic=True,
            is_regripped=strides.is_moved,
            traces=_traces(time_s, cues.grip.pointing, direction_rad, north) if north.has_compass else (),
            findings=tuple(_field_findings(north)),
        )


def _hypotheses_rad(north: "North", time_s: Floats, cues: Cues, upright: Floats) -> Floats:
    """Those of north, at each step. Some also take another edge of the phone to lead, or add pans that went unseen."""
    found_rad = (north.heading_rad - north.hypotheses_rad).T[np.searchsorted(north.time_s[:-1], time_s)]
    count, random = found_rad.shape[1], np.random.default_rng(0)
    draws = (random.permutation(count) + 0.5) / count
    quarter_turns = (np.cumsum(cues.grip.chances, axis=1)[:, :3, None] < draws).sum(axis=1)
    found_rad -= np.pi / 2 * quarter_turns * (cues.texting[:, None] > 0.5)
    if upright.any():
        pace, phase = random.random((2, count))
        waves = np.sin(2 * np.pi * (np.arange(len(time_s))[:, None] * pace / SHORTEST_PAN_STEPS + phase))
        found_rad += np.radians(LARGEST_PAN_DEG) * upright[:, None] * waves
    return found_rad


def _traces(time_s: Floats, pointing: Complexes, direction_rad: Floats, north: "North") -> tuple[Trace, ...]:
    is_read = np.isfinite(north.reading_rad)
    read_s = north.time_s[is_read]
    field_rad = np.angle(np.interp(time_s, read_s, np.exp(1j * north.reading_rad[is_read])))
    return (
        heading_trace("compass", time_s, np.arctan2(pointing.real, pointing.imag) - field_rad),
        heading_trace("gyroscope", time_s, direction_rad - np.interp(time_s[0], north.time_s, north.heading_rad)),
        Trace("magnetic disturbance", "departure from the fitted field", "µT", read_s, north.departure_ut[is_read]),
    )


def _field_findings(north: "North") -> Iterator[Finding]:
    is_disturbed = np.cos(north.reading_rad - north.heading_rad) < np.cos(np.radians(DISTURBED_DEG))
    if (share := is_disturbed.mean()) > NOTED_DISTURBED_SHARE:
        yield checks.FIELD_DISTURBED.found(
            f"The magnetic field points over {DISTURBED_DEG:.0f}° from north for {share:.0%} of the log, so the "
            "heading rests on the gyroscope there.",
            severity="doubt" if share > SERIOUS_DISTURBED_SHARE else "note",
            span_s=north.time_s[is_disturbed][[0, -1]],
        )
    if north.offset_ut > LARGE_OFFSET_UT:
        yield checks.FIELD_OFFSET.found(
            f"The magnetometer is off by about {north.offset_ut:.0f} µT. That was taken out as far as turns show it."
        )
