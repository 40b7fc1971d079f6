"""Recordings from a stand-in for Sensor Logger."""

import errno
import random

import numpy as np
import pytest

from benchmarks.stand_ins.phones import EPOCH_S, annotation, pushes, tables_in
from pdrstudio.common.errors import InputError
from pdrstudio.phone import journal, session_writer
from pdrstudio.phone.waypoints import with_walk_on
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.document import Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.saving import SessionInUse
from pdrstudio.session.storage import read_session
from pdrstudio.tracking.live.tracker import LiveTracker
from tests.phone.walks import ROUTE_M, assert_is_the_live_run, logged, send, short_messages, short_walk, wait_until


def jumbled(messages):
    """Each is delayed by up to five places, and one in five comes twice."""
    chance = random.Random(0)
    copies = [*messages, *chance.sample(messages, len(messages) // 5)]
    return sorted(copies, key=lambda message: message["messageId"] + chance.uniform(0, 5))


def without(messages, sensor, numbers):
    return [
        each
        | {"payload": [one for one in each["payload"] if one["name"] != sensor or each["messageId"] not in numbers]}
        for each in messages
    ]


def assert_holds_the_walk(folder):
    log, walk = logged(folder).recording, short_walk().recording
    assert log.time_s - EPOCH_S == pytest.approx(walk.time_s - walk.time_s[0], abs=2e-6)
    assert log.acceleration_mps2 == pytest.approx(walk.acceleration_mps2, abs=1e-6)
    assert log.gyroscope_radps == pytest.approx(walk.gyroscope_radps, abs=1e-6)


@pytest.mark.parametrize(
    "name",
    ["android-pocket-27-steps", "iphone-hand-28-steps", "android-total-acceleration", "iphone-uncalibrated-only"],
)
def test_a_real_log_that_comes_jumbled_reads_as_its_export_does(name, shared, record, command):
    export = shared / "logs" / "sensor-logger" / name
    recorder = record()
    send(recorder, jumbled(list(pushes(tables_in(export)))[:100]))
    assert recorder.stop()
    ours, theirs = logged(recorder.folder).recording, load_log(export, LogOptions(calibrate=False)).recording
    rows = slice(50, len(ours.time_s) - 50)
    assert np.diff(ours.time_s[rows]) == pytest.approx(np.diff(theirs.time_s[rows]), abs=3e-6)
    assert ours.acceleration_mps2[rows] == pytest.approx(theirs.acceleration_mps2[rows], abs=0.01)
    assert ours.gyroscope_radps[rows] == pytest.approx(theirs.gyroscope_radps[rows], abs=0.01)
    assert (ours.pressure_hpa is None, ours.magnetic_ut is None) == (
        theirs.pressure_hpa is None,
        theirs.magnetic_ut is None,
    )
    if "steps" in name:
        assert_is_the_live_run(recorder.live_track.track, command, recorder.folder)


def test_a_real_log_with_delays_repeats_and_drops_is_tracked_as_a_run_tracks_it(shared, record, command):
    recorder = record()
    messages = list(pushes(tables_in(shared / "logs" / "sensor-logger" / "iphone-hand-28-steps")))
    send(recorder, jumbled(messages[:30] + messages[34:60] + messages[61:]))
    assert recorder.stop() and recorder.problems() == []
    assert np.diff(logged(recorder.folder).health.gaps_s).ravel() == pytest.approx([0.8], abs=0.03)
    assert_is_the_live_run(recorder.live_track.track, command, recorder.folder)


def test_the_track_grows_and_is_that_of_a_run_on_the_log(record, command):
    recorder, messages = record(), short_messages()
    send(recorder, jumbled(messages[:40]))
    wait_until(lambda: recorder.live_track and recorder.live_track.until_s > EPOCH_S + 7.9)
    early = recorder.live_track.track
    send(recorder, jumbled(messages[40:]))
    assert {each.sensor: round(each.rate_hz or 0) for each in recorder.sensors()} == pytest.approx(
        {"Accelerometer": 50, "Gravity": 50, "Gyroscope": 50, "Magnetometer": 50, "Barometer": 0}, abs=1
    )
    assert recorder.stop() and recorder.problems() == []
    track = recorder.live_track.track
    assert 3 < len(early.time_s) < len(track.time_s)
    np.testing.assert_array_equal(early.live_xy_m, track.live_xy_m[: len(early.time_s)])
    assert_holds_the_walk(recorder.folder)
    assert_is_the_live_run(track, command, recorder.folder / "log.csv")


def test_lost_messages_are_a_gap_and_a_new_recording_on_the_phone_carries_on(record, command):
    recorder, messages = record(hold_s=0), short_messages()
    restarted = [each | {"sessionId": "again", "messageId": number} for number, each in enumerate(messages[50:])]
    send(recorder, [*messages[:25], *messages[30:45], *restarted])
    assert recorder.stop()
    gaps_s = np.array(logged(recorder.folder).health.gaps_s) - EPOCH_S
    assert gaps_s == pytest.approx(np.array([[5, 6], [9, 10]]), abs=0.05)
    assert_is_the_live_run(recorder.live_track.track, command, recorder.folder)


def test_a_message_that_is_too_late_for_the_track_is_still_in_the_log(record):
    recorder, messages = record(hold_s=0), short_messages()
    send(recorder, messages[:25] + messages[30:])
    wait_until(lambda: recorder.length_s > 8)
    send(recorder, messages[25:30])
    assert recorder.stop() and "too late" in recorder.problems()[0]
    assert_holds_the_walk(recorder.folder)


@pytest.mark.parametrize(("numbers", "words"), [(range(20), "began too late"), (range(30, 45), "silent")])
def test_a_sensor_that_is_missing_for_a_while_is_told_of(numbers, words, record):
    recorder, messages = record(hold_s=0), without(short_messages(), "gyroscope", numbers)
    send(recorder, messages[:20])
    wait_until(lambda: recorder.recording)
    send(recorder, messages[20:])
    assert recorder.stop() and words in recorder.problems()[0]
    assert any("gyroscope is silent" in warning for warning in logged(recorder.folder).warnings)


def test_annotations_mark_the_waypoints_in_order_and_once_each(record):
    recorder, messages = record(template=with_walk_on(Session(name=""), ROUTE_M)), short_messages()
    for number, text in ((40, ""), (58, "<b>door</b>"), (60, "")):
        messages[number]["payload"].append(annotation(EPOCH_S + number / 5, text))
    send(recorder, jumbled(messages))
    assert recorder.stop()
    labels = read_session(recorder.folder).labels
    found = [(each.time_s - EPOCH_S, each.x_m, each.y_m) for each in labels.positions]
    assert np.array(found) == pytest.approx(np.column_stack([[0, 8, 11.6], ROUTE_M]), abs=1e-5)
    assert [note.text for note in labels.notes] == ["<b>door</b>", "Mark"]
    errors_m = recorder.live_track.errors_m(labels)
    assert errors_m == pytest.approx(session_writer.keep_live_run(recorder.folder).evaluation.position.error_m)


def test_the_session_is_locked_until_the_recording_stops(record):
    recorder = record()
    send(recorder, short_messages()[:5])
    wait_until((recorder.folder / "session.json").exists)
    with pytest.raises(SessionInUse):
        SessionEditor.open(recorder.folder)
    assert recorder.stop()
    SessionEditor.open(recorder.folder).close()
    assert len(logged(recorder.folder).recording.time_s) == pytest.approx(50, abs=1)


def test_a_tracker_that_fails_costs_no_sample(record, monkeypatch):
    monkeypatch.setattr(LiveTracker, "feed", lambda *_: 1 / 0)
    recorder = record()
    send(recorder, short_messages())
    assert recorder.stop() and "ZeroDivisionError" in recorder.problems()[0]
    assert_holds_the_walk(recorder.folder)


def test_a_full_disk_is_told_of_and_the_walk_is_saved_once_there_is_room(record, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    recorder, messages = record(), short_messages()
    send(recorder, messages[:20])
    wait_until(lambda: recorder.recording)
    with monkeypatch.context() as full:
        full.setattr(journal.Journal, "_append", no_room)
        full.setattr("pdrstudio.common.atomic._move", no_room)
        send(recorder, messages[20:])
        assert "No space left" in recorder.problems()[0]
        with pytest.raises(InputError, match="Free some space"):
            recorder.stop()
    assert recorder.stop()
    assert_holds_the_walk(recorder.folder)
