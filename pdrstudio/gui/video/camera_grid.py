"""The cameras side by side."""

import math

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from pdrstudio.gui.video.analysis import Analyses
from pdrstudio.gui.video.view import PictureView

GAP_PX = 2


class CameraGrid(QWidget):
    """A view for each camera, in the session's order. Each keeps its own zoom."""

    region_drawn = Signal(object)
    escaped = Signal()
    view_changed = Signal()  # a view was zoomed or panned

    def __init__(self, analyses: Analyses) -> None:
        super().__init__()
        self._analyses = analyses
        self._video = video = analyses.video
        self.views: list[PictureView] = []
        self._side_by_side = True
        self.setMinimumSize(120, 68)
        video.changed.connect(self._arrange)
        video.workspace.layout_changed.connect(self._arrange)
        self._arrange()

    @property
    def active(self) -> PictureView:
        return next((view for view in self.views if view.is_active), self.views[0])

    def set_side_by_side(self, side_by_side: bool) -> None:
        self._side_by_side = side_by_side
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        count = max(1, len(self._video.workspace.cameras.all))
        while len(self.views) < count:
            view = PictureView(self._analyses, len(self.views), self)
            view.region_drawn.connect(self.region_drawn)
            view.escaped.connect(self.escaped)
            view.view_changed.connect(self.view_changed)
            self.views.append(view)
        has_room = self._video.workspace.layout != "replay"
        shown = self.views[:count] if self._side_by_side and has_room else [self.active]
        columns = max(range(len(shown), 0, -1), key=lambda columns: self._picture_area(shown, columns))
        width, height = self._cell_px(len(shown), columns)
        for place, view in enumerate(shown):
            row, column = divmod(place, columns)
            view.setGeometry(column * (width + GAP_PX), row * (height + GAP_PX), width, height)
        for view in self.views:
            view.is_one_of_several = len(shown) > 1
            view.setVisible(view in shown)

    def _cell_px(self, count: int, columns: int) -> tuple[int, int]:
        rows = math.ceil(count / columns)
        return (self.width() + GAP_PX) // columns - GAP_PX, (self.height() + GAP_PX) // rows - GAP_PX

    def _picture_area(self, views: list[PictureView], columns: int) -> float:
        """Rows count for less, since a walk runs along the picture and cameras are easier to compare abreast."""
        width, height = self._cell_px(len(views), columns)
        sizes = [view.picture_size() for view in views]
        area = sum(min(width / s.width(), height / s.height()) ** 2 * s.width() * s.height() for s in sizes)
        return area / math.ceil(len(views) / columns) ** 0.75
