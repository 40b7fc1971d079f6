"""Check the display, Qt's libraries, the codecs and the versions, and name the fix for whatever is wrong.

A missing display is only noted, since just the window needs one. Anything else that fails gives exit status 1.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.checkup import run_checks

    problems = 0
    for finding in run_checks():
        print(f"{finding.verdict:<8}{finding.subject}: {finding.detail}", flush=True)
        if finding.fix:
            print(f"{'':<8}{finding.fix[:1].upper()}{finding.fix[1:]}")
        problems += finding.verdict == "PROBLEM"
    print(f"Problems to fix: {problems}." if problems else "No problems found.")
    return 1 if problems else 0
