"""The thread that talks to the phone and writes the journal. It waits for no other, so nothing can hold a sample up."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from pdrstudio.phone.arrivals import Arrivals
from pdrstudio.phone.journal import Journal
from pdrstudio.phone.messages import Message, Phone
from pdrstudio.phone.ordering import Repeats

SYNC_EVERY_S = 0.25


class Link:
    """Connected from when it is made, which may raise `InputError`, until `close`."""

    def __init__(self, phone: Phone, journal: Journal, hand_on: Callable[[Message], None]) -> None:
        self.arrivals = Arrivals()
        self._phone, self._journal, self._hand_on = phone, journal, hand_on
        self._repeats, self._closing = Repeats(), threading.Event()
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
        if self._repeats.is_new(message):
            self._journal.write(message)
            self.arrivals.note(message, time.monotonic())
            self._hand_on(message)
