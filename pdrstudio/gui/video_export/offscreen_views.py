"""The views of an exported video. They have a playhead of their own, so the user can go on working."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from pdrstudio.common.arrays import Picture
from pdrstudio.gui.labels.labeller import Labeller
from pdrstudio.gui.plan.floors import start_floor_of
from pdrstudio.gui.plan_tools import PlanTools
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.playhead import Playhead
from pdrstudio.gui.replay.cdf_panel import GrowingCdf
from pdrstudio.gui.replay.layer import ReplayLayer
from pdrstudio.gui.replay.legend import Legend
from pdrstudio.gui.replay.painting import ScenePainter, legend_entries
from pdrstudio.gui.signals.axis import TimeAxis
from pdrstudio.gui.signals.lane_stack import LaneStack
from pdrstudio.gui.signals.lanes import Lane
from pdrstudio.gui.signals.ruler import Ruler
from pdrstudio.gui.signals.run_lanes import ERROR
from pdrstudio.gui.theme import theme
from pdrstudio.gui.video_export.dialog import VideoExportOptions
from pdrstudio.gui.widgets.canvas import Layer
from pdrstudio.gui.widgets.layout import hbox, vbox
from pdrstudio.gui.widgets.text import RIGHT, ElidedLabel, PlainLabel

HEIGHT_PX = 540  # it is laid out this small and drawn larger, so that its text can be read across a room
SIGNALS_SHARE = 0.3


class OffscreenViews(QWidget):
    """The camera's picture is left blank, for the encoder to fill."""

    def __init__(
        self, options: VideoExportOptions, labeller: Labeller, replay: ReplayLayer, lanes: Sequence[Lane]
    ) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.setAttribute(Qt.WidgetAttribute.WA_QuitOnClose, False)
        self._workspace, self._size_px = labeller.workspace, options.size_px
        self._scale = options.size_px[1] / HEIGHT_PX
        self.setFixedSize(round(options.size_px[0] / self._scale), HEIGHT_PX)
        self._playhead = Playhead(self)
        self._playhead.set_origin(self._workspace.playhead.origin_s)
        self._playhead.set_range(*options.span_s)
        self._followers: list[Callable[[float], None]] = []
        self._video, self._clock = QWidget(), PlainLabel(muted=True)
        self._clock.setAlignment(RIGHT)
        self._clock.setFixedWidth(120)
        whole, views, beside = QVBoxLayout(self), QHBoxLayout(), QVBoxLayout()
        whole.setContentsMargins(12, 8, 12, 8)
        whole.addLayout(self._heading(options.speed))
        with theme.drawing_at(self._scale):
            if "plan" in options.panels:
                views.addWidget(self._plan(replay), 62)
            if "video" in options.panels:
                (beside if "plan" in options.panels else views).addWidget(self._video, 62)
            if "cdf" in options.panels:
                beside.addWidget(self._cdf(has_legend="plan" not in options.panels), 62)
            if beside.count():
                views.addLayout(beside, 38)
            if views.count():
                whole.addLayout(views, 1)
            if "signals" in options.panels:
                whole.addLayout(self._signals(labeller, lanes, share=SIGNALS_SHARE if views.count() else 0.85))
        self.show()

    @property
    def video_place_px(self) -> QRect:
        place = self._video.geometry()
        return QRect(place.topLeft() * self._scale, place.size() * self._scale)

    def picture_at(self, time_s: float) -> Picture:
        self._playhead.seek(time_s)
        for follow in self._followers:
            follow(time_s)
        self._clock.setText(self._playhead.text_of(time_s, 1))
        image = QImage(*self._size_px, QImage.Format.Format_RGBX8888)
        image.setDevicePixelRatio(self._scale)
        image.fill(theme.colour("background"))
        with theme.drawing_at(self._scale), QPainter(image) as painter:
            self.render(painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)
        return np.frombuffer(image.constBits(), np.uint8).reshape(*self._size_px[::-1], 4)[..., :3].copy()

    def _heading(self, speed: float) -> QHBoxLayout:
        session, runs = self._workspace.session, self._workspace.runs.shown
        live = [run.name for run in runs if run.result.estimate == "live"]
        estimate = (
            "live" if len(live) == len(runs) else f"smoothed, but live for {', '.join(live)}" if live else "smoothed"
        )
        remarks = ["simulated"] * session.simulated + [estimate] * bool(runs) + [f"{speed:g}× speed"] * (speed != 1)
        return hbox(
            ElidedLabel(session.name, bold=True), (ElidedLabel(" · ".join(remarks), muted=True), 1), self._clock
        )

    def _plan(self, replay: ReplayLayer) -> PlanView:
        """It shows the same part of the plan as the panel does."""
        scene, parts, tools = replay.scene, replay.parts, PlanTools(self)
        walker, is_following = replay.walker, replay.follow.isChecked()
        tools.set_building(start_floor_of(self._workspace))
        view = PlanView(tools)
        view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        view.add_item(Layer(lambda on: ScenePainter(on, self._playhead.time_s, parts, tools.floor).paint(scene), 60))
        loaded, box_m = self._workspace.plan.value, replay.view.framed_box()
        self._legend = Legend(view)
        self._legend.show_entries(legend_entries(scene, parts))

        def follow(time_s: float) -> None:
            if walker is not None:
                tools.follow_floor(walker.floor_at(time_s))
            view.show_box(box_m)
            if walker is not None and is_following:
                x_m, y_m = walker.at(time_s)
                view.centre_on((x_m, y_m))

        view.show_plan(loaded)
        tools.floor_changed.connect(lambda: view.show_plan(loaded))
        self._followers.append(follow)
        return view

    def _cdf(self, *, has_legend: bool) -> QWidget:
        cdf = GrowingCdf()
        cdf.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        cdf.show_runs(self._workspace.runs.shown)
        cdf.show_legend(has_legend)
        self._followers.append(cdf.show_until)
        return cdf.plot

    def _signals(self, labeller: Labeller, lanes: Sequence[Lane], share: float) -> QVBoxLayout:
        """As many of the panel's lanes as fit, and first of all the error."""
        axis = TimeAxis(self._playhead, self)
        stack, fitting = LaneStack(labeller, axis), sorted(lanes, key=lambda lane: lane.title != ERROR)
        while fitting[1:] and sum(map(stack.preferred_height, fitting)) > share * HEIGHT_PX:
            fitting.pop()
        stack.set_lanes([lane for lane in lanes if lane in fitting])
        stack.setFixedHeight(round(share * HEIGHT_PX) - 20)
        return vbox(Ruler(self._workspace, axis), stack, spacing=0)
