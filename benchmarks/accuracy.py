"""Every figure of docs/accuracy.md: the commands a user would run, scored by the data's own scorer."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

import numpy as np

from pdrstudio.common.tables import write_csv
from training.real_walks import fold_of, load_rows
from training.shared_data import scorer, shared_folder

Row = dict[str, str]
Figures = Iterator[tuple[str, str]]

CHECKOUT = Path(__file__).parents[1]
PATH_COLUMNS = ("log", "map", "truth_positions", "truth_steps", "fixes")
SET_OUT, PEOPLE_OUT, SHIPPED, PEER = COLUMNS = ("Set left out", "People left out", "Shipped", "li2012")
NEVER_FITTED = ("advio", "hcu", "sfu", "counted")
NAME_THEIR_PEOPLE = ("oxiod_room", "oxford", "brajdic", "ljubljana", "tyrex", "motionsense")


@dataclass(frozen=True)
class Tracked:
    """Rows of a manifest, and the folder that holds their results."""

    rows: list[Row]
    results: Path

    @cached_property
    def tracks(self) -> list[list[Row]]:
        paths = (self.results / row["name"] / "track.csv" for row in self.rows)
        return [scorer()["read"](path) if path.exists() else [] for path in paths]

    @cached_property
    def _measures(self) -> list[dict]:
        return [scorer()["measure"](row, track, Path()) for row, track in zip(self.rows, self.tracks, strict=True)]

    def group(self, name: str) -> "Tracked":
        return Tracked([row for row in self.rows if row["group"] == name], self.results)

    def values(self, metric: str) -> np.ndarray:
        return np.concatenate([np.atleast_1d(found[metric]) for found in self._measures if metric in found])

    def mean(self, metric: str) -> float:
        return float(self.values(metric).mean())

    def each_walk(self) -> list[np.ndarray]:
        return [scorer()["position_errors"](track, truth) for track, truth in self._with_positions()]

    def within_radius(self) -> float:
        within = []
        for track, truth in self._with_positions():
            radius_m = np.interp(truth[1:, 0], *scorer()["numbers"](track, "t", "radius95_m").T) if track else 0.0
            within.extend(scorer()["position_errors"](track, truth) <= radius_m)
        return float(np.mean(within))

    def length_bias(self) -> float:
        """Of the steps' lengths against a dense path, which is cut at every second step to leave out the sway."""
        found_m = true_m = 0.0
        for track, truth in self._with_positions():
            time_s, length_m = scorer()["numbers"](track, "t", "length").T
            inside = np.flatnonzero((time_s > truth[0, 0]) & (time_s < truth[-1, 0]))[::2]
            found_m += length_m[inside[0] + 1 : inside[-1] + 1].sum() if len(inside) else 0.0
            true_m += np.hypot(*np.diff(scorer()["at"](truth, time_s[inside]), axis=0).T).sum()
        return found_m / true_m - 1

    def _with_positions(self) -> Iterator[tuple[list[Row], np.ndarray]]:
        for row, track in zip(self.rows, self.tracks, strict=True):
            yield track, scorer()["numbers"](scorer()["read"](Path(row["truth_positions"])), "t", "x", "y")


class Program:
    """A copy of the package, in which the models can be swapped for ones that have not seen the walks."""

    def __init__(self, scratch: Path, jobs: int) -> None:
        self.scratch, self.jobs = scratch, jobs
        shutil.copytree(CHECKOUT / "pdrstudio", scratch / "pdrstudio")
        self._resources = cache(self._refitted)

    def run(self, left_out: str | int | None, *words: object) -> None:
        """`left_out` is a source of walks, or the half of the people."""
        shutil.copytree(self._resources(left_out), self.scratch / "resources", dirs_exist_ok=True)
        command = [sys.executable, "-m", "pdrstudio", *map(str, words)]
        done = subprocess.run(command, env=os.environ | {"PYTHONPATH": ""}, cwd=self.scratch, capture_output=True)
        if done.returncode:
            sys.exit(done.stderr.decode(errors="replace"))

    def _refitted(self, left_out: str | int | None) -> Path:
        folder = shutil.copytree(CHECKOUT / "resources", self.scratch / f"resources without {left_out}")
        if left_out is not None:
            from training.refitting import refit_without

            refit_without(lambda walk: left_out in (source_of(walk.set_name), walk.fold % 2), folder)
        return folder


@dataclass(frozen=True)
class Bench:
    """One set of walks, for one column of the table."""

    program: Program
    walks: str
    column: str

    @cached_property
    def rows(self) -> list[Row]:
        if self.walks == "counted":
            logs = sorted((shared_folder() / "cases" / "counted").iterdir())
            return [{"name": log.name, "log": str(log), "truth_step_count": log.name.split("-")[1]} for log in logs]
        walks = self.walks.removesuffix("_altered")
        folder = shared_folder() / "walks" / walks
        return [row | {key: str(folder / row[key]) for key in PATH_COLUMNS if row.get(key)} for row in load_rows(walks)]

    def track(self, rows: list[Row] | None = None, *flags: str) -> Tracked:
        rows, results, parts = rows or self.rows, self._new_folder(), defaultdict(list)
        for row in rows:
            parts[self._left_out(row)].append(row)
        method, jobs = PEER if self.column == PEER else "studio", self.program.jobs
        for left_out, part in parts.items():
            words = ("--out", results, "--jobs", jobs, *flags) + (() if "--method" in flags else ("--method", method))
            self.program.run(left_out, "batch", self._manifest(part), *words)
        return Tracked(rows, results)

    def altered(self, kind: str, rows: list[Row]) -> list[Row]:
        """By the script that comes with the walks."""
        folder, script = self._new_folder(), shared_folder() / "walks" / "alter.py"
        subprocess.run([sys.executable, script, self._manifest(rows), kind, folder], check=True, capture_output=True)
        rows = scorer()["read"](folder / "walks.csv")
        return [row | {key: str(folder / row[key]) for key in PATH_COLUMNS if row.get(key)} for row in rows]

    def profile(self, rows: list[Row]) -> str:
        path = self._new_folder() / "profile.json"
        self.program.run(self._left_out(rows[0]), "fit", self._manifest(rows), "--out", path)
        return str(path)

    def _left_out(self, row: Row) -> str | int | None:
        if self.column == PEOPLE_OUT:
            return fold_of(row, self.rows) % 2
        return source_of(self.walks) if self.column == SET_OUT and self.walks not in NEVER_FITTED else None

    def _manifest(self, rows: list[Row]) -> Path:
        path = self._new_folder() / "walks.csv"
        write_csv(path, list(rows[0]), [list(row.values()) for row in rows])
        return path

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.program.scratch))


def source_of(walks: str) -> str:
    """`ipin` and `ipin_floors` share their people and phones, as do the two `oxiod` sets, and `wde` and `asle`."""
    return "asle" if walks == "wde" else walks.partition("_")[0]


def positions(bench: Bench, found: Tracked, metric: str = "position_error_m", case: str = "") -> Figures:
    name = "RMS position error" if metric == "ate_m" else "Mean position error"
    yield f"{name}{case}", f"{found.mean(metric):.2f} m"
    if bench.column != PEER:
        yield f"Truth within `radius95_m`{case}", f"{found.within_radius():.0%}"


def shares(bench: Bench, found: Tracked, *labels: str) -> Figures:
    for label in labels if bench.column != PEER else ():
        yield f"{label.capitalize()} right", f"{found.mean(f'{label}_accuracy'):.0%}"


def advio(bench: Bench) -> Figures:
    found = bench.track()
    for group in ("level", "stairs", "escalator", "outdoor"):
        yield f"RMS position error, {group}", f"{found.group(group).mean('ate_m'):.1f} m"
    yield from positions(
        bench, Tracked([row for row in found.rows if row["start_heading_deg"]], found.results), "ate_m"
    )
    yield "Step length, level", f"{found.group('level').length_bias():+.0%}"
    yield from shares(bench, found, "mode", "floor")


def hcu(bench: Bench) -> Figures:
    found = bench.track()
    yield from positions(bench, found.group("one-floor"), case=", one floor with its plan")
    yield from positions(bench, found.group("stairs-and-lift"), case=", three floors and no plan")
    yield from shares(bench, found, "mode")


def yuda(bench: Bench) -> Figures:
    found = bench.track()
    yield "Count error", f"{found.mean('count_error_pct'):.1f}%"
    yield from positions(bench, found)
    yield from shares(bench, found, "mode")


def distance(bench: Bench) -> Figures:
    yield "Distance error", f"{bench.track().mean('distance_error_pct'):.1f}%"


def sfu(bench: Bench) -> Figures:
    yield "Count error", f"{bench.track().mean('count_error_pct'):.1f}%"


def ridi(bench: Bench) -> Figures:
    yield from positions(bench, bench.track(), "ate_m")


def humolire(bench: Bench) -> Figures:
    found = bench.track()
    yield from positions(bench, found.group("plan"))
    yield from positions(bench, found.group("no-plan"), case=", no plan")
    if bench.column != PEER:
        rows = [row | {"start_x": "", "start_y": ""} for row in found.group("plan").rows]
        for case, each in (("", rows), (" or heading", [row | {"start_heading_deg": ""} for row in rows])):
            ends_m = [errors_m[-1] for errors_m in bench.track(each, "--set", "fusion.find_start=on").each_walk()]
            placed_m = [end_m for end_m in ends_m if np.isfinite(end_m)]
            text = f"{len(placed_m)} of {len(ends_m)}; {max(placed_m, default=np.nan):.1f} m"
            yield f"With no start{case}: walks placed; worst error at the end", text


def ilc_altered(bench: Bench) -> Figures:
    some = bench.rows[::12]
    cases = {"no plan": [row | {"map": ""} for row in some]}
    cases |= {kind: bench.altered(kind, some) for kind in ("landscape", "top-back", "hall")}
    for case, rows in cases.items():
        yield f"Mean position error, every 12th walk, {case}", f"{bench.track(rows).mean('position_error_m'):.2f} m"
    times_s = (scorer()["numbers"](scorer()["read"](Path(row["truth_positions"])), "t") for row in bench.rows)
    long = bench.altered("plan-turned", [row for row, t in zip(bench.rows, times_s, strict=True) if np.ptp(t) > 50])
    yield "Mean position error, walks over 50 s, plan turned", f"{bench.track(long).mean('position_error_m'):.2f} m"


def ilc_fixes(bench: Bench) -> Figures:
    if bench.column == PEER:
        return
    yield from positions(bench, bench.track(), case=", no start")
    alone = bench.track(None, "--method", "fixes")
    yield "Mean position error, the fixes alone", f"{alone.mean('position_error_m'):.2f} m"
    starts = {row["name"]: {key: row[key] for key in ("start_t", "start_x", "start_y")} for row in load_rows("ilc")}
    rows = [row | starts[row["name"]] for row in bench.rows]
    for case, each in (("", rows), (" and no fixes", [row | {"fixes": ""} for row in rows])):
        yield f"Mean position error, true start{case}", f"{bench.track(each).mean('position_error_m'):.2f} m"


def counted(bench: Bench) -> Figures:
    found = bench.track()
    for row, track in zip(found.rows, found.tracks, strict=True):
        yield f"Steps found of {row['truth_step_count']}, {row['name'].partition('-')[0]}", str(len(track))


def ipin_floors(bench: Bench) -> Figures:
    found = bench.track()
    yield from positions(bench, found)
    yield from shares(bench, found, "floor")


def oxiod(bench: Bench) -> Figures:
    found = bench.track()
    yield from positions(bench, found, "ate_m")
    for group in sorted({row["group"] for row in found.rows}):
        yield f"Step length, {group}", f"{found.group(group).length_bias():+.0%}"
    yield from shares(bench, found, "mode")


def ilc(bench: Bench) -> Figures:
    def errors(rows: list[Row], case: str) -> Figures:
        found = bench.track(rows)
        yield from positions(bench, found, case=case)
        yield f"95th percentile{case}", f"{np.percentile(found.values('position_error_m'), 95):.2f} m"

    yield from errors(bench.rows, "")
    yield from errors([row | {"map": ""} for row in bench.rows], ", no plan")
    if bench.column != PEER:
        half = {floor: index % 2 for index, floor in enumerate(sorted({row["map"] for row in bench.rows}))}
        profiles = [bench.profile([row for row in bench.rows if half[row["map"]] != side]) for side in (0, 1)]
        rows = [row | {"profile": profiles[half[row["map"]]]} for row in bench.rows]
        yield from errors(rows, ", profile from five other floors")


def ipin(bench: Bench) -> Figures:
    yield from positions(bench, bench.track())


def oxford(bench: Bench) -> Figures:
    found = bench.track()
    yield "Step F1", f"{found.mean('step_f1'):.3f}"
    yield "Count error", f"{found.mean('count_error_pct'):.2f}%"


def brajdic(bench: Bench) -> Figures:
    found = bench.track()
    yield "Count error, on 6 walks", f"{found.mean('count_error_pct'):.1f}%"
    yield from shares(bench, found, "mode")


def ljubljana(bench: Bench) -> Figures:
    found = bench.track()
    yield "Distance error", f"{found.mean('distance_error_pct'):.1f}%"
    yield from shares(bench, found, "mode")
    if bench.column != PEER:
        short = [row for row in bench.rows if row["role"] == "calibration"]
        people = {row["subject"] for row in short}
        profiles = {name: bench.profile([row for row in short if row["subject"] == name]) for name in people}
        found = bench.track([row | {"profile": profiles[row["subject"]]} for row in bench.rows if row not in short])
        yield "Distance error, profile from the person's 15 m walks", f"{found.mean('distance_error_pct'):.1f}%"


def tyrex(bench: Bench) -> Figures:
    found = bench.track()
    yield "Median heading error", f"{np.median(found.values('heading_error_deg')):.1f}°"
    for mode in ("texting", "calling", "swinging", "pocket"):
        yield f"Median heading error, {mode}", f"{np.median(found.group(mode).values('heading_error_deg')):.1f}°"
    if bench.column != PEER:
        yield "Truth within `radius95_m`", f"{found.within_radius():.0%}"
    yield from shares(bench, found, "mode")


def motionsense(bench: Bench) -> Figures:
    found = bench.track()
    yield "False steps per still recording", f"{found.mean('false_steps'):.1f}"
    if bench.column != SET_OUT:  # no other set labels stairs
        yield from shares(bench, found, "activity")


def field(bench: Bench) -> Figures:
    if bench.column != PEER:
        yield from shares(bench, bench.track(), "mode")


MEASURES: dict[str, Callable[[Bench], Figures]] = {
    **{
        measure.__name__: measure for measure in (advio, hcu, sfu, counted, ilc, ilc_altered, ilc_fixes, ridi, humolire)
    },
    **{"asle": distance, "wde": distance, "oxiod_office": oxiod, "oxiod_room": oxiod},
    **{measure.__name__: measure for measure in (yuda, ipin, ipin_floors, oxford, brajdic, ljubljana, tyrex)},
    **{measure.__name__: measure for measure in (humolire, motionsense, field)},
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=list(MEASURES), default=list(MEASURES))
    parser.add_argument("--columns", nargs="+", choices=COLUMNS, default=COLUMNS, help="the first two refit the models")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    print(f"| Set | Figure | {' | '.join(args.columns)} |\n|{'---|' * (2 + len(args.columns))}")
    with tempfile.TemporaryDirectory() as scratch:
        program = Program(Path(scratch), args.jobs)
        for walks in args.sets:
            table: dict[str, dict[str, str]] = defaultdict(dict)
            for column in args.columns:
                is_repeat = column == SHIPPED and walks in NEVER_FITTED and SET_OUT in args.columns
                if not is_repeat and (column != PEOPLE_OUT or walks in NAME_THEIR_PEOPLE):
                    for figure, value in MEASURES[walks](Bench(program, walks, column)):
                        table[figure][column] = value
            for place, (figure, values) in enumerate(table.items()):
                cells = ["" if place else f"`{walks}`", figure, *(values.get(column, "") for column in args.columns)]
                print(f"| {' | '.join(cells)} |".replace("  ", " "), flush=True)


if __name__ == "__main__":
    main()
