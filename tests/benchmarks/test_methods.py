import json

import pytest

from benchmarks import methods
from benchmarks.literature.model import Figure
from benchmarks.literature.tables import all_tables
from docs.make_tables import with_tables
from pdrstudio.runs.settings import apply_settings


def test_every_variant_names_real_settings():
    variants = set().union(*methods.programme(with_ablations=True).values())
    assert len({apply_settings(variant.method, variant.settings)[0] for variant in variants}) > 20


def test_a_figure_pools_the_values_of_its_group():
    scores = {"a": {"group": "x", "e": [1, 2, 9]}, "b": {"group": "y", "e": [4]}, "c": {"group": "z"}}
    assert Figure("", "", "e").text(scores) == "4.00"
    assert Figure("", "", "e", "median", "x", 1).text(scores) == "2.0"
    assert Figure("", "", "e", group="z").text(scores) == "–"
    assert Figure("", "", "e").text(None) == "not run"


def test_only_the_text_between_markers_is_rewritten():
    page = "Before\n<!-- a -->\nold\n<!-- /a -->\nAfter"
    assert with_tables(page, {"a": r"new \1"}) == "Before\n<!-- a -->\nnew \\1\n<!-- /a -->\nAfter"
    with pytest.raises(ValueError, match="<!-- b -->"):
        with_tables(page, {"b": ""})


def test_the_manual_has_a_place_for_every_table():
    page = methods.PAGE.read_text(encoding="utf-8")
    assert "not run" not in page
    assert "not run" in with_tables(page, all_tables(lambda walks, variant: None))


def test_a_partial_run_is_kept_and_reused_and_leaves_the_manual_alone(shared, tmp_path, capsys):
    arguments = ["--methods", "lan2013", "--sets", "oxford", "--every", "48", "--out", str(tmp_path)]
    page = methods.PAGE.read_bytes()
    assert methods.main(arguments) == 0
    kept = tmp_path / "every-48" / "oxford" / "lan2013.json"
    assert json.loads(kept.read_bytes())["p1-hand-00"]["step_f1"][0] > 0.9
    kept.write_text(json.dumps({"walk": {"group": "", "step_f1": [0.123]}}))
    assert methods.main([*arguments, "--reuse"]) == 0
    assert "| 0.123 |" in capsys.readouterr().out
    assert methods.PAGE.read_bytes() == page
