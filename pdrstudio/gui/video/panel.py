"""The video panel."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.actions import add_tools, button_text, make_action, separator, submenu, tool_bar
from pdrstudio.gui.adding_files import Then, add_video, nothing_follows
from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.camera_grid import CameraGrid
from pdrstudio.gui.video.files import VIDEO_FILTER, relink_video, save_frame
from pdrstudio.gui.video.pose_model import with_body
from pdrstudio.gui.video.view import PictureView
from pdrstudio.gui.widgets.controls import compact_combo_box, push_button
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import hbox, vbox, widget_of
from pdrstudio.gui.widgets.text import ElidedLabel, PlainLabel
from pdrstudio.session.edits import with_camera, without_camera
from pdrstudio.session.labels import FrameMark, Point
from pdrstudio.video.camera import Marker, Region


class VideoPanel(QWidget):
    def __init__(self, analyses: Analyses, make_strip: Callable[[CameraGrid], QWidget]) -> None:
        """`make_strip` gives what lies under the pictures while labelling."""
        super().__init__()
        self._analyses, self.video = analyses, analyses.video
        self.workspace = workspace = self.video.workspace
        self.grid = CameraGrid(analyses)
        self.strip = make_strip(self.grid)
        self.state = EmptyState(self.grid)
        self.camera_box = compact_combo_box(12)
        self.camera_box.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.camera_box.setToolTip("The camera that frame steps, labels and the sync panel use")
        self.readout = ElidedLabel(muted=True)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setContentsMargins(6, 1, 6, 2)
        self._make_actions()
        self._lay_out()

        self.camera_box.activated.connect(self._choose_camera)
        self.grid.region_drawn.connect(self._set_region)
        self.grid.escaped.connect(self._leave_tool)
        self.video.changed.connect(self._refresh)
        self.video.picking_changed.connect(self._show_prompt)
        self.video.picture_changed.connect(self._show_readout)
        workspace.opened.connect(self._refresh)
        workspace.opened.connect(self.fit_all)
        workspace.layout_changed.connect(self._refresh)
        analyses.changed.connect(self._refresh)
        self._refresh()

    @property
    def view(self) -> PictureView:
        """The active camera's."""
        return self.grid.active

    def menu_actions(self) -> list[QAction]:
        files = [self.add_action, self.next_action, self.relink_action, self.track_action, self.remove_action]
        looking = [self.zoom_in_action, self.zoom_out_action, self.fit_action, self.save_action]
        looking += [self.feet_action, self.skeleton_action, self.strip_action, self.side_by_side_action]
        tools = [self.marker_action, self.forget_marker_action, self.region_action, self.forget_region_action]
        return [*files, separator(self), submenu(self, "Picture", looking), submenu(self, "Marker and region", tools)]

    def add_file(self, path: Path, then: Then = nothing_follows) -> None:
        """A file with the name of a video that is missing is taken for that video."""
        for camera in self.workspace.session.cameras:
            known = self.workspace.resolve(camera.path)
            if known.name == path.name and not known.exists():
                relink_video(self.video, self, camera, path)
                then(True)
                return
        add_video(self.workspace, path, then)

    def _make_actions(self) -> None:
        self.add_action = make_action(self, "Add video…", self._add, icon="video-plus-outline")
        self.next_action = make_action(self, "Next camera", self._next_camera, keys="C")
        self.relink_action = make_action(self, "Relink video…", self._relink, icon="link-variant")
        self.track_action = make_action(self, "Choose video track…", self._choose_track)
        self.remove_action = make_action(self, "Remove video", self._remove)
        self.zoom_in_action = make_action(self, "Zoom picture in", lambda: self.view.zoom_by(1.5))
        self.zoom_out_action = make_action(self, "Zoom picture out", lambda: self.view.zoom_by(1 / 1.5))
        self.fit_action = make_action(
            self, "Fit picture", self._fit, icon="fit-to-screen-outline", tip="The wheel zooms and a drag pans"
        )
        self.feet_action = make_action(
            self,
            "Zoom to the feet and follow them",
            self._follow_feet,
            icon="shoe-sneaker",
            keys="Shift+F",
            checked=False,
        )
        self.skeleton_action = make_action(
            self, "Show the skeleton", self._apply_view_options, icon="walk", keys="Shift+B", checked=True
        )
        self.strip_action = make_action(
            self, "Show the strip of frames", self._apply_view_options, icon="filmstrip", checked=True,
            tip="In the Label layout: the frames on either side of the playhead.",
        )  # fmt: skip
        self.side_by_side_action = make_action(
            self, "Cameras side by side", self.grid.set_side_by_side, icon="view-split-vertical", keys="Shift+C",
            checked=True,
        )  # fmt: skip
        self.save_action = make_action(self, "Save frame…", self._save_frame, icon="camera-outline")
        tip = "Click a coloured marker or a point, and see its motion beside the signals"
        self.marker_action = make_action(self, "Follow a marker", self._ask_marker, icon="target", keys="T", tip=tip)
        self.forget_marker_action = make_action(
            self, "Forget the marker", lambda: self._edit("Forget marker", marker=None), keys="Shift+T"
        )
        tip = "Automatic sync and heel strike suggestions then look only there"
        self.region_action = make_action(
            self, "Draw the walker's region", self._ask_region, icon="selection-drag", keys="Y", tip=tip
        )
        self.forget_region_action = make_action(
            self, "Forget the region", lambda: self._edit("Forget region", region_px=None), keys="Shift+Y"
        )

    def _lay_out(self) -> None:
        self.prompt = PlainLabel(wrap=True)
        self.done_button = push_button("Done", self._leave_tool, click_focus=False)
        self._prompt_bar = widget_of(hbox((self.prompt, 1), self.done_button, margins=(6, 2, 6, 2)))
        self.bar = tool_bar([])
        self._camera_slot = self.bar.addWidget(self.camera_box)
        add_tools(self.bar, [button_text(self.fit_action, "Fit"), button_text(self.feet_action, "Feet")])
        parts = self.bar, (self.state, 1), self.strip, self._prompt_bar, self.readout
        self.setLayout(vbox(*parts, margins=0, spacing=0))

    def _refresh(self) -> None:
        cameras, clip, reader = self.workspace.cameras, self.video.clip, self.video.reader
        names = [Path(camera.path).name for camera in cameras.all]
        self.camera_box.clear()
        self.camera_box.addItems([f"{n}: {name}" for n, name in enumerate(names, 1)] if len(names) > 1 else names)
        self.camera_box.setCurrentIndex(cameras.all.index(cameras.active) if cameras.active else -1)
        self._camera_slot.setVisible(len(names) > 1)
        self.add_action.setEnabled(self.workspace.is_open)
        self.next_action.setEnabled(len(names) > 1)
        self.side_by_side_action.setVisible(len(names) > 1)
        self.skeleton_action.setEnabled(any(each.body is not None for each in self.video.clips.values()))
        self.relink_action.setEnabled(clip is not None)
        self.remove_action.setEnabled(clip is not None)
        self.track_action.setEnabled(reader is not None and reader.track_count > 1)
        self.forget_marker_action.setEnabled(clip is not None and clip.camera.marker is not None)
        self.forget_region_action.setEnabled(clip is not None and clip.camera.region_px is not None)
        looking = (self.zoom_in_action, self.zoom_out_action, self.fit_action, self.save_action)
        for action in (*looking, self.feet_action, self.marker_action, self.region_action):
            action.setEnabled(reader is not None)

        if clip is not None and clip.error is not None:
            trouble = f"{Path(clip.camera.path).name}: {clip.error.cause}.\nIts sync and labels are kept."
            self.state.show_message(trouble, self.relink_action)
        elif clip is not None and reader is None:
            self.state.show_message(f"Opening {Path(clip.camera.path).name}…")
        else:
            self.state.show_content()
        for view in self.grid.views:
            view.drawing_region &= reader is not None and view.is_active
        self._apply_view_options()
        self._show_prompt()
        self._show_readout()

    def _apply_view_options(self, *_: object) -> None:
        self.feet_action.setChecked(self.view.follows_feet)
        is_labelling = self.workspace.layout in ("label", "") and self.video.reader is not None
        self.readout.setVisible(self.workspace.phase != "replay")
        self.strip.setVisible(is_labelling and self.strip_action.isChecked())
        for view in self.grid.views:
            view.shows_skeleton = self.skeleton_action.isChecked()
            view.update()

    def _follow_feet(self, follows: bool) -> None:
        view, clip = self.view, self.video.clip
        if follows == view.follows_feet:
            return
        if not follows or clip is None:
            return view.follow_feet(False)

        def follow() -> None:
            view.follow_feet(True)
            self._apply_view_options()

        self.feet_action.setChecked(False)  # until the feet are known
        with_body(self._analyses, self, clip, follow)

    def _fit(self) -> None:
        self.view.follow_feet(False)
        self._apply_view_options()

    def fit_all(self) -> None:
        for view in self.grid.views:
            view.follow_feet(False)
        self._apply_view_options()

    def _show_prompt(self) -> None:
        prompt, pointing = self.video.prompt, bool(self.video.prompt) or self.view.drawing_region
        if self.view.drawing_region:
            prompt = "Drag a rectangle round all the places where the walker appears."
        elif self.video.held is not None and not prompt:
            prompt = (
                f"Holding frame {self.video.held.frame}. Move the playhead to its moment in the signals and press K."
            )
        self.prompt.setText(prompt)
        self.done_button.setText("Done" if self.video.prompt else "Cancel")
        self._prompt_bar.setVisible(bool(prompt))
        self.view.setCursor(Qt.CursorShape.CrossCursor if pointing else Qt.CursorShape.ArrowCursor)
        if pointing:
            self.view.setFocus()

    def _show_readout(self) -> None:
        clip, shown, parts = self.video.clip, self.video.shown, []
        if clip is not None and clip.reader is not None:
            if shown is not None:
                parts += [f"Frame {shown.frame} / {len(clip.reader) - 1}", f"video {shown.video_time_s:.3f} s"]
            if self.workspace.cameras.previewed is not None:
                parts.append("previewing an offset that is not applied yet")
            elif not clip.camera.sync.is_set:
                parts.append("not synced yet")
        self.readout.setText("  ·  ".join(parts))

    def _edit(self, description: str, **changes: Any) -> None:
        if (camera := self.workspace.cameras.active) is not None:
            self.workspace.edit(description, with_camera(self.workspace.session, camera.replace(**changes)))

    def _add(self) -> None:
        if (path := ask.file_to_open(self, "Add video", VIDEO_FILTER)) is not None:
            self.add_file(path)

    def _relink(self) -> None:
        camera = self.workspace.cameras.active
        if camera and (path := ask.file_to_open(self, f"Find {Path(camera.path).name}", VIDEO_FILTER)):
            relink_video(self.video, self, camera, path)

    def _remove(self) -> None:
        if (camera := self.workspace.cameras.active) is not None:
            self.workspace.edit("Remove video", without_camera(self.workspace.session, camera.id))

    def _save_frame(self) -> None:
        with self.workspace.messages.reporting():
            save_frame(self.video, self)

    def _choose_camera(self, index: int) -> None:
        self.workspace.cameras.activate(self.workspace.cameras.all[index].id)

    def _next_camera(self) -> None:
        self._choose_camera((self.camera_box.currentIndex() + 1) % self.camera_box.count())

    def _choose_track(self) -> None:
        if self.video.reader is not None:
            names = [f"Track {track}" for track in range(self.video.reader.track_count)]
            if (name := ask.choice(self, "Video track", "Show this track of the file:", names)) is not None:
                self._edit("Choose video track", track=names.index(name), marker=None, walker=None, region_px=None)

    def _ask_marker(self) -> None:
        self._leave_tool()
        self.workspace.playhead.pause()
        self.video.pick("Click the marker, or the point to follow.", self._set_marker)

    def _set_marker(self, mark: FrameMark, pixel: Point) -> None:
        self.video.stop_picking()
        self._edit("Follow marker", marker=Marker(frame=mark.frame, pixel=pixel))

    def _ask_region(self) -> None:
        self._leave_tool()
        self.view.drawing_region = True
        self.workspace.panel_wanted.emit("video")
        self._show_prompt()

    def _set_region(self, region: Region) -> None:
        self.view.drawing_region = False
        self._edit("Draw region", region_px=region)
        self._show_prompt()

    def _leave_tool(self) -> None:
        self.view.drawing_region = False
        self.video.stop_picking()
        self.video.hold(None)
