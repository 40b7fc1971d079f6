"""Learn a walker's profile from walks with known distances or positions.

The profile holds each method's own step length model, and the offset of north. Three walks of 15 m in a carrying
mode, at different speeds, are enough. Use it with --profile.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force, finite_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "walks",
        type=Path,
        nargs="+",
        metavar="MANIFEST.csv|SESSION|FOLDER",
        help="manifests, labelled sessions, or folders of walks",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="PROFILE.json", help="the profile to write")
    parser.add_argument(
        "--floor-camera",
        type=finite_number,
        metavar="HEIGHT_M",
        help="instead, train qian2015's step length on a session whose video faces the floor from this height",
    )
    parser.add_argument(
        "--field-of-view",
        type=finite_number,
        default=65.0,
        metavar="DEG",
        help="of that camera, across the picture's longer side (default 65)",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import progress_bar
    from pdrstudio.common.errors import InputError
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind
    from pdrstudio.fitting.sources import fit_from_files, fit_from_floor_video
    from pdrstudio.runs.inputs.profiles import write_profile

    if args.out.resolve() in {path.resolve() for path in args.walks}:
        raise InputError(args.out, "the profile would replace its own input", "give --out another name")
    refuse_other_kind(args.out, OutputKind.stored("profile"), args.force)
    if args.floor_camera is not None and len(args.walks) > 1:
        raise InputError("--floor-camera", "it trains on one session", "name only that session")
    with progress_bar() as progress:
        if args.floor_camera is None:
            profile = fit_from_files(args.walks, progress)
        else:
            profile = fit_from_floor_video(args.walks[0], args.floor_camera, args.field_of_view, progress)
    write_profile(args.out, profile)
    print(f"{args.out}: learned from {profile.learned_from}.")
    return 0
