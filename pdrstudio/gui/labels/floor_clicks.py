"""True positions from a fixed camera: pairing floor points with the plan, and clicking feet.

Where the walker's body was followed, the floor points alone place every heel strike.
"""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.numerals import counted
from pdrstudio.gui import ask
from pdrstudio.gui.labels.editing import ask_point_m
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.labels.plan_tools import SpotTool
from pdrstudio.session import edits
from pdrstudio.session.body_labels import LEAST_FLOOR_POINTS, with_walker_positions
from pdrstudio.session.labels import FrameMark, Point, PositionLabel, StepLabel
from pdrstudio.video.camera import Camera, FloorPoint

if TYPE_CHECKING:
    from pdrstudio.video.body.landmarks import Body
    from pdrstudio.video.floor import FloorMap

ADD_ONE, START_AGAIN = "Add one more", "Start again"


class FloorClicks:
    def __init__(self, labeller: Labeller, panel: QWidget) -> None:
        self._labeller, self._workspace, self._panel = labeller, labeller.workspace, panel
        self._video, self._plan_tools = labeller.video, self._workspace.plan_tools

    def pair_points(self) -> None:
        camera = self._camera()
        if camera is None:
            return
        if len(camera.floor_points) >= LEAST_FLOOR_POINTS:
            question = (
                f"This camera has {len(camera.floor_points)} floor points. Positions from the video follow any change."
            )
            answer = ask.choose_button(self._panel, "Floor points", question, [ADD_ONE, START_AGAIN])
            if answer is None:
                return
            if answer == START_AGAIN:
                self._store(camera.replace(floor_points=()))
        self._begin_pairing()

    def click_feet(self) -> None:
        camera = self._camera()
        if camera is not None and len(camera.floor_points) < LEAST_FLOOR_POINTS:
            self._labeller.show_status("First pair four floor points with the plan.")
            self._begin_pairing()
        elif camera is not None:
            unplaced = [step for step in self._labeller.index.labels.steps if not _has_position(self._labeller, step)]
            if first := next((step for step in unplaced if self._workspace.cameras.mark_at(step.time_s)), None):
                self._labeller.go_to(first)
            shortcut = "" if self._body() else " Or press Shift+D, which places every step with no clicks."
            self._video.pick(f"Click where the heel meets the floor.{shortcut}", self._take_foot)

    def _camera(self) -> Camera | None:
        if self._video.reader is None:
            self._labeller.show_status("Add a video from a fixed camera first.")
            return None
        return self._workspace.cameras.active

    def _begin_pairing(self) -> None:
        workspace = self._workspace
        workspace.playhead.pause()
        if self._video.mark_on_screen() is None and (first := workspace.cameras.mark_of(0)) is not None:
            workspace.playhead.seek(self._labeller.time_of(first))
        workspace.layout_wanted.emit("positions")
        self._ask_for_pixel()

    def _ask_for_pixel(self) -> None:
        if (camera := self._camera()) is not None:
            number = len(camera.floor_points) + 1
            prompt = f"Floor point {number} of {LEAST_FLOOR_POINTS}: click a spot that you can also find on the plan."
            if number > LEAST_FLOOR_POINTS:
                prompt = f"Floor point {number}, if you like: a fifth checks the fit, and six or more correct the lens."
            self._video.pick(prompt, self._take_pixel)

    def _take_pixel(self, mark: FrameMark, pixel: Point) -> None:
        self._video.stop_picking()

        def take_place(plan_m: Point) -> None:
            self._plan_tools.stop()
            camera = self._workspace.cameras.active
            if camera is not None and camera.id == mark.camera_id:
                self._add_point(camera, FloorPoint(pixel=pixel, plan_m=plan_m, frame=mark.frame))

        if self._workspace.plan.value is not None:
            self._plan_tools.start(SpotTool(self._workspace, take_place))
        elif (plan_m := ask_point_m(self._labeller, self._panel, "Floor point", "")) is not None:
            take_place(plan_m)

    def _add_point(self, camera: Camera, point: FloorPoint) -> None:
        floor = self._plan_tools.floor
        if camera.floor_points and None not in (floor, camera.floor) and floor != camera.floor:
            return self._workspace.messages.problem(f"This camera's other points are on floor {camera.floor}.")
        camera = camera.replace(floor_points=(*camera.floor_points, point), floor=floor)
        try:
            if not self._store(camera):
                return
        except InputError as error:
            return self._workspace.messages.problem(f"{error} This pair was not added; Undo removes earlier ones.")
        if len(camera.floor_points) < LEAST_FLOOR_POINTS or self._body() is not None:
            self._ask_for_pixel()
        else:
            self.click_feet()

    def _body(self) -> "Body | None":
        return None if self._video.clip is None else self._video.clip.body

    def _floor_of(self, camera: Camera) -> "FloorMap":
        from pdrstudio.video.floor import fit_floor  # OpenCV is slow to import

        return fit_floor(camera.floor_points, None if self._video.reader is None else self._video.reader.size_px)

    def _store(self, camera: Camera) -> bool:
        session, remarks = edits.with_camera(self._workspace.session, camera), []
        if len(camera.floor_points) >= LEAST_FLOOR_POINTS:
            floor = self._floor_of(camera)
            session = edits.with_picture_positions_moved(session, camera.id, floor.to_plan_m)
            if (body := self._body()) is not None:
                session = with_walker_positions(session, camera, body)
                remarks.append(f"The labels have {counted(len(session.labels.positions), 'position')}.")
            if len(camera.floor_points) > LEAST_FLOOR_POINTS:
                lens = ", with the lens corrected" if floor.corrects_lens else ""
                remarks.append(
                    f"The floor points fit within {floor.residuals_m(camera.floor_points).max():.2f} m{lens}."
                )
        return self._labeller.commit("Pair floor points", session, " ".join(remarks))

    def _take_foot(self, mark: FrameMark, pixel: Point) -> None:
        """After a click on a heel strike's frame it moves on to the next heel strike."""
        labeller, cameras = self._labeller, self._workspace.cameras
        if cameras.active is None:
            return
        x_m, y_m = self._floor_of(cameras.active).to_plan_m(pixel)
        place = labeller.nearest_among(labeller.index.step_times_s, labeller.time_of(mark))
        steps = labeller.index.labels.steps
        position = PositionLabel(time_s=labeller.time_of(mark), mark=mark, x_m=x_m, y_m=y_m, picture_xy_px=pixel)
        labeller.add("Add position", position.replace(floor=cameras.active.floor))
        if place is not None and place + 1 < len(steps) and cameras.mark_at(steps[place].time_s) == mark:
            labeller.go_to(steps[place + 1])


def _has_position(labeller: Labeller, step: StepLabel) -> bool:
    return labeller.nearest_among(labeller.index.times_s("positions"), step.time_s, edits.SAME_MOMENT_S) is not None
