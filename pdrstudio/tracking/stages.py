"""The six stages: what each is given and what it hands on.

An algorithm is a frozen dataclass of parameters with the one method of its stage. Inside the pipeline headings are
radians clockwise from the world's +y, and the world's z points up.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, Protocol

import numpy as np
from scipy.spatial.transform import Rotation

from pdrstudio.common.angles import direction_of, wrap_rad
from pdrstudio.common.arrays import Bools, Floats, Words
from pdrstudio.common.findings import Finding, derive_warnings
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building.model import Building
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.recording.model import GRAVITY_MPS2, RadioScan
from pdrstudio.recording.signals import Signals
from pdrstudio.tracking.filters import band_pass
from pdrstudio.tracking.fixes import Fixes, FixFit
from pdrstudio.tracking.height.model import Heights
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.track import Cloud, Event, Trace

STEPPING_HZ = (1.35, 2.4)


@dataclass(frozen=True, eq=False, kw_only=True)
class Output:
    """Any stage may add lines for the signal lanes, and findings about what it lacked or assumed.

    `warnings` is for plug-ins that give plain sentences. Each becomes a finding.
    """

    traces: tuple[Trace, ...] = ()
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    def __post_init__(self) -> None:
        derive_warnings(self)


@dataclass(frozen=True, eq=False)
class Attitude(Output):
    """
    Attributes:
        to_world: Per sample, from the phone's axes to a level frame whose yaw follows the gyroscope alone, so its
            +y is arbitrary and drifts slowly. With no gyroscope the yaw follows the compass. None with no gravity.
        has_yaw: Whether a gyroscope or a compass stands behind that yaw.
        bias_radps: Per sample, in the phone's axes, what the filter took off the gyroscope. None if it took nothing.
    """

    to_world: Rotation | None
    has_yaw: bool
    bias_radps: Floats | None = None


@dataclass(frozen=True, eq=False)
class Motion:
    """The signals with their attitude, and what the later stages derive from the two."""

    signals: Signals
    attitude: Attitude

    @cached_property
    def to_world_matrix(self) -> Floats | None:
        """`attitude.to_world` with shape (sample, 3, 3). Column k is where the phone's axis k points."""
        return None if self.attitude.to_world is None else self.attitude.to_world.as_matrix()

    def in_world(self, vectors: Floats) -> Floats:
        """One vector per sample, turned from the phone's axes into the level frame."""
        return vectors if self.to_world_matrix is None else np.einsum("nij,nj->ni", self.to_world_matrix, vectors)

    @cached_property
    def up(self) -> Floats:
        """The upward unit vector in the phone's axes. With no gravity, the axis that shakes the most at the pace
        of steps. A swinging arm shakes the phone harder, but along the walk and at half that pace.
        """
        if self.to_world_matrix is not None:
            return self.to_world_matrix[:, 2].copy()
        acceleration = self.signals.acceleration_mps2
        stepping = band_pass(acceleration, *STEPPING_HZ, self.signals.rate_hz, order=4)
        axis = np.linalg.eigh(stepping.T @ stepping)[1][:, -1]
        along = acceleration @ axis
        # Heel strikes are sharper upwards than downwards, which tells the sign.
        return np.tile(axis if np.sum((along - along.mean()) ** 3) >= 0 else -axis, (len(acceleration), 1))

    @cached_property
    def vertical_mps2(self) -> Floats:
        """Upward acceleration without gravity."""
        gravity_mps2 = GRAVITY_MPS2 if self.signals.has_gravity else 0.0
        return np.einsum("ij,ij->i", self.signals.acceleration_mps2, self.up) - gravity_mps2

    @cached_property
    def magnitude_mps2(self) -> Floats:
        """The size of the acceleration with gravity, which is put back along `up` where the log has none."""
        missing_mps2 = 0.0 if self.signals.has_gravity else GRAVITY_MPS2 * self.up
        return np.linalg.norm(self.signals.acceleration_mps2 + missing_mps2, axis=1)

    @cached_property
    def horizontal_mps2(self) -> Floats:
        """Acceleration along the level frame's x and y."""
        return self.in_world(self.signals.acceleration_mps2)[:, :2]


@dataclass(frozen=True, eq=False)
class Steps(Output):
    """When each step ends, in rising order, and the candidates that were turned down."""

    time_s: Floats
    rejected_time_s: Floats = field(default_factory=lambda: np.empty(0))

    @cached_property
    def duration_s(self) -> Floats:
        """The time since the step before. The first step of a bout takes that of the next one."""
        longest_s, usual_s = 1.25, 0.55
        before = np.diff(self.time_s, prepend=-np.inf)
        after = np.diff(self.time_s, append=np.inf)
        return np.where(before < longest_s, before, np.where(after < longest_s, after, usual_s))


@dataclass(frozen=True, eq=False)
class Context(Output):
    """Per step: the carrying mode, the activity ("" where unknown) and the height above the start.

    `mode_confidence` is the chance that each step's mode is right, where the algorithm can tell.
    """

    mode: Words
    activity: Words
    height_m: Floats | None = None
    mode_confidence: Floats | None = None


@dataclass(frozen=True, eq=False)
class Gait:
    """Everything that the length and heading stages are given."""

    motion: Motion
    steps: Steps
    context: Context
    profile: Profile


@dataclass(frozen=True, eq=False)
class Lengths(Output):
    """Per step. `relative_sd` is how far off the scale of the whole walk may be."""

    length_m: Floats
    relative_sd: float = 0.12


@dataclass(frozen=True, eq=False)
class Headings(Output):
    """Per step, measured from `reference`; NaN where that is "none".

    Attributes:
        sd_rad: How far off the angle between phone and walker may be.
        stories_rad: What to add for each of several other hypotheses that fit the sensors: (step, hypothesis).
        is_magnetic: Whether the pipeline should add the declination, where it knows the location.
        is_regripped: The steps in which the phone is moved, after which that angle has another error.
    """

    heading_rad: Floats
    reference: Literal["north", "arbitrary", "none"]
    sd_rad: Floats | None = None
    stories_rad: Floats | None = None
    is_magnetic: bool = False
    is_regripped: Bools | None = None


@dataclass(frozen=True, eq=False)
class DeadReckoning:
    """Everything that the fusion stage is given.

    `headings` are already turned onto the map. `tracked` marks the steps after the start time: fusion places those
    alone, from `start_xy_m`. `heading_source` says what tied the headings to the map. `plan` is that of the floor
    where the walk starts. A start that the fixes gave may be `start_radius95_m` off.
    """

    gait: Gait
    lengths: Lengths
    headings: Headings
    tracked: Bools
    heading_source: Literal["compass", "start", "assumed"]
    start_xy_m: tuple[float, float]
    plan: FloorPlan | None = None
    wifi: Sequence[RadioScan] = ()
    seed: int = 0
    keep_clouds: bool = False
    progress: Progress = no_progress
    heights: Heights = field(default_factory=Heights)
    building: Building | None = None
    start_floor: int = 0
    fixes: Fixes | None = None
    start_radius95_m: float = 0.0
    fix_fit: FixFit | None = None
    is_start_known: bool = True
    bluetooth: Sequence[RadioScan] = ()

    @property
    def time_s(self) -> Floats:
        return self.gait.steps.time_s[self.tracked]

    @property
    def length_m(self) -> Floats:
        return self.lengths.length_m[self.tracked]

    @property
    def heading_rad(self) -> Floats:
        return self.headings.heading_rad[self.tracked]

    def scaled_by(self, factor: float) -> "DeadReckoning":
        return replace(self, lengths=replace(self.lengths, length_m=self.lengths.length_m * factor))

    def turned_by(self, turn_rad: float) -> "DeadReckoning":
        return replace(
            self, headings=replace(self.headings, heading_rad=wrap_rad(self.headings.heading_rad + turn_rad))
        )

    def floor_at(self, step: int) -> int | None:
        """The floor of a tracked step, where there is a building to show it in."""
        floor = self.heights.floor
        return None if self.building is None or floor is None else int(floor[self.tracked][step])

    @property
    def carried_xy_m(self) -> Floats:
        """How far an escalator moved the walker with each tracked step."""
        carried_m, like = self.heights.carried_m, self.heights.carried_like
        if carried_m is None or like is None:
            return np.zeros((np.count_nonzero(self.tracked), 2))
        return (carried_m[:, None] * direction_of(self.headings.heading_rad[like]))[self.tracked]

    @property
    def raw_xy_m(self) -> Floats:
        """The position after each tracked step, by adding them up."""
        moves_m = self.length_m[:, None] * direction_of(self.heading_rad) + self.carried_xy_m
        return np.asarray(self.start_xy_m) + np.cumsum(moves_m, axis=0)


@dataclass(frozen=True, eq=False)
class Positions(Output):
    """Per tracked step. Only `live_xy_m`, the estimate from the steps so far, is required.

    Attributes:
        length_m, heading_rad: The steps as the plan corrected them.
        learned: Personal coefficients found on the way, in the form of `Profile.models`.
        fix_trust: For each position fix, from 0 for an outlier to 1. None if the fixes were not used.
        start_xy_m: Where the algorithm found a start that was not known; NaN if it could not.
    """

    live_xy_m: Floats
    live_radius95_m: Floats | None = None
    smoothed_xy_m: Floats | None = None
    smoothed_radius95_m: Floats | None = None
    length_m: Floats | None = None
    heading_rad: Floats | None = None
    clouds: tuple[Cloud, ...] = ()
    events: tuple[Event, ...] = ()
    learned: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    fix_trust: Floats | None = None
    start_xy_m: tuple[float, float] | None = None

    @property
    def best_xy_m(self) -> Floats:
        return self.live_xy_m if self.smoothed_xy_m is None else self.smoothed_xy_m


class AttitudeFilter(Protocol):
    def estimate(self, signals: Signals) -> Attitude: ...


class StepDetector(Protocol):
    def detect(self, motion: Motion) -> Steps: ...


class ContextClassifier(Protocol):
    def classify(self, motion: Motion, steps: Steps) -> Context: ...


class LengthModel(Protocol):
    def measure(self, gait: Gait) -> Lengths: ...


class HeadingEstimator(Protocol):
    def orient(self, gait: Gait) -> Headings: ...


class Fusion(Protocol):
    """One that changes floor by itself has `follows_floors = True`. Any other is given one floor at a time.

    One with a true `find_start` is given the plan even where nothing tells the start.
    """

    def fuse(self, reckoning: DeadReckoning) -> Positions: ...
