"""What the tracker is told about the start and the walker."""

import math
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from pdrstudio.gui import ask
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.replay.editors import typed_number
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.inputs.manifest import HEIGHT_RANGE_M
from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.session.edits import with_setup


@dataclass(frozen=True)
class _Field:
    title: str
    when_empty: str
    tip: str
    low: float = -math.inf
    high: float = math.inf


_START_TIP = "Where the walk starts. The plan is used only with a start."
_FIELDS = {
    "x": _Field("Start x (m)", "click the plan (B)", _START_TIP, -1e9, 1e9),
    "y": _Field("Start y (m)", "click the plan (B)", _START_TIP, -1e9, 1e9),
    "start_time_s": _Field(
        "Start time (s)", "start of the log", "When the walker is at the start, as the playhead shows it."
    ),
    "start_heading_deg": _Field("Start heading (°)", "from the compass", "Clockwise from the map's +y.", -360, 360),
    "start_floor": _Field("Start floor", "the ground floor", "In a building: the floor's number.", -99, 999),
    "height_m": _Field("Height (m)", "unknown", "Some length models use it.", *HEIGHT_RANGE_M),
    "leg_length_m": _Field("Leg length (m)", "unknown", "Some length models use it.", 0.2, 1.6),
}


class WalkerForm(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.fields: dict[str, QLineEdit] = {}
        form = QFormLayout(self)
        for name, field in _FIELDS.items():
            line = self.fields[name] = QLineEdit(placeholderText=field.when_empty)
            line.setToolTip(field.tip)
            line.editingFinished.connect(partial(self._edited, name))
            line.returnPressed.connect(line.clearFocus)  # so that Space and the letters are shortcuts again
            form.addRow(field.title, line)
        self.profile = QLineEdit(readOnly=True, placeholderText="none")
        self.profile.setToolTip("A walker's fitted or learned model.")
        form.addRow("Profile", self.profile)
        self.start_now = make_action(self, "Start at the playhead", self._start_now, icon="map-marker-down")
        self.start_at_truth = make_action(
            self, "Start at the first true position", self._start_at_truth, icon="map-marker-check-outline"
        )
        self.choose_profile = make_action(self, "Choose a profile…", self._choose_profile, icon="folder-open-outline")
        self.no_profile = make_action(self, "Use no profile", self._drop_profile, icon="close")
        at_end = QLineEdit.ActionPosition.TrailingPosition
        self.fields["start_time_s"].addAction(self.start_now, at_end)
        self.fields["x"].addAction(self.start_at_truth, at_end)
        self.profile.addAction(self.choose_profile, at_end)
        self.profile.addAction(self.no_profile, at_end)
        workspace.changed.connect(self._show_setup)
        workspace.playhead.range_changed.connect(self._show_setup)
        self._show_setup()

    def _values(self) -> dict[str, float | None]:
        setup = self._workspace.session.setup
        x_m, y_m = setup.start_xy_m or (None, None)
        values = {"x": x_m, "y": y_m} | {name: getattr(setup, name) for name in _FIELDS if hasattr(setup, name)}
        if setup.start_time_s is not None:
            values["start_time_s"] = setup.start_time_s - self._workspace.playhead.origin_s
        return values

    def _show_setup(self) -> None:
        for name, value in self._values().items():
            if not self.fields[name].isModified():  # it is being typed in
                self.fields[name].setText("" if value is None else f"{value:z.3f}".rstrip("0").rstrip("."))
        session = self._workspace.session
        self.profile.setText((session.setup.profile_path or "").rpartition("/")[2])
        self.no_profile.setVisible(session.setup.profile_path is not None)
        self.start_at_truth.setEnabled(bool(session.labels.positions))

    def _edited(self, name: str) -> None:
        if not self.fields[name].isModified():
            return
        self.fields[name].setModified(False)
        field = _FIELDS[name]
        with self._workspace.messages.reporting():
            value = typed_number(self.fields[name].text(), field.title, field.low, field.high)
            if value is not None and name == "start_time_s":
                value += self._workspace.playhead.origin_s
            if value is not None and name == "start_floor":
                value = round(value)
            if name in ("x", "y"):
                values = self._values() | {name: value}
                self._set(
                    "Move the start", start_xy_m=None if value is None else (values["x"] or 0.0, values["y"] or 0.0)
                )
            else:
                self._set(f"Set the {field.title.partition(' (')[0].lower()}", **{name: value})
        self._show_setup()

    def _start_now(self) -> None:
        self._set("Set the start time", start_time_s=self._workspace.playhead.time_s)

    def _start_at_truth(self) -> None:
        first = self._workspace.session.labels.positions[0]
        self._set(
            "Move the start", start_xy_m=(first.x_m, first.y_m), start_time_s=first.time_s, start_floor=first.floor
        )

    def _choose_profile(self) -> None:
        if path := ask.file_to_open(self, "Choose a profile", "Profile (*.json)"):
            with self._workspace.messages.reporting():
                read_profile(path)
                self._set("Choose a profile", profile_path=self._workspace.relative(path))

    def _drop_profile(self) -> None:
        self._set("Use no profile", profile_path=None)

    def _set(self, description: str, **fields: object) -> None:
        self._workspace.edit(description, with_setup(self._workspace.session, **fields))
