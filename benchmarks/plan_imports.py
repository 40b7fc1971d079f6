"""Reading real plans: their probes and doors, the time against ezdxf's alone, and the time from the cache."""

import gc
import json
import os
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import ezdxf
import numpy as np
import shapely

from benchmarks.support import TINY, show
from pdrstudio.floorplan import cache
from pdrstudio.floorplan.formats.dwg import dwg_converter
from pdrstudio.floorplan.load import load_plan
from pdrstudio.floorplan.loaded import LoadedPlan
from pdrstudio.floorplan.segments import OUTWARDS, box_of, left_of, middles_of, norm, unit, vectors_of
from pdrstudio.floorplan.settings import PlanSettings
from training.shared_data import shared_folder

PAGE_WIDTH_PT = 1100


def failed_probes(loaded: LoadedPlan, expected: dict) -> set[str]:
    moves = {name: np.array(probe["from"] + probe["to"]) for name, probe in expected["probes"].items()}
    is_blocked = {name: loaded.plan.grid.crosses(move * loaded.metres_per_unit)[0] for name, move in moves.items()}
    return {name for name in moves if is_blocked[name] != (expected["probes"][name]["must_be"] == "blocked")}


def door_share(loaded: LoadedPlan, doors_m: np.ndarray) -> float:
    """Of moves of 1 m straight through the middle of each door, those that pass."""
    middles_m, across_m = middles_of(doors_m), left_of(unit(vectors_of(doors_m))) / 2
    return 1 - loaded.plan.grid.crosses(np.hstack([middles_m - across_m, middles_m + across_m])).mean()


def university_doors(folder: Path) -> tuple[LoadedPlan, np.ndarray]:
    """The long axis of the lines of each `door_id`, a property that the importer does not read."""
    points, doors_m = defaultdict(list), []
    for feature in json.loads((folder / "university.geojson").read_bytes())["features"]:
        if feature["properties"]["category"] == "door":
            points[feature["properties"]["door_id"]] += feature["geometry"]["coordinates"]
    for door in map(np.array, points.values()):
        a, b, c, d, _ = shapely.get_coordinates(shapely.oriented_envelope(shapely.MultiPoint(door - door[0]))) + door[0]
        doors_m.append(np.hstack([a + d, b + c] if norm(b - a) > norm(c - b) else [a + b, c + d]) / 2)
    return load_plan(folder / "university.geojson"), np.array(doors_m)


def imdf_doors(folder: Path) -> tuple[LoadedPlan, np.ndarray]:
    loaded = load_plan(folder / "imdf")
    openings = json.loads((folder / "imdf" / "opening.geojson").read_bytes())["features"]
    ends = [f["geometry"]["coordinates"][:2] for f in openings if f["properties"]["level_id"] == loaded.drawing.level]
    longitudes, latitudes = np.reshape(ends, (-1, 2)).T
    return loaded, loaded.georeference.to_map(latitudes, longitudes).reshape(-1, 4)


def printed(source: Path, expected: dict, target: Path) -> dict:
    """Prints a DXF with ezdxf's own renderer. Gives the scale and the probes in points on the page."""
    from ezdxf.addons.drawing import Frontend, RenderContext, config
    from ezdxf.addons.drawing.matplotlib import MatplotlibBackend
    from matplotlib.figure import Figure

    box = (np.array(box_of(load_plan(source).plan.walls_m)) + 2 * OUTWARDS) / expected["metres_per_unit"]
    points_per_unit = PAGE_WIDTH_PT / (box[2] - box[0])
    figure = Figure(figsize=(box[2:] - box[:2]) * points_per_unit / 72)
    axes, document = figure.add_axes((0, 0, 1, 1)), ezdxf.readfile(source)
    style = config.Configuration(background_policy=config.BackgroundPolicy.WHITE)
    frontend = Frontend(RenderContext(document), MatplotlibBackend(axes, adjust_figure=False), style)
    frontend.draw_layout(document.modelspace(), finalize=False)
    axes.set(aspect="auto", xlim=box[::2], ylim=box[1::2])
    figure.savefig(target)
    probes = {
        name: probe | {end: ((probe[end] - box[:2]) * points_per_unit).tolist() for end in ("from", "to")}
        for name, probe in expected["probes"].items()
    }
    return {"metres_per_unit": expected["metres_per_unit"] / points_per_unit, "probes": probes}


def listed_in(folder: Path) -> list[tuple[Path, dict]]:
    plans = [(folder / expected["file"], expected) for expected in json.loads((folder / "expected.json").read_bytes())]
    return [(path, expected) for path, expected in plans if path.suffix != ".dwg" or dwg_converter()]


def probes(name: str, plans: list[tuple[Path, dict]]) -> None:
    failed = wrong = 0
    for path, expected in plans:
        loaded = load_plan(
            path, PlanSettings(metres_per_unit=expected["metres_per_unit"] if path.suffix == ".png" else None)
        )
        failed += len(failed_probes(loaded, expected))
        is_known = expected.get("unit_confidence", "high") == "high"
        wrong += is_known and loaded.metres_per_unit != expected["metres_per_unit"]
    show(f"{name}: probes that fail, of {sum(len(expected['probes']) for _, expected in plans)}", failed, at_most=0)
    show(f"{name}: wrong units, where they are known", wrong, at_most=0)


def cpu_s(work: Callable[[], object]) -> float:
    gc.collect()
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def times_s(path: Path) -> np.ndarray:
    """ezdxf alone, a first import, and opening from the disk's cache."""
    with tempfile.TemporaryDirectory() as os.environ["PDRSTUDIO_CACHE"]:
        times = [cpu_s(lambda: ezdxf.readfile(path))]
        for _ in range(2):
            cache.forget()
            times.append(cpu_s(lambda: load_plan(path)))
    return np.array(times)


def speed(paths: list[Path]) -> None:
    times_s(paths[0])  # imports the libraries
    read_s, import_s, again_s = np.array([np.minimum(times_s(path), times_s(path)) for path in paths]).T
    for path, alone_s, whole_s in zip(paths, read_s, import_s, strict=True):
        show(f"{path.stem} ({alone_s:.2f} s in ezdxf): import over that", whole_s / alone_s, "x", at_most=3)
    show(f"All {len(paths)} together", import_s.sum() / read_s.sum(), "x", at_most=2.5)
    show("Median", statistics.median(import_s / read_s), "x", at_most=2.5)
    show("Slowest import", import_s.max(), "s")
    show("Slowest opening from the cache", again_s.max(), "s", at_most=0.3)


def main() -> None:
    first, cases = listed_in(shared_folder() / "plans"), shared_folder() / "cases" / "plans"
    later = listed_in(cases / "real")
    with tempfile.TemporaryDirectory() as os.environ["PDRSTUDIO_CACHE"]:
        probes(f"{len(first) + len(later)} real plans", first + later)
        probes("Made-up plans", listed_in(cases / "small"))
        for name, doors_of in () if TINY else (("University", university_doors), ("IMDF", imdf_doors)):
            loaded, doors_m = doors_of(cases / "formats")
            show(f"{name}: doors passed, of {len(doors_m)}", 100 * door_share(loaded, doors_m), "%", at_least=90)
    speed([path for path, _ in first + later if path.suffix == ".dxf"])


if __name__ == "__main__":
    main()
