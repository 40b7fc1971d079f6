"""Every method on every set of real walks, beside the papers' claims, and the papers' ablations.

Prints the tables. Once every figure has been measured on whole sets, it also writes them into docs/reproduction.md.
Scores are kept, so a run on some methods or sets fills the rest of the tables from earlier runs.
"""

import argparse
import json
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.literature.model import WIFI_SET, Scores, Variant
from benchmarks.literature.programme import ABLATIONS, SETS, in_main_table
from benchmarks.literature.scoring import floors_of, score_floor
from benchmarks.literature.tables import all_tables
from docs.make_tables import with_tables
from pdrstudio.common.atomic import write_atomically
from pdrstudio.tracking.catalogue import methods

PROJECT = Path(__file__).parents[1]
PAGE = PROJECT / "docs" / "reproduction.md"


class KeptScores:
    """One file for each variant on each set."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, walks: str, variant: Variant) -> Scores | None:
        path = self._path(walks, variant)
        return json.loads(path.read_bytes()) if path.exists() else None

    def write(self, walks: str, variant: Variant, scores: Scores) -> None:
        write_atomically(self._path(walks, variant), json.dumps(scores))

    def _path(self, walks: str, variant: Variant) -> Path:
        return self._folder / walks / f"{variant.key}.json"


def programme(with_ablations: bool) -> dict[str, set[Variant]]:
    """What is run on each set."""
    wanted = defaultdict(set, {walks: {in_main_table(name, walks) for name in methods()} for walks in SETS})
    for ablation in ABLATIONS if with_ablations else ():
        for figure in ablation.figures:
            wanted[figure.walks].update(row.variant for row in ablation.rows)
    return wanted


def measure(wanted: dict[str, list[Variant]], kept: KeptScores, every: int, jobs: int) -> None:
    pool = ProcessPoolExecutor(jobs)
    try:
        started = {
            walks: [pool.submit(score_floor, walks, floor, variants, every) for floor in floors_of(walks)]
            for walks, variants in wanted.items()
            if variants
        }
        for walks, floors in started.items():
            print(f"{walks}: running {len(wanted[walks])} variants", file=sys.stderr, flush=True)
            for variant in wanted[walks]:
                scores = {name: walk for floor in floors for name, walk in floor.result()[variant].items()}
                kept.write(walks, variant, scores)
    finally:
        pool.shutdown(cancel_futures=True)


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.methods", description=__doc__)
    sets = (*SETS, WIFI_SET)
    parser.add_argument("--methods", nargs="+", choices=list(methods()), default=list(methods()), help="run only these")
    parser.add_argument("--sets", nargs="+", choices=sets, default=sets, help="run only on these")
    parser.add_argument("--no-ablations", action="store_true", help="run only the main table")
    parser.add_argument("--reuse", action="store_true", help="run only what has no kept score, however old")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="a quick look at every Nth walk")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use")
    parser.add_argument("--out", type=Path, default=PROJECT / "results" / "methods", help="where scores are kept")
    args = parser.parse_args(arguments)
    if min(args.every, args.jobs) < 1:
        parser.error("--every and --jobs must be at least 1")
    return args


def main(arguments: list[str] | None = None) -> int:
    args = parse_arguments(arguments)
    kept = KeptScores(args.out / ("whole" if args.every == 1 else f"every-{args.every}"))

    def is_wanted(walks: str, variant: Variant) -> bool:
        return walks in args.sets and variant.method in args.methods and not (args.reuse and kept.read(walks, variant))

    wanted = {
        walks: sorted((variant for variant in variants if is_wanted(walks, variant)), key=lambda variant: variant.key)
        for walks, variants in programme(not args.no_ablations).items()
    }
    measure(wanted, kept, args.every, args.jobs)

    tables = all_tables(kept.read)
    print("\n\n".join(tables.values()))
    everything = {(walks, each.key): kept.read(walks, each) for walks, all_ in programme(True).items() for each in all_}
    failures = [
        f"{key} failed on {walks}/{name}: {walk['failure']}"
        for (walks, key), scores in everything.items()
        for name, walk in (scores or {}).items()
        if "failure" in walk
    ]
    for failure in failures:
        print(failure, file=sys.stderr)
    if args.every == 1 and all(everything.values()):
        write_atomically(PAGE, with_tables(PAGE.read_text(encoding="utf-8"), tables))
        print(f"Wrote the tables into {PAGE}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
