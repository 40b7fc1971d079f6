"""A plan file to the walls that the tracker sees."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.model import FloorPlan
from pdrstudio.floorplan.segments import as_segments
from pdrstudio.floorplan.settings import PlanSettings

_GUESS_EVERYTHING = PlanSettings()


@dataclass(frozen=True, eq=False)
class LoadedPlan:
    plan: FloorPlan
    warnings: tuple[str, ...]
    files: tuple[Path, ...]


def load_plan(path: Path, settings: PlanSettings = _GUESS_EVERYTHING, progress: Progress = no_progress) -> LoadedPlan:
    import ezdxf.filemanagement
    import ezdxf.path
    import ezdxf.units

    try:
        document = ezdxf.filemanagement.readfile(path)
    except OSError as error:
        raise unreadable(path, error) from error
    except ezdxf.DXFError as error:
        raise InputError(path, "not a readable DXF", "export the drawing again") from error
    scale = ezdxf.units.conversion_factor(document.units, 6) if document.units else 1.0
    parts = [np.empty((0, 4))]
    for entity in document.modelspace().query("LINE LWPOLYLINE POLYLINE ARC CIRCLE"):
        points = np.array([(p.x, p.y) for p in ezdxf.path.make_path(entity).flattening(0.02 / scale)]).reshape(-1, 2)
        parts.append(np.hstack([points[:-1], points[1:]]))
    return LoadedPlan(FloorPlan(as_segments(np.vstack(parts)) * scale), (), (path,))
