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
"""The index of a job, and what became of it."""
Heartbeat = Callable[[], None]
"""Called every so often while waiting. It raises to stop the batch."""

HEARTBEAT_S = 0.2
ATTEMPTS = 2  # a worker may die for a reason that is not its walk's
JOBS_IN_HAND = 2  # so that a worker never waits for its next one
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
    """Each worker takes a stretch of neighbouring jobs, which share their plan and their log.

    The workers check the variants, so this process never spends a second on importing the tracker.
    """
    limit_blas_threads()
    count = min(count, len(jobs))
    stretches = [range(len(jobs) * number // count, len(jobs) * (number + 1) // count) for number in range(count)]
    workers: list[_Worker] = []
    deaths: Counter[int] = Counter()
    try:
        workers.extend(_Worker(jobs, stretch) for stretch in stretches)
        while busy := {worker.answers: worker for worker in workers if worker.has_work}:
            heartbeat()
            ready = wait(list(busy), HEARTBEAT_S)
            for worker in (busy[answers] for answers in busy if answers in ready):
                try:
                    finished = worker.receive()
                except (EOFError, OSError):
                    index, finished = worker.restart(), None
                    deaths.update([] if index is None else [index])
                    if index is not None and deaths[index] == ATTEMPTS:
                        finished = worker.waiting.popleft(), WORKER_DIED
                else:
                    begin()
                worker.give_work(max(workers, key=lambda other: len(other.waiting)))
                if finished is not None:
                    yield finished
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A process with pipes of its own: in a shared pool, one death would fail every job and hide whose it was."""

    def __init__(self, jobs: Sequence[Job], stretch: range) -> None:
        self.waiting = deque(stretch)
        self._in_hand: deque[int] = deque()
        self._jobs, self._failed_starts = jobs, 0
        self._start()

    @property
    def has_work(self) -> bool:
        return bool(self.waiting or self._in_hand)

    def receive(self) -> tuple[int, Outcome] | None:
        """None when it has only said that it is ready."""
        answer = self.answers.recv()
        if isinstance(answer, Exception):
            raise answer
        self._is_ready = True
        return None if answer is None else (self._in_hand.popleft(), answer)

    def give_work(self, busiest: "_Worker") -> None:
        """At the end of its own stretch, it takes the later half of the longest one."""
        if not self.has_work or (not self.waiting and len(busiest.waiting) > JOBS_IN_HAND):
            self.waiting.extendleft(busiest.waiting.pop() for _ in range((len(busiest.waiting) + 1) // 2))
        while self._is_ready and self.waiting and len(self._in_hand) < JOBS_IN_HAND:
            self._in_hand.append(self.waiting.popleft())
            with suppress(OSError):  # it has died, which `receive` will tell
                self._orders.send(self._jobs[self._in_hand[-1]])

    def restart(self) -> int | None:
        """Returns the job that it died on, which is the first to wait again."""
        self._failed_starts = 0 if self._is_ready else self._failed_starts + 1
        if self._failed_starts >= ATTEMPTS:
            fix = "use one job, or in a script put the call under if __name__ == '__main__'"
            raise InputError("batch", "the worker processes do not start", fix)
        died_on = next(iter(self._in_hand), None)
        self.waiting.extendleft(reversed(self._in_hand))
        self._in_hand.clear()
        self.stop()
        self._start()
        return died_on

    def stop(self) -> None:
        self._orders.close()
        self._process.join()
        self.answers.close()

    def _start(self) -> None:
        # Spawned, not forked: the window's threads do not survive a fork, and Windows has none.
        context = multiprocessing.get_context("spawn")
        orders, self._orders = context.Pipe(duplex=False)
        self.answers, answers = context.Pipe(duplex=False)
        setup = variants_of(self._jobs), self._jobs[0].plugin_files
        self._process = context.Process(target=_serve, args=(orders, answers, *setup), name="pdrstudio worker")
        self._is_ready = False
        with orders, answers:
            self._process.start()


def _serve(orders: Connection, answers: Connection, variants: list[Variant], plugins: tuple[Path, ...]) -> None:
    """Ends when the batch closes its end of the pipe or dies, so that no process is left behind."""
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()

    def listen() -> None:
        with suppress(EOFError, OSError):
            while True:
                jobs.put(orders.recv())
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=listen, daemon=True).start()
    try:
        gc.disable()  # the libraries' objects live for ever, and every full collection would visit them all
        check_variants(variants, plugins)
        gc.freeze()
        gc.enable()
        answers.send(None)
        runner = JobRunner()
        while True:
            answers.send(runner.run(jobs.get()))
    except Exception as error:
        error.add_note(f"In a worker process:\n{traceback.format_exc()}")
        with suppress(OSError):
            answers.send(error)
