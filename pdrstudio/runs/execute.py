"""Tracking one loaded walk."""

import dataclasses
from collections.abc import Callable

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.evaluation.scoring import Scoring
from pdrstudio.floorplan.checks import SEALED_ROOM
from pdrstudio.runs.checks import PROFILE_UNUSED
from pdrstudio.runs.fitted_walks import was_fitted_on
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.inputs.mismatches import sealed_rooms_met
from pdrstudio.runs.inputs.walk import LoadedWalk
from pdrstudio.runs.plugins import errors_located_in_plugins, plugin_fingerprints, plugin_hashes
from pdrstudio.runs.results.result import WHOLE_WALK_STAGES, Provenance, Result
from pdrstudio.runs.settings import changes_from_default
from pdrstudio.tracking.length.personal import LinearModel
from pdrstudio.tracking.live.causality import changes_its_past
from pdrstudio.tracking.live.tracker import LOOK_AHEAD_S, track_live
from pdrstudio.tracking.method import AnyMethod, Method
from pdrstudio.tracking.pipeline import StageCache, Walk, track_walk
from pdrstudio.tracking.profile import Profile
from pdrstudio.tracking.track import Track

NEAR_WALK_M = 12.0


def run_walk(
    loaded: LoadedWalk,
    method: AnyMethod,
    *,
    seed: int = 0,
    scoring: Scoring | None = None,
    keep_clouds: bool = False,
    cache: StageCache | None = None,
    progress: Progress = no_progress,
) -> Result:
    stages = method.stages
    is_live = isinstance(method, Method) and scoring is not None and scoring.estimate == "live"
    with errors_located_in_plugins(stages.values()):
        follow: Callable[..., Track] = track_live if is_live else track_walk
        track = follow(loaded.walk, method, seed=seed, keep_clouds=keep_clouds, cache=cache, progress=progress)
    if isinstance(method, Method) and (unused := _unused_profile(loaded.walk.profile, method)):
        track = dataclasses.replace(track, findings=(*track.findings, unused))
    provenance = Provenance(
        method=method.name,
        parameters=method.settings(),
        changes=changes_from_default(method),
        seed=seed,
        plugins=plugin_hashes(stages.values()),
        fingerprints=plugin_fingerprints(stages.values()),
        stages_looking_ahead=() if is_live else _looking_ahead(loaded.walk, method, track, seed),
        fitted_on_walk=any(each.algorithm_name == "studio" for each in stages.values())
        and was_fitted_on(loaded.walk.recording),
    )
    return result_of(loaded, track, provenance, scoring)


def _looking_ahead(walk: Walk, method: AnyMethod, track: Track, seed: int) -> tuple[str, ...]:
    """Our stages use all of the walk that they are given. A whole tracker is tested by cutting the walk short."""
    if isinstance(method, Method):
        return WHOLE_WALK_STAGES
    first_s, last_s = max(track.start_time_s, walk.recording.time_s[0]), walk.recording.time_s[-1]
    cuts_s = first_s + (last_s - first_s) * np.random.default_rng(seed).uniform((0.3, 0.6), (0.5, 0.8))
    try:
        looks_ahead = cuts_s[-1] < first_s + 2 * LOOK_AHEAD_S or changes_its_past(
            lambda part: track_walk(part, method, seed=seed), walk, track, cuts_s
        )
    except Exception:  # a tracker that fails on a part of the walk needs the rest
        looks_ahead = True
    return ("tracker",) if looks_ahead else ()


def _unused_profile(profile: Profile, method: Method) -> Finding | None:
    name = str(getattr(method.length, "algorithm_name", ""))
    can_be_fitted = name == "studio" or isinstance(method.length, LinearModel)
    if not (can_be_fitted and profile.models) or name in profile.models:
        return None
    return PROFILE_UNUSED.found(f"The profile holds no step length model for {name}, so its generic one was used.")


def result_of(loaded: LoadedWalk, track: Track, provenance: Provenance, scoring: Scoring | None = None) -> Result:
    """Joins a track to its walk, and adds to `provenance` what the walk was made from."""
    spec, walk = loaded.spec, loaded.walk
    provenance = provenance.replace(
        program_sha256=program_sha256(),
        inputs=(*provenance.inputs, *loaded.inputs),
        fingerprints={**provenance.fingerprints, **loaded.fingerprints},
        setup_sha256=spec.setup_sha256(),
        start_given=walk.start_xy_m is not None,
        start_heading_deg=walk.start_heading_deg,
        start_floor=walk.start_floor,
        profile=walk.profile,
        simulated=spec.simulated,
        log_format=loaded.log.format_name,
        log_health=loaded.log.health.model_dump(mode="json"),
    )
    walls_m, wall_floors = _walls_of(walk)
    # Findings about the truth travel with it, so that they go when the labels are corrected.
    findings = tuple(each for each in loaded.findings if each not in loaded.truth.findings)
    uses_plan = not provenance.imported and provenance.parameters.get("fusion") != "none"
    if uses_plan and all(finding.code != SEALED_ROOM.code for finding in findings):
        floors = walk.start_floor if track.floor is None else track.floor
        findings += tuple(sealed_rooms_met(loaded.plan, track.xy_m(), floors))
    return Result(
        spec.name, track, loaded.truth, provenance, scoring or Scoring(), walls_m, spec.columns,
        input_findings=findings, wall_floors=wall_floors,
    )  # fmt: skip


def _walls_of(walk: Walk) -> tuple[Floats, Floats | None]:
    if walk.building is None:
        return np.empty((0, 4)) if walk.plan is None else walk.plan.walls_m, None
    walls_m = {floor.number: floor.plan.walls_m for floor in walk.building.floors if floor.plan is not None}
    floors = np.repeat(np.array(list(walls_m), float), [len(each) for each in walls_m.values()])
    return np.vstack([np.empty((0, 4)), *walls_m.values()]), floors


def without_replay_data(result: Result) -> Result:
    """Without what only a replay needs, and with only the walls near the walk: a batch holds thousands of these."""
    track, positions = result.track, result.truth.positions
    true_xy_m = np.empty((0, 2)) if positions is None else positions[:, 1:]
    xy_m = np.vstack([np.array(track.start_xy_m), track.raw_xy_m, track.live_xy_m, track.xy_m(), true_xy_m])
    low_m, high_m = np.nanmin(xy_m, axis=0), np.nanmax(xy_m, axis=0)
    middle_m, reach_m = (low_m + high_m) / 2, np.max(high_m - low_m) / 2 + NEAR_WALK_M
    result = result.with_walls_near(middle_m - reach_m, middle_m + reach_m)
    return dataclasses.replace(result, track=dataclasses.replace(track, traces=(), clouds=()))
