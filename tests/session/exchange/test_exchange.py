import gzip
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest

from pdrstudio.common.errors import InputError
from pdrstudio.session.exchange.context import ExchangeContext
from pdrstudio.session.exchange.files import export_labels, import_labels
from pdrstudio.session.footage import Footage
from pdrstudio.session.labels import IntervalLabel, NoteLabel, PositionLabel, StepLabel, label_set_of
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync

FRAME_TIMES_S = np.r_[0, np.cumsum(np.random.default_rng(0).uniform(0.008, 0.05, 900))]
FORMATS = ("csv", "elan", "boris", "boris.xlsx", "boris.ods", "csv.xlsx")
ZERO_S = 1.6e9


def filmed(sync, name="gång 1.mp4"):
    footage = Footage(Camera(id="a", path=name, sync=sync), Path("clips", name).absolute(), FRAME_TIMES_S)
    return ExchangeContext((footage,), (ZERO_S, ZERO_S + 60))


HERE = filmed(Sync(offset_s=ZERO_S + 5.4321, drift=1e-4, origin="manual"))


def on_frame(frame, context=HERE):
    mark = context.main_footage.mark_of(frame)
    return {"time_s": context.main_footage.camera.sync.to_log_s(mark.video_time_s), "mark": mark}


LABELS = label_set_of(
    "Ana <b>",
    [
        *(StepLabel(**on_frame(frame), foot=("left", "right")[frame % 2]) for frame in (0, 1, *range(17, 900, 17))),
        StepLabel(time_s=ZERO_S + 1.25, origin="detector:studio"),  # before the video
        StepLabel(time_s=ZERO_S + 9.87654, origin="import:shoe.csv"),
        StepLabel(time_s=ZERO_S + 55),  # after it
        PositionLabel(**on_frame(34), x_m=-3.25, y_m=4100200.5),
        PositionLabel(**on_frame(51), x_m=1, y_m=2, floor=-1),
        NoteLabel(**on_frame(40), text='=1+1, "door" <b>é</b>'),
        IntervalLabel(kind="mode", value="pocket", start_s=ZERO_S + 1, end_s=ZERO_S + 20),
        IntervalLabel(kind="mode", value="calling", start_s=ZERO_S + 20, end_s=ZERO_S + 30),
        IntervalLabel(kind="activity", value="stairs_up", start_s=ZERO_S + 8, end_s=ZERO_S + 12),
        IntervalLabel(kind="left_out", value="walking aid", start_s=ZERO_S + 40, end_s=ZERO_S + 41),
    ],
)


def read(tmp_path, text, context=HERE, **options):
    (tmp_path / "coded.txt").write_text(text, encoding="utf-8")
    return import_labels(tmp_path / "coded.txt", context, **options)


def round_trip(tmp_path, label_format, source, target):
    export_labels(tmp_path / label_format, LABELS, source, label_format.partition(".")[0])
    (labels,) = import_labels(tmp_path / label_format, target).label_sets
    return labels


def times_s(labels):
    return np.array([label.time_s for label in labels])


@pytest.mark.parametrize("label_format", FORMATS)
def test_a_round_trip_keeps_every_label_on_its_frame_with_its_origin(tmp_path, label_format):
    back = round_trip(tmp_path, label_format, HERE, HERE)
    assert [step for step in back.steps if step.mark] == [step for step in LABELS.steps if step.mark]
    assert (back.positions, back.notes) == (LABELS.positions, LABELS.notes)
    assert [(s.foot, s.origin, s.mark) for s in back.steps] == [(s.foot, s.origin, s.mark) for s in LABELS.steps]
    assert np.abs(times_s(back.steps) - times_s(LABELS.steps)).max() < 0.0011
    assert [(each.kind, each.value) for each in back.intervals] == [(e.kind, e.value) for e in LABELS.intervals]
    ends_s = [[(each.start_s, each.end_s) for each in labels.intervals] for labels in (back, LABELS)]
    assert np.abs(np.subtract(*ends_s)).max() < 0.0011


@pytest.mark.parametrize("label_format", FORMATS)
@pytest.mark.parametrize(
    ("source", "target"), [(ExchangeContext(), HERE), (HERE, ExchangeContext()), (HERE, filmed(Sync()))]
)
def test_log_times_survive_where_one_side_has_no_synced_video(tmp_path, label_format, source, target):
    back = round_trip(tmp_path, label_format, source, target)
    assert np.abs(times_s(back.steps) - times_s(LABELS.steps)).max() < 0.0011


@pytest.mark.parametrize("label_format", FORMATS)
def test_labels_made_on_frames_take_the_sync_of_the_session_they_join(tmp_path, label_format):
    resynced = filmed(Sync(offset_s=ZERO_S + 7, origin="manual"))
    step = next(step for step in round_trip(tmp_path, label_format, HERE, resynced).steps if step.mark)
    assert (step.time_s, step.mark.frame) == (ZERO_S + 7, 0)


def test_elan_gets_annotations_that_last_do_not_overlap_and_show_their_frame(tmp_path):
    (warning,) = export_labels(tmp_path / "walk.eaf", LABELS, HERE, "elan")
    assert warning.startswith("2 labels begin before the video")
    root = ElementTree.parse(tmp_path / "walk.eaf").getroot()
    slots_ms = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in root.iter("TIME_SLOT")}
    annotations = root.findall("TIER[@TIER_ID='Heel strike']//ALIGNABLE_ANNOTATION")
    spans_ms = np.array([[slots_ms[each.get(f"TIME_SLOT_REF{end}")] for end in "12"] for each in annotations])
    assert np.diff(spans_ms.ravel()).min() >= 0 and np.diff(spans_ms).min() > 0
    shown = np.searchsorted(FRAME_TIMES_S, spans_ms[:, 0] / 1000, "right") - 1
    assert {step.mark.frame for step in LABELS.steps if step.mark} <= set(shown)


ELAN = """<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT><HEADER TIME_UNITS="milliseconds">
<MEDIA_DESCRIPTOR MEDIA_URL="file:///C:/clips/gång%201.MP4" MIME_TYPE="video/mp4" TIME_ORIGIN="500"/></HEADER>
<TIME_ORDER>{slots}<TIME_SLOT TIME_SLOT_ID="loose"/></TIME_ORDER>{tiers}</ANNOTATION_DOCUMENT>"""


def elan_file(*annotations):
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{n}000"/>' for n in range(9))
    tiers = "".join(
        f'<TIER TIER_ID="{tier}"><ANNOTATION><ALIGNABLE_ANNOTATION TIME_SLOT_REF1="{start}" TIME_SLOT_REF2="t8">'
        f"<ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>"
        for tier, start, value in annotations
    )
    return ELAN.format(slots=slots, tiers=tiers)


def test_someone_elses_elan_tiers_are_recognised_by_their_words_and_the_rest_become_notes(tmp_path):
    text = elan_file(
        ("LeftHeelStrike", "t1", ""),
        ("gait", "t2", "RHS"),
        ("Left toe off", "t3", ""),
        ("Schritte", "t4", "R"),
        ("phone", "t5", "Pocket"),
        ("steps", "loose", ""),
    )
    imported = read(tmp_path, text)
    (labels,) = imported.label_sets
    assert [(step.mark.video_time_s, step.foot) for step in labels.steps] == [(1.5, "left"), (2.5, "right")]
    assert [(each.kind, each.value) for each in labels.intervals] == [("mode", "pocket")]
    assert [note.text for note in labels.notes] == ["Left toe off (5.00 s)", "Schritte: R (4.00 s)"]
    assert imported.unrecognised == {"Left toe off": 1, "Schritte": 1}
    assert imported.warnings == ["1 annotations have no start time and were left out."]
    assert read(tmp_path, text, strike_names=["Schritte"]).label_sets[0].steps[2].foot == "right"


BORIS_WITH_TITLES = """Observation id\twalk\t\t\t\t\t\t\t
Time offset (s)\t10.0\t\t\t\t\t\t\t
variable\tvalue\t\t\t\t\t\t\t
Time\tMedia file path\tTotal length\tFPS\tSubject\tBehavior\tModifier 1\tComment\tStatus
11.500\tD:\\gång 1.mp4\t26.0\t30.0\tP1\tstep\tL\t\tPOINT
12.000\tD:\\gång 1.mp4\t26.0\t30.0\tP1\ttexting\t\t\tSTART
12.500\tD:\\gång 1.mp4\t26.0\t30.0\tP1\tstep\tR\t\tPOINT
14.000\tD:\\gång 1.mp4\t26.0\t30.0\tP1\ttexting\t\t\tSTOP
"""
BORIS_TABULAR = """Observation id,Time offset (s),Subject,Behavior,Behavior type,Time,Media file name,Image index
walk,0,left foot,heel strike,POINT,1.500,E:/gång 1.mp4,45
walk,0,,Texting,START,2.000,E:/gång 1.mp4,60
walk,0,right foot,heel strike,POINT,2.500,E:/gång 1.mp4,75
walk,0,,Texting,STOP,4.000,E:/gång 1.mp4,120
"""
BORIS_AGGREGATED = """Observation id;Media file;Subject;Behavior;Modifiers;Behavior type;Start (s);Stop (s)
walk;gång 1.mp4;No focal subject;left;;POINT;1,500;1,500
walk;gång 1.mp4;No focal subject;mode;texting;STATE;2,000;4,000
walk;gång 1.mp4;No focal subject;right;;POINT;2,500;2,500
"""
BORIS_PLAYLIST = """Observation id,Source,Media duration (s),Behavior,Modifier #1,Behavior type,Time
walk,player #1:first.mp4;gång 1.mp4,60.000;26.000,step,left,POINT,61.500
walk,player #1:first.mp4;gång 1.mp4,60.000;26.000,texting,,START,62.000
walk,player #1:first.mp4;gång 1.mp4,60.000;26.000,step,right,POINT,62.500
walk,player #1:first.mp4;gång 1.mp4,60.000;26.000,texting,,STOP,64.000
"""
BORIS_TO_IMPORT = """time,subject,code,modifier,comment,media file name
1.5,,step,left,,gång 1.mp4
2,,texting,,,gång 1.mp4
2.5,,step,right,,gång 1.mp4
4,,texting,,,gång 1.mp4
"""


@pytest.mark.parametrize("text", [BORIS_WITH_TITLES, BORIS_TABULAR, BORIS_AGGREGATED, BORIS_PLAYLIST, BORIS_TO_IMPORT])
def test_each_layout_of_boris_gives_the_same_labels(tmp_path, text):
    imported = read(tmp_path, text)
    (labels,) = imported.label_sets
    assert [(step.mark.video_time_s, step.foot) for step in labels.steps] == [(1.5, "left"), (2.5, "right")]
    (interval,) = labels.intervals
    assert (interval.value, interval.start_mark.video_time_s, interval.end_mark.video_time_s) == ("texting", 2, 4)
    assert (imported.warnings, labels.steps[0].origin) == ([], "import:coded.txt")


def test_each_boris_observation_becomes_a_set_and_with_no_video_times_count_from_the_logs_start(tmp_path):
    text = BORIS_TABULAR + "again,0,,step,POINT,3.0,NA,NA\n"
    imported = read(tmp_path, text, ExchangeContext(log_span_s=(500, 560)))
    assert {labels.name: times_s(labels.steps).tolist() for labels in imported.label_sets} == {
        "walk": [501.5, 502.5],
        "again": [503],
    }
    assert "seconds from the start of the log" in imported.warnings[0]


def test_the_workbook_for_boris_has_the_columns_that_it_imports_with_a_row_for_each_end_of_a_state(tmp_path):
    assert export_labels(tmp_path / "events.xlsx", LABELS, HERE, "boris") == []
    header, *rows = openpyxl.load_workbook(tmp_path / "events.xlsx", data_only=True).worksheets[0].values
    assert header[:5] == ("time", "subject", "code", "modifier", "comment")
    assert [(round(row[0], 1), row[3]) for row in rows if row[2] == "Activity"] == [
        (2.6, "stairs_up"),
        (6.6, "stairs_up"),
    ]
    assert [row[4] for row in rows if row[2] == "Note"] == [LABELS.notes[0].text]
    assert ".xlsx" in export_labels(tmp_path / "events.csv", LABELS, HERE, "boris")[0]
    with pytest.raises(InputError, match="cannot be written as a"):
        export_labels(tmp_path / "events.boris", LABELS, HERE, "boris")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_boris_project_gives_the_observations_of_this_video_on_its_own_clock(tmp_path, pack):
    coded = [(1.5, "step", "left|None"), (2, "texting", ""), (3, "Left", ""), (4, "texting", ""), (5, "Left", "")]
    walk = {
        "time offset": 100,
        "file": {"1": ["earlier.mp4", "D:\\gång 1.mp4"], "2": []},
        "media_info": {"length": {"earlier.mp4": 60}},
        "events": [[160 + time_s, "", name, modifier, "", 7] for time_s, name, modifier in coded],
    }
    kinds = {"step": "Point event", "texting": "State event", "Left": "State event"}
    project = {
        "behaviors_conf": {name: {"code": name, "type": kind} for name, kind in kinds.items()},
        "observations": {"walk": walk, "other": {**walk, "file": {"1": ["other.mp4"]}}, "empty": {"events": []}},
    }
    (tmp_path / "study.boris").write_bytes(pack(json.dumps(project).encode()))
    imported = import_labels(tmp_path / "study.boris", HERE)
    (labels,) = imported.label_sets
    assert [(step.mark.video_time_s, step.foot) for step in labels.steps] == [(1.5, "left")]
    assert [(each.value, each.end_mark.video_time_s) for each in labels.intervals] == [("texting", 4)]
    assert imported.unrecognised == {"Left": 1} and "1 of the observations" in imported.warnings[0]
    (labels,) = import_labels(tmp_path / "study.boris", HERE, ["Left"]).label_sets
    assert [step.mark.video_time_s for step in labels.steps] == [1.5, 3]


def test_a_boris_project_that_counts_from_the_videos_date(tmp_path):
    walk = {
        "file": {"1": ["gång 1.mp4"]},
        "media_creation_date_as_offset": True,
        "media_info": {"media_creation_time": {"gång 1.mp4": 1_700_000_000}},
        "events": [[1_700_000_001.5, "", "step", "", "", 0]],
    }
    (tmp_path / "dated.boris").write_text(json.dumps({"behaviors_conf": {}, "observations": {"walk": walk}}))
    (labels,) = import_labels(tmp_path / "dated.boris", HERE).label_sets
    assert [step.mark.video_time_s for step in labels.steps] == [1.5]


def test_the_files_of_boris_own_tests(shared):
    (sheet,) = import_labels(shared / "cases/labels/boris-events.xlsx", ExchangeContext()).label_sets
    project = import_labels(shared / "cases/labels/project.boris", ExchangeContext()).label_sets
    (same,) = (labels for labels in project if labels.name == sheet.name)
    for labels in (sheet, same):
        assert [(note.time_s, note.text) for note in labels.notes][::3] == [(3.3, "s (4.45 s)"), (38.425, "s (7.68 s)")]
    assert not any(labels.steps for labels in project)  # its state "r" is no right foot


def test_simple_tables(tmp_path):
    (steps,) = read(tmp_path, "Frame;Side\n17;L\n34;R\n").label_sets
    assert [(step.mark.frame, step.foot) for step in steps.steps] == [(17, "left"), (34, "right")]
    imported = read(tmp_path, "t,x,y\n1,2,3\n")
    assert imported.label_sets[0].positions == (PositionLabel(time_s=1, x_m=2, y_m=3, origin="import:coded.txt"),)
    assert "1 labels lie outside the log" in imported.warnings[0]
    (tags,) = read(tmp_path, "t,distance\n1,2.5\n", ExchangeContext(route_m=((0, 0), (2, 0), (2, 9)))).label_sets
    assert (tags.positions[0].x_m, tags.positions[0].y_m) == (2, 0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no column of times"),
        ("t\n", "holds no labels"),
        ("t\n1\nsoon\n", "line 3"),
        ("frame\n5000\n", "has no frame 5000"),
        ("t,distance\n1,2\n", "there is no route"),
        ("kind,t,end_t,value\nmode,1,2,juggling\n", "'juggling' is no mode"),
        ("kind,t,end_t,value\nmode,1,2,\n", "line 2: this mode has no value. Put one of texting"),
        ("kind,t,end_t\nleft,1,2\n", "is no kind of label"),
        ("t,x,y,floor\n1,2,3,1.5\n", "not a whole number"),
        ('{"observations": {', "not valid JSON"),
        ('{"name": "walk"}', "not a BORIS project"),
        ('{"behaviors_conf": {}, "observations": {"a": {"events": [[null]]}}}', "cannot be read"),
        ("PK\x03\x04 cut short", "not a readable"),
        ("kind,t,end_t,value\nmode,2,1,bag\n", "ends before it starts"),
        ("t,ax,ay,az\n0,0,0,9.8\n0.01,0,0,9.8\n", "sensor log"),
        ("<html></html>", "not an ELAN annotation file"),
        ("<ANNOTATION_DOCUMENT><HEADER>", "not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><ANNOTATION_DOCUMENT>&b;</ANNOTATION_DOCUMENT>', "declares XML entities"),
    ],
)
def test_a_wrong_file_says_what_is_wrong(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
