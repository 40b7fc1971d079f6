"""What a recording refuses, and what it listens on."""

import socket
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest

from benchmarks.stand_ins.phones import post
from pdrstudio.common.errors import InputError
from pdrstudio.phone.addresses import local_addresses
from pdrstudio.phone.sensor_logger import Limits, SensorLogger
from tests.phone.walks import send, short_messages


def listening():
    return {each.laddr for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN}


def rows_kept(recorder):
    return len((recorder.folder / "received" / "gyroscope.csv").read_text().splitlines()) - 1


def rows_in(*messages):
    return sum(reading["name"] == "gyroscope" for message in messages for reading in message["payload"])


def test_it_listens_only_while_recording_and_only_where_it_says(record):
    before, phone = listening(), SensorLogger("127.0.0.1", 0)
    assert listening() == before
    recorder = record(phone)
    assert listening() - before == {("127.0.0.1", urlsplit(phone.address).port)}
    assert not recorder.stop()
    assert listening() == before and not recorder.folder.exists()


def test_the_token_is_needed_is_new_each_time_and_is_stored_nowhere(record, caplog):
    first = record()
    first.stop()
    recorder, message = record(), short_messages()[0]
    base, _, token = recorder.phone.address.rpartition("/")
    for path in ("", "data", token[:-1], first.phone.address[-10:]):
        assert post(f"{base}/{path}", b"")[0] == 403
    assert "wrong address" in recorder.problems()[0] and not recorder.has_samples
    send(recorder, [message])
    assert recorder.stop() and recorder.problems() == []
    assert token not in caplog.text + "".join(each.read_text() for each in recorder.folder.rglob("*.*"))


def test_a_second_phone_is_refused_with_words_that_its_app_shows(record):
    recorder, ours, theirs = record(), short_messages(), short_messages(device="other")
    send(recorder, [{"deviceId": "other", "payload": [{"name": "test"}]}, ours[0]])
    status, words = post(recorder.phone.address, theirs[1])
    assert status == 499 and "second phone" in words and recorder.problems() == [words]
    send(recorder, ours[1:2])
    assert rows_kept(recorder) == rows_in(*ours[:2])


def test_a_message_past_the_size_is_refused_before_it_is_read(record):
    recorder = record()
    status, words = post(recorder.phone.address, b"", {"Content-Length": "4000001"})
    assert status == 413 and "4 MB" in words
    send(recorder, short_messages()[:1])


@pytest.mark.parametrize("limits", [{"messages_per_s": 0.001}, {"bytes_per_s": 4.5}])
def test_messages_past_the_rate_are_refused(limits, record):
    recorder, messages = record(SensorLogger("127.0.0.1", 0, Limits(**limits, burst_s=2500))), short_messages()
    assert [post(recorder.phone.address, each)[0] for each in messages[:4]] == [200, 200, 429, 429]
    assert rows_kept(recorder) == rows_in(*messages[:2])


def test_damage_costs_only_the_message_or_the_reading_that_has_it(record):
    recorder, (message, *_) = record(), short_messages()
    for body in (b"", b"{", b"[]", b"\xff", b'{"payload": 3}', message | {"messageId": "one"}):
        assert post(recorder.phone.address, body)[0] == 400
    good = next(each for each in message["payload"] if each["name"] == "gyroscope")
    odd = [None, {}, good | {"time": 5}, good | {"time": 10**400}, good | {"values": {"x": None, "y": "1", "z": []}}]
    send(recorder, [message | {"payload": message["payload"] + odd}])
    assert rows_kept(recorder) == rows_in(message)


def test_a_port_in_use_is_told_of_and_leaves_no_folder(record, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(InputError, match="another program"):
        record(SensorLogger(*taken.getsockname()))
    assert not (tmp_path / "walk").exists()


def test_a_folder_that_holds_anything_is_refused(record, tmp_path):
    (tmp_path / "walk").mkdir()
    (tmp_path / "walk" / "log.csv").write_text("mine")
    with pytest.raises(InputError, match="not empty"):
        record()
    assert [each.read_text() for each in (tmp_path / "walk").iterdir()] == ["mine"]


def test_the_likeliest_address_comes_first_and_no_socket_is_opened_to_find_it(monkeypatch):
    adapters = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth0": "192.168.0.9", "wlan0": "192.168.1.5"}
    listed = {name: [SimpleNamespace(family=socket.AF_INET, address=each)] for name, each in adapters.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: listed)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {"eth0": SimpleNamespace(isup=False)})
    monkeypatch.delattr(socket, "socket")
    assert list(local_addresses()) == ["192.168.1.5", "172.17.0.1", "127.0.0.1"]
