"""`pdrstudio record`, in a process of its own."""

import signal
import subprocess
import sys

import pytest

from benchmarks.stand_ins.phones import EPOCH_S, annotation, post, pushes, tables_of
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.recording.load import load_log
from pdrstudio.runs.results.kept import read_kept_run
from pdrstudio.session.new_sources import Files, read_new_sources, with_new_sources
from pdrstudio.session.storage import read_session, write_session
from tests.phone.walks import assert_is_the_live_run, logged, short_messages, wait_until

SAMPLE = bundled_folder("sample_sessions") / "office_to_label"


@pytest.fixture
def start(tmp_path):
    """Gives the process and the address that it printed."""
    processes = []

    def start_recording(*words):
        line = ["record", tmp_path / "walk", "--from", "sensor-logger", "--listen", "127.0.0.1", "--port", "0", *words]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        processes.append(process := subprocess.Popen([sys.executable, "-m", "pdrstudio", *line], text=True, **pipes))
        return process, next(each.strip() for each in process.stdout if "http://" in each)

    yield start_recording
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.skipif(sys.platform == "win32", reason="there, Ctrl+C cannot be sent to one process")
def test_a_walk_is_recorded_marked_stopped_and_then_synced_with_its_video(start, command, tmp_path):
    process, address = start("--map", SAMPLE / "office.dxf", "--start", "8.6,4.2", "--waypoint", "15.4,4.2")
    folder, log = tmp_path / "walk", load_log(SAMPLE / "log.csv.gz").recording
    assert {post(address, each)[0] for each in pushes(tables_of(log), 1.0)} == {200}
    print(file=process.stdin, flush=True)
    assert any(line == "Marked.\n" for line in process.stdout)
    process.send_signal(signal.SIGTERM)
    assert process.wait(300) == 0
    assert "Saved the session" in process.stdout.read() and "Traceback" not in process.stderr.read()
    session = read_session(folder)
    assert [(each.x_m, each.y_m) for each in session.labels.positions] == [(8.6, 4.2), (15.4, 4.2)]
    kept = read_kept_run(folder, "001")
    assert kept.estimate == "live" and len(kept.walls_m)
    assert_is_the_live_run(
        kept.track, command, folder / "log.csv", "--map", SAMPLE / "office.dxf", "--start", "8.6,4.2"
    )

    new_sources = read_new_sources(session, folder, Files(videos=[SAMPLE / "video.mp4"]))
    write_session(folder, with_new_sources(session, folder, new_sources))
    command("sync", folder, "--apply")
    assert read_session(folder).cameras[0].sync.offset_s - EPOCH_S == pytest.approx(3.2 - log.time_s[0], abs=1 / 30)


def test_a_kill_loses_no_sample_that_was_answered_and_the_session_runs(start, command, tmp_path):
    process, address = start("--start", "0,0", "--waypoint", "7,0")
    folder, messages = tmp_path / "walk", short_messages()
    messages[10]["payload"].append(annotation(EPOCH_S + 2))
    assert {post(address, each)[0] for each in messages[:20]} == {200}
    wait_until(lambda: (folder / "session.json").exists() and read_session(folder).labels.positions)
    assert {post(address, each)[0] for each in messages[20:]} == {200}
    process.kill()
    process.wait()
    sent = sum(reading["name"] == "totalacceleration" for each in messages for reading in each["payload"])
    assert len(logged(folder).recording.time_s) == sent
    assert "Steps" in command("run", folder, "--out", tmp_path / "out").out


@pytest.mark.parametrize(
    ("words", "status", "told"),
    [
        (["--from", "sensorlogger"], 2, "neither sensor-logger nor"),
        (["--from", "sensor-logger", "--waypoint", "1,2"], 1, "--start X,Y"),
        (["--from", "sensor-logger", "--method", "nobody"], 1, "studio"),
        (["--from", "sensor-logger", "--duration", "0"], 1, "no sample came"),
    ],
)
def test_what_goes_wrong_is_told_and_leaves_no_folder(words, status, told, command, tmp_path):
    printed = command("record", tmp_path / "walk", "--listen", "127.0.0.1", "--port", "0", *words, status=status)
    assert told in printed.err and not (tmp_path / "walk").exists()
