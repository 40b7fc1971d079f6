"""phyphox's remote access: the phone is a server, which this computer asks for whatever is new."""

import asyncio
import json
import re
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, closing, suppress
from itertools import count
from typing import Any, Literal
from urllib.parse import urlencode

import numpy as np
from tornado.httpclient import HTTPClientError
from tornado.httputil import HTTPInputError
from tornado.iostream import UnsatisfiableReadError
from tornado.simple_httpclient import SimpleAsyncHTTPClient

from pdrstudio.common.arrays import Floats
from pdrstudio.common.errors import InputError
from pdrstudio.phone.messages import FIELDS, STREAMS, Message, usable_samples

POLL_S = 0.1
LARGEST_ANSWER_BYTES = 64_000_000
LONGEST_CATCH_UP_S = 600.0  # more than this may not fit in one answer
_CONNECT_S, _ANSWER_S, _CLOSING_TIMEOUT_S = 3.0, 20.0, 3.0
_ADDRESS = re.compile(r"(?:http://)?([\w.-]+)(?::(\d{1,5}))?/?", re.ASCII | re.IGNORECASE)
_NAMES = {
    "accelerometer": "totalacceleration",
    "linear_acceleration": "accelerometer",
    "gravity": "gravity",
    "gyroscope": "gyroscope",
    "magnetic_field": "magnetometer",
    "pressure": "barometer",
}
_NO_ANSWER = (OSError, HTTPClientError, HTTPInputError, UnsatisfiableReadError)
_MALFORMED_ANSWER = (ValueError, LookupError, TypeError, AttributeError, OverflowError, RecursionError)


class Phyphox:
    """Starts the experiment if it is not running, and then stops it at the end. It never clears the phone's data."""

    acceleration_sign: Literal["android"] | None = "android"

    def __init__(self, address: str) -> None:
        if not (parts := _ADDRESS.fullmatch(address.strip())) or not 0 < int(parts[2] or 80) < 65536:
            fix = "type it as phyphox shows it, such as http://192.168.1.20:8080"
            raise InputError(address.strip() or "The address", "this is not a phone's address", fix)
        self.address, self.problem = f"http://{parts[1]}" + (f":{parts[2]}" if parts[2] else ""), ""
        self._numbers = count()
        self._buffers: dict[str, list[str]] = {}  # each sensor's time and fields
        self._seen_s: dict[str, float] = {}
        self._experiment: object = None
        self._began_unix_s: float | None = None

    @asynccontextmanager
    async def connected(self, deliver: Callable[[Message], None]) -> AsyncIterator[None]:
        with closing(SimpleAsyncHTTPClient(force_instance=True, max_body_size=LARGEST_ANSWER_BYTES)) as self._client:
            was_running = await self._begin()
            polling = asyncio.create_task(self._keep_polling(deliver))
            try:
                yield
            finally:
                polling.cancel()
                with suppress(*_NO_ANSWER, *_MALFORMED_ANSWER, InputError):
                    async with asyncio.timeout(_CLOSING_TIMEOUT_S):
                        await self._poll(deliver)
                        if not was_running:
                            await self._get_json("control", {"cmd": "stop"})

    async def _begin(self) -> bool:
        """Whether the experiment was running already."""
        try:
            was_running = await self._skip_to_now()
            if not was_running:
                await self._get_json("control", {"cmd": "start"})
        except _NO_ANSWER as error:
            fix = "turn on 'Allow remote access' in the experiment's menu, join the same network, and check the port"
            raise InputError(self.address, "phyphox does not answer there", fix) from error
        except _MALFORMED_ANSWER as error:
            fix = "type the address that phyphox shows, and update the app if it is old"
            raise InputError(self.address, "what answers there is not phyphox's remote access", fix) from error
        return was_running

    async def _skip_to_now(self) -> bool:
        """Skips the samples that the phone holds so far, and returns whether it is measuring."""
        self._buffers = self._buffers_in(await self._get_json("config"))
        answer = await self._get_json("get", {buffers[0]: "" for buffers in self._buffers.values()})
        lasts_s = {name: _column(answer, buffers[0]) for name, buffers in self._buffers.items()}
        self._seen_s = {name: float(last_s[-1]) for name, last_s in lasts_s.items() if np.isfinite(last_s).any()}
        starts = await self._starts()
        self._experiment, self._began_unix_s = answer["status"]["session"], starts[0, 1] if len(starts) else None
        return bool(answer["status"]["measuring"])

    def _buffers_in(self, config: Any) -> dict[str, list[str]]:
        found = {}
        for each in config["inputs"]:
            outputs = {key: str(buffer) for output in each.get("outputs", ()) for key, buffer in output.items()}
            name = _NAMES.get(each["source"])
            if name and set(keys := "txyz"[: 1 + len(FIELDS[name])]) <= set(outputs):
                found[name] = [outputs[key] for key in keys]
        if not set(found) & set(STREAMS["Accelerometer"]):
            fix = "open one that does, or add a simple experiment with the accelerometer, gyroscope and magnetometer"
            raise InputError(self.address, "the open experiment does not record the accelerometer", fix)
        return found

    async def _keep_polling(self, deliver: Callable[[Message], None]) -> None:
        answered_s = time.monotonic()
        while True:
            try:
                if time.monotonic() - answered_s > LONGEST_CATCH_UP_S:
                    await self._skip_to_now()
                await self._poll(deliver)
                answered_s = time.monotonic()
            except InputError as error:
                self.problem = str(error)
            except (*_NO_ANSWER, *_MALFORMED_ANSWER):
                self.problem = "phyphox does not answer. The recording carries on when it does."
            await asyncio.sleep(POLL_S)

    async def _poll(self, deliver: Callable[[Message], None]) -> None:
        query = {}
        for name, (clock, *fields) in self._buffers.items():
            # phyphox takes the logarithm of a threshold, so none may be zero or less.
            is_partial = (seen_s := self._seen_s.get(name, 0.0)) > 0
            query[clock] = repr(seen_s) if is_partial else "full"
            query |= dict.fromkeys(fields, f"{seen_s!r}|{clock}" if is_partial else "full")
        answer, starts = await self._get_json("get", query), await self._starts()
        began_unix_s = starts[0, 1] if len(starts) else None
        was_cleared = self._began_unix_s not in (None, began_unix_s)
        if was_cleared or answer["status"]["session"] != self._experiment:
            self._buffers = self._buffers_in(await self._get_json("config"))  # it may be another experiment
            self._experiment, self._began_unix_s = answer["status"]["session"], began_unix_s
            self._seen_s = {} if was_cleared else self._seen_s
            return
        self._began_unix_s = began_unix_s
        self.problem = "" if answer["status"]["measuring"] else "The experiment is paused. Press play in phyphox."
        if len(starts) and (samples := usable_samples(self._new_rows(answer, starts))):
            deliver(Message("", next(self._numbers), samples))

    def _new_rows(self, answer: Any, starts: Floats) -> dict[str, Floats]:
        found = {}
        for name, buffers in self._buffers.items():
            columns = [_column(answer, buffer) for buffer in buffers]
            rows = np.column_stack([column[: min(map(len, columns))] for column in columns])
            found[name] = rows[rows[:, 0] > self._seen_s.get(name, -np.inf)]
        for name, rows in found.items():
            if len(rows):
                self._seen_s[name] = float(rows[:, 0].max())
                start = starts[(np.searchsorted(starts[:, 0], rows[:, 0], "right") - 1).clip(min=0)]
                rows[:, 0] += start[:, 1] - start[:, 0]
        return found

    async def _starts(self) -> Floats:
        """The experiment time and Unix time of each start. Their offset changes with each pause."""
        events = [each for each in await self._get_json("time") if each["event"] == "START"]
        return np.array([(each["experimentTime"], each["systemTime"]) for each in events], float).reshape(-1, 2)

    async def _get_json(self, page: str, query: Mapping[str, str] | None = None) -> Any:
        address = f"{self.address}/{page}" + (f"?{urlencode(query)}" if query else "")
        response = await self._client.fetch(
            address, connect_timeout=_CONNECT_S, request_timeout=_ANSWER_S, follow_redirects=False
        )
        return json.loads(response.body)


def _column(answer: Any, buffer: str) -> Floats:
    """Empty for a buffer that the phone no longer has."""
    return np.array(answer["buffer"].get(buffer, {"buffer": []})["buffer"], dtype=float).reshape(-1)
