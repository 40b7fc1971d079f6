"""Write a session or a study, with all its sources and results, as one zip for another machine.

There, drop the zip on the window, or unpack it with any tool. A study is a batch's --out folder, a manifest or a
folder of walks.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("packed", type=Path, metavar="SESSION|STUDY", help="what to pack")
    parser.add_argument("out", type=Path, metavar="OUT.zip", help="the zip to write")
    parser.add_argument("--no-video", action="store_true", help="leave the videos out; labels and scores stay the same")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_warnings, progress_bar
    from pdrstudio.runs.packs.packing import pack

    with progress_bar() as progress:
        omissions = pack(args.packed, args.out, videos=not args.no_video, force=args.force, progress=progress)
    print_warnings(omissions)
    print(f"Wrote {args.out}: {args.out.stat().st_size / 1e6:,.1f} MB.")
    return 0
