import pytest

from pdrstudio.runs.lineup import Place, Run, free_name, place_of
from pdrstudio.session.document import Session
from tests.runs.made_up import result_off_by


def run_of(seed, method="studio", **fields):
    return Run(method, result_off_by(1, method=method, seed=seed), "run0", **fields)


@pytest.mark.parametrize(
    ("seed", "trigger", "is_trial"), [(0, "tuning", False), (1, "tuning", True), (1, "asked", False)]
)
def test_only_a_tuned_method_is_a_trial(seed, trigger, is_trial):
    assert place_of(run_of(seed).result, [], trigger) == Place(None, (), is_trial)


def test_a_trial_gives_way_to_its_own_method_only_and_never_to_a_series():
    baseline, trial, other = run_of(0), run_of(1, trial=True), run_of(1, "li2012", trial=True)
    runs = [other, baseline, trial]
    assert place_of(run_of(2).result, runs, "tuning") == Place(trial, (), True)
    assert place_of(trial.result, runs, "asked") == Place(trial, (), False)
    assert place_of(baseline.result, runs, "tuning") == Place(baseline, (trial,), False)
    assert place_of(baseline.result, runs, "series") == Place(baseline, (), False)


def test_the_sessions_own_run_is_replaced_and_a_batchs_gives_way():
    lent, own = run_of(0, batch_session=Session(name="Walk")), run_of(0)
    assert place_of(own.result, [lent, own], "asked") == Place(own, (lent,), False)
    assert free_name(own.result, [lent]) == "studio, kept"
