"""Bringing a plan into the session, and sharing its settings with other sessions."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from pdrstudio.floorplan.building.file import BuildingFile, read_building
from pdrstudio.floorplan.building.loading import with_settings
from pdrstudio.floorplan.formats.recognition import format_of
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.floorplan.settings_file import SUFFIX, resolve_plan, write_plan_settings
from pdrstudio.gui import ask
from pdrstudio.gui.building.dialog import BuildingDialog
from pdrstudio.gui.plan_import.dialog import PLAN_FILTER, ImportDialog
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import PlanSource


def choose_plan(workspace: Workspace, parent: QWidget) -> None:
    if path := ask.file_to_open(parent, "Load a floor plan", PLAN_FILTER):
        import_plan(workspace, parent, path)


def import_plan(workspace: Workspace, parent: QWidget, path: Path) -> None:
    """Choosing the session's own drawing again keeps its settings and edits."""
    source = workspace.session.plan
    is_own = source is not None and workspace.resolve(source.path).resolve() == path.resolve()
    with workspace.messages.reporting():
        if format_of(path) == "building":
            plan = source if source and is_own else PlanSource(path=workspace.relative(path))
            workspace.edit("Load a building", workspace.session.replace(plan=plan))
            return workspace.panel_wanted.emit("plan")
        drawing, settings = resolve_plan(path, source.settings if source and is_own else PlanSettings())
        dialog = ImportDialog(workspace.tasks, drawing, settings, parent)
        is_accepted = ask.run_dialog(dialog)
        if is_accepted and dialog.wants_building:
            make_building(workspace, parent, [drawing], dialog.settings.replace(crop=None, level=None))
        elif is_accepted:
            plan = PlanSource(path=workspace.relative(drawing), settings=dialog.settings)
            workspace.edit(
                "Change the plan's settings" if is_own else "Load a plan", workspace.session.replace(plan=plan)
            )
            workspace.panel_wanted.emit("plan")
            if dialog.settings.metres_per_unit != settings.metres_per_unit and workspace.session.setup.start_xy_m:
                workspace.messages.status("The scale changed. The start and position labels keep their metres.")


def change_plan_settings(workspace: Workspace, parent: QWidget) -> None:
    if workspace.session.plan is not None:
        path = workspace.resolve(workspace.session.plan.path)
        with workspace.messages.reporting():
            if format_of(path) == "building":
                change_building(workspace, parent)
            else:
                import_plan(workspace, parent, path)


def change_building(workspace: Workspace, parent: QWidget) -> None:
    """A session with the plan of one floor starts its building from that."""
    if (source := workspace.session.plan) is None:
        return make_building(workspace, parent, [], PlanSettings())
    path = workspace.resolve(source.path)
    with workspace.messages.reporting():
        if format_of(path) == "building":
            stored = with_settings(read_building(path), source.settings)
            _use_building(workspace, BuildingDialog(workspace.tasks, stored, path, parent))
        else:
            drawing, settings = resolve_plan(path, source.settings)
            make_building(workspace, parent, [drawing], settings)


def make_building(workspace: Workspace, parent: QWidget, drawings: list[Path], settings: PlanSettings) -> None:
    dialog = BuildingDialog(workspace.tasks, BuildingFile.model_construct(floors=()), None, parent)
    if drawings:
        dialog.draft.add_plans(drawings, settings, workspace.session.setup.start_floor)
    _use_building(workspace, dialog)


def _use_building(workspace: Workspace, dialog: BuildingDialog) -> None:
    if ask.run_dialog(dialog) and dialog.path is not None:
        # The session's own settings and edits are in the file now.
        plan = PlanSource(path=workspace.relative(dialog.path))
        workspace.edit("Change the building", workspace.session.replace(plan=plan))
        workspace.panel_wanted.emit("plan")
        workspace.messages.status(f"Saved {dialog.path.name}. It can be the plan of other sessions, or of a manifest.")


def save_plan_settings(workspace: Workspace, parent: QWidget) -> None:
    if (source := workspace.session.plan) is None:
        return
    with workspace.messages.reporting():
        drawing, settings = resolve_plan(workspace.resolve(source.path), source.settings)
        name = str(drawing.with_name(drawing.stem + SUFFIX))
        if path := ask.file_to_save(parent, "Save the plan's settings and edits", name, "Plan settings (*.json)"):
            write_plan_settings(path, drawing, load_plan(drawing, settings).accepted_settings)
            workspace.messages.status(f"Saved {path.name}. Load it as the plan of other sessions, or in a manifest.")
