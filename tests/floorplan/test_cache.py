import threading

import numpy as np
import pytest

from pdrstudio.common.progress import no_progress
from pdrstudio.floorplan import cache, one_floor
from pdrstudio.floorplan.load import load_plan


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PDRSTUDIO_CACHE", str(tmp_path / "cache"))
    cache.forget()
    return tmp_path / "cache"


@pytest.fixture
def readings(monkeypatch):
    calls, read = [], one_floor.read_drawing
    monkeypatch.setattr(one_floor, "read_drawing", lambda *arguments: calls.append(arguments) or read(*arguments))
    return calls


@pytest.fixture
def plan(sketch):
    drawn = sketch().rooms(doors=None)
    drawn.text("Лифт", 3, 3)
    return drawn.save()


def all_of(loaded):
    reading = loaded.reading
    return loaded.plan.walls_m.tolist(), loaded.remedies, loaded.texts_m, loaded.links, reading.layers, loaded.files


def test_a_plan_opens_again_from_the_disk_just_as_it_was(plan, readings):
    first = load_plan(plan)
    cache.forget()
    assert all_of(load_plan(plan)) == all_of(first)
    assert len(readings) == 1


def test_other_code_does_not_use_the_entry(plan, readings, monkeypatch):
    load_plan(plan)
    monkeypatch.setattr(cache, "_code_digest", lambda: b"the next release")
    load_plan(plan)
    assert len(readings) == 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda b: b"",
        lambda b: b[: len(b) // 2],
        lambda b: b[:200] + bytes(50) + b[250:],
        lambda b: b"\x93NUMPY" + b[6:],
    ],
)
def test_a_damaged_entry_is_worked_out_again(plan, folder, readings, damage):
    first = load_plan(plan)
    for entry in folder.rglob("*.npz"):
        entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        cache.forget()
        assert all_of(load_plan(plan)) == all_of(first)
    assert len(readings) == 2


def test_a_folder_that_cannot_be_written_does_no_harm(plan, folder):
    folder.write_text("a file, under which not even root can write")
    assert load_plan(plan).extent_m == (24, 12)


def test_of_several_that_want_one_answer_one_works():
    worked, started = [], threading.Barrier(3)

    def ask():
        started.wait()
        cache.cached(cache.key_of("shared"), lambda: worked.append(threading.Event().wait(0.1)) or (1,), no_progress)

    threads = [threading.Thread(target=ask) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(worked) == 1


def test_the_cache_keeps_to_its_size(folder, monkeypatch):
    monkeypatch.setattr(cache, "_MOST_BYTES", 50_000)
    for number in range(9):
        cache.cached(cache.key_of(str(number)), lambda: np.zeros(1400), no_progress)
    assert len(list(folder.rglob("*.npz"))) == 4
