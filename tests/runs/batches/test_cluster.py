"""A real Dask scheduler and two workers, all started here and listening on loopback alone."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.runs.batches import cluster
from pdrstudio.runs.batches.batch import run_batch
from pdrstudio.runs.batches.variants import Variant
from pdrstudio.runs.inputs.manifest import read_manifest
from pdrstudio.runs.plugins import load_plugin
from tests.runs.made_up import read_rows, tracks_in, write_walks

pytest.importorskip("distributed", reason="needs the cluster extra")

# The first worker to meet the marked walk says so and hangs, so that it is surely killed in the middle of a job.
HANGING_PLUGIN = """
import os, pathlib, time
import pdrstudio

@pdrstudio.algorithm("length", "hanging")
class Hanging:
    def measure(self, gait):
        note = pathlib.Path(__file__).with_name(f"hung-{os.getpid()}")
        if gait.profile.height_m == 2 and not list(note.parent.glob("hung-*")):
            note.touch()
            time.sleep(600)
        return pdrstudio.Lengths(1.2 * gait.steps.duration_s)
"""
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def start(stack, folder, *words):
    process = subprocess.Popen([sys.executable, "-m", "dask", *words, *LOOPBACK], cwd=folder, stderr=subprocess.DEVNULL)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def address_in(path, scheduler):
    while scheduler.poll() is None:
        try:
            return json.loads(path.read_bytes())["address"]
        except (OSError, ValueError):
            time.sleep(0.05)
    pytest.fail("the scheduler did not start")


def test_a_worker_killed_midway_changes_no_result(tmp_path, forget_plugins):
    specs = read_manifest(write_walks(tmp_path, 6))
    specs[3] = specs[3].with_given(height_m=2.0)
    (tmp_path / "hanging.py").write_text(HANGING_PLUGIN)
    load_plugin(tmp_path / "hanging.py")
    variants = [Variant("kang2015", {"length": "hanging"})]

    with ExitStack() as stack:
        scheduler = start(stack, tmp_path, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = address_in(tmp_path / "scheduler.json", scheduler)
        assert address.startswith("tcp://127.0.0.1:")
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", ".")
        workers = [start(stack, tmp_path, "worker", address, *options) for _ in range(2)]
        give_up = time.monotonic() + 300

        def kill_the_hung_worker(fraction, doing):
            assert time.monotonic() < give_up
            for worker in workers:
                if (tmp_path / f"hung-{worker.pid}").exists():
                    worker.kill()

        batch = run_batch(specs, tmp_path / "cluster", variants, scheduler=address, progress=kill_the_hung_worker)
        assert [outcome.error for _, outcome in batch.failed] == []
        assert sorted(worker.poll() is None for worker in workers) == [False, True]

    run_batch(specs, tmp_path / "local", variants)
    assert len(tracks_in(tmp_path / "local")) == 6
    assert tracks_in(tmp_path / "cluster") == tracks_in(tmp_path / "local")
    assert (tmp_path / "cluster" / "summary.csv").read_bytes() == (tmp_path / "local" / "summary.csv").read_bytes()


def test_a_batch_whose_last_worker_dies_says_so_and_stops(tmp_path, forget_plugins, monkeypatch, caplog):
    specs = read_manifest(write_walks(tmp_path, 2))
    (tmp_path / "hanging.py").write_text(HANGING_PLUGIN)
    load_plugin(tmp_path / "hanging.py")
    variants = [Variant("kang2015", {"length": "hanging"})]
    run_batch(specs[:1], tmp_path / "out", variants)
    specs[1] = specs[1].with_given(height_m=2.0)

    with ExitStack() as stack:
        scheduler = start(stack, tmp_path, "scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        address = address_in(tmp_path / "scheduler.json", scheduler)
        worker = start(stack, tmp_path, "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        give_up = time.monotonic() + 300

        def kill_the_hung_worker(fraction, doing):
            assert time.monotonic() < give_up
            if (tmp_path / f"hung-{worker.pid}").exists() and worker.poll() is None:
                monkeypatch.setattr(cluster, "WORKER_TIMEOUT_S", 1)
                worker.kill()

        with pytest.raises(InputError, match="no workers for 1 s"):
            run_batch(specs, tmp_path / "out", variants, scheduler=address, progress=kill_the_hung_worker)
    assert "waits 1 s" in caplog.text
    assert [row["status"] for row in read_rows(tmp_path / "out/summary.csv")] == ["ok", "not run"]
