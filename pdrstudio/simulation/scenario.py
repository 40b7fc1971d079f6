"""A simulated walk through the office, written as a session folder."""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.common.tables import write_csv
from pdrstudio.recording.plain import write_plain_log
from pdrstudio.session.document import LogSource, PlanSource, Session, WalkSetup
from pdrstudio.session.labels import LabelSet
from pdrstudio.session.storage import create_session
from pdrstudio.session.truth import labels_of
from pdrstudio.simulation import office
from pdrstudio.simulation.body import JUMP_S, LEG_LENGTH_M
from pdrstudio.simulation.office_dxf import write_office_building, write_office_dxf
from pdrstudio.simulation.video import Frames, VideoTiming, hall_camera, render_phone_camera, render_walker
from pdrstudio.simulation.walk import SimulatedWalk, simulate_walk
from pdrstudio.truth import Span
from pdrstudio.video.camera import Camera, FloorPoint
from pdrstudio.video.clock import Sync
from pdrstudio.video.writer import write_video

LOG_FILE, VIDEO_FILE, PLAN_FILE = "log.csv.gz", "video.mp4", "office.dxf"
BUILDING_FILE = "office.building.json"
STEPS_FILE, POSITIONS_FILE = "true_steps.csv", "true_positions.csv"
WALKER_HEIGHT_M = 1.75
STAND_S = 2.5  # with the camera running, before and after the walk


@dataclass(frozen=True)
class Scenario:
    """
    Attributes:
        route: A key of `office.ROUTES_M`.
        offset_s: The log's time at the video's first frame.
        labelled: Otherwise the sync and the labels are left to the user, and the truth is only in the CSV files.
    """

    name: str = "Simulated walk"
    route: str = "loop"
    mode: str = "texting"
    rate_hz: float = 100.0
    seed: int = 0
    noise: bool = True
    jump: bool = False
    pauses_s: dict[int, float] = field(default_factory=dict)
    mode_changes: dict[float, str] = field(default_factory=dict)
    camera: Literal["fixed", "own", "floor", "none"] = "fixed"
    offset_s: float = 1.4
    labelled: bool = True

    @property
    def changes_floor(self) -> bool:
        return len(office.ROUTES_M[self.route][0]) == 3

    def simulate(self) -> SimulatedWalk:
        return simulate_walk(
            office.ROUTES_M[self.route],
            mode=self.mode,
            rate_hz=self.rate_hz,
            seed=self.seed,
            noise=self.noise,
            jump=self.jump,
            pauses_s=self.pauses_s,
            mode_changes=self.mode_changes,
            stand_s=STAND_S + max(0.0, self.offset_s),
            storey_m=office.STOREY_M,
        )


def refuse_used_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(folder, "it already exists and is not an empty folder", "name a new folder")


def write_scenario(folder: Path, scenario: Scenario, progress: Progress = no_progress) -> SimulatedWalk:
    """The session's own file comes last, so that a folder which was cut short is not taken for a session."""
    refuse_used_folder(folder)
    if scenario.changes_floor and scenario.camera != "none":
        raise InputError(
            "video", "no video of the upper floor can be rendered", "choose no video, or a route on one floor"
        )
    walk = scenario.simulate()
    write_plain_log(folder / LOG_FILE, walk.recording, decimals=4)
    plan_file = BUILDING_FILE if scenario.changes_floor else PLAN_FILE
    (write_office_building if scenario.changes_floor else write_office_dxf)(folder / plan_file)
    labels = _labels(walk)
    write_csv(folder / STEPS_FILE, ("t", "foot"), [(step.time_s, step.foot) for step in labels.steps])
    columns = ("t", "x", "y", "floor") if scenario.changes_floor else ("t", "x", "y")
    places = [(at.time_s, at.x_m, at.y_m, at.floor)[: len(columns)] for at in labels.positions]
    write_csv(folder / POSITIONS_FILE, columns, places)
    session = Session(
        name=scenario.name,
        simulated=True,
        log=LogSource(path=LOG_FILE),
        cameras=() if scenario.camera == "none" else (_render_video(folder, walk, scenario, progress),),
        plan=PlanSource(path=plan_file),
        setup=WalkSetup(
            start_time_s=_after_jump_s(walk),
            start_xy_m=walk.start_xy_m,
            start_floor=0 if scenario.changes_floor else None,
            height_m=WALKER_HEIGHT_M,
            leg_length_m=LEG_LENGTH_M,
        ),
        label_sets=(labels if scenario.labelled else LabelSet(name=labels.name),),
    )
    create_session(folder, session)
    return walk


def _after_jump_s(walk: SimulatedWalk) -> float | None:
    """The jump is there for syncing. The walk that is tracked and scored begins after it."""
    return None if walk.landing_time_s is None else round(walk.start_time_s + float(walk.body.bouts_s[0, 0]), 3)


def _labels(walk: SimulatedWalk) -> LabelSet:
    assert walk.truth.positions is not None
    set_off_s = _after_jump_s(walk)
    rounded = dataclasses.replace(
        walk.truth,
        positions=walk.truth.positions.round(3),
        step_times_s=walk.step_times_s.round(3),
        step_count=None,  # the totals follow from the labels, and must not outlive an edit of them
        distance_m=None,
        left_out=() if set_off_s is None else (Span(round(set_off_s - JUMP_S, 3), set_off_s, "jump"),),
    )
    labels = labels_of(rounded, "simulated", (walk.recording.time_s[0], walk.recording.time_s[-1]))
    steps = (step.replace(foot="left" if index % 2 else "right") for index, step in enumerate(labels.steps))
    return labels.replace(steps=tuple(steps))


def _render_video(folder: Path, walk: SimulatedWalk, scenario: Scenario, progress: Progress) -> Camera:
    duration_s = float(walk.body.bouts_s[-1, 1]) + STAND_S - scenario.offset_s
    timing = VideoTiming(scenario.offset_s, duration_s=duration_s)
    is_fixed = scenario.camera == "fixed"

    def frames() -> Frames:
        is_floor = scenario.camera == "floor"
        for frame in (
            render_walker(walk, timing) if is_fixed else render_phone_camera(walk, timing, (320, 240), floor=is_floor)
        ):
            progress(frame[0] / duration_s, "rendering the video")
            yield frame

    write_video(folder / VIDEO_FILE, frames(), rate_hz=timing.rate_hz, crf=24, keyframe_every=60)
    camera = Camera(id="camera1", path=VIDEO_FILE)
    if not scenario.labelled:
        return camera
    marks = [
        FloorPoint(pixel=np.round(hall_camera().project([*mark_m, 0.0])[:2], 1).tolist(), plan_m=mark_m)
        for mark_m in office.FLOOR_MARKS_M.values()
        if is_fixed
    ]
    return camera.replace(sync=Sync(offset_s=scenario.offset_s, origin="simulated"), floor_points=tuple(marks))
