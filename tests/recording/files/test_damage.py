import gzip
import os
import random
import zipfile

import numpy as np
import pytest

from pdrstudio.common import limits
from pdrstudio.common.errors import InputError
from pdrstudio.recording.files import compression, listing
from pdrstudio.recording.load import load_log
from tests.recording.exports import EXPORTS, as_bytes, save

MUTATIONS = int(os.environ.get("PDRSTUDIO_MUTATIONS", 15))
INSERTS = [b'"', b"\n", b",", b";", b"\t", b"\0", b"\xff", b"nan", b"inf", b"1e308", b"-", b"e", b" ", b"#", b"9" * 400]


def mutate(content, chance):
    """Half of the changes fall near the top, where the layout is decided."""
    for _ in range(chance.choice([1, 1, 3, 20])):
        at = chance.randrange(min(len(content), chance.choice([400, len(content)])) + 1)
        lines = content.split(b"\n")
        content = chance.choice(
            [
                content[:at],
                content[at:],
                content[:at] + chance.choice(INSERTS) + content[at:],
                content[:at] + chance.choice(INSERTS) + content[at + chance.randrange(60) :],
                content[:at] + chance.randbytes(8) + content[at + 8 :],
                content.replace(content[at : at + 1] or b"0", chance.choice(INSERTS[:-1])),
                b"\n".join(lines[:1] + chance.choices(lines, k=len(lines))),
                b"\n".join(lines[: chance.randrange(8)]),
            ]
        )
    return content


@pytest.mark.parametrize("name", EXPORTS)
def test_a_damaged_log_gives_a_sound_recording_or_a_clear_error(tmp_path, name):
    files = {file: as_bytes(content) for file, content in EXPORTS[name][1]().items()}
    for seed in range(MUTATIONS):
        chance = random.Random(f"{name} {seed}")
        file, packing = chance.choice(list(files)), chance.choice([None] * 6 + ["zip", "gz"])
        path = save(tmp_path / str(seed), files if packing else files | {file: mutate(files[file], chance)}, packing)
        if packing and path.is_file():
            path.write_bytes(mutate(path.read_bytes(), chance))
        try:
            log = load_log(path)
        except InputError as error:
            assert error.source.startswith(str(tmp_path))
            assert len(str(error).splitlines()) == 1
            continue
        recording = log.recording
        assert np.all(np.diff(recording.time_s) > 0)
        for values in (recording.acceleration_mps2, recording.gyroscope_radps, recording.magnetic_ut):
            assert values is None or (values.shape == (len(recording.time_s), 3) and np.isfinite(values).all())


@pytest.mark.parametrize("packing", ["zip", "gz"])
def test_an_archive_that_expands_absurdly_is_refused(tmp_path, monkeypatch, packing):
    monkeypatch.setattr(limits, "_ALWAYS_ALLOWED_BYTES", 1 << 20)
    path, content = tmp_path / f"log.{packing}", b"t,ax,ay,az\n" + b"0,0,0,9.8\n" * 500_000
    if packing == "gz":
        path.write_bytes(gzip.compress(content))
    else:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("log.csv", content)
    with pytest.raises(InputError, match="more than 200 times its size"):
        load_log(path)


def test_too_large_a_file_and_too_full_a_folder_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(compression, "MAX_BYTES", 1000)
    monkeypatch.setattr(listing, "MAX_FILES", 3)
    with pytest.raises(InputError, match="can be read at once"):
        load_log(save(tmp_path / "large", EXPORTS["plain"][1]()))
    with pytest.raises(InputError, match="more than 3 files"):
        load_log(save(tmp_path / "full", EXPORTS["phyphox android"][1]()))
