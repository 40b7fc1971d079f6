"""Runs the physical tests on a log. It corrects what was only inferred from a table, and reports the rest."""

import math
from dataclasses import replace

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.common.findings import Finding, Severity
from pdrstudio.recording import checks
from pdrstudio.recording.mapping import COLUMN_FLAGS
from pdrstudio.recording.model import Recording
from pdrstudio.recording.options import ColumnMapping
from pdrstudio.recording.physics.agreement import Axes, Disagreement, Motion
from pdrstudio.recording.physics.clock import clock_error
from pdrstudio.recording.physics.excerpt import Excerpt, lengths
from pdrstudio.recording.physics.sign import FACE_UP_LOG_ODDS, SETTLED_LOG_ODDS, face_hint, other_hints
from pdrstudio.recording.raw import RawLog, SignHint

_WALKING_MPS2 = 0.8
_APPLE_BY_NAME_LOG_ODDS = -2.0


def review(recording: Recording, raw: RawLog, mapping: ColumnMapping) -> Recording:
    """Returns the recording with Android's sign of acceleration, and adds to `raw.findings`."""
    error = clock_error(recording) if recording.has_gravity else None
    excerpt = Excerpt.of(recording.time_s * (error or 1.0))
    # The sign test needs only the phone's tilt, so it can ignore gaps that leave no whole window.
    shown = excerpt or Excerpt.of(np.arange(len(recording.time_s)) * np.median(np.diff(recording.time_s)))
    motion = rates_radps = None
    if recording.has_gravity and shown:
        field_ut = None if recording.magnetic_ut is None else shown.cut(recording.magnetic_ut)
        motion = Motion(shown, shown.cut(recording.acceleration_mps2), field_ut)
        rates_radps = None if recording.gyroscope_radps is None else shown.cut(recording.gyroscope_radps)
    if mapping.acceleration_sign:
        is_apple = mapping.acceleration_sign == "apple"
    else:
        is_apple = _has_apple_sign(recording, raw, motion, rates_radps)
    if is_apple:
        recording = replace(recording, acceleration_mps2=-recording.acceleration_mps2)
        motion = motion and replace(motion, acceleration_mps2=-motion.acceleration_mps2)
    if error:
        raw.findings.append(_wrong_clock(error, raw))
    if error or excerpt is None:
        return recording
    if motion is None or rates_radps is None or (raw.is_layout_known and motion.looks_consistent(rates_radps)):
        return recording
    found = motion.disagreement(rates_radps)
    if found is not None:
        return _resolve_disagreement(recording, raw, mapping, found)
    if not raw.is_layout_known and "gyroscope" not in mapping.columns and not motion.confirms(rates_radps):
        raw.findings.append(checks.AXES_UNCONFIRMED.found())
    return recording


def _wrong_clock(error: float, raw: RawLog) -> Finding:
    message = (
        f"The log's clock runs about {max(error, 1 / error):.2g} times too {'slow' if error > 1 else 'fast'}: "
        "at that speed the cadence is normal, and the gyroscope agrees with the other sensors."
    )
    if raw.time_flag is None:
        return checks.CLOCK_SPEED.found(message)
    flag, value = raw.time_flag
    right = value / error if flag == "--rate" else value * error
    return checks.CLOCK_SPEED.found(
        message, f"Give the logger's true {flag[2:].replace('-', ' ')}, near {flag} {right:.2g}."
    )


def _has_apple_sign(recording: Recording, raw: RawLog, motion: Motion | None, rates_radps: Floats | None) -> bool:
    if not recording.has_gravity:
        return raw.sign.log_odds <= _APPLE_BY_NAME_LOG_ODDS
    if math.isinf(raw.sign.log_odds):
        if motion is not None and _contradicts(np.sign(raw.sign.log_odds), motion, rates_radps, recording):
            other = "apple" if raw.sign.log_odds > 0 else "android"
            message = "The phone reads as face down while it is carried, which the wrong sign would explain."
            raw.findings.append(checks.SIGN_GUESSED.found(message, f"If it was not, give --accel-sign {other}."))
        return raw.sign.log_odds < 0
    face = SignHint(0.0) if motion is None else face_hint(motion)
    hints = [face, *([] if motion is None else other_hints(motion, rates_radps, recording.location_deg))]
    log_odds = raw.sign.log_odds + sum(hint.log_odds for hint in hints)
    is_apple, is_settled = log_odds < 0, abs(log_odds) >= SETTLED_LOG_ODDS
    if is_apple or not is_settled or raw.sign.reason or face.log_odds < FACE_UP_LOG_ODDS:
        reasons = [hint.reason for hint in hints if hint.log_odds * log_odds > 0]
        message = f"{raw.sign.reason} The acceleration was taken to have ".lstrip()
        message += "Apple's sign, and negated" if is_apple else "Android's sign"
        message += f": otherwise {', and '.join(reasons)}." if reasons else "."
        if not is_settled:
            message += " That is not certain, and the wrong sign mirrors the track."
        has_heading = recording.gyroscope_radps is not None or recording.magnetic_ut is not None
        raw.findings.append(
            checks.SIGN_GUESSED.found(message, severity="note" if is_settled or not has_heading else None)
        )
    return is_apple


def _contradicts(stated_sign: float, motion: Motion, rates_radps: Floats | None, recording: Recording) -> bool:
    if stated_sign * motion.acceleration_mps2[2].sum() > 0 or lengths(motion.acceleration_mps2).std() < _WALKING_MPS2:
        return False
    hints = [face_hint(motion), *other_hints(motion, rates_radps, recording.location_deg)]
    return stated_sign * sum(hint.log_odds for hint in hints) <= -FACE_UP_LOG_ODDS


def _resolve_disagreement(recording: Recording, raw: RawLog, mapping: ColumnMapping, found: Disagreement) -> Recording:
    sensor, axes = found.sensor, found.axes or Axes()
    is_gyroscope, may_correct = sensor == "gyroscope", not raw.is_layout_known
    applied = Axes(scale=axes.scale if may_correct and sensor not in mapping.units else 1.0)
    if may_correct and (found.is_sure or found.is_refuted) and sensor not in mapping.columns:
        applied = replace(axes, scale=applied.scale)
    if applied.scale != 1:
        raw.findings[:] = [f for f in raw.findings if (f.code, f.subject) != (checks.UNIT_INFERRED.code, sensor)]
        message = f"The gyroscope was read as {_unit_of(axes)}, since only then does it explain how gravity turns."
        raw.findings.append(checks.UNIT_INFERRED.found(message, "--gyro-unit overrides that.", subject=sensor))
    if applied.is_rearranged:
        what = (
            "explain how gravity turns" if is_gyroscope else "turn with the gyroscope. Which way it points is a guess"
        )
        message = (
            f"The {sensor}'s x, y and z were read as {axes.of(raw.columns[sensor])}, since only then does it {what}."
        )
        fix = f"{COLUMN_FLAGS[sensor]} overrides that."
        message += "" if found.is_sure else " Another reading does nearly as well, and could mirror the track."
        is_settled = is_gyroscope and found.is_sure
        raw.findings.append(checks.AXES_INFERRED.found(message, fix, severity="note" if is_settled else None))
    if found.axes != applied:
        check = checks.GYROSCOPE_DISAGREES if is_gyroscope else checks.FIELD_DISAGREES
        severity: Severity = "wrong" if found.is_sure else "doubt"
        raw.findings.append(check.found(fix=_advice(raw, found, applied), severity=severity, subject=sensor))
    name = "gyroscope_radps" if is_gyroscope else "magnetic_ut"
    return replace(recording, **{name: getattr(recording, name) @ applied.matrix().T})


def _unit_of(axes: Axes) -> str:
    return "deg/s" if axes.scale < 1 else "rad/s"


def _advice(raw: RawLog, found: Disagreement, applied: Axes) -> str | None:
    if (axes := found.axes) is None:
        return None
    flags = [f"{COLUMN_FLAGS[found.sensor]}={axes.of(raw.columns[found.sensor])}"] * axes.is_rearranged
    flags += [f"--gyro-unit {_unit_of(axes)}"] * (axes.scale != applied.scale)
    return f"{'They agree' if found.is_sure else 'They agree better'} with {' '.join(flags)}."
