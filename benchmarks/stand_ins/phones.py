"""Phones on the loopback address that speak each app's wire format, as its documentation or source describes it."""

import json
import math
import threading
from collections.abc import Iterator, Mapping
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from pdrstudio.recording.model import Recording

EPOCH_S = 1_790_000_000.0
Tables = Mapping[str, tuple[list[str], np.ndarray]]
"""By Sensor Logger's name for a sensor: its fields, and rows of Unix nanoseconds and those fields."""


def tables_of(recording: Recording) -> Tables:
    """As an Android phone would have measured it, from `EPOCH_S` on."""
    time_ns = (recording.time_s - recording.time_s[0] + EPOCH_S) * 1e9
    sensors = {
        "totalacceleration": recording.acceleration_mps2,
        "gyroscope": recording.gyroscope_radps,
        "magnetometer": recording.magnetic_ut,
    }
    return {name: (list("xyz"), np.column_stack([time_ns, each])) for name, each in sensors.items() if each is not None}


def tables_in(export: Path) -> Tables:
    """Of a Sensor Logger export. A push has no metadata and no `seconds_elapsed`."""
    tables = {}
    for path in export.glob("*.csv"):
        if path.stem not in ("Metadata", "Annotation") and len(lines := path.read_text().splitlines()) > 1:
            titles = lines[0].split(",")
            kept = [
                titles.index("time"),
                *(at for at, each in enumerate(titles) if "time" not in each and "elapsed" not in each),
            ]
            tables[path.stem.lower()] = (
                [titles[at] for at in kept[1:]],
                np.loadtxt(lines[1:], delimiter=",", ndmin=2)[:, kept],
            )
    return tables


def pushes(tables: Tables, period_s: float = 0.2, device: str = "phone", session: str = "walk") -> Iterator[dict]:
    first_ns = min(rows[0, 0] for _, rows in tables.values())
    numbers = {
        name: np.maximum.accumulate((rows[:, 0] - first_ns) // (period_s * 1e9)) for name, (_, rows) in tables.items()
    }
    for number in range(int(max(each[-1] for each in numbers.values())) + 1):
        payload = [
            {"name": name, "time": int(time_ns), "values": dict(zip(fields, values, strict=True))}
            for name, (fields, rows) in tables.items()
            for time_ns, *values in rows[slice(*numbers[name].searchsorted([number, number + 1]))].tolist()
        ]
        yield {"messageId": number, "sessionId": session, "deviceId": device, "payload": payload}


def annotation(unix_s: float, text: str = "") -> dict:
    return {"name": "annotation", "time": int(unix_s * 1e9), "values": {"text": text, "millisecond_press_duration": 80}}


def post(address: str, message: dict | bytes, headers: Mapping[str, str] | None = None) -> tuple[int, str]:
    """The answer's status and text."""
    parts = urlsplit(address)
    assert parts.hostname == "127.0.0.1"
    connection = HTTPConnection(parts.netloc, timeout=120)
    try:
        body = message if isinstance(message, bytes) else json.dumps(message).encode()
        connection.request("POST", parts.path or "/", body, {"Content-Type": "application/json", **(headers or {})})
        answer = connection.getresponse()
        return answer.status, answer.read().decode()
    finally:
        connection.close()


class PhyphoxPhone:
    """Serves `sources`, which hold rows of experiment time and values, up to `now_s`. Its user moves that on."""

    def __init__(self, sources: Mapping[str, np.ndarray]) -> None:
        self.sources, self.now_s = sources, -math.inf
        self.is_measuring, self.is_reachable, self.session = False, True, "a1b2c3"
        self.starts: list[tuple[float, float]] = []  # experiment time and Unix time
        self.commands: list[str] = []
        self.requests = 0
        phone = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                phone.requests += 1
                if phone.is_reachable:
                    parts = urlsplit(self.path)
                    body = json.dumps(phone.answer(parts.path, dict(parse_qsl(parts.query, True)))).encode()
                    self.send_response(200)
                    self.send_header("Content-Length", str(len(body)))
                    self.end_headers()
                    self.wfile.write(body)

            def log_message(self, *_: object) -> None:
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.handle_error = lambda *_: None  # a client that hangs up
        self.address = f"http://127.0.0.1:{self._server.server_port}"
        self._thread = threading.Thread(target=self._server.serve_forever, args=(0.02,))
        self._thread.start()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()

    def answer(self, page: str, query: Mapping[str, str]) -> object:
        keys = {source: "txyz"[: rows.shape[1]] for source, rows in self.sources.items()}
        if page == "/config":
            inputs = [{"source": each, "outputs": [{key: f"{each} {key}"} for key in keys[each]]} for each in keys]
            return {"title": "Walk", "inputs": [*inputs, {"source": "bluetooth"}]}
        if page == "/time":
            return [{"event": "START", "experimentTime": at_s, "systemTime": unix_s} for at_s, unix_s in self.starts]
        if page == "/control":
            self.commands.append(query["cmd"])
            self.is_measuring = query["cmd"] == "start"
            self.starts = self.starts or [(0.0, EPOCH_S)]
            return {"result": True}
        now_s = self.now_s
        buffers = {
            f"{source} {key}": column
            for source, rows in self.sources.items()
            for key, column in zip(keys[source], rows[rows[:, 0] <= now_s].T, strict=True)
        }
        found = {name: {"buffer": _selected(buffers, name, wish)} for name, wish in query.items() if name in buffers}
        return {"buffer": found, "status": {"session": self.session, "measuring": self.is_measuring}}


def _selected(buffers: Mapping[str, np.ndarray], name: str, wish: str) -> list[float | None]:
    values = buffers[name]
    if not wish:
        values = values[-1:] if len(values) else np.array([np.nan])
    elif wish != "full":
        threshold, _, reference = wish.partition("|")
        values = values[buffers[reference or name] > float(threshold)]
    return [float(f"{each:.7e}") if math.isfinite(each) else None for each in values.tolist()]
