import numpy as np
import pytest

from pdrstudio.common.vocabulary import MODES, STEP_ACTIVITIES
from tests.tracking.contract.cases import CASES, WALKS, assert_sound_extras, each, each_algorithm, gait_of

pytestmark = [each_algorithm("context"), pytest.mark.filterwarnings("error::RuntimeWarning")]


@each(CASES)
def test_every_step_gets_known_words_or_none(algorithm, case):
    gait = gait_of(case)
    context = algorithm.classify(gait.motion, gait.steps)
    assert_sound_extras(context)
    assert context.mode.shape == context.activity.shape == gait.steps.time_s.shape
    assert set(context.mode) <= {"", *MODES} and set(context.activity) <= {"", *STEP_ACTIVITIES}
    if context.height_m is not None:
        assert context.height_m.shape == gait.steps.time_s.shape and np.isfinite(context.height_m).all()


@each(WALKS)
def test_texting_on_the_level_is_not_taken_for_something_else(algorithm, case):
    gait = gait_of(case)
    context = algorithm.classify(gait.motion, gait.steps)
    assert np.isin(context.mode, ["", "texting"]).mean() > 0.8
    assert np.isin(context.activity, ["", "walking", "turning"]).mean() > 0.8
