"""A building in words and as data, for the commands."""

from collections import Counter
from typing import Any

from pdrstudio.floorplan.building.placement import Placement
from pdrstudio.floorplan.loaded import LoadedPlan


def building_rows(loaded: LoadedPlan) -> list[tuple[str, str]]:
    """None for a plan of one floor."""
    if loaded.building is None:
        return []
    rows = []
    for floor in loaded.building.floors:
        its = loaded.floors[floor.number]
        parts = [
            floor.name if floor.name != its.drawing_path.stem else "",
            its.drawing_path.name,
            "{:.1f} × {:.1f} m".format(*its.extent_m),
            "" if floor.height_m is None else f"{floor.height_m:g} m high",
            placement_text(its.placement),
        ]
        rows.append((f"Floor {floor.number}", ", ".join(filter(None, parts))))
    kinds = Counter(link.kind for link in loaded.building.links)
    return [*rows, ("Links", ", ".join(f"{kind} ({count})" for kind, count in kinds.items()) or "none")]


def placement_text(placement: Placement) -> str:
    turned = f"turned {placement.turn_deg:.1f}° and " if placement.turn_deg else ""
    return turned + "moved by {:.2f}, {:.2f} m".format(*placement.shift_m) if placement.moves else "as drawn"


def building_facts(loaded: LoadedPlan) -> dict[str, Any] | None:
    if loaded.building is None:
        return None
    floors = [
        {
            "number": floor.number,
            "name": floor.name,
            "height_m": floor.height_m,
            "drawing": str(loaded.floors[floor.number].drawing_path),
            "extent_m": loaded.floors[floor.number].extent_m,
            **loaded.floors[floor.number].placement.model_dump(),
        }
        for floor in loaded.building.floors
    ]
    links = [
        {"kind": link.kind, "floors": link.floors, "corners_m": link.corners_m.round(3).tolist()}
        for link in loaded.building.links
    ]
    return {"floors": floors, "links": links}
