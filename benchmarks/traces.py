"""The Indoor Location Competition's own traces, beside an earlier commit: reading one, and a batch's time for one."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.batch import ROOT, unpack
from benchmarks.support import TINY, show
from training.shared_data import shared_folder

# The second pass counts, so that neither pays for its imports or for loading compiled code.
MEASURE = """
import contextlib, io, json, sys, tempfile, time
from pathlib import Path
from pdrstudio.cli.main import main
from pdrstudio.recording.load import load_log

traces = sorted(Path(sys.argv[1]).iterdir())

def read():
    for trace in traces:
        load_log(trace)

def batch():
    with tempfile.TemporaryDirectory() as out, contextlib.redirect_stdout(io.StringIO()):
        assert main(["batch", sys.argv[1], "--out", out, "--jobs", "1"]) == 0

def each_ms(work):
    work()
    began_s = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began_s) / len(traces)

print(json.dumps([each_ms(read), each_ms(batch)]))
"""


def measure(source: Path, traces: Path) -> list[float]:
    environment = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.check_output([sys.executable, "-c", MEASURE, traces], cwd=source, env=environment))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="39accce", help="the commit to compare with")
    parser.add_argument("--rounds", type=int, default=3, help="the two take turns, and the best of each counts")
    args = parser.parse_args()
    traces = next((shared_folder().resolve() / "logs" / "ilc-native").glob("*/path_data_files"))
    with tempfile.TemporaryDirectory() as scratch:
        sources = ROOT if TINY else unpack(args.against, Path(scratch)), ROOT
        rounds = [[measure(source, traces) for source in sources] for _ in range(args.rounds)]
    for at, what in enumerate(("Reading a trace", "A trace in a batch, from reading to its result")):
        earlier_ms, now_ms = (min(turn[source][at] for turn in rounds) for source in (0, 1))
        show(what, now_ms, "ms")
        show(f"  faster than the {earlier_ms:.0f} ms at {args.against}", earlier_ms / now_ms, "times")


if __name__ == "__main__":
    main()
