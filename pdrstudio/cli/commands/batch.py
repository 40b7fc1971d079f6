"""Track and score every walk of a manifest or a folder.

Writes DIR/<name>/ for each walk, and DIR/summary.csv. Run it again to resume: walks whose inputs, settings and
program are unchanged are kept. Several methods, --sweep or --seeds make a sweep, with a folder for each variant.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.log_flags import add_log_flags, log_options
from pdrstudio.cli.options import add_force, add_method_options, setting, whole_number

if TYPE_CHECKING:
    from pdrstudio.runs.batches.batch import Batch

FAILURES_SHOWN = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "manifest",
        type=Path,
        metavar="MANIFEST.csv|FOLDER",
        help="one walk a row (name, log, map, ...), or a folder of sessions or logs",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    add_method_options(parser, "the method (default studio), several with commas between, or all")
    parser.add_argument(
        "--sweep", action="append", default=[], type=setting, metavar="KEY=A,B,...", help="try each of these values"
    )
    parser.add_argument("--seeds", type=_seeds, metavar="A,B,...", help="try each of these seeds")
    parser.add_argument("--jobs", type=_job_count, metavar="N", help="how many processes (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    parser.add_argument(
        "--trajectories",
        type=Path,
        metavar="FOLDER",
        help="score the trajectories there (<name>.csv or <name>.tum) instead of tracking; --method names them",
    )
    parser.add_argument(
        "--leave-one-subject-out",
        action="store_true",
        help="track each subject's walks with a profile that is fitted on the other subjects' walks",
    )
    parser.add_argument("--fresh", action="store_true", help="track every walk again, even if nothing has changed")
    add_log_flags(parser)
    add_force(parser)


def run(args: argparse.Namespace) -> int:
    from pdrstudio.cli.printing import print_warnings, progress_bar
    from pdrstudio.common.errors import InputError
    from pdrstudio.runs.batches.batch import refuse_repeated_names, run_batch
    from pdrstudio.runs.batches.batch_files import Origin
    from pdrstudio.runs.batches.executors import usable_cores
    from pdrstudio.runs.batches.jobs import Variant, check_variants
    from pdrstudio.runs.batches.outcomes import mixed_outcomes
    from pdrstudio.runs.batches.sweeps import plan_variants
    from pdrstudio.runs.inputs.discovery import survey
    from pdrstudio.runs.inputs.profiles import read_profile

    if args.profile is not None:
        if args.leave_one_subject_out:
            raise InputError("--profile", "--leave-one-subject-out fits its own profiles", "give only one of the two")
        read_profile(args.profile)  # a bad one is told once, not for every walk
    origin = Origin(args.manifest, args.profile, log_options(args), args.leave_one_subject_out)
    variants = plan_variants(
        (args.method or "studio").split(","),
        dict(args.settings),
        {key: [value.strip() for value in values.split(",")] for key, values in args.sweep},
        args.seeds or [args.seed or 0],
    )
    if args.trajectories is not None:
        folder = args.trajectories.resolve()
        variants = [Variant(args.method or folder.name, dict(args.settings), trajectories=folder)]
    for key in dict.fromkeys(key for variant in variants for key in variant.settings):
        if lacking := dict.fromkeys(variant.method for variant in variants if key not in variant.settings):
            print(f"{key} is no parameter of {', '.join(lacking)}, so it goes to the other methods alone.")
    with progress_bar() as progress:
        found = survey(args.manifest, args.profile, progress)
        specs = [spec.with_given(log_options=log_options(args, spec.log_options)) for spec in found.specs]
        if args.leave_one_subject_out:
            from pdrstudio.fitting.fit import evidence_of, profile_from
            from pdrstudio.runs.batches.folds import Fit, fit_folds, leave_subjects_out

            check_variants(variants)
            refuse_repeated_names(specs)
            specs, folds = leave_subjects_out(specs, args.out)
            fit_folds(folds, Fit(evidence_of, profile_from), progress)
        batch = run_batch(
            specs,
            args.out,
            variants,
            origin=origin,
            jobs=args.jobs or usable_cores(),
            scheduler=args.scheduler,
            resume=not args.fresh,
            force=args.force,
            debug=getattr(args, "debug", False),
            progress=progress,
        )
    mixed = mixed_outcomes((job.variant.title, outcome) for job, outcome in batch.walks)
    print_warnings(finding.sentence for finding in (*mixed, *found.findings))
    _print_summary(batch, args.out)
    return 1 if batch.failed else 0


def _print_summary(batch: "Batch", folder: Path) -> None:
    from pdrstudio.runs.batches.batch import walks_by_code
    from pdrstudio.runs.batches.batch_files import SUMMARY_FILE
    from pdrstudio.runs.batches.outcomes import estimate_of, pooled_mean

    summary = folder / SUMMARY_FILE
    for job, outcome in batch.failed[:FAILURES_SHOWN]:
        print(f"pdrstudio: {f'{job.variant.name} {job.spec.name}'.strip()} failed: {outcome.error}", file=sys.stderr)
    if len(batch.failed) > FAILURES_SHOWN:
        print(f"pdrstudio: {len(batch.failed) - FAILURES_SHOWN} more failed; see {summary}.", file=sys.stderr)
    counts = {
        "kept from before": sum(outcome.resumed for _, outcome in batch.walks),
        "with warnings": sum(any(each.is_serious for each in outcome.findings) for _, outcome in batch.walks),
        "failed": len(batch.failed),
    }
    details = "".join(f", {count} {what}" for what, count in counts.items() if count)
    print(f"{len(batch.walks) - len(batch.failed)} of {len(batch.walks)} walks tracked{details}. Summary: {summary}")
    for title, outcomes in batch.outcomes_by_run().items():
        if (mean_m := pooled_mean(outcomes, "position_mean_m")) is not None:
            points = sum(outcome.metrics.get("position_points", 0) for outcome in outcomes)
            words = estimate_of(outcomes)
            print(f"  {title}: mean position error {mean_m:.3f} m over {points:.0f} points ({words})")
        elif (error_pct := pooled_mean(outcomes, "distance_error_pct")) is not None:
            print(f"  {title}: mean distance error {error_pct:.1f}%")
    if codes := walks_by_code((job.spec.name, each) for job, outcome in batch.walks for each in outcome.findings):
        print("Findings:")
    for code, severity, count in codes:
        print(f"  {code} ({severity}): {count} walk{'s' * (count > 1)}")


def _seeds(text: str) -> list[int]:
    return [whole_number(word) for word in text.split(",")]


def _job_count(text: str) -> int:
    if whole_number(text) < 1:
        raise argparse.ArgumentTypeError("there must be at least one job")
    return int(text)
