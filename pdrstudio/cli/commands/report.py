"""Write a report on one or many results, as HTML or PDF.

Each RESULT_DIR is the --out folder of 'run' or 'batch', or a session with kept runs. Runs of the same walks are
compared with the first one, or with the reference that a study names.
"""

import argparse
from pathlib import Path

from pdrstudio.cli.options import add_force


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", nargs="+", type=Path, metavar="RESULT_DIR")
    parser.add_argument(
        "--out", type=Path, action="append", required=True, metavar="FILE.html|FILE.pdf", help="give it twice for both"
    )
    parser.add_argument("--title", help="the report's title")
    parser.add_argument(
        "--by", action="append", default=[], metavar="COLUMN", help="also group by this column of the manifest"
    )
    parser.add_argument("--walk", action="append", default=[], metavar="NAME", help="also draw this walk in full")
    parser.add_argument("--metric", metavar="KEY", help="compare and rank by this one, such as heading_mean_deg")
    parser.add_argument(
        "--estimate", choices=("smoothed", "live"), help="score this one (default: live, if only some runs smooth)"
    )
    parser.add_argument(
        "--align", choices=("none", "start", "rigid"), help="turn and shift each track onto its truth, and say so"
    )
    parser.add_argument(
        "--assets",
        type=Path,
        metavar="DIR",
        help="also write tables (CSV, JSON, LaTeX), figures (SVG, PDF, PNG), trajectories (TUM, GeoJSON, DXF) "
        "and the methods' papers (BibTeX)",
    )
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_warnings, progress_bar, warn_of
    from pdrstudio.common.numerals import counted
    from pdrstudio.report.content.findings import study_findings
    from pdrstudio.report.write import Report, check_report_path
    from pdrstudio.runs.results.collect import collect_results

    for path in args.out:
        check_report_path(path, args.force)
    with progress_bar() as progress:
        collected = collect_results(args.results, progress)
        scoring = {key: getattr(args, key) for key in ("estimate", "align") if getattr(args, key)}
        report = Report(
            collected,
            title=args.title,
            by=args.by,
            walks=args.walk,
            metric=args.metric,
            scoring=scoring,
            progress=progress,
        )
        found = [finding for path in args.out for finding in report.write(path, progress)]
        if args.assets is not None:
            report.export_assets(args.assets, progress, args.force)
    warn_of([*found, *(each for study in report.studies for each in study_findings(study))])
    if collected.failures:
        print_warnings([f"The report leaves out and lists {counted(len(collected.failures), 'missing result')}."])
    print(f"Wrote {', '.join(str(path) for path in (*args.out, args.assets) if path)}")
    return 0
