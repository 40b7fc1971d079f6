"""Any plan, of one floor or of a building, to the walls that the tracker sees."""

from pathlib import Path

from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.building.loading import load_building
from pdrstudio.floorplan.formats.recognition import format_of
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.one_floor import load_floor
from pdrstudio.floorplan.settings import PlanSettings

_GUESS_EVERYTHING = PlanSettings()


def load_plan(path: Path, settings: PlanSettings = _GUESS_EVERYTHING, progress: Progress = no_progress) -> LoadedPlan:
    """Reads a plan in any format, or a settings file that names one; `settings` then add to the file's."""
    return (load_building if format_of(path) == "building" else load_floor)(path, settings, progress)
