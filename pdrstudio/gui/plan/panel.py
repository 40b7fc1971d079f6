"""The plan's panel: its view, its tools and a line that says what to do."""

from pathlib import Path

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from pdrstudio.common.findings import Check, Finding
from pdrstudio.floorplan import checks
from pdrstudio.floorplan.building import checks as building_checks
from pdrstudio.floorplan.lookup.grid import grid_layout
from pdrstudio.floorplan.remedies import Remedy
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.gui import ask
from pdrstudio.gui.actions import button_text, make_action, separator, submenu, tool_bar
from pdrstudio.gui.plan import files
from pdrstudio.gui.plan.edit_tools import (
    DoorwayTool,
    EraseTool,
    StairsTool,
    WallTool,
    change_settings,
    settings_in_view,
)
from pdrstudio.gui.plan.fixes import FixesControl
from pdrstudio.gui.plan.floors import FloorSwitcher, plan_in_view
from pdrstudio.gui.plan.overlays import GridOverlay, ReachOverlay
from pdrstudio.gui.plan.start import StartTool
from pdrstudio.gui.plan_view.view import PlanView
from pdrstudio.gui.widgets.canvas import Layer
from pdrstudio.gui.widgets.empty_state import EmptyState
from pdrstudio.gui.widgets.layout import hbox, vbox
from pdrstudio.gui.widgets.text import RIGHT, PlainLabel
from pdrstudio.gui.workspace import Workspace
from pdrstudio.tracking.checks import PLAN_UNUSED


class PlanPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.tools = workspace.plan_tools
        self.view = PlanView(self.tools)
        self.switcher = FloorSwitcher(workspace, self)
        self.reach = ReachOverlay(workspace, self.view)
        self.grid = GridOverlay(workspace, self.view)
        self.fixes = FixesControl(workspace, self)
        self._start = StartTool(workspace)
        self.view.add_item(Layer(self._start.draw_marker, 50))
        self.tools.extents.append(self._start.extent)
        self._make_file_actions()
        self._make_tool_actions()
        self._offer_fixes()

        self._walls = submenu(self, "Edit the walls", [*self._edit_actions, None, self.clear_edits_action], "wall")
        tools = [
            button_text(self.start_action, "Start"),
            button_text(self._walls, "Walls"),
            button_text(self.fit_action, "Fit"),
        ]
        self.bar = tool_bar(tools)
        self.empty = EmptyState(self.view)
        self.hint = PlainLabel(muted=True, wrap=True)
        self.place = PlainLabel(muted=True)
        self.place.setAlignment(RIGHT)
        # Or the hint would wrap anew, and move the plan, as the pointer enters it.
        self.place.setMinimumWidth(self.fontMetrics().horizontalAdvance("-000.00, -000.00 m"))
        footer = hbox(self.switcher, (self.hint, 1), self.place, margins=(6, 2, 6, 2), spacing=8)
        self.setLayout(vbox(self.bar, (self.empty, 1), footer, margins=0, spacing=0))

        workspace.plan.changed.connect(self._show_plan)
        self.tools.floor_changed.connect(self._show_plan)
        workspace.opened.connect(self.view.fit)
        workspace.changed.connect(self.tools.refresh)
        self.tools.changed.connect(self._refresh)
        self.reach.changed.connect(self._show_hint)
        self.grid.changed.connect(self._show_hint)
        self.view.pointer_moved.connect(self._show_place)
        self._show_plan()

    def menu_actions(self) -> list[QAction]:
        groups = [
            [self.load_action, self.settings_action, self.save_action, self.remove_action],
            [self.building_action, self.switcher.up_action, self.switcher.down_action],
            [self.start_action, self.clear_start_action, self.fixes.menu],
            [self._walls, self.leave_action],
            [self.reach_action, self.grid_action, self.cell_action, self.fit_action],
        ]
        return [action for group in groups for action in (separator(self), *group)][1:]

    def add_file(self, path: Path) -> None:
        files.import_plan(self.workspace, self, path)

    def add_floors(self, paths: list[Path]) -> None:
        files.make_building(self.workspace, self, paths, PlanSettings())

    def show_finding(self, finding: Finding) -> None:
        if finding.xy_m is None:
            self.tools.show_floor(finding.floor)
        else:
            self.tools.point_out(finding.xy_m, finding.floor)

    def _make_file_actions(self) -> None:
        workspace = self.workspace
        self.load_action = make_action(
            self,
            "Load a plan…",
            lambda: files.choose_plan(workspace, self),
            icon="floor-plan",
            keys="Ctrl+I",
            tip="A DXF, DWG, PDF, SVG, GeoJSON or picture, a building, or plan settings saved from another session",
        )
        self.settings_action = make_action(
            self,
            "Plan settings…",
            lambda: files.change_plan_settings(workspace, self),
            icon="layers-edit",
            tip="Layers, scale, crop, north and georeference",
        )
        self.building_action = make_action(
            self,
            "Floors of the building…",
            lambda: files.change_building(workspace, self),
            icon="layers-triple-outline",
            tip="Stack several plans, line them up, and mark the stairs, lifts and escalators",
        )
        self.save_action = make_action(
            self,
            "Save plan settings for reuse…",
            lambda: files.save_plan_settings(workspace, self),
            tip="One file with the settings and edits, which other sessions and manifests can name as their plan",
        )
        self.remove_action = make_action(
            self, "Remove the plan", lambda: workspace.edit("Remove the plan", workspace.session.replace(plan=None))
        )

    def _make_tool_actions(self) -> None:
        workspace, switch = self.workspace, self.tools.action_for
        self.start_action = switch(
            self._start, self, "Place the start", icon="map-marker", keys="B", tip=self._start.prompt
        )
        self.clear_start_action = make_action(self, "Clear the start and its heading", self._start.clear)
        self._edit_actions = [
            switch(tool, self, text, icon=icon, keys=keys, tip=tool.prompt)
            for tool, text, icon, keys in (
                (DoorwayTool(workspace, self.view), "Cut a doorway", "door-open", "D"),
                (WallTool(workspace, self.view), "Add a wall", "wall", "Q"),
                (EraseTool(workspace, self.view), "Erase walls", "eraser", "E"),
                (StairsTool(workspace, self.view), "Mark stairs", "stairs", "Shift+Q"),
            )
        ]
        self.clear_edits_action = make_action(self, "Discard all wall edits", self._discard_edits)
        self.leave_action = make_action(self, "Put the tool away", self.tools.stop, keys="Escape")
        self.reach_action = make_action(
            self,
            "Shade what can be reached",
            self.reach.set_shown,
            icon="format-color-fill",
            keys="H",
            checked=False,
            tip="Shows at once a room that the walls seal off from the start",
        )
        self.grid_action = make_action(
            self,
            "Show the grid lookup",
            self.grid.set_shown,
            icon="grid",
            keys="Ctrl+G",
            checked=False,
            tip="The cells, and the walls listed for the cell under the pointer",
        )
        self.cell_action = make_action(self, "Grid cell size…", self._ask_cell_size)
        self.fit_action = make_action(self, "Fit the plan", self.view.fit, icon="fit-to-screen-outline", keys="F")

    def _offer_fixes(self) -> None:
        self.workspace.findings.offer(PLAN_UNUSED, "Place the start", lambda _: self.start_action.setChecked(True))
        for check in (each for each in vars(checks).values() if isinstance(each, Check)):
            self.workspace.findings.offer(check, self._title_of_fix, self._fix)
        for check in (building_checks.NOT_LINED_UP, building_checks.LINED_UP_BY_GUESS, building_checks.NO_LINK):
            self.workspace.findings.offer(check, "Edit the floors…", lambda _: self.building_action.trigger())

    def _remedy_of(self, finding: Finding) -> Remedy | None:
        loaded = self.workspace.plan.value
        if loaded and finding.code == checks.SEALED_ROOM.code and finding.xy_m:
            sealed = loaded.sealed_near(np.array([finding.xy_m]), finding.floor)
            return sealed.remedy if sealed else None
        return loaded.remedies.get(finding) if loaded else None

    def _title_of_fix(self, finding: Finding) -> str:
        return remedy.title if (remedy := self._remedy_of(finding)) else "Plan settings…"

    def _fix(self, finding: Finding) -> None:
        if (remedy := self._remedy_of(finding)) is None:
            self.settings_action.trigger()
        elif not self.workspace.plan.loading:
            change_settings(self.workspace, remedy.title, remedy.applied_to, finding.floor)

    def _discard_edits(self) -> None:
        change_settings(self.workspace, "Discard wall edits", lambda settings: settings.replace(edits=()))

    def _ask_cell_size(self) -> None:
        if (loaded := plan_in_view(self.workspace)) is None:
            return
        prompt = "Cell size in metres, or 0 for automatic.\nIt changes the speed of the wall test, never its answer."
        size_m = ask.number(self, "Grid cell size", prompt, loaded.settings.cell_size_m or 0, 0, 1000, 2)
        if size_m is not None:
            with self.workspace.messages.reporting():
                grid_layout(loaded.plan.walls_m, size_m or None)
                change_settings(
                    self.workspace, "Set the cell size", lambda old: old.replace(cell_size_m=size_m or None)
                )

    def _show_plan(self) -> None:
        self.view.show_plan(self.workspace.plan.value)
        if self.view.loaded is None and any(action.isChecked() for action in self._edit_actions):
            self.tools.stop()
        self._refresh()

    def _refresh(self) -> None:
        workspace, plan, source = self.workspace, self.workspace.plan, self.workspace.session.plan
        for action in (self.load_action, self.building_action, self.start_action, self.fit_action):
            action.setEnabled(workspace.is_open)
        for action in (self.settings_action, self.remove_action):
            action.setEnabled(source is not None)
        self.save_action.setEnabled(source is not None and self.tools.floor is None)
        for action in (*self._edit_actions, self.reach_action, self.grid_action, self.cell_action):
            action.setEnabled(self.view.loaded is not None)
        self.clear_start_action.setEnabled(workspace.session.setup.start_xy_m is not None)
        self.clear_edits_action.setEnabled(bool(settings_in_view(workspace).edits))
        self.leave_action.setEnabled(self.tools.active is not None)

        if plan.value is not None or self.tools.active is not None or not (plan.loading or plan.error):
            self.empty.show_content()
        elif plan.loading:
            self.empty.show_message("Reading the plan…")
        else:
            exists = source is not None and workspace.resolve(source.path).is_file()
            self.empty.show_message(str(plan.error), self.settings_action if exists else self.load_action)
        self._show_hint()

    def _show_hint(self) -> None:
        loaded = self.view.loaded
        if self.tools.active is not None:
            hint = f"{self.tools.active.prompt} Esc to finish."
        elif loaded is None and self.tools.floor is not None:
            hint = "The building has no plan of this floor."
        elif loaded is None:
            hint = "" if self.empty.message else "No plan: the track is drawn without walls."
        elif not (self.workspace.session.setup.start_xy_m or self.workspace.session.fixes or self.grid.note):
            hint = "No start yet: press B, then click where the walk begins."
        else:
            size = "{}, {:.1f} × {:.1f} m".format(loaded.drawing_path.name, *loaded.extent_m)
            hint = self.grid.note or self.reach.note or size
        self.hint.setText(hint)

    def _show_place(self) -> None:
        self.place.setText("{:.2f}, {:.2f} m".format(*self.view.pointer.xy_m) if self.view.pointer else "")
