from pdrstudio.session.labels import LabelSet, StepLabel
from pdrstudio.session.truth import truth_of


def test_a_detectors_steps_wait_apart_until_they_are_accepted(workspace, open_session, settle, press, answers):
    open_session(label_sets=(LabelSet(name="Labels", steps=[StepLabel(time_s=105.125)]),))
    answers.give("li2012")
    press("Ctrl+D")
    settle()
    offered = workspace.session.labels.suggestions
    assert len(offered) >= 35 and {each.origin for each in offered} == {"detector:li2012"}
    assert min(abs(each.time_s - 105.125) for each in offered) > 0.4
    assert truth_of(workspace.session).step_times_s.tolist() == [105.125]

    press("J", "A", "X", "A")
    assert workspace.session.labels.steps[:2] == (offered[0], offered[2])
    assert workspace.playhead.time_s == offered[3].time_s
    workspace.playhead.select((110, 112))
    press("Shift+A")
    workspace.playhead.select(None)
    press("Shift+X")
    assert workspace.session.labels.suggestions == ()
    assert truth_of(workspace.session).suggested_by == (("li2012", 6),)
    workspace.undo()
    assert len(workspace.session.labels.suggestions) == len(offered) - 7


def test_the_videos_suggestions_lie_on_its_frames(
    workspace, open_session, settle, camera, press, monkeypatch, answers, tmp_path
):
    monkeypatch.setenv("PDRSTUDIO_CACHE", str(tmp_path))
    answers.give("Go on without")
    monkeypatch.setattr("pdrstudio.video.flow_strikes.find_heel_strikes", lambda reader, region, progress: [10, 25])
    open_session(cameras=(camera,))
    press("Ctrl+Shift+D")
    settle()
    press("J", "Alt+Right", "Shift+A")
    steps = workspace.session.labels.steps
    assert [(step.time_s, step.mark.frame, step.origin) for step in steps] == [
        (102.44, 11, "video"),
        (103, 25, "video"),
    ]


def test_a_step_placed_beside_a_suggestion_replaces_it(workspace, open_session, press):
    offered = [StepLabel(time_s=time_s, origin="video") for time_s in (101, 101.5)]
    open_session(label_sets=(LabelSet(name="Labels", suggestions=offered),))
    workspace.playhead.seek(101.1)
    press("S", "Shift+A")
    assert [(step.time_s, step.origin) for step in workspace.session.labels.steps] == [
        (101.1, "manual"),
        (101.5, "video"),
    ]
