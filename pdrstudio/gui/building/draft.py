"""A building while it is being put together, and its preview."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry, LinkEntry
from pdrstudio.floorplan.building.loading import assemble, load_floors
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.gui.tasks import Tasks

_PREVIEW, _CHANGE = "building preview", "building change"


class Draft(QObject):
    """The floors keep the order in which they were added. `loaded` may be a moment behind `stored`."""

    changed = Signal()

    def __init__(self, tasks: Tasks, stored: BuildingFile, parent: QObject) -> None:
        super().__init__(parent)
        self.stored, self.error = stored, ""
        self.loaded: LoadedPlan | None = None
        self._tasks = tasks

    @property
    def is_changing(self) -> bool:
        """Whether a slow change is under way, which would overwrite any other."""
        return self._tasks.is_running(_CHANGE)

    @property
    def is_current(self) -> bool:
        return self.loaded is not None and not (self.stored.fault() or self._tasks.is_running(_PREVIEW))

    def close(self) -> None:
        self._tasks.cancel(_PREVIEW)
        self._tasks.cancel(_CHANGE)

    def set_error(self, why: InputError | str) -> None:
        self.error = str(why)
        self.changed.emit()

    def set(self, stored: BuildingFile) -> None:
        self.stored, fault = stored, stored.fault()
        self._tasks.cancel(_PREVIEW)
        if not stored.floors:
            self.loaded = None
        elif not fault:
            self._tasks.start(
                _PREVIEW,
                "Reading the floors",
                lambda on: assemble(stored, load_floors(stored, on)),
                self._show,
                self.set_error,
            )
        self.set_error(f"{fault.capitalize()}." if fault and stored.floors else "")

    def add_plans(self, paths: Sequence[Path], settings: PlanSettings, number: int | None = None) -> None:
        """`number` is for a single floor. The floors that are there stay where they are."""
        from pdrstudio.floorplan.building import making

        def added(stored: BuildingFile, progress: Progress) -> BuildingFile:
            new = making.floors_of(paths, settings, [floor.number for floor in stored.floors], progress)
            if number is not None and len(new) == 1:
                new = [new[0].replace(number=number)]
            whole = stored.replace(floors=(*stored.floors, *new))
            return making.all_lined_up(whole, load_floors(whole, progress), fixed=range(len(stored.floors)))

        self._change_slowly("Lining up the floors", added)

    def line_up_by_outline(self, row: int) -> None:
        from pdrstudio.floorplan.building import making

        def lined_up(stored: BuildingFile, progress: Progress) -> BuildingFile:
            others = [index for index in range(len(stored.floors)) if index != row]
            return making.all_lined_up(stored, load_floors(stored, progress), others, making.by_outline)

        self._change_slowly("Lining up the floor", lined_up)

    def neighbour_of(self, row: int) -> FloorEntry:
        from pdrstudio.floorplan.building.making import next_to_line_up

        others = [index for index in range(len(self.stored.floors)) if index != row]
        return self.stored.floors[next_to_line_up(self.stored.floors, others)[1]]

    def change_floor(self, row: int, changes: dict[str, Any]) -> None:
        """Links follow a floor to its new number."""
        floors, links = list(self.stored.floors), self.stored.links
        before, floors[row] = floors[row].number, floors[row].replace(**changes)
        numbers = [floor.number for floor in floors]
        if before not in numbers and numbers.count(numbers[row]) == 1:
            renumbered = ({numbers[row] if each == before else each for each in link.floors} for link in links)
            links = _serving(links, renumbered)
        self.set(self.stored.replace(floors=tuple(floors), links=links))

    def remove_floor(self, row: int) -> None:
        floors, links = self.stored.floors, self.stored.links
        links = _serving(links, (set(link.floors) - {floors[row].number} for link in links))
        self.set(self.stored.replace(floors=floors[:row] + floors[row + 1 :], links=links))

    def set_links(self, links: Sequence[LinkEntry]) -> None:
        self.set(self.stored.replace(links=tuple(links)))

    def _change_slowly(self, title: str, change: Callable[[BuildingFile, Progress], BuildingFile]) -> None:
        stored = self.stored
        self._tasks.start(_CHANGE, title, lambda on: change(stored, on), self.set, self.set_error, self.changed.emit)
        self.set_error("")

    def _show(self, loaded: LoadedPlan) -> None:
        self.loaded = loaded
        self.changed.emit()


def _serving(links: Sequence[LinkEntry], floors: Iterable[set[int]]) -> tuple[LinkEntry, ...]:
    """One that is left with a single floor goes."""
    return tuple(
        link.replace(floors=tuple(sorted(its))) for link, its in zip(links, floors, strict=True) if len(its) != 1
    )
