"""What forms, `--set` and the reference need from every algorithm."""

import re

import pytest

from pdrstudio.tracking.catalogue import algorithms, choose_method, methods
from pdrstudio.tracking.method import STAGES
from pdrstudio.tracking.parameters import parameters_of

EVERY = [(stage, name) for stage in STAGES for name in algorithms(stage)]


@pytest.mark.parametrize(("stage", "name"), EVERY)
def test_it_can_be_swapped_in_and_its_defaults_are_in_range(stage, name):
    chosen = getattr(choose_method("li2012", {stage: name}), stage)
    assert type(chosen) is algorithms(stage)[name]
    for declared in parameters_of(chosen):
        assert declared.help, declared.name
        assert declared.parse(str(declared.value), declared.name) == declared.value


@pytest.mark.parametrize(("stage", "name"), [pair for pair in EVERY if re.search(r"\d{4}", pair[1])])
def test_a_published_algorithm_names_its_source_and_departures(stage, name):
    author, year = re.match(r"([a-z]+)(\d{4})", name).groups()
    docstring = algorithms(stage)[name].__doc__.lower()
    assert author in docstring and year in docstring and "departure" in docstring


def test_all_five_papers_are_named_methods():
    assert {"li2012", "lan2013", "roy2014", "qian2015", "kang2015"} <= set(methods())
