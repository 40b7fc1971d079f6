"""Open the window on a writable copy of a sample session, already running.

With no display, writes the sample's report instead.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force

SAMPLE = "office_labelled"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("pdrstudio-demo-report.html"),
        metavar="FILE",
        help="where the report goes when there is no display (default %(default)s)",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.common.bundled import bundled_folder
    from pdrstudio.common.desktop import has_display, window_problem

    sample = bundled_folder("sample_sessions") / SAMPLE
    if not has_display():
        return _write_report(sample, args.out, args.force)
    if problem := window_problem():
        raise problem
    from pdrstudio.gui.app import open_window

    return open_window(sample, demo=True)


def _write_report(sample: Path, path: Path, force: bool) -> int:
    from pdrstudio.cli.printing import print_metrics, progress_bar
    from pdrstudio.report.write import write_report
    from pdrstudio.runs.execute import run_walk
    from pdrstudio.runs.inputs.walk import load_walk, spec_of_path
    from pdrstudio.tracking.catalogue import choose_method

    print("There is no display, so the demo writes its report instead of opening the window.", flush=True)
    with progress_bar() as progress:
        result = run_walk(load_walk(spec_of_path(sample)), choose_method(), progress=progress)
        write_report([result], path, progress=progress, force=force)
    print(f"{result.name} (simulated), tracked with {result.label}:")
    print_metrics(result.metrics)
    print(f"Open the report in a browser: {path.absolute()}")
    return 0
