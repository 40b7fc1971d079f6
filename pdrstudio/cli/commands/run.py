"""Track one walk, and score it where there is truth.

Writes DIR/track.csv and DIR/result.json. Options override what a session holds, and never change the session.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.log_flags import add_log_flags, log_options
from pdrstudio.cli.options import add_force, add_method_options, finite_number, floor_number, path_or_gnss, start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("walk", type=Path, metavar="SESSION|LOG", help="a session's folder, or a sensor log")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the result")
    parser.add_argument(
        "--map", type=Path, metavar="PLAN", help="the floor plan or building; it needs --start or --fixes"
    )
    parser.add_argument(
        "--start",
        type=start,
        metavar="X,Y|truth",
        help="where the walk starts, in map metres (default 0,0); "
        "truth is the place, time and floor of the first true position",
    )
    parser.add_argument("--start-time", type=finite_number, metavar="T", help="when it starts, on the log's clock")
    parser.add_argument(
        "--start-heading", type=finite_number, metavar="DEG", help="the first steps' heading, clockwise from +y"
    )
    parser.add_argument("--start-floor", type=floor_number, metavar="N", help="the floor that it starts on")
    parser.add_argument(
        "--fixes",
        type=path_or_gnss,
        metavar="CSV|gnss",
        help="position fixes for the tracker: t,x,y or t,lat,lon, or the log's own GNSS",
    )
    add_method_options(parser, "the method (default studio, or the session's); 'pdrstudio methods' lists them")
    parser.add_argument(
        "--truth-positions", type=path_or_gnss, metavar="CSV|gnss", help="t,x,y to score against, or the log's own GNSS"
    )
    parser.add_argument("--truth-steps", type=Path, metavar="CSV", help="step times t to score against")
    parser.add_argument(
        "--trajectory",
        type=Path,
        metavar="FILE",
        help="score this trajectory (table, TUM or NumPy) instead of tracking",
    )
    parser.add_argument(
        "--trajectory-offset", type=finite_number, default=0.0, metavar="S", help="seconds to add to its times"
    )
    add_log_flags(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_metrics, progress_bar, warn_of
    from pdrstudio.common.outputs import refuse_overwriting
    from pdrstudio.floorplan.settings import PlanSettings
    from pdrstudio.runs.execute import run_walk
    from pdrstudio.runs.inputs.walk import load_walk, require_true_start, spec_of_path
    from pdrstudio.runs.results.result_files import TRACK_FILE, files_of_result, refuse_other_files, write_result
    from pdrstudio.runs.settings import apply_settings
    from pdrstudio.session.document import MethodChoice
    from pdrstudio.session.paths import session_folder
    from pdrstudio.session.storage import is_session, read_session

    choice = read_session(session_folder(args.walk)).method if is_session(args.walk) else MethodChoice()
    if args.method is not None and args.method.lower() != choice.name:
        choice = MethodChoice(name=args.method, seed=choice.seed)
    swapped = {key for key, value in args.settings if value.lower() != choice.settings.get(key)}
    kept = {key: value for key, value in choice.settings.items() if key.partition(".")[0] not in swapped}
    method, scoring = apply_settings(choice.name, kept | dict(args.settings))
    spec = spec_of_path(args.walk)
    spec = spec.starting_at_truth() if args.start == "truth" else spec
    spec = spec.with_given(
        log_options=log_options(args, spec.log_options),
        plan=args.map,
        plan_settings=args.map and PlanSettings(),
        start_xy_m=None if args.start == "truth" else args.start,
        start_floor=args.start_floor,
        start_time_s=args.start_time,
        start_heading_deg=args.start_heading,
        profile=args.profile,
        fixes=args.fixes,
        truth_positions=args.truth_positions,
        truth_steps=args.truth_steps,
    )
    with progress_bar() as progress:
        loaded = require_true_start(load_walk(spec, progress=progress))
        if args.trajectory is None:
            seed = choice.seed if args.seed is None else args.seed
            result = run_walk(loaded, method, seed=seed, scoring=scoring, progress=progress)
        else:
            from pdrstudio.runs.results.imported import import_trajectory

            result = import_trajectory(
                args.trajectory,
                loaded,
                scoring=scoring,
                time_offset_s=args.trajectory_offset,
                columns=args.trajectory_columns,
            )
    result = result.named(args.name)
    refuse_overwriting(files_of_result(args.out), result.input_paths)
    refuse_other_files(args.out, args.force)
    write_result(args.out, result)
    warn_of(result.findings)
    simulated = " (simulated)" if result.provenance.simulated else ""
    print(f"{result.name}{simulated}: {result.label}, {result.estimate} estimate, in {args.out / TRACK_FILE}")
    print_metrics(result.metrics)
    return 0
