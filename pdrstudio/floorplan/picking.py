"""The line of a drawing under a click: why it does or does not block, and the settings that would flip that."""

from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Floats, runs_of
from pdrstudio.floorplan.drawing import LineKind
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.remedies import Remedy, editing
from pdrstudio.floorplan.segments import Point, distances_to, middles_of
from pdrstudio.floorplan.settings import PlanSettings

_ON_A_WALL_M = 0.02
_IN_A_BLOCK = (LineKind.DOOR_SYMBOL, LineKind.FURNITURE_SYMBOL, LineKind.IN_BLOCK)


@dataclass(frozen=True, eq=False)
class PickedLine:
    """`flips` are by what they change: "line", "layer", and "block" if the line is part of one."""

    line_m: Floats
    explanation: str
    flips: dict[str, Remedy]


def pick_line(loaded: LoadedPlan, xy_m: Point, reach_m: float) -> PickedLine | None:
    reading, walls_m = loaded.reading, loaded.plan.walls_m
    lines, is_shown = reading.lines_m, np.array([layer.role != "hidden" for layer in reading.layers])
    distances_m = np.where(is_shown[lines.layers], distances_to(lines.segments, xy_m), np.inf)
    if distances_m.min(initial=np.inf) > reach_m:
        return None
    row = int(distances_m.argmin())
    layer, line_m = reading.layers[lines.layers[row]], lines.segments[[row]]
    # As the walls are now, with doorways cut and edits made.
    blocks = bool(distances_to(walls_m, xy_m).min(initial=np.inf) < distances_m[row] + _ON_A_WALL_M / 2)
    layer_blocks = layer.role in ("wall", "obstacle")
    if not blocks and (left_out_as := reading.left_out_as(row)):
        why = f"it was left out with the {left_out_as}"
    elif blocks == layer_blocks or layer.reason.startswith("it blocks only"):
        why = f"the layer is {'an' if layer.role == 'obstacle' else 'a'} {layer.role}, since {layer.reason}"
    else:
        why = "a doorway or an edit of yours changed it"
    verb, kind = ("Free", "erase_wall") if blocks else ("Block", "wall")
    flips = {"line": Remedy(f"{verb} this line", editing(kind, line_m / loaded.metres_per_unit))}  # type: ignore[arg-type]
    if lines.kinds[row] in _IN_A_BLOCK:
        runs = runs_of((lines.sizes == lines.sizes[row]) & (lines.kinds == lines.kinds[row]))
        own_m = lines.segments[slice(*runs[np.searchsorted(runs[:, 1], row, "right")])]
        # Copies of one block follow each other in the file, so the run is narrowed to this copy's own size.
        own_m = own_m[np.abs(middles_of(own_m) - middles_of(line_m)).max(axis=1) <= lines.sizes[row]]
        flips["block"] = Remedy(f"{verb} its block", editing(kind, own_m / loaded.metres_per_unit))  # type: ignore[arg-type]
    role = PlanSettings(layer_roles={layer.name: "backdrop" if layer_blocks else "wall"})
    flips["layer"] = Remedy(f"{'Free' if layer_blocks else 'Block'} its layer", role)
    explanation = f"This line on {layer.name} {'blocks' if blocks else 'does not block'}: {why}."
    return PickedLine(line_m, explanation.replace(", since chosen by you", ", as you chose"), flips)
