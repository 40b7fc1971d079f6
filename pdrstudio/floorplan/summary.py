"""How a plan was read, in words, for the command line and the import dialog."""

from pdrstudio.floorplan.building.summary import building_rows
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.segments import lengths_of


def summary_rows(loaded: LoadedPlan) -> list[tuple[str, str]]:
    reading, walls_m = loaded.reading, loaded.plan.walls_m
    opened = reading.doorways_opened
    rows = [
        *building_rows(loaded),
        ("Scale", f"{loaded.metres_per_unit:.6g} m per unit. {reading.scale.reason}"),
        ("Size", "{:.1f} × {:.1f} m".format(*loaded.extent_m)),
        ("Walls", f"{len(walls_m):,} segments, {lengths_of(walls_m).sum():,.0f} m in all"),
        ("Floors", "; ".join(floor.name for floor in loaded.floors_in_file)),
        ("Opened", f"{opened} doorways that had a line across them" if opened else ""),
        ("Dropped", _counted(reading.dropped)),
        ("Skipped", _counted(loaded.drawing.skipped)),
    ]
    return [(title, text) for title, text in rows if text]


def _counted(counts: dict[str, int]) -> str:
    return ", ".join(f"{kind} ({count:,})" for kind, count in counts.items())


def changes_between(before: LoadedPlan, after: LoadedPlan) -> list[str]:
    """Of the scale and the layers' roles, a sentence each."""
    roles, changes = {layer.name: layer.role for layer in before.reading.layers}, []
    if before.metres_per_unit != after.metres_per_unit:
        scales = f"from {before.metres_per_unit:.4g} to {after.metres_per_unit:.4g} m per unit"
        changes.append(f"The scale goes {scales}. The start and position labels keep their metres.")
    return changes + [
        f"{layer.name} goes from {roles.get(layer.name, 'unread')} to {layer.role}."
        for layer in after.reading.layers
        if roles.get(layer.name) != layer.role
    ]
