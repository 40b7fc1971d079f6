"""Show how a floor plan is read: its scale, its wall layers and its walls.

Whatever is not given is guessed, and each guess says why. Keep what you settle on with --save, and name that file
wherever a plan is asked for.
"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdrstudio.cli.options import add_force, finite_number, names
from pdrstudio.common.errors import InputError

if TYPE_CHECKING:
    from pdrstudio.common.findings import Finding
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.floorplan.settings import PlanSettings

SEGMENT_COLUMNS = ("x0", "y0", "x1", "y1")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN", help="a plan in any format, plan settings or a building")
    parser.add_argument("--layers", type=names, default=(), metavar="A,B", help="take exactly these layers as walls")
    parser.add_argument(
        "--obstacles", type=names, default=(), metavar="A,B", help="layers that also block, such as glass"
    )
    scale = parser.add_mutually_exclusive_group()
    scale.add_argument("--unit", type=str.lower, choices=("mm", "cm", "m", "in", "ft"), help="the drawing's unit")
    scale.add_argument("--scale", type=_positive, metavar="METRES_PER_UNIT", help="for a drawing in no standard unit")
    parser.add_argument("--crop", type=_box, metavar="X0,Y0,X1,Y1", help="keep this box, in drawing coordinates")
    parser.add_argument("--level", metavar="NAME", help="which level of a GeoJSON, IMDF or OSM file, or page of a PDF")
    parser.add_argument("--floor", type=int, metavar="N", help="which floor of a building to show")
    parser.add_argument("--north", type=finite_number, metavar="DEG", help="where north is, clockwise from +y")
    parser.add_argument("--keep-doors", action="store_true", help="leave door swings, leaves and thresholds in")
    parser.add_argument("--cell-size", type=_positive, metavar="METRES", help="of the grid lookup (default: automatic)")
    parser.add_argument("--segments", type=Path, metavar="OUT.csv", help="write the walls, in metres")
    parser.add_argument("--save", type=Path, metavar="OUT.plan.json", help="write the settings, to use as a plan")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import warn_of
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
    from pdrstudio.common.tables import write_csv
    from pdrstudio.floorplan.load import load_plan
    from pdrstudio.floorplan.settings_file import write_plan_settings

    loaded = load_plan(args.plan, _settings(args))
    refuse_overwriting([args.segments, None if args.save == args.plan else args.save], loaded.files)
    refuse_other_kind(args.segments, OutputKind.table("a table of walls", SEGMENT_COLUMNS), args.force)
    refuse_other_kind(args.save, OutputKind.stored("plan settings"), args.force)
    if args.save is not None and loaded.building is not None:
        raise InputError(args.plan, "plan settings hold one floor, and this is a building", "use `pdrstudio building`")
    if args.floor is not None:
        loaded = _floor_of(loaded, args)
    if args.cell_size is not None:
        _ = loaded.plan.grid  # refuses a size that cannot be used, before it is saved
    if args.segments is not None:
        write_csv(args.segments, SEGMENT_COLUMNS, loaded.plan.walls_m.tolist())
    if args.save is not None:
        write_plan_settings(args.save, loaded.drawing_path, loaded.accepted_settings)
    if args.json:
        print(json.dumps(_facts(loaded), indent=1))
    else:
        print(_description(loaded))
        warn_of(_with_place(finding) for finding in loaded.findings)
    return 0


def _with_place(finding: "Finding") -> "Finding":
    return (
        finding.replace(message=f"{finding.message.removesuffix('.')} ({finding.place()}).")
        if finding.xy_m
        else finding
    )


def _floor_of(loaded: "LoadedPlan", args: argparse.Namespace) -> "LoadedPlan":
    if loaded.building is None:
        raise InputError(args.plan, "--floor is for a building's file", "choose a floor with --level or --crop")
    if args.floor not in loaded.floors:
        raise InputError(
            args.plan, f"it has no floor {args.floor}", f"choose from {', '.join(map(str, loaded.floors))}"
        )
    return loaded.floors[args.floor]


def _settings(args: argparse.Namespace) -> "PlanSettings":
    from pdrstudio.floorplan.settings import METRES_PER_UNIT, PlanSettings

    roles = dict.fromkeys(args.obstacles, "obstacle") | dict.fromkeys(args.layers, "wall")
    return PlanSettings.model_validate(
        {
            "metres_per_unit": METRES_PER_UNIT[args.unit] if args.unit else args.scale,
            "layer_roles": roles,
            "guess_other_layers": not args.layers,
            "open_doors": not args.keep_doors,
            "crop": args.crop,
            "level": args.level,
            "north_deg": args.north,
            "cell_size_m": args.cell_size,
        }
    )


def _positive(text: str) -> float:
    if not 1e-9 <= (number := finite_number(text)) <= 1e9:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of a usable size")
    return number


def _box(text: str) -> tuple[float, float, float, float]:
    numbers = [finite_number(part) for part in text.split(",")]
    if len(numbers) != 4 or numbers[0] == numbers[2] or numbers[1] == numbers[3]:
        raise argparse.ArgumentTypeError(f"{text!r} is not two opposite corners, such as 0,0,40,25")
    (left, right), (bottom, top) = sorted(numbers[0::2]), sorted(numbers[1::2])
    return left, bottom, right, top


def _facts(loaded: "LoadedPlan") -> dict[str, Any]:
    from dataclasses import asdict
    from math import degrees

    from pdrstudio.cli.printing import finding_keys
    from pdrstudio.floorplan.building.summary import building_facts
    from pdrstudio.floorplan.segments import box_of, lengths_of

    reading, walls_m = loaded.reading, loaded.plan.walls_m
    return {
        "metres_per_unit": loaded.metres_per_unit,
        "unit_reason": reading.scale.reason,
        "unit_sure": reading.scale.sure,
        "extent_m": loaded.extent_m,
        "bounds_m": box_of(walls_m),
        "north_deg": degrees(loaded.plan.north_rad),
        "layers": [layer.name for layer in reading.layers if layer.role == "wall"],
        "obstacle_layers": [layer.name for layer in reading.layers if layer.role == "obstacle"],
        "all_layers": [asdict(layer) for layer in reading.layers],
        "segment_count": len(walls_m),
        "wall_length_m": float(lengths_of(walls_m).sum()),
        "floors": reading.floors,
        "doorways_opened": reading.doorways_opened,
        "dropped": reading.dropped,
        "skipped": loaded.drawing.skipped,
        **finding_keys(loaded.findings),
        "floors_in_file": [asdict(floor) for floor in loaded.floors_in_file],
        "links": [asdict(link) for link in loaded.links],
        "building": building_facts(loaded),
    }


def _description(loaded: "LoadedPlan") -> str:
    from pdrstudio.floorplan.summary import summary_rows

    layers = sorted(
        loaded.reading.layers, key=lambda layer: ("wall", "obstacle", "backdrop", "hidden").index(layer.role)
    )
    width = max(len(layer.name) for layer in layers)
    rows = [f"{title:<9} {text}" for title, text in summary_rows(loaded)]
    rows += ["", f"{'Role':<9} {'Layer':<{width}} Segments  Why"]
    rows += [f"{layer.role:<9} {layer.name:<{width}} {layer.segment_count:>8}  {layer.reason}" for layer in layers]
    return "\n".join(rows)
