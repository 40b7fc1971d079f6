"""What the tracker hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pdrstudio.common.arrays import Bools, Floats, Words
from pdrstudio.common.findings import Finding, derive_warnings
from pdrstudio.tracking.fixes import Fixes

CLOUD_POINTS_PER_WALK = 2_000_000  # about 26 MB, however long the walk
MAX_CLOUD_POINTS = 5_000
RADIUS95_PER_SD = 2.45  # of a round Gaussian

Estimate = Literal["smoothed", "live"]


@dataclass(frozen=True, eq=False)
class Trace:
    """A line for the signal lanes. Traces with the same `lane` share an axis; angles are in degrees."""

    lane: str
    name: str
    unit: str
    time_s: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Cloud:
    """A sample of the particles after one step, and which of them just hit a wall."""

    xy_m: NDArray[np.float32]  # from the track's `cloud_origin_m`, since survey coordinates do not fit in float32
    weight: NDArray[np.float32]
    hit_wall: Bools

    @classmethod
    def sample(cls, xy_from_start_m: NDArray, weight: NDArray, hit_wall: Bools, step_count: int) -> "Cloud":
        """Keeps as many particles as a walk of `step_count` steps has room for."""
        room = min(MAX_CLOUD_POINTS, max(20, CLOUD_POINTS_PER_WALK // max(1, step_count)))
        kept = np.linspace(0, len(weight) - 1, min(room, len(weight))).astype(np.int64)
        return cls(xy_from_start_m[kept].astype(np.float32), weight[kept].astype(np.float32), hit_wall[kept])


@dataclass(frozen=True)
class Event:
    """Something the filter did that a reader should know of. `kind` "lost" means that it had to recover."""

    time_s: float
    kind: str
    message: str


@dataclass(frozen=True, eq=False)
class Track:
    """One entry per step, with NaN or "" where the log cannot tell.

    Steps before the start time are listed, and stay at the start position.
    """

    start_time_s: float
    start_xy_m: tuple[float, float]
    time_s: Floats
    length_m: Floats
    heading_deg: Floats
    mode: Words
    activity: Words
    raw_xy_m: Floats
    live_xy_m: Floats
    live_radius95_m: Floats
    smoothed_xy_m: Floats | None = None
    smoothed_radius95_m: Floats | None = None
    height_m: Floats | None = None
    rejected_time_s: Floats = field(default_factory=lambda: np.empty(0))
    clouds: tuple[Cloud, ...] = ()  # one for each of the last len(clouds) steps
    traces: tuple[Trace, ...] = ()
    events: tuple[Event, ...] = ()
    warnings: tuple[str, ...] = ()
    learned: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    floor: Floats | None = None
    fixes: Fixes | None = None
    fix_trust: Floats | None = None  # as in `Positions`
    is_start_found: bool = False  # by the tracker, from fixes or from the walk's shape
    cloud_origin_m: tuple[float, float] = (np.nan, np.nan)  # the start, unless another is given

    def __post_init__(self) -> None:
        derive_warnings(self)
        if np.isnan(self.cloud_origin_m[0]):
            object.__setattr__(self, "cloud_origin_m", self.start_xy_m)

    @property
    def best_estimate(self) -> Estimate:
        return "live" if self.smoothed_xy_m is None else "smoothed"

    def xy_m(self, estimate: Estimate = "smoothed") -> Floats:
        """The live estimate stands in where the method has no smoother."""
        return self.live_xy_m if estimate == "live" or self.smoothed_xy_m is None else self.smoothed_xy_m

    def radius95_m(self, estimate: Estimate = "smoothed") -> Floats:
        if estimate == "live" or self.smoothed_radius95_m is None:
            return self.live_radius95_m
        return self.smoothed_radius95_m
