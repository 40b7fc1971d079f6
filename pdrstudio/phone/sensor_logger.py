"""Sensor Logger's HTTP push: the phone posts JSON to an address on this computer."""

import errno
import json
import math
import secrets
import socket
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any, Literal

from tornado.httpserver import HTTPServer
from tornado.web import Application, RequestHandler, stream_request_body

from pdrstudio.common.errors import InputError
from pdrstudio.phone.messages import FIELDS, Message, is_a_date, usable_samples
from pdrstudio.recording.model import Mark

USUAL_PORT = 8000
STATUS_SHOWN_IN_APP = 499  # the one status whose text the app shows
_TOKEN_LETTERS, _TOKEN_LENGTH = "abcdefghjkmnpqrstuvwxyz23456789", 10  # typed on a phone, so no two look alike
_LONGEST_TEXT = 500
_TIMEOUT_S = 30


@dataclass(frozen=True)
class Limits:
    """The rates are means over `burst_s`, so that what queued up during a break in the network can come at once."""

    message_bytes: int = 4_000_000
    bytes_per_s: float = 2_000_000
    messages_per_s: float = 50
    burst_s: float = 10


class Refused(Exception):
    def __init__(self, status: int, reason: str) -> None:
        self.status, self.reason = status, reason


class SensorLogger:
    """Listens on `host` alone. With no `port` it takes the usual one, or any that is free."""

    acceleration_sign: Literal["android"] | None = None

    def __init__(self, host: str, port: int | None = None, limits: Limits | None = None) -> None:
        self.address = self.problem = ""
        self.limits = limits or Limits()
        self._host, self._port = host, port
        self._token = "".join(secrets.choice(_TOKEN_LETTERS) for _ in range(_TOKEN_LENGTH))
        self._device: str | None = None
        self._busy_until_s = -math.inf

    @asynccontextmanager
    async def connected(self, deliver: Callable[[Message], None]) -> AsyncIterator[None]:
        listener = self._listen()
        self.address = f"http://{self._host}:{listener.getsockname()[1]}/{self._token}"
        routes: list[Any] = [(r".*", _Handler, {"phone": self, "deliver": deliver})]
        application = Application(routes, log_function=lambda _: None)  # a log of requests would hold the token
        server = HTTPServer(
            application,
            max_body_size=self.limits.message_bytes,
            body_timeout=_TIMEOUT_S,
            idle_connection_timeout=_TIMEOUT_S,
        )
        server.add_socket(listener)
        try:
            yield
        finally:
            server.stop()
            await server.close_all_connections()

    def check_headers(self, path: str, stated_bytes: str) -> None:
        """Before the body is read."""
        if not secrets.compare_digest(path.strip("/").encode(), self._token.encode()):
            raise Refused(403, "A request to the wrong address was refused. Check its last part on the phone.")
        if stated_bytes.isdecimal() and float(stated_bytes) > self.limits.message_bytes:
            size = f"{self.limits.message_bytes / 1e6:g} MB"
            raise Refused(413, f"A message over {size} was refused. Turn the camera off, or shorten the batch period.")

    def accept(self, body: bytes) -> Message | None:
        """None until one holds samples, so that the app's test of the address does not choose the phone."""
        now_s, limits = time.monotonic(), self.limits
        share_s = max(1 / limits.messages_per_s, len(body) / limits.bytes_per_s)
        if (busy_until_s := max(self._busy_until_s, now_s) + share_s) > now_s + limits.burst_s:
            raise Refused(429, "Messages came too fast and were refused. Lengthen the batch period, or log less.")
        self._busy_until_s = busy_until_s
        try:
            device, message = _parsed(json.loads(body))
        except (ValueError, LookupError, TypeError, RecursionError):
            raise Refused(400, "A message that is not Sensor Logger's was refused. Use its HTTP push.") from None
        if self._device is None and not message.samples:
            return None
        if self._device not in (None, device):
            raise Refused(STATUS_SHOWN_IN_APP, "A second phone was refused. A recording takes only the first.")
        if self._device is None:
            self._device, self.problem = device, ""
        return message

    def _listen(self) -> socket.socket:
        for port in (USUAL_PORT, 0) if self._port is None else (self._port,):
            try:
                listener = socket.create_server((self._host, port))
            except OSError as error:
                failure = error
            else:
                listener.setblocking(False)
                return listener
        if failure.errno == errno.EADDRNOTAVAIL:
            raise InputError(self._host, "this computer has no such address", "join the network, or choose another")
        cause = "another program uses this port" if failure.errno == errno.EADDRINUSE else "it cannot be opened"
        raise InputError(f"{self._host}:{port}", cause, "choose another port, from 1024 up") from failure


@stream_request_body
class _Handler(RequestHandler):
    def initialize(self, phone: SensorLogger, deliver: Callable[[Message], None]) -> None:
        self._phone, self._deliver, self._body = phone, deliver, bytearray()

    def prepare(self) -> None:
        try:
            self._phone.check_headers(self.request.path, self.request.headers.get("Content-Length", ""))
        except Refused as refusal:
            self._refuse(refusal)

    def data_received(self, chunk: bytes) -> None:
        self._body += chunk

    def post(self) -> None:
        try:
            if message := self._phone.accept(bytes(self._body)):
                self._deliver(message)
        except Refused as refusal:
            self._refuse(refusal)

    def _refuse(self, refusal: Refused) -> None:
        self._phone.problem = refusal.reason
        self.set_status(refusal.status, "Refused")
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(refusal.reason)


def _parsed(pushed: Any) -> tuple[str, Message]:
    """The device, and its message. A malformed reading is skipped."""
    rows, marks = defaultdict(list), []
    if not isinstance(payload := pushed["payload"], list):
        raise TypeError("the payload is not a list")
    for reading in (each for each in payload if isinstance(each, dict)):
        name, time_s = str(reading.get("name")).lower(), _number(reading.get("time")) / 1e9
        values = reading["values"] if isinstance(reading.get("values"), dict) else reading
        if name in FIELDS:
            rows[name].append([time_s, *(_number(values.get(field)) for field in FIELDS[name])])
        elif name == "annotation" and is_a_date(time_s):
            text = str(values.get("text") or "")[:_LONGEST_TEXT]
            marks.append(Mark(round(time_s, 6), text.encode(errors="replace").decode()))
    if not isinstance(number := pushed["messageId"] if rows else pushed.get("messageId", 0), int):
        raise TypeError("the message's id is not a whole number")
    series = str(pushed.get("sessionId"))[:_LONGEST_TEXT]
    return str(pushed.get("deviceId")), Message(series, number, usable_samples(rows), tuple(marks))


def _number(value: object) -> float:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e30 else math.nan
