"""Find the heel strikes in a video of a walker, from the picture alone.

Writes frame,video_t,foot,confidence. With the pose model any view works. Without it, a side view is needed.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import Numbers, add_capture_rate, add_force

COLUMNS = ("frame", "video_t", "foot", "confidence")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", type=Path, metavar="VIDEO", help="the video file")
    parser.add_argument("--out", type=Path, required=True, metavar="OUT.csv", help="the table to write")
    parser.add_argument("--download", action="store_true", help="allow the one-time download of the pose model (36 MB)")
    parser.add_argument("--model", type=Path, metavar="FILE", help="keep the pose model from this file instead")
    parser.add_argument("--person", action=Numbers, metavar="FRAME,X,Y", help="a pixel on the walker, among several")
    parser.add_argument("--track", type=int, metavar="K", help="the video track, from 0 (default: the largest)")
    add_capture_rate(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_warnings, progress_bar
    from pdrstudio.common.numerals import counted
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
    from pdrstudio.common.tables import write_csv
    from pdrstudio.video.body.weights import adopt_weights
    from pdrstudio.video.strikes import find_strikes

    refuse_overwriting([args.out], [args.video, args.model])
    refuse_other_kind(args.out, OutputKind.table("a table of heel strikes", COLUMNS), args.force)
    if args.model is not None:
        adopt_weights(args.model)
    with progress_bar() as progress:
        found = find_strikes(
            args.video,
            person=args.person,
            download=args.download,
            track=args.track,
            capture_rate_hz=args.capture_rate,
            progress=progress,
        )
    rows = [
        (each.frame, round(each.video_time_s, 4), None if each.foot == "unknown" else each.foot, each.confidence)
        for each in found.strikes
    ]
    write_csv(args.out, COLUMNS, rows)
    print_warnings(found.warnings)
    print(f"Wrote {args.out}: {counted(len(rows), 'heel strike')}")
    return 0
