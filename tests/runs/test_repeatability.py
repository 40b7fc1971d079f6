import os
import subprocess
import sys

from pdrstudio.common.bundled import bundled_folder


def test_the_run_that_compiles_gives_the_same_track_as_later_ones(tmp_path):
    sample = bundled_folder("sample_sessions") / "office_labelled"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    for name in ("first", "later"):
        words = [sys.executable, "-m", "pdrstudio", "run", sample, "--out", tmp_path / name]
        subprocess.run(words, env=environment, check=True, capture_output=True)
        assert any((tmp_path / "compiled").rglob("*run_steps*"))
    assert (tmp_path / "first/track.csv").read_bytes() == (tmp_path / "later/track.csv").read_bytes()
