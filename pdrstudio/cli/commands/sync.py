"""Suggest how a session's video lines up with its log.

The offset is log time minus video time, at video time 0. The session changes only with --apply.
"""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.options import Numbers, add_capture_rate
from pdrstudio.common.errors import InputError

if TYPE_CHECKING:
    from pdrstudio.session.document import Session
    from pdrstudio.video.autosync.combining import Suggestion
    from pdrstudio.video.camera import Camera


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION", help="the session's folder")
    parser.add_argument("--json", action="store_true", help="print the suggestion as JSON")
    parser.add_argument("--apply", action="store_true", help="save the offset in the session, if it is confident")
    parser.add_argument("--force", action="store_true", help="with --apply, save it even if it is not")
    parser.add_argument("--camera", type=int, default=1, metavar="N", help="which video, from 1 (default 1)")
    parser.add_argument("--region", action=Numbers, metavar="X0,Y0,X1,Y1", help="the pixels where the walker appears")
    parser.add_argument("--marker", action=Numbers, metavar="FRAME,X,Y", help="a marker to follow, and where it is")
    parser.add_argument("--person", action=Numbers, metavar="FRAME,X,Y", help="a pixel on the walker, among several")
    parser.add_argument("--span", action=Numbers, metavar="FROM,TO", help="seconds of video to watch (default 0,180)")
    add_capture_rate(parser)


def run(args: argparse.Namespace) -> int:
    import json
    from dataclasses import asdict

    from pdrstudio.cli.printing import print_warnings, progress_bar, warn_of
    from pdrstudio.recording.load import load_log
    from pdrstudio.session.editor import SessionEditor
    from pdrstudio.session.edits import with_sync
    from pdrstudio.session.paths import resolve, session_folder
    from pdrstudio.session.sources import own_video
    from pdrstudio.session.storage import read_session
    from pdrstudio.video.autosync.suggest import suggest_sync
    from pdrstudio.video.body.cache import CACHE_FOLDER
    from pdrstudio.video.reader import VideoReader

    session, folder = read_session(args.session), session_folder(args.session)
    if session.log is None:
        raise InputError(args.session, "the session has no log", "add one in the window")
    camera = _chosen_camera(args, session)
    with progress_bar() as progress:
        log = load_log(resolve(folder, session.log.path), session.log.options, progress=progress)
        with VideoReader(own_video(folder, camera), camera.track, progress=progress) as reader:
            findings = reader.findings
            if args.capture_rate:
                reader.slowdown = reader.slowdown_at(args.capture_rate)
            elif camera.sync.slowdown != 1:
                reader.slowdown = camera.sync.slowdown
            suggestion = suggest_sync(
                reader, log, camera, span_s=args.span, cache=folder / CACHE_FOLDER, progress=progress
            )

    warn_of(findings)
    applied = args.apply and (suggestion.confident or args.force)
    if applied:
        with SessionEditor.open(folder) as editor:
            editor.apply("Apply sync", with_sync(editor.session, camera.id, suggestion.sync))
    elif args.apply:
        print_warnings(["The sync is not confident, so the session was left as it is. Add --force to apply it."])
    if args.json:
        fields = {
            "offset_s": suggestion.sync.offset_s,
            "slowdown": suggestion.sync.slowdown,
            "confident": suggestion.confident,
            "reason": suggestion.reason,
            "candidates": [asdict(candidate) for candidate in suggestion.candidates],
            "video": camera.path,
            "applied": applied,
        }
        print(json.dumps(fields, indent=1))
    else:
        _print(suggestion)
        print("Saved in the session." if applied else "The session is unchanged.")
    return 0


def _chosen_camera(args: argparse.Namespace, session: "Session") -> "Camera":
    from pdrstudio.video.camera import Marker

    if not session.cameras:
        raise InputError(args.session, "the session has no video", "add one in the window, or use 'new --video'")
    if not 1 <= args.camera <= len(session.cameras):
        raise InputError(args.session, f"it has no camera {args.camera}", f"choose from 1 to {len(session.cameras)}")
    camera = session.cameras[args.camera - 1]
    if args.region:
        (left, right), (top, bottom) = sorted(args.region[::2]), sorted(args.region[1::2])
        camera = camera.replace(region_px=(left, top, right, bottom))
    if args.marker:
        camera = camera.replace(marker=Marker(frame=int(args.marker[0]), pixel=args.marker[1:]))
    if args.person:
        camera = camera.replace(walker=Marker(frame=int(args.person[0]), pixel=args.person[1:]))
    return camera


def _print(suggestion: "Suggestion") -> None:
    print(f"Offset {suggestion.sync.offset_s:.3f} s: {'confident' if suggestion.confident else 'not confident'}.")
    print(suggestion.reason)
    print(f"\n{'offset, s':>16} {'score':>6} {'match':>6}  from")
    for candidate in suggestion.candidates:
        print(f"{candidate.offset_s:16.3f} {candidate.score:6.2f} {candidate.match:6.2f}  {candidate.cue}")
    print()
