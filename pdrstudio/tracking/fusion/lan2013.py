"""Matching the walk's turns to the corners of a corridor graph."""

from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.angles import heading_of
from pdrstudio.common.arrays import Complexes, Floats
from pdrstudio.common.findings import Finding
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.segments import lengths_of
from pdrstudio.tracking import checks
from pdrstudio.tracking.declaration import algorithm
from pdrstudio.tracking.fusion.matching.landmarks import find_sightings, is_from_walk
from pdrstudio.tracking.fusion.matching.network import network_of
from pdrstudio.tracking.fusion.matching.search import Limits, Route, RouteSearch
from pdrstudio.tracking.fusion.matching.turns import Turn, find_turns
from pdrstudio.tracking.parameters import parameter
from pdrstudio.tracking.stages import DeadReckoning, Positions
from pdrstudio.tracking.track import Event

CORNERS_TO_OVERRULE_SCALE = 4  # fewer fit some route at some scale by chance
PLAUSIBLE_LINK_M = (0.7, 60.0)  # the median link of any building


@dataclass(frozen=True, eq=False)
class Match:
    """The path on the map, with the start at index 0: as known at each step, and as known at the end."""

    live: Complexes
    calibrated: Complexes
    corner_steps: frozenset[int]
    lost_at: tuple[Turn, ...]
    scale: float


_EDIT_THE_GRAPH = "Check the plan's corridor graph, and edit it if it is wrong."


@algorithm("fusion", "lan2013")
class CorridorMatching:
    """Lan and Shih (Sensors, 2013), section 4.

    1. Take the plan's link-node graph: the user's, or else one derived from the walls.
    2. Detect turns, where the heading's deviation over a window of steps exceeds that of straight walking.
    3. At each turn, compare the walk's corners with routes on the graph, by the shape, angle and edge filters.
    4. A route that takes every turn as a corner wins (phase one). Otherwise the one that has to drop the fewest as
       false turns does (phase two). Wi-Fi landmarks break ties, and then likeness.
    5. Dead reckon from the last corner, turned as the route was. The smoothed track passes through every corner.

    Departures:
    - The paper tries every subset of turns on every sub-graph, which is exponential. Here routes grow turn by turn
      from the given start, only the best `candidates` are kept, and the last six edges are compared.
    - The paper gives no thresholds. They were chosen on the `ilc` walks of one mall, and those for Wi-Fi on
      the 24 that have scans.
    - The paper never uses the plan's scale. `scale` = "unknown" does the same. By default the scale is trusted, since
      it rules out many routes. It is dropped if no building has corridors of that size, or if all of the walk's turns,
      and at least four, only fit at another scale.
    - Where the compass or the user gave the first direction, routes that are turned far from it are ruled out, and
      short corridors correct it less than long ones.
    - After `max_false_turns` in a row the search starts again from the current estimate, and records that it was lost.
    - A landmark whose signature is one of this log's own scans is ignored, since it would give away the truth.

    The method has no measure of its own uncertainty, so the 95% radius is empty.
    """

    smooth = True  # always, so it is no parameter
    window_steps: int = parameter(4, "The turn window; keep it under the shortest corridor.", low=3, high=30)
    turn_factor: float = parameter(
        3.0, "How many times the deviation of straight walking makes a turn; higher finds fewer.", low=1, high=20
    )
    least_turn_sd_deg: float = parameter(10.0, "The threshold is never below this.", unit="°", low=0.5, high=60)
    shape_gap_deg: float = parameter(10.0, "The gap between the shape filter's lines.", unit="°", low=1, high=90)
    max_shape: float = parameter(4.0, "The shape filter's threshold; higher admits more.", low=0.1, high=100)
    max_angle_deg: float = parameter(
        25.0, "The angle filter's threshold; higher admits more.", unit="°", low=1, high=90
    )
    max_edge: float = parameter(0.3, "The edge filter's threshold; higher admits more.", low=0.01, high=3)
    max_rotation_deg: float = parameter(25.0, "How wrong the first direction may be.", unit="°", low=1, high=180)
    scale: str = parameter("auto", "Whether the plan is in metres.", choices=("auto", "known", "unknown"))
    max_scale_error: float = parameter(0.5, "How wrong distances may be, on a known scale.", low=0.01, high=2)
    use_wifi: bool = parameter(True, "Break ties with the plan's Wi-Fi landmarks.")
    landmark_db: float = parameter(8.0, "How unlike a landmark a scan of it may be.", unit="dB", low=0, high=40)
    landmark_m: float = parameter(12.0, "How near a route must come to a landmark.", unit="m", low=0.5, high=50)
    candidates: int = parameter(20, "How many routes are kept; higher is slower.", low=1, high=2000)
    max_false_turns: int = parameter(6, "False turns in a row before the search starts again.", low=1, high=50)

    def fuse(self, reckoning: DeadReckoning) -> Positions:
        plan = reckoning.plan
        if plan is None:
            return Positions(reckoning.raw_xy_m)
        from pdrstudio.floorplan.corridors.derive import derive_corridors

        graph = plan.corridors.graph or derive_corridors(plan.walls_m)
        if not graph.links:
            unused = checks.FALLBACK.found("The plan has no corridors to match, so it was not used.", _EDIT_THE_GRAPH)
            return Positions(reckoning.raw_xy_m, findings=(unused,))
        walked = np.vstack([reckoning.start_xy_m, reckoning.raw_xy_m]) @ np.array([1, 1j])
        turns = find_turns(
            reckoning.heading_rad, self.window_steps, self.turn_factor, np.radians(self.least_turn_sd_deg)
        )
        sightings, findings = self._sightings(reckoning, plan)

        def match_within(limits: Limits) -> Match:
            search = RouteSearch(network_of(graph), walked, sightings, limits)
            return self._follow(search, walked, turns, reckoning)

        limits = self._limits(reckoning)
        match = match_within(limits)
        is_absurd = not PLAUSIBLE_LINK_M[0] < np.median(lengths_of(graph.segments)) < PLAUSIBLE_LINK_M[1]
        fits_badly = len(turns) >= CORNERS_TO_OVERRULE_SCALE and 2 * len(match.corner_steps) < len(turns)
        if self.scale == "auto" and (is_absurd or fits_badly):
            free = match_within(replace(limits, scale=np.inf))
            if len(free.corner_steps) >= (len(match.corner_steps) + 1 if is_absurd else len(turns)):
                match = free
                message = f"The walk only fits the plan if one metre is {free.scale:.3g} on it."
                findings.append(checks.FALLBACK.found(message, "Check its scale."))
        if not match.corner_steps:
            message = "No turn matched a corner of the plan, so the track is plain dead reckoning."
            findings.append(checks.FALLBACK.found(message, _EDIT_THE_GRAPH, severity=None if turns else "note"))
        moves = np.diff(match.calibrated)
        return Positions(
            _as_xy(match.live[1:]),
            smoothed_xy_m=_as_xy(match.calibrated[1:]),
            heading_rad=np.where(moves == 0, reckoning.heading_rad, heading_of(_as_xy(moves))),
            events=_events(match, turns, reckoning.time_s),
            findings=tuple(findings),
        )

    def _limits(self, reckoning: DeadReckoning) -> Limits:
        return Limits(
            shape=self.max_shape,
            shape_gap_rad=np.radians(self.shape_gap_deg),
            angle_rad=np.radians(self.max_angle_deg),
            edge=self.max_edge,
            rotation_rad=np.inf if reckoning.heading_source == "assumed" else np.radians(self.max_rotation_deg),
            scale=np.inf if self.scale == "unknown" else np.log1p(self.max_scale_error),
            landmark_m=self.landmark_m,
            candidates=self.candidates,
        )

    def _sightings(self, reckoning: DeadReckoning, plan: FloorPlan) -> tuple[list[tuple[int, complex]], list[Finding]]:
        landmarks = plan.corridors.landmarks if self.use_wifi else ()
        usable = [landmark for landmark in landmarks if not is_from_walk(landmark, reckoning.wifi)]
        findings = []
        if landmarks and not reckoning.wifi:
            message = "The plan has Wi-Fi landmarks, but the log has no Wi-Fi scans."
            findings.append(checks.MISSING_SENSOR.found(message, "Record them too, or set fusion.use_wifi=off."))
        if len(usable) < len(landmarks):
            message = "Wi-Fi landmarks that were marked on this very walk were ignored."
            findings.append(checks.FALLBACK.found(message, "Mark them on another walk.", severity="note"))
        sightings = find_sightings(usable, reckoning.wifi, self.landmark_db)
        return [(int(np.searchsorted(reckoning.time_s, seen.time_s)), seen.place) for seen in sightings], findings

    def _follow(self, search: RouteSearch, walked: Complexes, turns: list[Turn], reckoning: DeadReckoning) -> Match:
        live, calibrated = walked.copy(), walked.copy()
        corner_steps: set[int] = set()
        lost_at = []

        def settle(route: Route) -> None:
            steps = np.arange(route.steps[0], len(walked))
            calibrated[steps] = route.through(walked, steps)
            corner_steps.update(step - 1 for step in route.steps[1:])

        route = search.begin(0, walked[0], 1.0)
        for index, turn in enumerate(turns):
            reckoning.progress(0.5 + 0.5 * index / len(turns), "fusion")
            route, now = search.take(turn), turn.last_step + 1
            live[now:] = route.onward(walked, slice(now, None))
            oldest = index + 1 - self.max_false_turns
            if oldest >= 0 and turns[oldest].corner_step >= route.steps[-1]:
                settle(route)
                lost_at.append(turn)
                search.begin(now, live[now], route.transform)
        route = search.best(len(walked) - 1)
        settle(route)
        return Match(live, calibrated, frozenset(corner_steps), tuple(lost_at), abs(route.transform))


def _as_xy(points: Complexes) -> Floats:
    return np.column_stack([points.real, points.imag])


def _events(match: Match, turns: list[Turn], time_s: Floats) -> tuple[Event, ...]:
    events = []
    for turn in turns:
        angle = f"A turn of {abs(np.degrees(turn.angle_rad)):.0f}° to the {'right' if turn.angle_rad > 0 else 'left'}"
        if turn.corner_step in match.corner_steps:
            events.append(Event(float(time_s[turn.corner_step]), "corner", f"{angle} matched a corner."))
        else:
            events.append(Event(float(time_s[turn.corner_step]), "false turn", f"{angle} matched no corner."))
        if turn in match.lost_at:
            message = "No route fitted the last turns, so matching started again from dead reckoning."
            events.append(Event(float(time_s[turn.last_step]), "lost", message))
    return tuple(sorted(events, key=lambda event: event.time_s))
