import json

import pytest

from pdrstudio.runs.inputs.profiles import read_profile
from pdrstudio.runs.results.collect import collect_results
from tests.runs.made_up import read_rows, write_rows

HEADER = "name,log,subject,height_m,truth_distance_m"


def test_each_subject_is_tracked_with_a_profile_from_the_others_alone(manifest, tmp_path, command):
    """Both walk the same 10 m, but Ann's truth says 13 m. So it is Bob whose steps must come out long."""
    write_rows(manifest, HEADER, [["ann", "w0.csv", "Ann", 1.7, 13], ["bob", "w0.csv", "Bob", 1.7, 10]])
    words = ("batch", manifest, "--out", tmp_path / "out", "--jobs", 1, "--leave-one-subject-out")
    command(*words)
    ann, bob = (float(row["distance_m"]) for row in read_rows(tmp_path / "out" / "summary.csv"))
    assert bob / ann == pytest.approx(1.3, abs=0.05)
    for result, other in zip(collect_results([tmp_path / "out"]).results, ("bob", "ann"), strict=True):
        assert other in result.provenance.profile.learned_from
        assert result.name not in result.provenance.profile.learned_from
    assert {read_profile(path).height_m for path in (tmp_path / "out" / "fitted profiles").iterdir()} == {None}
    assert json.loads((tmp_path / "out" / "batch.json").read_bytes())["leaves_subjects_out"]

    assert "2 kept from before" in command(*words).out
    manifest.write_text(manifest.read_text().replace("13", "10"))
    command(*words)
    assert float(read_rows(tmp_path / "out" / "summary.csv")[1]["distance_m"]) == pytest.approx(ann)


@pytest.mark.parametrize(
    ("subjects", "expected"), [(("Ann", ""), "b: it has no subject"), (("Ann", "ann"), "one person")]
)
def test_leaving_out_needs_two_known_subjects(manifest, tmp_path, command, subjects, expected):
    write_rows(manifest, HEADER, [[name, "w0.csv", who, "", 10] for name, who in zip("ab", subjects, strict=True)])
    assert expected in command("batch", manifest, "--out", tmp_path / "out", "--leave-one-subject-out", status=1).err
