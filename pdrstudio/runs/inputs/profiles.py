"""A walker's profile as a file."""

from pathlib import Path
from typing import Any

from pdrstudio.common.stored import StoredFormat
from pdrstudio.tracking.profile import Profile


def _migrated(fields: dict[str, Any], version: int) -> dict[str, Any]:
    """The default method's coefficients are corrections, so they hold only for the model that they were fitted to."""
    if isinstance(models := fields.get("models"), dict) and isinstance(own := models.get("studio"), dict) and own:
        own["generic_model"] = 2
    return fields


PROFILE_FORMAT = StoredFormat("profile", 3, Profile, _migrated)


def read_profile(path: Path) -> Profile:
    return PROFILE_FORMAT.read(path)


def write_profile(path: Path, profile: Profile) -> None:
    PROFILE_FORMAT.write(path, profile)
