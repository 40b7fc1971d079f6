"""The import dialog's form for where the drawing lies: scale, crop, north and georeference."""

import math
import re
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from pdrstudio.floorplan.places import FloorInFile
from pdrstudio.floorplan.segments import Box, Point, as_segments, box_of
from pdrstudio.floorplan.settings import METRES_PER_UNIT, GeoAnchor, PlanSettings
from pdrstudio.gui import ask
from pdrstudio.gui.actions import action_button
from pdrstudio.gui.plan_tools import PlanTool, Pointer
from pdrstudio.gui.plan_view.span_tool import SpanTool, heading_deg, snapped
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.widgets.canvas import Canvas
from pdrstudio.gui.widgets.controls import compact_combo_box
from pdrstudio.gui.widgets.layout import hbox
from pdrstudio.gui.widgets.text import PlainLabel

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan

_COORDINATE = re.compile(r"([-+−]?\d+(?:[.,]\d+)?)\s*°?\s*([NSEW]?)", re.IGNORECASE)


def parse_place(text: str) -> tuple[float, float] | None:
    """Latitude and longitude from "48.1374, 11.5755", "48,1374; 11,5755" or "33.86° S 151.21° E"."""
    found = _COORDINATE.findall(text)
    if len(found) != 2 or _COORDINATE.sub("", text).strip(" ,;()\t"):
        return None
    if found[0][1].upper() in ("E", "W"):
        found.reverse()
    latitude, longitude = (
        float(number.replace(",", ".").replace("−", "-")) * (-1 if side.upper() in ("S", "W") else 1)
        for number, side in found
    )
    return (latitude, longitude) if abs(latitude) <= 90 and abs(longitude) <= 180 else None


class _AnchorTool(PlanTool):
    prompt = "Click a place whose latitude and longitude you know, such as a corner of the building."

    def __init__(self, form: "PlacementForm", index: int) -> None:
        self._form, self._index = form, index

    def click(self, at: Pointer) -> None:
        self._form.place_anchor(self._index, snapped(self._form.view, at))


class PlacementForm(QWidget):
    changed = Signal(object)  # a dictionary of the settings that changed

    def __init__(self, view: PlanView, settings: PlanSettings) -> None:
        super().__init__()
        self.view = view
        self._anchor_xy: list[Point | None] = [a.xy for a in settings.anchors] if settings.anchors else [None, None]
        self.floors: tuple[FloorInFile, ...] = ()
        self._scales: list[float | None] = []
        self._parts: list[dict[str, Any]] = []
        self._norths: list[float | None] = []

        self.scale = QComboBox()
        self.scale.activated.connect(self._choose_scale)
        self.crop = compact_combo_box()
        self.crop.activated.connect(lambda index: self._set(**self._parts[index]))
        self.north = QDoubleSpinBox(suffix="° from up", decimals=1, maximum=359.9)
        self.north.setWrapping(True)
        self.north.setKeyboardTracking(False)
        view.north_can_turn = True
        view.north_dragged.connect(lambda degrees: self._set(north_deg=degrees))
        self.north.valueChanged.connect(lambda degrees: self._set(north_deg=degrees))
        self.north_known = compact_combo_box()
        self.north_known.activated.connect(lambda index: self._set(north_deg=self._norths[index]))
        self.north_note = PlainLabel(
            "Where is north? The plan does not say, so the tracker may take it from the walls.", wrap=True
        )
        self.places = [QLineEdit(placeholderText="latitude, longitude") for _ in range(2)]
        for place, anchor in zip(self.places, settings.anchors or (), strict=False):
            place.setText(f"{anchor.latitude_deg}, {anchor.longitude_deg}")
        self.anchor_note = PlainLabel(muted=True, wrap=True)
        self.open_doors = QCheckBox("Drop door swings and open their doorways")
        self.open_doors.setChecked(settings.open_doors)
        self.open_doors.toggled.connect(lambda on: self._set(open_doors=on))

        measure = SpanTool(view, "Click two points whose distance you know.", "line", self._ask_distance)
        crop = SpanTool(view, "Drag a box around the floor to keep.", "box", self._crop_to)
        north = SpanTool(view, "Drag an arrow that points north.", "arrow", self._point_north)
        self.tool_buttons: dict[str, QWidget] = {}
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Scale", self._with_tool(self.scale, measure, "Measure", "ruler"))
        form.addRow("Floor", self._with_tool(self.crop, crop, "Draw box", "crop"))
        form.addRow("North", self._with_tool(self.north, north, "Draw arrow", "compass-outline"))
        form.addRow(self.north_note)
        form.addRow("", self.north_known)
        for index, place in enumerate(self.places):
            place.editingFinished.connect(self._update_anchors)
            row = self._with_tool(place, _AnchorTool(self, index), f"Pick {'AB'[index]}", "crosshairs-gps")
            form.addRow(f"Point {'AB'[index]}", row)
        form.addRow(self.anchor_note)
        form.addRow(self.open_doors)
        self.show_state(settings, None)
        self._explain_anchors()

    @property
    def unfinished(self) -> bool:
        """Whether a georeference has been typed in part, and would be lost."""
        return any(place.text().strip() for place in self.places) and self._anchors() is None

    def show_state(self, settings: PlanSettings, loaded: "LoadedPlan | None") -> None:
        units: dict[float | None, str] = {None: "Guess"} | {scale: name for name, scale in METRES_PER_UNIT.items()}
        units.setdefault(settings.metres_per_unit, f"{settings.metres_per_unit or 0:.6g} m per unit")
        self._scales = list(units)
        self.scale.clear()
        self.scale.addItems([*units.values(), "Other…"])
        self.scale.setCurrentIndex(self._scales.index(settings.metres_per_unit))

        if loaded is not None and loaded.settings.crop is None:
            self.floors = loaded.floors_in_file
        has_levels = any(floor.level is not None for floor in self.floors)
        parts: dict[tuple[Box | None, str | None], str] = {
            (None, None): "Guess the level" if has_levels else "Whole drawing"
        }
        parts |= {(floor.crop, floor.level): floor.name for floor in self.floors}
        parts.setdefault((settings.crop, settings.level), "Your box")
        self._parts = [{"crop": crop, "level": level} for crop, level in parts]
        self.crop.clear()
        self.crop.addItems(list(parts.values()))
        self.crop.setCurrentIndex(list(parts).index((settings.crop, settings.level)))
        if loaded is not None:
            with QSignalBlocker(self.north):
                self.north.setValue(round(math.degrees(loaded.plan.north_rad), 1) % 360)
            self._ask_for_north(settings.north_deg, is_georeferenced=loaded.georeference is not None)

    def _ask_for_north(self, north_deg: float | None, *, is_georeferenced: bool) -> None:
        answers = {None: "Not known", 0.0: "North is up"}
        answers.setdefault(north_deg, "As given above")
        self._norths = list(answers)
        self.north_known.clear()
        self.north_known.addItems(list(answers.values()))
        self.north_known.setCurrentIndex(self._norths.index(north_deg))
        self.north_known.setVisible(not is_georeferenced)
        self.north_note.setVisible(north_deg is None and not is_georeferenced)

    def place_anchor(self, index: int, xy_m: Point) -> None:
        self._anchor_xy[index] = self._in_drawing(xy_m)
        self.view.tools.stop()
        self.places[index].setFocus()
        self._update_anchors()

    def draw_marks(self, canvas: Canvas) -> None:
        if (loaded := self.view.loaded) is None:
            return
        scale = loaded.metres_per_unit
        for letter, xy in zip("AB", self._anchor_xy, strict=True):
            if xy is not None:
                canvas.dot((xy[0] * scale, xy[1] * scale), "suggestion", 5)
                canvas.label((xy[0] * scale, xy[1] * scale), letter)
        for floor in self.floors:
            if floor.crop is not None and loaded.settings.crop is None:
                canvas.label((floor.crop[0] * scale, floor.crop[3] * scale), floor.name, "muted")

    def _with_tool(self, field: QWidget, tool: PlanTool, text: str, icon: str) -> QHBoxLayout:
        button = action_button(self.view.tools.action_for(tool, self, text, icon=icon, tip=tool.prompt))
        button.setMinimumWidth(104)
        self.tool_buttons[text] = button
        return hbox((field, 1), button)

    def _set(self, **changes: Any) -> None:
        self.view.tools.stop()
        self.changed.emit(changes)

    def _metres_per_unit(self) -> float:
        return self.view.loaded.metres_per_unit if self.view.loaded else 1.0

    def _in_drawing(self, xy_m: Point) -> Point:
        return xy_m[0] / self._metres_per_unit(), xy_m[1] / self._metres_per_unit()

    def _choose_scale(self, index: int) -> None:
        if index < len(self._scales):
            return self._set(metres_per_unit=self._scales[index])
        scale = ask.number(self, "Scale", "Metres per drawing unit:", self._metres_per_unit(), 1e-8, 1e6, 8)
        self._set(**({"metres_per_unit": scale} if scale else {}))

    def _ask_distance(self, first_m: Point, second_m: Point) -> None:
        shown_m = math.dist(first_m, second_m)
        if true_m := ask.number(self, "Two-point scale", "The true distance, in metres:", shown_m, 0.001, 1e6):
            self._set(metres_per_unit=self._metres_per_unit() * true_m / shown_m)

    def _crop_to(self, first_m: Point, second_m: Point) -> None:
        self._set(crop=box_of(as_segments([first_m, second_m]) / self._metres_per_unit()))

    def _point_north(self, first_m: Point, second_m: Point) -> None:
        self._set(north_deg=heading_deg(first_m, second_m))

    def _anchors(self) -> tuple[GeoAnchor, ...] | None:
        known = [(xy, parse_place(place.text())) for xy, place in zip(self._anchor_xy, self.places, strict=True)]
        anchors = [GeoAnchor(xy=xy, latitude_deg=at[0], longitude_deg=at[1]) for xy, at in known if xy and at]
        return tuple(anchors) if len(anchors) == 2 else None

    def _update_anchors(self) -> None:
        self._explain_anchors()
        self.changed.emit({"anchors": self._anchors()})
        self.view.redraw()

    def _explain_anchors(self) -> None:
        if self.unfinished:
            self.anchor_note.setText("Pick both points, and type each like 48.13743, 11.57549. Or empty both.")
        elif self._anchors():
            self.anchor_note.setText("Latitude and longitude can now be placed on this plan.")
        else:
            self.anchor_note.setText("A and B are only needed for fixes or truth in latitude and longitude.")
