"""`warnings` is always the sentences of `findings`, whichever of the two a program gave."""

import dataclasses

import numpy as np

import pdrstudio

LOST = pdrstudio.Finding(code="track-lost", severity="doubt", message="The track was lost.", fix="Check the plan.")


def test_a_plain_sentence_becomes_a_finding_and_a_finding_a_sentence():
    steps = pdrstudio.Steps(np.empty(0), warnings=("Too fast.", LOST.sentence), findings=(LOST,))
    assert [finding.code for finding in steps.findings] == ["track-lost", "uncoded-warning"]
    assert steps.warnings == ("The track was lost. Check the plan.", "Too fast.")


def test_a_copy_without_a_finding_loses_its_sentence_and_one_with_a_further_sentence_gains_a_finding():
    steps = pdrstudio.Steps(np.empty(0), findings=(LOST,))
    without = dataclasses.replace(steps, findings=())
    assert (without.findings, without.warnings) == ((), ())
    further = dataclasses.replace(steps, warnings=(*steps.warnings, "Too fast."))
    assert [finding.message for finding in further.findings] == ["The track was lost.", "Too fast."]
