"""Running a batch's jobs on a Dask cluster whose machines see the same files under the same paths."""

import logging
import queue
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any

from pdrstudio.common.errors import InputError
from pdrstudio.common.version import __version__
from pdrstudio.runs.batches.executors import HEARTBEAT_S, WORKER_DIED, Heartbeat, Outcomes
from pdrstudio.runs.batches.jobs import Job, JobRunner, variants_of
from pdrstudio.runs.batches.outcomes import Outcome
from pdrstudio.runs.batches.variants import check_variants
from pdrstudio.runs.inputs.hashes import program_sha256
from pdrstudio.runs.results.result_files import is_result

CONNECT_TIMEOUT_S = 10
WORKER_TIMEOUT_S = 60
_LOG = logging.getLogger(__name__)


def run_on_cluster(jobs: Sequence[Job], begin: Callable[[], None], heartbeat: Heartbeat, address: str) -> Outcomes:
    """The scheduler gives a dead worker's jobs to the others."""
    check_variants(variants_of(jobs))
    with _connect(address) as client:

        def watch() -> None:
            heartbeat()
            _await_workers(client, address, heartbeat)

        watch()
        begin()
        finished: queue.Queue[Any] = queue.Queue()
        batch = uuid.uuid4().hex
        keys = [f"walk-{batch}-{index}" for index in range(len(jobs))]
        futures = client.map(_run_task, [_Task(job, program_sha256()) for job in jobs], key=keys)
        left = dict(zip(keys, range(len(jobs)), strict=True))
        for future in futures:
            future.add_done_callback(finished.put)
        while left:
            heartbeat()
            try:
                future = finished.get(timeout=HEARTBEAT_S)
            except queue.Empty:
                watch()
                continue
            index = left.pop(future.key)
            outcome = _outcome_of(future, address, watch)
            future.release()
            if not outcome.error and not is_result(jobs[index].folder):
                outcome = Outcome(
                    error="a worker wrote the result where this machine cannot see it. Use a shared folder."
                )
            yield index, outcome


class _Task:
    """Dask looks inside dataclasses and rebuilds them. It leaves a plain object alone."""

    def __init__(self, job: Job, program: str) -> None:
        self.job, self.program = job, program


def _run_task(task: _Task) -> Outcome:
    if task.program != program_sha256():
        return Outcome(error=f"a worker has another PDR Studio ({__version__}). Install the same one everywhere.")
    return JobRunner().run(task.job)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("--scheduler", "Dask is not installed", "run: pip install 'pdrstudio[cluster]'") from error
    try:
        return Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        fix = "start one with 'dask scheduler', and give the address that it prints"
        raise InputError(address, "no Dask scheduler answers there", fix) from error


def _await_workers(client: Any, address: str, heartbeat: Heartbeat) -> None:
    """Returns at once while the scheduler has one."""
    deadline_s = None
    try:
        while not client.nthreads():
            if deadline_s is None:
                deadline_s = time.monotonic() + WORKER_TIMEOUT_S
                _LOG.warning(
                    "The scheduler has no workers. The batch waits %d s for one, then stops.", WORKER_TIMEOUT_S
                )
            if time.monotonic() > deadline_s:
                fix = f"start some with 'dask worker {address}' and run again: the finished walks are kept"
                raise InputError(address, f"the scheduler has had no workers for {WORKER_TIMEOUT_S} s", fix)
            heartbeat()
            time.sleep(HEARTBEAT_S)
    except OSError as error:
        raise _gone(address) from error


def _gone(address: str) -> InputError:
    return InputError(address, "the scheduler went away", "start it and run again: the batch resumes")


def _outcome_of(future: Any, address: str, heartbeat: Heartbeat) -> Outcome:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    while True:
        try:
            return future.result(timeout=1)  # a worker that dies holding a finished outcome makes it wait again
        except TimeoutError:
            heartbeat()
        except KilledWorker:
            return WORKER_DIED
        except (CancelledError, OSError) as error:
            raise _gone(address) from error
