"""Each run is a process of its own, as it is for a user."""

import os
import subprocess
import sys

import pytest

INNER = (
    "from pdrstudio.common.compiled import compiled\n\n@compiled(forceinline=True)\ndef inner(x):\n    return x + {}\n"
)
OUTER = """
from inner import inner
from pdrstudio.common.compiled import compiled

@compiled()
def outer(x):
    return inner(x)
"""


@pytest.fixture
def run(tmp_path):
    """Gives what the outer loop returns for 1, and whether its code came from the cache."""
    (tmp_path / "inner.py").write_text(INNER.format(1))
    (tmp_path / "outer.py").write_text(OUTER)

    def run_outer(**environment):
        code = "from outer import outer; print(outer(1), bool(outer.stats.cache_hits))"
        plain = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.check_output(
            [sys.executable, "-c", code], cwd=tmp_path, env=plain | environment, text=True
        ).split()

    return run_outer


def test_the_cache_follows_an_inlined_loop_and_survives_being_emptied(run, tmp_path):
    assert run() == ["2", "False"]
    (tmp_path / "inner.py").write_text(INNER.format(100))
    assert run() == ["101", "False"]
    for suffix in ("nbc", "nbi"):
        emptied = [path.write_bytes(b"") for path in (tmp_path / "cache").rglob(f"*.{suffix}")]
        assert emptied and run() == ["101", "False"]
    assert run() == ["101", "True"]


def test_loops_run_with_nowhere_to_keep_their_code(run, tmp_path):
    (blocked := tmp_path / "file").touch()  # a file, under which not even root can write
    assert [run(NUMBA_CACHE_DIR=str(blocked)) for _ in range(2)] == [["2", "False"]] * 2
