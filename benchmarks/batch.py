"""`pdrstudio batch` over the ilc walks, start-up included: beside an earlier commit, and resumed."""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from benchmarks.support import TINY, show
from pdrstudio.common.tables import write_csv
from pdrstudio.runs.results.collect import collect_results
from training.real_walks import load_rows
from training.shared_data import shared_folder

ROOT = Path(__file__).parents[1]
LAST_RELEASE = "39accce"


class Cost(NamedTuple):
    """`cpu_s` adds up all the processes, and is 0 on Windows."""

    wall_s: float
    cpu_s: float


def cost_of(source: Path, *words: object) -> Cost:
    """Runs the command from the code in `source`."""
    command, environment = [sys.executable, "-m", "pdrstudio", *map(str, words)], {"PYTHONPATH": str(source)}
    began_s, before = time.perf_counter(), os.times()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, cwd=source, env=os.environ | environment)
    return Cost(time.perf_counter() - began_s, sum(os.times()[2:4]) - sum(before[2:4]))


def unpack(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        sys.exit(f"git cannot give {commit}: {archive.stderr.decode(errors='replace').strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def fixes_and_live(folder: Path, jobs: int) -> None:
    """On the walks that have Wi-Fi fixes, each beside the same walks with their start and no fixes."""
    walks, names = shared_folder().resolve() / "walks", {row["name"] for row in load_rows("ilc_fixes")}
    rows = [
        row | {key: str(walks / "ilc" / row[key]) for key in ("log", "map", "truth_positions")}
        for row in load_rows("ilc")
        if row["name"] in names
    ]
    write_csv(plain := folder / "plain.csv", list(rows[0]), [list(row.values()) for row in rows])
    cases = ((plain,), (walks / "ilc_fixes" / "walks.csv",), (plain, "--set", "estimate=live"))
    plain_s, fixes_s, live_s = (
        cost_of(ROOT, "batch", *words, "--out", folder / f"case{at}", "--jobs", jobs).wall_s
        for at, words in enumerate(cases)
    )
    show(f"{len(rows)} walks with fixes and no start, against a start", fixes_s / plain_s, "times", at_most=2)
    show("Live, against smoothed", live_s / plain_s, "times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default=LAST_RELEASE, help="the commit to compare with")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=2, help="the two take turns, and the best of each counts")
    args = parser.parse_args()
    manifest = shared_folder().resolve() / "walks" / "ilc" / "walks.csv"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        sources = {"earlier": ROOT if TINY else unpack(args.against, folder / "source"), "now": ROOT}

        def batch(name: str, turn: int) -> Cost:
            return cost_of(sources[name], "batch", manifest, "--out", folder / f"{name}{turn}", "--jobs", args.jobs)

        for name, source in sources.items():  # compiles the loops, as once after installing
            cost_of(source, "run", source / "sample_sessions" / "office_labelled", "--out", folder / f"warm_{name}")
        rounds = [[batch(name, turn) for name in sources] for turn in range(args.rounds)]
        earlier, now = (min(costs) for costs in zip(*rounds, strict=True))
        resumed = batch("now", 0)
        results = collect_results([folder / "now0"]).results
        size_mb = sum(path.stat().st_size for path in (folder / "now0").rglob("*") if path.is_file()) / 1e6
        if not TINY:
            fixes_and_live(folder, args.jobs)
    walked_s = sum(result.provenance.log_health["duration_s"] for result in results)
    show(f"Batch of {len(results)} walks ({walked_s / 3600:.1f} h) with {args.jobs} jobs", now.wall_s, "s")
    show(f"The same at {args.against}", earlier.wall_s, "s")
    show("Faster than that", earlier.wall_s / now.wall_s, "times", at_least=1)
    if now.cpu_s:
        show(f"The same in CPU time, {now.cpu_s:.1f} against {earlier.cpu_s:.1f} s", earlier.cpu_s / now.cpu_s, "times")
    show("Faster than real time", walked_s / now.wall_s, "times", at_least=500)
    show("Resuming it with nothing changed", resumed.wall_s, "s")
    show("Its results on disk", size_mb, "MB")


if __name__ == "__main__":
    main()
