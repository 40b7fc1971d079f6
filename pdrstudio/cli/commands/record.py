"""Record a walk from a phone, and track it as it happens.

Press Enter at each waypoint, and Ctrl+C to stop. DIR is then a session with the log, the waypoints and the live run.
"""

import argparse
import signal
import sys
import threading
import time
from contextlib import suppress
from ipaddress import IPv4Address
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.options import finite_number, floor_number, point, setting, whole_number
from pdrstudio.common.errors import InputError

if TYPE_CHECKING:
    from pdrstudio.phone.messages import Phone
    from pdrstudio.phone.recorder import Recorder

SENSOR_LOGGER = "sensor-logger"
_POLL_S, _REPORT_S = 0.1, 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the session's folder, new or empty")
    parser.add_argument(
        "--from", dest="source", type=_source, required=True, metavar=f"{SENSOR_LOGGER}|http://PHONE:PORT",
        help="wait for Sensor Logger's HTTP push, or ask phyphox at this address",
    )  # fmt: skip
    parser.add_argument("--map", type=Path, metavar="PLAN", help="the floor plan or building; it needs --start")
    parser.add_argument("--start", type=point, metavar="X,Y", help="where the walk starts on the plan, in metres")
    parser.add_argument("--start-heading", type=finite_number, metavar="DEG", help="clockwise from the plan's +y")
    parser.add_argument("--start-floor", type=floor_number, metavar="N", help="the floor that it starts on")
    parser.add_argument(
        "--waypoint", type=point, action="append", default=[], metavar="X,Y",
        help="a place that will be passed and marked; repeat it for each, in order",
    )  # fmt: skip
    parser.add_argument("--method", default="studio", metavar="NAME", help="the method (default studio)")
    parser.add_argument(
        "--set", type=setting, action="append", default=[], dest="settings", metavar="KEY=VALUE",
        help="swap or tune a stage, as in 'run'",
    )  # fmt: skip
    parser.add_argument("--seed", type=whole_number, default=0, metavar="N", help="the seed of the random numbers")
    parser.add_argument("--listen", type=IPv4Address, metavar="ADDRESS", help="which of this computer's to listen on")
    parser.add_argument("--port", type=_port, metavar="N", help="the port to listen on (default 8000, or a free one)")
    parser.add_argument("--duration", type=finite_number, metavar="S", help="stop once the log is this long")


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_metrics, progress_bar, warn_of
    from pdrstudio.phone.session_writer import keep_live_run

    recorder = _start(args)
    _watch_until_stopped(recorder, args.duration)
    if not recorder.stop():
        fix = "check the address, that both are on one network, and that no firewall blocks the port"
        raise InputError(args.folder, "no sample came from the phone, so no session was made", fix)
    print(f"Saved the session {args.folder}.", flush=True)
    with progress_bar() as progress:
        result = keep_live_run(args.folder, progress)
    warn_of(result.findings)
    print_metrics(result.metrics)
    return 0


def _source(text: str) -> str:
    if text != SENSOR_LOGGER and "." not in text and ":" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} is neither {SENSOR_LOGGER} nor the address that phyphox shows")
    return text


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _start(args: argparse.Namespace) -> "Recorder":
    from pdrstudio.cli.printing import warn_of
    from pdrstudio.phone.recorder import Recorder
    from pdrstudio.session.document import MethodChoice, Session, WalkSetup
    from pdrstudio.session.edits import with_route
    from pdrstudio.session.new_sources import Files, read_new_sources, with_new_sources

    if args.start is None and (args.waypoint or args.map):
        raise InputError("--waypoint" if args.waypoint else "--map", "the walk has no start", "give --start X,Y too")
    template = Session(
        name="",
        setup=WalkSetup(start_xy_m=args.start, start_heading_deg=args.start_heading, start_floor=args.start_floor),
        method=MethodChoice(name=args.method.lower(), settings=dict(args.settings), seed=args.seed),
    )
    template = with_route(template, [args.start, *args.waypoint] if args.waypoint else [])
    new_sources = read_new_sources(template, args.folder, Files(plan=args.map))
    warn_of(new_sources.findings)
    phone, advice = _phone(args)
    recorder = Recorder(args.folder, phone, with_new_sources(template, args.folder, new_sources), plan=new_sources.plan)
    print(f"{advice[0]}\n\n    {phone.address}\n", *advice[1:], sep="\n")
    print("Press Enter at each waypoint, and Ctrl+C to stop.", flush=True)
    return recorder


def _phone(args: argparse.Namespace) -> tuple["Phone", list[str]]:
    """The phone's connection, and the lines to print: the first before its address, and the rest after."""
    from pdrstudio.phone.addresses import local_addresses
    from pdrstudio.phone.phyphox import Phyphox
    from pdrstudio.phone.sensor_logger import SensorLogger

    if args.source != SENSOR_LOGGER:
        return Phyphox(args.source), ["Recording from phyphox at"]
    host, *others = [str(args.listen)] if args.listen else local_addresses()
    if IPv4Address(host).is_unspecified:
        raise InputError("--listen", "a phone cannot send to this", f"choose from {', '.join(local_addresses())}")
    advice = ["In Sensor Logger's settings, turn on HTTP push to this address, and start its recording:"]
    if IPv4Address(host).is_loopback:
        advice.append("Only this computer can reach it. For a phone, join the phone's network and start again.")
    else:
        advice.append("The port is open to the local network until the recording stops.")
    if others := [each for each in others if not IPv4Address(each).is_loopback]:
        advice.append(f"If the phone is on another network, start again with --listen {' or '.join(others)}.")
    return SensorLogger(host, args.port), advice


def _watch_until_stopped(recorder: "Recorder", duration_s: float | None) -> None:
    reported_s, reported = time.monotonic(), set()
    threading.Thread(target=_mark_on_enter, args=(recorder,), daemon=True).start()
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        while duration_s is None or recorder.length_s < duration_s:
            time.sleep(_POLL_S)
            problems = recorder.problems()
            for problem in (each for each in problems if each not in reported):
                print(f"warning: {problem}", file=sys.stderr)
            reported = set(problems)
            if time.monotonic() - reported_s >= _REPORT_S:
                reported_s = time.monotonic()
                print(_status(recorder), flush=True)
    signal.signal(signal.SIGTERM, earlier)


def _mark_on_enter(recorder: "Recorder") -> None:
    # Unbuffered, since Python aborts at exit if a thread holds the lock of a buffered stream.
    with suppress(OSError, ValueError, AttributeError), open(sys.stdin.fileno(), "rb", 0, closefd=False) as keys:
        for _ in keys:
            print("Marked." if recorder.mark() else "Not marked: nothing has come from the phone yet.", flush=True)


def _status(recorder: "Recorder") -> str:
    from pdrstudio.phone.wording import progress_in_words

    if not recorder.has_samples:
        return "Waiting for the phone."
    sensors = ", ".join(f"{each.sensor.lower()} {each.words}" for each in recorder.sensors())
    return f"{progress_in_words(recorder)}; {sensors}"
