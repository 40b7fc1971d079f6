"""The figures of the main table, the papers' claims, and their ablations."""

from benchmarks.literature.model import WIFI_SET, Ablation, Figure, Row, Variant

SETS = ("ilc", "ipin", "oxford", "brajdic", "ljubljana", "tyrex", "motionsense", "field")

POSITION = Figure("`ilc` mean position error (m)", "ilc", "position_error_m")
MEDIAN_POSITION = Figure("`ilc` median position error (m)", "ilc", "position_error_m", "median")
ALONG_PATH = Figure("`ilc` mean error along the path (m)", "ilc", "along_path_m")
NO_PLAN_POSITION = Figure("`ipin` mean position error (m)", "ipin", "position_error_m")
STEP_F1 = Figure("`oxford` step F1", "oxford", "step_f1", decimals=3)
COUNT = Figure("`oxford` count error (%)", "oxford", "count_error_pct", decimals=1)
HANDLED_COUNT = Figure("`brajdic` count error (%)", "brajdic", "count_error_pct", decimals=1)
FALSE_STEPS = Figure("`motionsense` false steps per still log", "motionsense", "false_steps")
DISTANCE = Figure("`ljubljana` distance error (%)", "ljubljana", "distance_error_pct", decimals=1)
POCKET_DISTANCE = Figure(
    "`ljubljana` distance error, pocket (%)", "ljubljana", "distance_error_pct", "mean", "pocket", 1
)
HEADING = {
    mode: Figure(f"`tyrex` median heading error, {mode} (°)", "tyrex", "heading_error_deg", "median", mode, 1)
    for mode in ("texting", "calling", "swinging", "pocket")
}
# The magnetometer of these walks is far off, so only the local direction can be judged.
LONG_SWINGING = Figure(
    "`field` median heading error less each walk's offset, swinging (°)",
    "field",
    "heading_spread_deg",
    "median",
    "swinging",
    1,
)

# The main table scores every method's positions live. Looking back is compared by itself, in the first ablation.
LIVE = "estimate=live"
FIGURES = (
    POSITION,
    MEDIAN_POSITION,
    NO_PLAN_POSITION,
    STEP_F1,
    COUNT,
    HANDLED_COUNT,
    FALSE_STEPS,
    DISTANCE,
    *HEADING.values(),
    Figure("`brajdic` mode accuracy", "brajdic", "mode_accuracy"),
    Figure("`field` mode accuracy", "field", "mode_accuracy"),
    Figure("`motionsense` activity accuracy", "motionsense", "activity_accuracy"),
)


def in_main_table(method: str, walks: str) -> Variant:
    return Variant(method, LIVE if walks in (POSITION.walks, NO_PLAN_POSITION.walks) else "")


# Each paper's headline on its own site, and the nearest figure here.
CLAIMS = (
    ("li2012", "1.5 m mean along the path, in the hand", ALONG_PATH),
    ("li2012", "Step count error of 1.6% in the hand and 1.1% in a pocket", COUNT),
    ("lan2013", "Distance error of 1.74%, at the waist, which no walk here has", POCKET_DISTANCE),
    ("lan2013", "0.48 m on a 40 m route", POSITION),
    ("roy2014", "Median direction error under 8°", LONG_SWINGING),
    ("roy2014", "The same, on walks that circle in a small room", HEADING["texting"]),
    ("roy2014", "The same, in a pocket", HEADING["pocket"]),
    ("qian2015", "Median of 0.45 to 0.74 m over four carrying modes", MEDIAN_POSITION),
    ("kang2015", "1.35 m mean over 169 m, with no map", NO_PLAN_POSITION),
    ("kang2015", "Mean heading error of 2.28°", HEADING["texting"]),
)

_NO_SHAPE = "steps.check_shape=off"
_PEAKS_ONLY = f"{_NO_SHAPE} steps.check_duration=off steps.check_amplitude=off"
_GENERIC = "fusion.personalise=off"
_TOO_LONG = "length.intercept_m=0.46"
_NO_FILTER, _NO_UPDATES = "length.low_pass=off", "length.zero_velocity_updates=off"

ABLATIONS = (
    Ablation(
        "Smoothed: every method that uses the plan",
        (POSITION, MEDIAN_POSITION),
        (
            Row("`studio`", Variant("studio")),
            Row("`li2012`, with our smoother", Variant("li2012", "fusion.smooth=on")),
            Row("`qian2015`, with our smoother", Variant("qian2015", "fusion.smooth=on")),
            Row("`lan2013`, with its own calibration of the past", Variant("lan2013")),
        ),
    ),
    Ablation(
        "With a profile for each walker, fitted on their 15 m walks",
        (DISTANCE,),
        tuple(
            Row(f"`{name}`", Variant(name, fits_profile=True))
            for name in ("studio", "li2012", "roy2014", "qian2015", "kang2015")
        ),
    ),
    Ablation(
        "li2012: peaks, then heuristics, then time warping",
        (STEP_F1, COUNT, HANDLED_COUNT, FALSE_STEPS),
        (
            Row("Peaks", Variant("li2012", _PEAKS_ONLY), "101; 7.7%"),
            Row("With the heuristics", Variant("li2012", _NO_SHAPE), "29; 1.54%"),
            Row("With time warping too", Variant("li2012"), "14; 1.15%"),
        ),
        "false steps while not walking; false positives in the hand",
    ),
    Ablation(
        "li2012: generic against personal model, and the plan",
        (POSITION, ALONG_PATH),
        (
            Row("No plan", Variant("li2012", "fusion=none")),
            Row("Generic model, no time warping", Variant("li2012", f"{_GENERIC} {_NO_SHAPE}"), "2.4 m"),
            Row("Generic model", Variant("li2012", _GENERIC), "2.1 m"),
            Row("Personal model, learned within each walk", Variant("li2012"), "1.5 m"),
            Row("Personal model, carried from walk to walk on a floor", Variant("li2012", carries_profile=True)),
            Row("A generic model 0.15 m too long", Variant("li2012", f"{_GENERIC} {_TOO_LONG}")),
            Row("Personal model, learned from that one", Variant("li2012", _TOO_LONG)),
            Row("No heading correction", Variant("li2012", "fusion.correction_gain=0")),
            Row("No weight mid-corridor", Variant("li2012", "fusion.middle_weight=1")),
        ),
        "mean error along the path, in the hand",
    ),
    Ablation(
        "li2012: heading in a pocket and in the hand",
        (HEADING["pocket"], HEADING["texting"]),
        (
            Row("First direction unknown", Variant("li2012")),
            Row("First direction given, as the paper assumes", Variant("li2012", knows_start_heading=True), "12°"),
        ),
        "mean error in a pocket",
    ),
    Ablation(
        "lan2013: filter, zero-velocity updates and baselines",
        (DISTANCE, POCKET_DISTANCE),
        (
            Row("Filter and updates", Variant("lan2013"), "1.75%"),
            Row("Updates only", Variant("lan2013", _NO_FILTER), "4.7%"),
            Row("Filter only", Variant("lan2013", _NO_UPDATES), "15.9%"),
            Row("Neither", Variant("lan2013", f"{_NO_FILTER} {_NO_UPDATES}"), "24.5%"),
            Row("Both, and every walk taken as in a pocket", Variant("lan2013", "context.mode=pocket")),
            Row("Weinberg", Variant("lan2013", "length=weinberg"), "3.2%"),
            Row("Constant length", Variant("lan2013", "length=constant"), "9.9%"),
        ),
        "distance error",
    ),
    Ablation(
        "lan2013: with and without the plan",
        (POSITION,),
        (
            Row("No plan", Variant("lan2013", "fusion=none")),
            Row("Corridor matching, live", Variant("lan2013", LIVE), "0.48 m"),
            Row("Corridor matching, smoothed", Variant("lan2013")),
            Row("The same, with the plan's scale unknown", Variant("lan2013", "fusion.scale=unknown")),
        ),
        "mean error",
    ),
    Ablation(
        "lan2013: Wi-Fi landmarks, surveyed on the floor's other walks",
        (Figure(f"`{WIFI_SET}` mean position error (m)", WIFI_SET, "position_error_m"),),
        (
            Row("Scale known, no Wi-Fi", Variant("lan2013", "fusion.use_wifi=off")),
            Row("Scale known, Wi-Fi", Variant("lan2013")),
            Row("Scale unknown, no Wi-Fi", Variant("lan2013", "fusion.scale=unknown fusion.use_wifi=off")),
            Row("Scale unknown, Wi-Fi", Variant("lan2013", "fusion.scale=unknown")),
        ),
    ),
    Ablation(
        "roy2014: triangulation, sway and the median filter",
        (POSITION, HEADING["texting"], HEADING["swinging"], HEADING["pocket"], LONG_SWINGING),
        (
            Row("All parts", Variant("roy2014"), "7°"),
            Row("The compass in place of triangulation", Variant("roy2014", "heading.north=compass"), "about 25°"),
            Row("Gravity from the attitude alone", Variant("roy2014", "heading.gravity_time_s=0")),
            Row("No sway cancelling", Variant("roy2014", "heading.cancel_sway=off")),
            Row("No median filter", Variant("roy2014", "heading.median_steps=1")),
            Row("Deceleration sought before the strike", Variant("roy2014", "heading.window=before_strike")),
            Row("Where the phone points, by the compass", Variant("roy2014", "heading=compass")),
        ),
        "usual error of north",
    ),
    Ablation(
        "qian2015: the step detector's state machine",
        (STEP_F1, HANDLED_COUNT, FALSE_STEPS),
        (
            Row("Threshold crossings alone", Variant("qian2015", "steps.state_machine=off")),
            Row("With the state machine", Variant("qian2015")),
        ),
    ),
    Ablation(
        "qian2015: the plan, the magnetic filter and the bias feedback",
        (POSITION, MEDIAN_POSITION),
        (
            Row("All parts", Variant("qian2015"), "0.45 to 0.74 m"),
            Row("No plan", Variant("qian2015", "fusion=none"), "0.93 to 1.40 m"),
            Row("No plan, and no magnetic filter", Variant("qian2015", "fusion=none heading.two_phase=off")),
            Row("No bias feedback", Variant("qian2015", "fusion.bias_gain=0")),
        ),
        "median error",
    ),
    Ablation(
        "kang2015: compass, gyroscope and fused",
        (POSITION, NO_PLAN_POSITION, HEADING["texting"]),
        (
            Row("Compass", Variant("kang2015", "heading=compass heading.read_at=valley")),
            Row("Gyroscope", Variant("kang2015", "heading=gyroscope heading.read_at=valley")),
            Row("Fused", Variant("kang2015"), "1.35 m; 2.28°"),
        ),
        "mean position and heading error",
    ),
)
