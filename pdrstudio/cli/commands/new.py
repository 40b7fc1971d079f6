"""Make a session from a log, videos and a floor plan.

Each file is read first, so that a wrong one is found now. Truth that comes with the log becomes labels, and
its first position is the start unless another is given.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.log_flags import add_log_flags, log_options
from pdrstudio.cli.options import finite_number, floor_number, path_or_gnss, point


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder to make; never one that holds a session")
    parser.add_argument("--log", type=Path, required=True, help="the phone's log")
    parser.add_argument("--video", type=Path, action="append", default=[], help="a video; repeat it for each camera")
    parser.add_argument("--map", type=Path, metavar="PLAN", help="the floor plan")
    parser.add_argument("--start", type=point, metavar="X,Y", help="where the walk starts on the plan, in metres")
    parser.add_argument("--start-time", type=finite_number, metavar="T", help="when it starts, on the log's clock")
    parser.add_argument("--start-heading", type=finite_number, metavar="DEG", help="clockwise from the plan's +y")
    parser.add_argument("--start-floor", type=floor_number, metavar="N", help="the floor that it starts on")
    parser.add_argument("--fixes", type=path_or_gnss, metavar="CSV|gnss", help="position fixes, or the log's own GNSS")
    parser.add_argument("--copy", action="store_true", help="copy the files into DIR, so that it can be sent on")
    add_log_flags(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import warn_of
    from pdrstudio.runs.inputs.fix_files import read_fixes
    from pdrstudio.session.creation import new_session
    from pdrstudio.session.document import WalkSetup

    setup = WalkSetup(
        start_xy_m=args.start,
        start_time_s=args.start_time,
        start_heading_deg=args.start_heading,
        start_floor=args.start_floor,
    )
    if isinstance(args.fixes, Path):
        read_fixes(args.fixes)
    session, findings = new_session(
        args.folder,
        args.log,
        args.video,
        args.map,
        log_options=log_options(args),
        setup=setup,
        fixes=args.fixes,
        copy=args.copy,
    )
    warn_of(findings)
    print(f"Made the session {args.folder}.")
    if not session.labels.is_empty:
        print(f"Labels from the log: {session.labels.summary()}.")
    if args.start is None and (xy_m := session.setup.start_xy_m) is not None:
        print(f"The walk starts at the log's first true position, {xy_m[0]:.2f},{xy_m[1]:.2f}.")
    for camera in session.cameras:
        state = "is synced by its timestamps" if camera.sync.is_set else "is not synced yet: try 'pdrstudio sync'"
        print(f"{Path(camera.path).name} {state}.")
    return 0
