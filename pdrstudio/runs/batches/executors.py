"""Where a batch's jobs run. Each executor checks the variants, calls `begin`, and yields outcomes as they come."""

import gc
import multiprocessing
import os
import queue
import signal
import threading
import traceback
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.threads import limit_blas_threads
from pdrstudio.runs.batches.jobs import Job, JobRunner, variants_of
from pdrstudio.runs.batches.outcomes import Outcome
from pdrstudio.runs.batches.variants import Variant, check_variants

Outcomes = Generator[tuple[int, Outcome], None, None]
"""The index of a job, and its outcome."""
Heartbeat = Callable[[], None]
"""Called every so often while waiting. It raises to stop the batch."""

HEARTBEAT_S = 0.2
ATTEMPTS = 2  # a worker may die for a reason that is not its walk's
JOBS_SENT_AHEAD = 2  # so that a worker never waits for its next one
WORKER_DIED = Outcome(error="its worker died on every attempt. The walk may need more memory, or a plug-in may crash.")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_here(jobs: Sequence[Job], begin: Callable[[], None], heartbeat: Heartbeat) -> Outcomes:
    check_variants(variants_of(jobs))
    begin()
    runner = JobRunner()
    for index, job in enumerate(jobs):
        heartbeat()
        yield index, runner.run(job)


def run_in_processes(jobs: Sequence[Job], begin: Callable[[], None], heartbeat: Heartbeat, count: int) -> Outcomes:
    """Each worker takes a range of neighbouring jobs, which share their plan and their log.

    The workers check the variants, so this process never spends a second on importing the tracker.
    """
    limit_blas_threads()
    count = min(count, len(jobs))
    ranges = [range(len(jobs) * number // count, len(jobs) * (number + 1) // count) for number in range(count)]
    workers: list[_Worker] = []
    crashes: Counter[int] = Counter()
    try:
        workers.extend(_Worker(jobs, job_range) for job_range in ranges)
        while busy := {worker.replies: worker for worker in workers if worker.has_work}:
            heartbeat()
            ready = wait(list(busy), HEARTBEAT_S)
            for worker in (busy[replies] for replies in busy if replies in ready):
                try:
                    finished = worker.receive()
                except (EOFError, OSError):
                    index, finished = worker.restart(), None
                    crashes.update([] if index is None else [index])
                    if index is not None and crashes[index] == ATTEMPTS:
                        finished = worker.waiting.popleft(), WORKER_DIED
                else:
                    begin()
                worker.send_jobs(max(workers, key=lambda other: len(other.waiting)))
                if finished is not None:
                    yield finished
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process with pipes of its own: in a shared pool, one crash would fail every job and hide which caused it."""

    def __init__(self, jobs: Sequence[Job], job_range: range) -> None:
        self.waiting = deque(job_range)
        self._sent: deque[int] = deque()
        self._jobs, self._failed_starts = jobs, 0
        self._spawn()

    @property
    def has_work(self) -> bool:
        return bool(self.waiting or self._sent)

    def receive(self) -> tuple[int, Outcome] | None:
        """None when it has only reported that it is ready."""
        reply = self.replies.recv()
        if isinstance(reply, Exception):
            raise reply
        self._is_ready = True
        return None if reply is None else (self._sent.popleft(), reply)

    def send_jobs(self, busiest: "_Worker") -> None:
        """At the end of its own range, it takes the later half of the longest one."""
        if not self.has_work or (not self.waiting and len(busiest.waiting) > JOBS_SENT_AHEAD):
            self.waiting.extendleft(busiest.waiting.pop() for _ in range((len(busiest.waiting) + 1) // 2))
        while self._is_ready and self.waiting and len(self._sent) < JOBS_SENT_AHEAD:
            self._sent.append(self.waiting.popleft())
            with suppress(OSError):  # it has died, which `receive` will report
                self._requests.send(self._jobs[self._sent[-1]])

    def restart(self) -> int | None:
        """Returns the job that it died on, which is the first to wait again."""
        self._failed_starts = 0 if self._is_ready else self._failed_starts + 1
        if self._failed_starts >= ATTEMPTS:
            fix = "use one job, or in a script put the call under if __name__ == '__main__'"
            raise InputError("batch", "the worker processes do not start", fix)
        died_on = next(iter(self._sent), None)
        self.waiting.extendleft(reversed(self._sent))
        self._sent.clear()
        self.stop()
        self._spawn()
        return died_on

    def stop(self) -> None:
        self._requests.close()
        self._process.join()
        self.replies.close()

    def _spawn(self) -> None:
        # Spawned, not forked: the window's threads do not survive a fork, and Windows has none.
        context = multiprocessing.get_context("spawn")
        requests, self._requests = context.Pipe(duplex=False)
        self.replies, replies = context.Pipe(duplex=False)
        setup = variants_of(self._jobs), self._jobs[0].plugin_files
        self._process = context.Process(target=_serve, args=(requests, replies, *setup), name="pdrstudio worker")
        self._is_ready = False
        with requests, replies:
            self._process.start()


def _serve(requests: Connection, replies: Connection, variants: list[Variant], plugins: tuple[Path, ...]) -> None:
    """Ends when the batch closes its end of the pipe or dies, so that no process is left behind."""
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def read_requests() -> None:
        with suppress(EOFError, OSError):
            while True:
                jobs.put(requests.recv())
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=read_requests, daemon=True).start()
    try:
        gc.disable()  # the libraries' objects live for ever, and every full collection would visit them all
        check_variants(variants, plugins)
        gc.freeze()
        gc.enable()
        replies.send(None)
        runner = JobRunner()
        while True:
            replies.send(runner.run(jobs.get()))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        with suppress(OSError):
            replies.send(error)
