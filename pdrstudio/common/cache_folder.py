"""Where imported plans and downloads are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    return Path(os.environ.get("PDRSTUDIO_CACHE") or platformdirs.user_cache_path("pdrstudio", appauthor=False))
