"""The floor in view: which it is, its plan, and the switcher that changes it."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QWidget

from pdrstudio.floorplan.building.model import Building
from pdrstudio.gui.actions import make_action
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import Session

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan


def plan_in_view(workspace: Workspace) -> "LoadedPlan | None":
    """None also on a floor of a building that has no plan for it."""
    loaded, floor = workspace.plan.value, workspace.plan_tools.floor
    return loaded if loaded is None or loaded.building is None or floor is None else loaded.floors.get(floor)


def start_floor_of(workspace: Workspace) -> int | None:
    """None where the plan is not a building."""
    loaded, floor = workspace.plan.value, workspace.session.setup.start_floor
    if loaded is None or loaded.building is None:
        return None
    return loaded.building.ground.number if floor is None else floor


class FloorSwitcher(QComboBox):
    """Hidden unless the plan is a building. It also keeps `PlanTools.floor` among that building's floors."""

    def __init__(self, workspace: Workspace, owner: QWidget) -> None:
        super().__init__(owner)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setToolTip("The floor in view. It follows the walker; the floors above and below are faint.")
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaximumWidth(190)
        self._workspace, self._tools = workspace, workspace.plan_tools
        self._building: Building | None = None
        self.up_action = make_action(owner, "Show the floor above", lambda: self._move(-1), keys="Alt+PgUp")
        self.down_action = make_action(owner, "Show the floor below", lambda: self._move(1), keys="Alt+PgDown")
        self.activated.connect(lambda index: self._tools.show_floor(self.itemData(index)))
        workspace.plan.changed.connect(self._follow_plan)
        workspace.changed.connect(self._follow_start)
        self._tools.floor_changed.connect(self._list)
        self._follow_plan()

    def _follow_plan(self) -> None:
        """An edit reads the plan again, and leaves the floor in view."""
        loaded, before = self._workspace.plan.value, self._building
        self._building = loaded.building if loaded else None
        if before is None or self._building is None or before.numbers != self._building.numbers:
            self._tools.set_building(start_floor_of(self._workspace))
        self._list()

    def _follow_start(self, before: Session, after: Session) -> None:
        if before.setup.start_floor != after.setup.start_floor:
            self._tools.show_floor(start_floor_of(self._workspace))

    def _list(self) -> None:
        shown = self._tools.floor
        titles = {floor.number: floor.title for floor in self._building.floors} if self._building else {}
        if shown is not None:
            titles.setdefault(shown, f"Floor {shown} (no plan)")
        self.clear()
        for number in sorted(titles, reverse=True):
            self.addItem(titles[number], number)
        self.setCurrentIndex(self.findData(shown))
        self.setVisible(self._building is not None)
        self.up_action.setEnabled(self.currentIndex() > 0)
        self.down_action.setEnabled(0 <= self.currentIndex() < self.count() - 1)

    def _move(self, rows: int) -> None:
        self._tools.show_floor(self.itemData(self.currentIndex() + rows))
