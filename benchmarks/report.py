"""The time and size of one report on many results.

Give it the folder of `pdrstudio batch .../ilc/walks.csv --method all`. With none, it runs every method on every 40th
walk and repeats those results up to the size of that batch, which takes far less time than tracking them all.
"""

import dataclasses
import sys
import tempfile
from pathlib import Path

from benchmarks.batch import ROOT, cost_of
from benchmarks.support import show, sized
from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.sweeps import plan_variants
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.results.collect import collect_results
from pdrstudio.runs.results.result_files import RESULT_FILE, write_result
from training.shared_data import shared_folder

EVERY = 40


def write_stand_in(scratch: Path) -> Path:
    specs = read_manifest(shared_folder() / "walks" / "ilc" / "walks.csv")
    variants = plan_variants(sized(["all"], tiny=["kang2015"]))
    run_batch(specs[::EVERY], scratch / "few", variants, jobs=sized(2, tiny=1))
    for variant in variants:
        few = collect_results([scratch / "few" / variant.name]).results
        for index, spec in enumerate(specs):
            repeated = dataclasses.replace(few[index // EVERY], name=spec.name)
            write_result(scratch / "many" / variant.name / spec.name, repeated)
    return scratch / "many"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        results = Path(sys.argv[1]) if len(sys.argv) > 1 else write_stand_in(Path(scratch))
        count = len(list(results.rglob(RESULT_FILE)))
        for suffix in ("html", "pdf"):
            path = Path(scratch) / f"report.{suffix}"
            cost = cost_of(ROOT, "report", results.resolve(), "--out", path)
            show(f"{suffix.upper()} report on {count} results", cost.wall_s, "s")
            show("Its size", path.stat().st_size / 1e6, "MB")


if __name__ == "__main__":
    main()
