"""Stack floor plans into a building: one file, which stands wherever a plan can.

Each PLAN is a floor, or holds several as parts of a sheet or as levels. Numbers are read from titles and file names,
and the floors are lined up as their drawings allow. What is guessed is printed; correct it with the options.
"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pdrstudio.cli.options import add_force, finite_number, names

if TYPE_CHECKING:
    from pdrstudio.floorplan.building.file import BuildingFile, FloorEntry

_KINDS = ("stairs", "lift", "escalator")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plans", nargs="+", type=Path, metavar="PLAN", help="plans or plan settings, lowest first")
    parser.add_argument("--out", type=Path, metavar="OUT.building.json", help="where to write it (default: only show)")
    parser.add_argument("--floors", type=_floors, metavar="N,N", help="the floors' numbers; 'x' leaves one out")
    parser.add_argument("--heights", type=_numbers, metavar="M,M", help="their heights, above any one level")
    parser.add_argument("--layers", type=names, default=(), metavar="A,B", help="take exactly these layers as walls")
    parser.add_argument("--unit", type=str.lower, choices=("mm", "cm", "m", "in", "ft"), help="the drawings' unit")
    parser.add_argument(
        "--line-up",
        choices=("auto", "outlines", "none"),
        default="auto",
        help="auto keeps floors that already fit, and moves the rest by their outlines",
    )
    parser.add_argument(
        "--match",
        action="append",
        default=[],
        type=_match,
        metavar="N:X,Y,X,Y:X,Y,X,Y",
        help="line up floor N: two places on its own plan, then the same two on the ground floor's, in metres",
    )
    parser.add_argument(
        "--link",
        action="append",
        default=[],
        type=_link,
        metavar="KIND:X0,Y0,X1,Y1[:N,N]",
        help="a box of stairs, a lift or an escalator, in metres, and the floors that it serves (default: all)",
    )
    parser.add_argument("--no-drawn-links", action="store_true", help="ignore the links that the drawings name")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import finding_keys, warn_of
    from pdrstudio.common.numerals import counted
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
    from pdrstudio.floorplan.building import making
    from pdrstudio.floorplan.building.file import write_building
    from pdrstudio.floorplan.building.loading import assemble, load_floors, with_answers
    from pdrstudio.floorplan.building.model import ground_of
    from pdrstudio.floorplan.building.summary import building_facts, building_rows
    from pdrstudio.floorplan.formats.sources import plan_files

    stored = _unplaced(args)
    refuse_overwriting([args.out], [file for plan in args.plans for file in plan_files(plan)])
    refuse_other_kind(args.out, OutputKind.stored("building"), args.force)
    if args.out is not None and args.out.is_file() and args.out.stat().st_size and not args.force:
        stored = _with_edits_of(args.out, stored)
    drawn, matches = load_floors(stored), {number: places_m for number, *places_m in args.match}
    floors = [
        making.by_points(each, *matches[each.number]) if each.number in matches else each for each in stored.floors
    ]
    stored = stored.replace(floors=tuple(floors))
    if args.line_up != "none":
        ground = ground_of(floor.number for floor in floors)
        fixed = [index for index, floor in enumerate(floors) if floor.number in (ground, *matches)]
        stored = making.all_lined_up(
            stored, drawn, fixed, making.lined_up if args.line_up == "auto" else making.by_outline
        )
    loaded = assemble(stored, drawn)
    if args.out is not None:
        write_building(args.out, with_answers(stored))
    if args.json:
        print(json.dumps({**(building_facts(loaded) or {}), **finding_keys(loaded.findings)}, indent=1))
    else:
        print("\n".join(f"{title:<9} {text}" for title, text in building_rows(loaded)))
        print("Nothing was written; give --out to keep it." if args.out is None else f"Wrote {args.out}")
        of_plans = {finding for plan in loaded.floors.values() for finding in plan.findings if not finding.is_serious}
        warn_of(finding for finding in loaded.findings if finding not in of_plans)
        if of_plans:
            print(f"The plans also have {counted(len(of_plans), 'note')}, which --json lists.")
    return 0


def _unplaced(args: argparse.Namespace) -> "BuildingFile":
    from pdrstudio.common.errors import InputError
    from pdrstudio.floorplan.building.file import BuildingFile, LinkEntry
    from pdrstudio.floorplan.building.making import floors_of
    from pdrstudio.floorplan.segments import corners_of
    from pdrstudio.floorplan.settings import METRES_PER_UNIT, PlanSettings

    settings = PlanSettings(
        metres_per_unit=METRES_PER_UNIT.get(args.unit),
        layer_roles=dict.fromkeys(args.layers, "wall"),
        guess_other_layers=not args.layers,
    )
    floors = _given("--floors", "number", args.floors, floors_of(args.plans, settings))
    floors = _given("--heights", "height_m", args.heights, floors)
    numbers = [floor.number for floor in floors]
    for option, named in (("--match", [m[0] for m in args.match]), ("--link", [n for *_, ns in args.link for n in ns])):
        if unknown := set(named) - set(numbers):
            raise InputError(option, f"there is no floor {min(unknown)}", f"choose from {', '.join(map(str, numbers))}")
    links = (LinkEntry(kind=kind, corners_m=corners_of(box).tolist(), floors=served) for kind, box, served in args.link)
    stored = BuildingFile.model_construct(
        floors=tuple(floors), links=tuple(links), links_from_drawings=not args.no_drawn_links
    )
    if cause := stored.fault():
        raise InputError("--floors and --heights", cause, "list them in the order of the plans")
    return stored


def _with_edits_of(path: Path, new: "BuildingFile") -> "BuildingFile":
    """Keeps the links, wall edits and corridors that the user made in the building that is replaced."""
    from pdrstudio.common.errors import InputError
    from pdrstudio.floorplan.building.file import read_building
    from pdrstudio.floorplan.settings import PlanSettings

    old = read_building(path)
    if lost := {number for link in old.links for number in link.floors} - {floor.number for floor in new.floors}:
        cause = f"one of its links serves floor {min(lost)}, which the new building lacks"
        raise InputError(path, cause, "choose another name, or start afresh with --force")

    def with_edits(floor: "FloorEntry") -> "FloorEntry":
        own = floor.settings
        for earlier in old.floors:
            kept = earlier.settings
            if (earlier.drawing, kept.level, kept.crop) == (str(Path(floor.drawing).resolve()), own.level, own.crop):
                edits = (*kept.edits, *(edit for edit in own.edits if edit not in kept.edits))
                return floor.replace(settings=own.over(PlanSettings(corridors=kept.corridors)).replace(edits=edits))
        return floor

    links = (*old.links, *(link for link in new.links if link not in old.links))
    return new.replace(floors=tuple(map(with_edits, new.floors)), links=links)


def _given(option: str, field: str, values: Sequence[Any] | None, floors: list["FloorEntry"]) -> list["FloorEntry"]:
    from pdrstudio.common.errors import InputError

    if values is None:
        return floors
    if len(values) != len(floors):
        cause = f"{len(values)} given for {len(floors)} floors ({', '.join(floor.name for floor in floors)})"
        raise InputError(option, cause, "give one for each, in that order")
    return [floor.replace(**{field: value}) for floor, value in zip(floors, values, strict=True) if value is not None]


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(finite_number(part) for part in text.split(","))


def _floor(text: str) -> int:
    if not (number := finite_number(text)).is_integer() or abs(number) > 200:
        raise argparse.ArgumentTypeError(f"{text!r} is not a floor's number, such as 0, 4 or -1")
    return int(number)


def _floors(text: str) -> tuple[int | None, ...]:
    return tuple(None if part.strip().lower() == "x" else _floor(part) for part in text.split(","))


def _match(text: str) -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    parts = text.split(":")
    if [part.count(",") for part in parts] != [0, 3, 3]:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a floor and two pairs of places, such as 1:60,0,90,0:0,0,30,0"
        )
    return _floor(parts[0]), _numbers(parts[1]), _numbers(parts[2])


def _link(text: str) -> tuple[str, tuple[float, ...], tuple[int, ...]]:
    kind, *parts = text.lower().split(":")
    box = _numbers(parts[0]) if len(parts) in (1, 2) else ()
    if kind not in _KINDS or len(box) != 4 or box[0] == box[2] or box[1] == box[3]:
        raise argparse.ArgumentTypeError(f"{text!r} is not stairs, lift or escalator and a box, such as lift:4,0,6,2")
    floors = tuple(sorted({_floor(part) for part in parts[1].split(",")})) if parts[1:] else ()
    if len(floors) == 1:
        raise argparse.ArgumentTypeError(f"{text!r} names one floor, and a link serves two or more")
    return kind, box, floors
