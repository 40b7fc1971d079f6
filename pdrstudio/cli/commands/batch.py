"""Track and score every walk of a manifest or a folder.

Writes DIR/<name>/ for each walk, and DIR/summary.csv. Run it again to resume: walks whose inputs, settings and
program are unchanged are kept. Several methods, --sweep or --seeds make a sweep, with a folder for each variant.
With --name, the run is added to those that DIR holds of the same walks.
"""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.cli.log_flags import add_log_flags, log_options
from pdrstudio.cli.options import add_force, add_method_options, setting, whole_number

if TYPE_CHECKING:
    from pdrstudio.runs.batches.batch import Batch
    from pdrstudio.runs.batches.variants import Variant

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
    parser.add_argument("--tuning", action="store_true", help="track only the walks whose split is tuning")
    parser.add_argument("--seeds", type=_seeds, metavar="A,B,...", help="try each of these seeds")
    parser.add_argument("--jobs", type=_job_count, metavar="N", help="how many processes (default: one per core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    parser.add_argument(
        "--trajectories",
        type=Path,
        metavar="FOLDER",
        help="score the trajectories there (<name>.csv, .tum, .npy or .npz) instead of tracking",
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
    from pdrstudio.cli.printing import progress_bar, warn_of
    from pdrstudio.runs.batches.batch import run_batch
    from pdrstudio.runs.batches.batch_files import Origin
    from pdrstudio.runs.batches.executors import usable_cores
    from pdrstudio.runs.batches.outcomes import mixed_outcomes
    from pdrstudio.runs.inputs.discovery import discover

    given = _given_variants(args)
    variants = _with_kept_runs(given, args)
    titles = {variant.full_title.casefold() for variant in given}
    fit = None
    if args.leave_one_subject_out:
        from pdrstudio.fitting.fit import evidence_of, profile_from
        from pdrstudio.runs.batches.folds import Fit

        fit = Fit(evidence_of, profile_from)
    with progress_bar() as progress:
        found = discover(args.manifest, progress)
        batch = run_batch(
            [spec.with_given(log_options=log_options(args, spec.log_options)) for spec in found.specs],
            args.out,
            variants,
            origin=Origin(args.manifest, log_options(args)),
            jobs=args.jobs or usable_cores(),
            scheduler=args.scheduler,
            resume=not args.fresh,
            force=args.force,
            only=[variant.name for variant in variants if variant.full_title.casefold() in titles],
            fit=fit,
            debug=getattr(args, "debug", False),
            progress=progress,
        )
    mixed = mixed_outcomes((job.variant.label or job.variant.title, outcome) for job, outcome in batch.walks)
    warn_of((*mixed, *found.findings))
    _print_summary(batch, args.out)
    return 1 if batch.failed else 0


def _given_variants(args: argparse.Namespace) -> list["Variant"]:
    from pdrstudio.common.errors import InputError
    from pdrstudio.runs.batches.sweeps import plan_variants
    from pdrstudio.runs.batches.variants import Variant
    from pdrstudio.runs.inputs.profiles import read_profile

    if args.profile is not None and args.leave_one_subject_out:
        raise InputError("--profile", "--leave-one-subject-out fits its own profiles", "give only one of the two")
    if args.profile is not None:
        read_profile(args.profile)  # a bad one is reported before the walks are looked for
    if args.trajectories is not None:
        folder, columns = args.trajectories.resolve(), args.trajectory_columns
        variants = [Variant(args.method or folder.name, dict(args.settings), trajectories=folder, columns=columns)]
    else:
        sweeps = {key: [value.strip() for value in values.split(",")] for key, values in args.sweep}
        methods = (args.method or "studio").split(",")
        variants = plan_variants(methods, dict(args.settings), sweeps, args.seeds or [args.seed or 0])
    for key in dict(args.settings + args.sweep):
        lacking = dict.fromkeys(variant.method for variant in variants if key not in variant.settings)
        if lacking:
            print(f"{key} is no parameter of {', '.join(lacking)}, so it goes to the other methods alone.")
    return [
        variant.replace(
            label=args.name and f"{args.name} {variant.name}".strip(),
            profile=args.profile and args.profile.absolute(),
            leaves_subjects_out=args.leave_one_subject_out,
            is_trial=args.tuning,
        ).with_its_plugins()
        for variant in variants
    ]


def _with_kept_runs(given: list["Variant"], args: argparse.Namespace) -> list["Variant"]:
    """Once a batch of these walks has a named run, or is given one, a run is added to it and replaces no other."""
    from pdrstudio.common.errors import InputError
    from pdrstudio.runs.batches.variants import with_updated
    from pdrstudio.runs.studies.study import recipe_in

    try:
        kept = recipe_in(args.out)
    except InputError:  # no index of ours, which the batch refuses to replace
        return given
    is_same = kept.origin.source is not None and kept.origin.source.resolve() == args.manifest.resolve()
    is_named = args.tuning or any(variant.label or variant.is_trial for variant in (*given, *kept.variants))
    return with_updated(kept.variants, given) if is_same and is_named else given


def _print_summary(batch: "Batch", folder: Path) -> None:
    from pdrstudio.common.numerals import counted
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
        print(f"  {code} ({severity}): {counted(count, 'walk')}")


def _seeds(text: str) -> list[int]:
    return [whole_number(word) for word in text.split(",")]


def _job_count(text: str) -> int:
    if whole_number(text) < 1:
        raise argparse.ArgumentTypeError("there must be at least one job")
    return int(text)
