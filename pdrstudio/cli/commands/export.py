"""Write a result's trajectory as TUM, GeoJSON, DXF or CSV.

Coordinates are map metres. GeoJSON and DXF hold the truth as well.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT_DIR", help="the folder of one walk's result")
    parser.add_argument("out", type=Path, metavar="OUT.tum|.geojson|.dxf|.csv", help="the suffix chooses the format")
    parser.add_argument("--truth", action="store_true", help="write the true positions instead (TUM and CSV)")
    parser.add_argument("--estimate", choices=("smoothed", "live"), help="which estimate (default: that of track.csv)")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.common.errors import InputError
    from pdrstudio.common.outputs import refuse_overwriting
    from pdrstudio.report.formats.trajectories import write_trajectory
    from pdrstudio.runs.results.result_files import TRACK_FILE, is_result, read_result

    if not is_result(args.result):
        raise InputError(args.result, "not the result of one walk", "give the folder that holds its track.csv")
    result = read_result(args.result, replay=False)
    refuse_overwriting([args.out], [args.result / TRACK_FILE])
    write_trajectory(
        args.out, result.rescored(estimate=args.estimate or result.estimate), truth=args.truth, force=args.force
    )
    print(f"Wrote {args.out}")
    return 0
