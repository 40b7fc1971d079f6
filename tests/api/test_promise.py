"""A program written against any release keeps working. releases/ holds the `public_surface` of each."""

import json
import re
from pathlib import Path

import pytest

from pdrstudio.common.version import __version__
from tests.api.surface import public_surface

RELEASES = {path.stem: json.loads(path.read_bytes()) for path in sorted(Path(__file__).with_name("releases").iterdir())}


@pytest.fixture(scope="module")
def today():
    return public_surface()


@pytest.mark.parametrize(("release", "name"), [(key, name) for key in RELEASES for name in RELEASES[key]["arguments"]])
def test_every_call_that_worked_still_does(today, release, name):
    then, now = RELEASES[release]["arguments"][name].split(), today["arguments"][name].split()
    placed_then, placed_now = ([each.rstrip("=") for each in words if each[0] != "*"] for words in (then, now))
    assert placed_now[: len(placed_then)] == placed_then
    assert {each.strip("*=") for each in then} <= {each.strip("*=") for each in now}
    required_then, required_now = ({each.lstrip("*") for each in words if each[-1] != "="} for words in (then, now))
    assert required_now <= required_then


@pytest.mark.parametrize(
    ("release", "kind"),
    [
        (key, kind)
        for key in RELEASES
        for kind in ("attributes", "flags", "settings", "outputs")
        if kind in RELEASES[key]
    ],
)
def test_nothing_that_could_be_named_has_gone(today, release, kind):
    then = RELEASES[release][kind]
    gone = {name: set(words.split()) - set(today[kind][name].split()) for name, words in then.items()}
    assert not any(gone.values()), gone


@pytest.mark.parametrize("release", RELEASES)
def test_every_metric_is_still_there(today, release):
    assert set(RELEASES[release]["metrics"].split()) <= set(today["metrics"].split())


def test_each_release_has_a_number_of_its_own_and_a_section_in_the_changelog():
    changelog = (Path(__file__).parents[2] / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.findall(r"^## (\S+)", changelog, re.MULTILINE) == [__version__, *reversed(RELEASES)]
