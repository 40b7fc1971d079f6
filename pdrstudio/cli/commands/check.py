"""List what may make the results of a session, a log or a plan wrong.

A walk is tracked as well, but nothing is written. The exit status is 0 whatever is found.
"""

import argparse
import json
from pathlib import Path

from pdrstudio.cli.log_flags import add_log_flags, log_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", type=Path, metavar="SESSION|LOG|PLAN", help="what to check")
    parser.add_argument("--json", action="store_true", help="print the findings as JSON")
    parser.add_argument(
        "--accept-files",
        action="store_true",
        help="first take the session's log, plan and videos, as they are now, to be right",
    )
    add_log_flags(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import finding_keys, print_findings, progress_bar
    from pdrstudio.runs.checking import accept_files, check_path

    if args.accept_files:
        accept_files(args.path)
    with progress_bar() as progress:
        findings = check_path(args.path, log_options(args), progress)
    if args.json:
        print(json.dumps(finding_keys(findings), indent=1))
    else:
        print_findings(findings)
    return 0
