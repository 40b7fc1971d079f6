"""Recordings from a stand-in for phyphox."""

from contextlib import closing

import numpy as np
import pytest

from benchmarks.stand_ins.phones import EPOCH_S, PhyphoxPhone
from pdrstudio.common.errors import InputError
from pdrstudio.phone.phyphox import Phyphox
from tests.phone.walks import assert_is_the_live_run, logged, short_walk, wait_until


@pytest.fixture
def phone():
    walk = short_walk().recording
    sensors = {"accelerometer": walk.acceleration_mps2, "gyroscope": walk.gyroscope_radps}
    with closing(PhyphoxPhone({key: np.column_stack([walk.time_s, each]) for key, each in sensors.items()})) as made:
        yield made


def advance(phone, now_s):
    """Returns once a whole poll has begun and ended since."""
    phone.now_s, requests = now_s, phone.requests
    wait_until(lambda: phone.requests > requests + 4)


def test_a_real_log_comes_whole_through_a_break_in_the_network(shared, phone, record, command):
    files = {"accelerometer": "Accelerometer", "gyroscope": "Gyroscope", "magnetic_field": "Magnetometer"}
    folder = shared / "logs" / "phyphox" / "iphone-walk"
    phone.sources = {key: np.loadtxt(folder / f"{each}.csv", delimiter=",", skiprows=1) for key, each in files.items()}
    recorder = record(Phyphox(phone.address))
    advance(phone, 6)
    phone.is_reachable = False
    wait_until(lambda: "does not answer" in recorder.phone.problem)
    phone.now_s, phone.is_reachable = 12, True
    advance(phone, 20)
    assert recorder.stop() and recorder.problems() == [] and phone.commands == ["start", "stop"]
    log, sent = logged(recorder.folder).recording, phone.sources["accelerometer"]
    assert np.column_stack([log.time_s - EPOCH_S, log.acceleration_mps2]) == pytest.approx(
        sent[sent[:, 0] <= 20], abs=3e-6
    )
    assert_is_the_live_run(recorder.live_track.track, command, recorder.folder)


def test_a_running_experiment_is_joined_from_now_and_left_running_and_a_pause_is_a_gap(phone, record):
    phone.now_s, phone.is_measuring, phone.starts = 2.0, True, [(0.0, EPOCH_S)]
    recorder = record(Phyphox(phone.address))
    phone.is_measuring = False
    advance(phone, 7)
    assert "paused" in recorder.problems()[0]
    phone.is_measuring, phone.starts = True, [(0.0, EPOCH_S), (7.0, EPOCH_S + 67)]
    phone.now_s = 10
    assert recorder.stop() and phone.commands == []
    log = logged(recorder.folder)
    assert log.recording.time_s[[0, -1]] - EPOCH_S == pytest.approx([2, 70], abs=0.05)
    assert np.ravel(log.health.gaps_s) - EPOCH_S == pytest.approx([7, 67], abs=0.05)


def test_a_break_too_long_to_catch_up_on_is_a_gap(phone, record, monkeypatch):
    recorder = record(Phyphox(phone.address))
    advance(phone, 4)
    phone.is_reachable = False
    wait_until(lambda: recorder.phone.problem)
    with monkeypatch.context() as long_break:
        long_break.setattr("pdrstudio.phone.phyphox.LONGEST_CATCH_UP_S", 0)
        advance(phone, 8)
        phone.is_reachable = True
        wait_until(lambda: not recorder.phone.problem)
    advance(phone, 8)
    phone.now_s = 10
    assert recorder.stop()
    assert np.ravel(logged(recorder.folder).health.gaps_s) - EPOCH_S == pytest.approx([4, 8], abs=0.05)


def test_clearing_the_phone_loses_nothing_that_came_before_or_after(phone, record):
    recorder = record(Phyphox(phone.address))
    advance(phone, 6)
    phone.now_s = -1
    phone.starts = [(0.0, EPOCH_S + 20)]
    advance(phone, 4)
    assert recorder.stop()
    log = logged(recorder.folder)
    assert [*log.health.gaps_s[0], log.recording.time_s[-1]] == pytest.approx(np.add(EPOCH_S, [6, 20, 24]), abs=0.05)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"is_reachable": False}, "Allow remote access"),
        ({"sources": {"gyroscope": np.ones((1, 4))}}, "does not record the accelerometer"),
        ({"answer": lambda *_: "a router's page"}, "not phyphox"),
    ],
)
def test_a_phone_that_cannot_be_recorded_says_why_and_leaves_no_folder(change, words, phone, record, tmp_path):
    vars(phone).update(change)
    with pytest.raises(InputError, match=words):
        record(Phyphox(phone.address))
    assert phone.commands == [] and not (tmp_path / "walk").exists()


@pytest.mark.parametrize("address", ["", "ftp://127.0.0.1", "127.0.0.1:99999", "http://127.0.0.1/get?x", "a b"])
def test_what_is_no_address_is_refused_at_once(address):
    with pytest.raises(InputError, match="as phyphox shows it"):
        Phyphox(address)
