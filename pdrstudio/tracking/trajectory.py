"""Positions over time, from a tracker that has none of our stages or from another program."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from pdrstudio.common.arrays import Floats, interpolate_columns
from pdrstudio.common.findings import Finding
from pdrstudio.tracking.track import Track

if TYPE_CHECKING:
    from pdrstudio.tracking.pipeline import Walk

_FASTEST_MPS, _LONGEST_STEP_M = 3.0, 1.5


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What a whole tracker returns: samples at any rate, which need not be steps. Each field has one entry a sample.

    Attributes:
        time_s: On the log's clock.
        xy_m: Map metres, with shape (n, 2). A row of NaN is left out.
        heading_deg: Clockwise from the map's +y.
        radius95_m: The circle that the tracker is 95% sure to be in.
        z_m: Above the start.
        length_m: Give it only if the samples are steps. They are then scored as such.
    """

    time_s: ArrayLike
    xy_m: ArrayLike
    heading_deg: ArrayLike | None = None
    radius95_m: ArrayLike | None = None
    z_m: ArrayLike | None = None
    floor: ArrayLike | None = None
    length_m: ArrayLike | None = None
    mode: ArrayLike | None = None
    activity: ArrayLike | None = None

    def __post_init__(self) -> None:
        count = np.size(self.time_s)
        for name, values in vars(self).items():
            shape = (count, 2) if name == "xy_m" else (count,)
            if values is not None and np.shape(values) != shape:
                raise ValueError(f"{name} has the shape {np.shape(values)}, and {count} times need {shape}")
        if not self.is_usable.any():
            raise ValueError("no sample has both a time and a position")

    @property
    def is_usable(self) -> np.ndarray:
        return np.isfinite(np.column_stack([np.asarray(self.time_s, float), np.asarray(self.xy_m, float)])).all(axis=1)

    def as_track(self, walk: "Walk", findings: tuple[Finding, ...] = ()) -> Track:
        order = np.flatnonzero(self.is_usable)
        order = order[np.argsort(np.asarray(self.time_s, float)[order], kind="stable")]

        def numbers(values: ArrayLike | None) -> Floats:
            return np.full(len(order), np.nan) if values is None else np.asarray(values, float)[order]

        def words(values: ArrayLike | None) -> np.ndarray:
            return np.full(len(order), "") if values is None else np.asarray(values, str)[order]

        time_s, xy_m, z_m, floor = map(numbers, (self.time_s, self.xy_m, self.z_m, self.floor))
        start_time_s = float(walk.recording.time_s[0]) if walk.start_time_s is None else walk.start_time_s
        x_m, y_m = interpolate_columns(np.array([start_time_s]), time_s, xy_m)[0].tolist()
        # The given start leads up to a later first sample, unless it cannot be in the same frame.
        reach_m = _LONGEST_STEP_M + _FASTEST_MPS * (time_s[0] - start_time_s)
        leads_up = walk.start_xy_m and time_s[0] > start_time_s and np.hypot(*(xy_m[0] - walk.start_xy_m)) < reach_m
        return Track(
            start_time_s=start_time_s,
            start_xy_m=walk.start_xy_m if walk.start_xy_m and leads_up else (x_m, y_m),
            time_s=time_s,
            length_m=numbers(self.length_m),
            heading_deg=numbers(self.heading_deg) % 360,
            mode=words(self.mode),
            activity=words(self.activity),
            raw_xy_m=xy_m,
            live_xy_m=xy_m,
            live_radius95_m=numbers(self.radius95_m),
            height_m=z_m if np.isfinite(z_m).any() else None,
            floor=floor.round() if np.isfinite(floor).any() else None,
            findings=findings,
        )
