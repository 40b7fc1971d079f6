"""Check the installation by doing the main job in small, and name the fix for whatever is wrong.

It checks the versions, the display and Qt's libraries, then decodes a frame, reads a DXF, tracks and writes a report.
A missing display is only noted, since just the window needs one. Anything else that fails gives exit status 1.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.checkup import run_checks

    problems = 0
    for status in run_checks():
        print(f"{status.state:<8}{status.subject}: {status.detail}", flush=True)
        if status.fix:
            print(f"{'':<8}{status.fix[:1].upper()}{status.fix[1:]}")
        problems += status.state == "PROBLEM"
    print(f"Problems to fix: {problems}." if problems else "No problems found.")
    return 1 if problems else 0
