"""The thread that talks to the phone and writes the journal. It waits for no other, so nothing can hold a sample up."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from pdrstudio.phone.journal import Journal
from pdrstudio.phone.messages import Message, Phone
from pdrstudio.phone.monitor import SensorMonitor
from pdrstudio.phone.ordering import DuplicateFilter

SYNC_EVERY_S = 0.25


class Connection:
    """Connected from when it is made, which may raise `InputError`, until `close`."""

    def __init__(self, phone: Phone, journal: Journal, on_message: Callable[[Message], None]) -> None:
        self.monitor = SensorMonitor()
        self._phone, self._journal, self._on_message = phone, journal, on_message
        self._duplicates, self._closing = DuplicateFilter(), threading.Event()
        self._connected: Future[None] = Future()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), name="phone", daemon=True)
        self._thread.start()
        try:
            self._connected.result()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    async def _run(self) -> None:
        try:
            async with self._phone.connected(self._deliver):
                self._connected.set_result(None)
                while not await asyncio.to_thread(self._closing.wait, SYNC_EVERY_S):
                    await asyncio.to_thread(self._journal.sync)
        except Exception as error:
            if self._connected.done():
                raise
            self._connected.set_exception(error)
        finally:
            self._journal.close()

    def _deliver(self, message: Message) -> None:
        if self._duplicates.is_new(message):
            self._journal.write(message)
            self.monitor.add(message, time.monotonic())
            self._on_message(message)
