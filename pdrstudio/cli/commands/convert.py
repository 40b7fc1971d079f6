"""Write any log as a plain log, and report its rate, gaps and findings.

The values are written as measured, in SI units and Android's axes; add --calibrate to write them corrected.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.log_flags import add_log_flags, log_options
from pdrstudio.cli.options import add_force


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG", help="a logger's file, folder or zip, or any table")
    parser.add_argument("out", type=Path, metavar="OUT.csv", help="the plain log; OUT.csv.gz is compressed")
    parser.add_argument(
        "--truth", type=Path, metavar="CSV", help="also write the log's waypoints, as t,x,y and any floor"
    )
    parser.add_argument("--wifi", type=Path, metavar="CSV", help="also write its Wi-Fi scans, as t,bssid,rssi_dbm")
    parser.add_argument("--save-mapping", type=Path, metavar="FILE", help="keep the flags below, for --mapping")
    parser.add_argument("--json", action="store_true", help="print the format, health, findings and contents as JSON")
    add_log_flags(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    import json

    from pdrstudio.cli.printing import finding_keys, progress_bar, warn_of
    from pdrstudio.common.errors import InputError
    from pdrstudio.common.outputs import OutputKind, refuse_other_kind, refuse_overwriting
    from pdrstudio.common.tables import write_csv
    from pdrstudio.recording.load import load_log
    from pdrstudio.recording.options import MAPPING_FILE, LogOptions
    from pdrstudio.recording.plain import write_plain_log
    from pdrstudio.session.storage import refuse_source_of_nearby_session

    options = log_options(args, LogOptions(calibrate=False))
    with progress_bar() as progress:
        log = load_log(args.log, options, progress)
    outputs = [path for path in (args.out, args.truth, args.wifi, args.save_mapping) if path]
    refuse_overwriting(outputs, log.files)
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError(args.out, "two outputs have the same name", "give each a name of its own")
    kinds = (
        (args.out, OutputKind.starting("a plain log", r"t,(ax,ay,az|lx,ly,lz)(,gx,gy,gz)?(,mx,my,mz)?(,pressure)?\n")),
        (args.truth, OutputKind.starting("a table of waypoints", r"t,x,y(,floor)?\n")),
        (args.wifi, OutputKind.table("a table of Wi-Fi scans", ("t", "bssid", "rssi_dbm"))),
        (args.save_mapping, OutputKind.stored(MAPPING_FILE.kind)),
    )
    for path, kind in kinds:
        refuse_other_kind(path, kind, args.force)
    if not args.force:
        refuse_source_of_nearby_session(args.out)
    waypoints = None if log.truth is None else log.truth.positions
    if args.truth and waypoints is None:
        raise InputError(args.log, "it holds no waypoints", "leave out --truth")
    if args.wifi and not log.recording.wifi:
        raise InputError(args.log, "it holds no Wi-Fi scans", "leave out --wifi")

    write_plain_log(args.out, log.recording)
    if args.truth and log.truth is not None and waypoints is not None:
        header, rows = ["t", "x", "y"], waypoints.round(6).tolist()
        if log.truth.floors is not None:
            header.append("floor")
            for row, floor in zip(rows, log.truth.floors.tolist(), strict=True):
                row.append(int(floor) if floor.is_integer() else floor)
        write_csv(args.truth, header, rows)
    if args.wifi:
        readings = ((round(scan.time_s, 6), *pair) for scan in log.recording.wifi for pair in scan.rssi_dbm.items())
        write_csv(args.wifi, ("t", "bssid", "rssi_dbm"), readings)
    if args.save_mapping:
        MAPPING_FILE.write(args.save_mapping, options.mapping)

    if args.json:
        facts = {
            "format": log.format_name,
            "health": log.health.model_dump(),
            **finding_keys(log.findings),
            "contents": [content.model_dump() for content in log.contents],
        }
        print(json.dumps(facts))
        return 0
    warn_of(log.findings)
    print(f"{log.format_name}: {log.health.summary()}")
    for done in log.health.calibration:
        print(done)
    if log.extras():
        print(f"It comes with {', '.join(log.extras())}.")
    print(f"Wrote {len(log.recording.time_s)} samples to {args.out}")
    return 0
