"""What is meant for other people names files, and never says where they lie or quotes one that failed."""

import re

# The folders of an absolute path. Their names may hold a few spaces.
_FOLDERS = re.compile(r"""(?<![^\s=("'“,])(?:[A-Za-z]:[\\/]|\\\\|/)(?:(?:[^\\/\s]+ ){0,4}?[^\\/\s]+[\\/])+""")
_PLAIN_CAUSES = re.compile(
    r"no such file|this is a folder|the file is empty|cannot be (read|written)|it holds no trajectory|not tracked yet"
    r"|missing or damaged|\Aunexpected \w+|not enough memory|its worker died"
)


def names_only(text: str) -> str:
    return _FOLDERS.sub("", text) if "/" in text or "\\" in text else text


def public_cause(error: str) -> str:
    """The name of the file at fault, and only such words as no file's content can have put there."""
    plain = _PLAIN_CAUSES.search(error)
    cause = plain[0] if plain else "it could not be used"
    source, has_source, _ = error.partition(": ")
    name = source.replace("\\", "/").rpartition("/")[2]
    return f"{name}: {cause}." if has_source and not (plain and plain.start() == 0) else f"{cause}."
