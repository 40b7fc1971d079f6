"""Save one frame of a video as a picture.

Frames count from 0 in display order, and the picture is upright.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", type=Path, metavar="VIDEO", help="the video file")
    parser.add_argument("number", type=int, metavar="N", help="the frame, from 0 in display order")
    parser.add_argument("out", type=Path, metavar="OUT.png", help="the picture to write (.png or .jpg)")
    parser.add_argument("--track", type=int, metavar="K", help="the video track, from 0 (default: the largest)")
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import warn_of
    from pdrstudio.common.limits import picture_size_px
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind
    from pdrstudio.video.reader import VideoReader
    from pdrstudio.video.writer import write_picture

    with VideoReader(args.video, args.track) as reader:
        warn_of(reader.findings)
        picture = reader.frame(args.number)
        same_size = OutputKind("a frame of this size", lambda path: picture_size_px(path) == picture.shape[1::-1])
        refuse_other_kind(args.out, same_size, args.force)
        write_picture(args.out, picture)
        print(f"Wrote {args.out}: frame {args.number} of {len(reader)}, at {reader.times_s[args.number]:.6f} s")
    return 0
