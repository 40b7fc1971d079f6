"""Putting a building together, while watching its floors over each other."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QPushButton, QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.floorplan.building.file import SUFFIX, BuildingFile, FloorEntry, LinkEntry, write_building
from pdrstudio.floorplan.building.loading import with_answers
from pdrstudio.floorplan.building.model import LINK_KINDS, LinkKind
from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.remedies import Remedy
from pdrstudio.floorplan.segments import Point, corners_of
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.gui import ask
from pdrstudio.gui.building.draft import Draft
from pdrstudio.gui.building.matching import MatchTool
from pdrstudio.gui.building.tables import FloorTable, LinkTable
from pdrstudio.gui.plan_import.dialog import PLAN_FILTER, ImportDialog
from pdrstudio.gui.plan_import.finding_list import FindingList
from pdrstudio.gui.plan_view.dialog import PlanDialog
from pdrstudio.gui.plan_view.span_tool import SpanTool
from pdrstudio.gui.tasks import Tasks
from pdrstudio.gui.theme import theme
from pdrstudio.gui.widgets.canvas import Canvas, Layer
from pdrstudio.gui.widgets.controls import dialog_buttons, push_button
from pdrstudio.gui.widgets.layout import hbox, vbox, widget_of
from pdrstudio.gui.widgets.text import PlainLabel


class BuildingDialog(PlanDialog):
    """Accepting it writes the building to `path`, which is asked for if the building is new."""

    def __init__(self, tasks: Tasks, stored: BuildingFile, path: Path | None, parent: QWidget | None = None) -> None:
        super().__init__(parent, "Floors of the building" + (f": {path.name}" if path else ""))
        self.path, self._tasks = path, tasks
        self.draft = Draft(tasks, stored, self)
        self.floors, self.links = FloorTable(), LinkTable()
        self.drawn_links = QCheckBox("Also take the links that the plans name")
        self.drawn_links.setChecked(stored.links_from_drawings)
        self.findings = FindingList(self.view)
        self.buttons: dict[str, QPushButton] = {}
        self.box, self.save_button = dialog_buttons(self, "Save and use")
        self._shown: tuple[LoadedPlan | None, int | None] | None = None
        self._lay_out()

        self.view.add_item(Layer(self._draw_chosen_link, 10))
        self.view.tools.changed.connect(self._show_prompt)
        self.draft.changed.connect(self._refresh)
        for table in (self.floors, self.links):
            table.refused.connect(self.draft.set_error)
            table.itemSelectionChanged.connect(self._follow_selection)
        self.floors.edited.connect(self.draft.change_floor)
        self.links.edited.connect(self._set_link_floors)
        self.findings.remedy_chosen.connect(self._apply_remedy)
        self.drawn_links.toggled.connect(lambda on: self.draft.set(self.draft.stored.replace(links_from_drawings=on)))
        self.draft.set(stored)

    def accept(self) -> None:
        stored, path = self.draft.stored, self.path
        if path is None:
            name = Path(stored.floors[0].drawing)
            name = name.with_name(name.name.partition(".")[0] + SUFFIX)
            path = ask.file_to_save(self, "Save the building", str(name), "Building (*.json)")
        if path is not None:
            try:
                write_building(path, with_answers(stored))
            except InputError as error:
                self.path = None  # so that another place can be chosen
                return self.draft.set_error(error)
            self.path = path
            super().accept()

    def done(self, result: int) -> None:
        self.draft.close()
        super().done(result)

    def _lay_out(self) -> None:
        edits = {"Add plans…": self._add, "Plan settings…": self._edit_plan, "Remove": self._remove}
        ways = {"By outline": self._by_outline, "By two points": self._by_points, "As drawn": self._as_drawn}
        marks: dict[str, Callable[[], object]] = {kind.capitalize(): partial(self._mark, kind) for kind in LINK_KINDS}
        controls = vbox(
            (self.floors, 3),
            PlainLabel("Double-click a cell to change it. Heights make the floors certain.", muted=True),
            hbox(*self._buttons_for(edits)),
            hbox(PlainLabel("Line up"), *self._buttons_for(ways)),
            8,
            (self.links, 2),
            hbox(PlainLabel("Mark"), *self._buttons_for(marks | {"Delete": self._delete_link})),
            self.drawn_links,
            margins=(0, 0, 4, 0),
        )
        self._controls = widget_of(controls)
        self._controls.setFixedWidth(max(430, self._controls.minimumSizeHint().width()))
        preview = vbox(self.prompt, (self.empty, 1), self.error, self.findings)
        self.setLayout(vbox((hbox(self._controls, (preview, 1)), 1), self.box))

    def _buttons_for(self, actions: Mapping[str, Callable[[], object]]) -> list[tuple[QPushButton, int]]:
        """Each ends the active tool first."""

        def run(text: str) -> None:
            self.view.tools.stop()
            actions[text]()

        self.buttons |= {text: push_button(text, partial(run, text)) for text in actions}
        return [(self.buttons[text], 1) for text in actions]

    @property
    def _floor(self) -> FloorEntry:
        return self.draft.stored.floors[self.floors.currentRow()]

    def _refresh(self) -> None:
        draft, listed = self.draft, self.floors.rowCount()
        self.floors.show_floors(draft.stored.floors)
        if len(draft.stored.floors) > listed or self.floors.currentRow() < 0:
            self.floors.selectRow(len(draft.stored.floors) - 1)
        if draft.is_current or draft.loaded is None:
            building = draft.loaded.building if draft.loaded else None
            self.links.show_links(building.links if building else (), len(draft.stored.links))
        self.show_error(draft.error)
        self._follow_selection()

    def _follow_selection(self) -> None:
        draft = self.draft
        has_floor = 0 <= self.floors.currentRow() < len(draft.stored.floors)
        self._controls.setEnabled(not draft.is_changing)
        self.findings.setEnabled(draft.is_current)
        self.save_button.setEnabled(draft.is_current and not draft.is_changing)
        for words in ("Plan settings…", "Remove"):
            self.buttons[words].setEnabled(has_floor)
        for words in ("By outline", "By two points", "As drawn", *map(str.capitalize, LINK_KINDS)):
            self.buttons[words].setEnabled(has_floor and draft.is_current and len(draft.stored.floors) > 1)
        self.buttons["Delete"].setEnabled(0 <= self.links.currentRow() < len(draft.stored.links))
        if draft.loaded is None:
            advice = "Add the plan of each floor, or one file that holds them all."
            self.empty.show_message("Reading the plans…" if draft.is_changing or draft.stored.floors else advice)
        elif has_floor and draft.is_current and self._shown != (draft.loaded, self._floor.number):
            if isinstance(self.view.tools.active, MatchTool):
                self.view.tools.stop()
            self._show_building()
        self._show_prompt()
        self.view.redraw()

    def _show_building(self) -> None:
        if (loaded := self.draft.loaded) is not None:
            number = self._floor.number
            self._shown = (loaded, number)
            self.view.tools.set_building(number)
            self.view.show_plan(loaded)
            self.empty.show_content()
            self.findings.show_findings([each for each in loaded.findings if each.floor == number], loaded.remedies)

    def _show_prompt(self) -> None:
        tool = self.view.tools.active
        usual = "The selected floor is drawn in full, and its neighbours faintly." if self.draft.is_current else ""
        self.prompt.setText(f"{tool.prompt} Esc to stop." if tool else "Working…" if self.draft.is_changing else usual)

    def _add(self) -> None:
        if paths := ask.files_to_open(self, "Add the plans of floors", PLAN_FILTER):
            self.draft.add_plans(paths, PlanSettings())

    def _edit_plan(self) -> None:
        dialog = ImportDialog(self._tasks, Path(self._floor.drawing), self._floor.settings, self, one_floor=True)
        if ask.run_dialog(dialog):
            self._change(settings=dialog.settings)

    def _apply_remedy(self, remedy: Remedy) -> None:
        self._change(settings=remedy.applied_to(self._floor.settings))

    def _remove(self) -> None:
        self.draft.remove_floor(self.floors.currentRow())

    def _change(self, **changes: object) -> None:
        self.draft.change_floor(self.floors.currentRow(), changes)

    def _by_outline(self) -> None:
        self.draft.line_up_by_outline(self.floors.currentRow())

    def _as_drawn(self) -> None:
        self._change(placement=Placement(), placement_unsure=False)

    def _by_points(self) -> None:
        from pdrstudio.floorplan.building.making import by_points

        floor, loaded = self._floor, self.draft.loaded

        def place(places_m: list[Point]) -> None:
            try:
                self._change(**dict(by_points(floor, floor.placement.to_own(places_m[:2]), places_m[2:])))
            except InputError as error:
                self.draft.set_error(error)

        def show_all() -> None:
            self._show_building()
            self.view.fit()

        if loaded is not None:
            numbers = (floor.number, self.draft.neighbour_of(self.floors.currentRow()).number)
            self.view.tools.start(MatchTool(self.view, {n: loaded.floors[n] for n in numbers}, place, show_all))

    def _mark(self, kind: LinkKind) -> None:
        def add(first_m: Point, second_m: Point) -> None:
            self.view.tools.stop()
            corners_m = corners_of((*first_m, *second_m)).round(3).tolist()
            self.draft.set_links([*self.draft.stored.links, LinkEntry(kind=kind, corners_m=corners_m)])

        self.view.tools.start(SpanTool(self.view, f"Drag a box over the {kind}, landings included.", "box", add))

    def _set_link_floors(self, row: int, floors: tuple[int, ...]) -> None:
        links = self.draft.stored.links
        if unknown := set(floors) - {floor.number for floor in self.draft.stored.floors}:
            return self.draft.set_error(f"There is no floor {min(unknown)}.")
        self.draft.set_links([*links[:row], links[row].replace(floors=floors), *links[row + 1 :]])

    def _delete_link(self) -> None:
        row, links = self.links.currentRow(), self.draft.stored.links
        self.draft.set_links(links[:row] + links[row + 1 :])

    def _draw_chosen_link(self, canvas: Canvas) -> None:
        building = self.draft.loaded.building if self.draft.loaded else None
        if building is not None and 0 <= self.links.currentRow() < len(building.links):
            corners_m = building.links[self.links.currentRow()].corners_m
            canvas.polygon(corners_m, theme.pen("playhead", 2), theme.colour("playhead", 0.1))
