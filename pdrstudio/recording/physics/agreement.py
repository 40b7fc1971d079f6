"""Tests whether the sensors agree, and else finds the unit, axis order and signs with which they would.

The accelerometer's axes are taken as the phone's. A "reading" is one such way to read three columns. The ratios are
well above those that correct real walks reach.
"""

import math
from dataclasses import dataclass
from itertools import permutations, product
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.physics.attitudes import MAX_GRAVITY_RESIDUAL_RAD, Attitudes
from pdrstudio.recording.physics.excerpt import Excerpt, lengths
from pdrstudio.recording.physics.linear_test import passes_linear_test

DEGREE_RAD = math.pi / 180
_PLAUSIBLE_RATE_RADPS = (0.03, 12.0)
_CLEAR_RATIO = 1.6  # how many times smaller a residual must be to overrule the file
_SLIGHT_RATIO = 1.15
_HOPELESS_RESIDUAL_RAD = 0.3
_SHORT_LOG_S = 6.0


@dataclass(frozen=True)
class Axes:
    """A way to read three columns: x is `signs[0] * scale` times column `order[0]`, and so on."""

    order: tuple[int, ...] = (0, 1, 2)
    signs: tuple[int, ...] = (1, 1, 1)
    scale: float = 1.0

    @property
    def is_rearranged(self) -> bool:
        return (self.order, self.signs) != ((0, 1, 2), (1, 1, 1))

    def matrix(self) -> Floats:
        return np.eye(3)[list(self.order)] * self.scale * np.array(self.signs)[:, None]

    def of(self, columns: tuple[str, ...]) -> str:
        """Returns these columns, reordered and negated, as the value of a column flag."""
        picked = ((columns[at], sign < 0) for at, sign in zip(self.order, self.signs, strict=True))
        return ",".join(
            "-" * (column.startswith("-") != negate) + column.removeprefix("-") for column, negate in picked
        )


_ARRANGEMENTS = [Axes(order, signs) for order in permutations(range(3)) for signs in product((1, -1), repeat=3)]
# A field and its negative have the same residual, so one of each pair is enough.
_FIELD_ARRANGEMENTS = [axes for axes in _ARRANGEMENTS if np.linalg.det(axes.matrix()) > 0]


@dataclass(frozen=True)
class Disagreement:
    """A sensor that disagrees with the others. `axes` is the reading that would correct it, if there is one.

    Attributes:
        is_sure: No other reading does nearly as well.
        is_refuted: Gravity rules out the reading as it stands, so even an unsure one is better.
    """

    sensor: Literal["gyroscope", "magnetometer"]
    axes: Axes | None = None
    is_sure: bool = False
    is_refuted: bool = False


@dataclass(frozen=True, eq=False)
class Motion:
    """Acceleration with gravity and perhaps a magnetic field, against which a gyroscope is tested."""

    excerpt: Excerpt
    acceleration_mps2: Floats
    field_ut: Floats | None = None

    def residuals(self, attitudes: Attitudes) -> tuple[Floats, Floats]:
        gravity = attitudes.gravity_residual(self.acceleration_mps2)
        return gravity, np.ones_like(gravity) if self.field_ut is None else attitudes.field_residual(self.field_ut)

    def looks_consistent(self, rates_radps: Floats) -> bool:
        """A quick test of this one reading. A wrong gyroscope leaves a larger residual than no gyroscope."""
        if passes_linear_test(self.excerpt, self.acceleration_mps2, rates_radps, self.field_ut):
            return True
        turned, still = Attitudes.of(self.excerpt, rates_radps[:, None]), Attitudes.none(self.excerpt)
        (gravity,), (field,) = self.residuals(turned)
        if gravity > MAX_GRAVITY_RESIDUAL_RAD and gravity > still.gravity_residual(self.acceleration_mps2)[0]:
            return False
        if self.field_ut is None:
            return _mean_size(rates_radps) > _PLAUSIBLE_RATE_RADPS[0]
        left = field / still.field_residual(self.field_ut)[0]
        return bool(left < 0.55 or (left < 0.9 and not self._field_disagreement(turned, _CLEAR_RATIO)))

    def residual_reduction(self, rates_radps: Floats) -> float:
        """By what factor these rates reduce the residuals, compared with assuming no rotation."""
        turned, still = Attitudes.of(self.excerpt, rates_radps[:, None]), Attitudes.none(self.excerpt)
        return float(np.prod(self.residuals(still)) / np.prod(self.residuals(turned)))

    def confirms(self, rates_radps: Floats) -> bool:
        """Whether every other axis order and sign does worse. Turns about the vertical alone cannot show that."""
        totals = np.prod(self.residuals(Attitudes.of(self.excerpt, _read_as(_ARRANGEMENTS, rates_radps))), axis=0)
        return bool(totals[0] < totals[1:].min())

    def best_axes(self, rates: Floats) -> Axes:
        """The best reading of three columns that may be a gyroscope. Their order is kept unless another is clear."""
        found = self.disagreement(rates)
        if found and found.sensor == "gyroscope" and found.axes:
            return found.axes if found.is_sure or found.is_refuted else Axes(scale=found.axes.scale)
        return Axes(scale=DEGREE_RAD if _mean_size(rates) > _PLAUSIBLE_RATE_RADPS[1] else 1.0)

    def disagreement(self, rates_radps: Floats) -> Disagreement | None:
        """Tries every axis order and sign, in radians and in degrees. Reading 0 is the file's own."""
        typical, (slowest, fastest) = _mean_size(rates_radps), _PLAUSIBLE_RATE_RADPS
        scales = [scale for scale in (DEGREE_RAD, 1 / DEGREE_RAD) if slowest < typical * scale < fastest]
        readings = [Axes(axes.order, axes.signs, scale) for scale in (1.0, *scales) for axes in _ARRANGEMENTS]
        gravity, field = self.residuals(Attitudes.of(self.excerpt, _read_as(readings, rates_radps)))
        (still_gravity,), (still_field,) = self.residuals(Attitudes.none(self.excerpt))
        total = gravity * field
        # A smaller unit means almost no rotation, which never fits badly, so it must clearly beat no rotation.
        explains = _SLIGHT_RATIO * total < still_gravity * still_field
        is_possible = explains | [axes.scale == 1 or typical > fastest for axes in readings]
        ranks = np.where(is_possible, total, np.inf)
        best, second = np.argsort(ranks, kind="stable")[:2]
        is_long = self.excerpt.duration_s > _SHORT_LOG_S
        margin = 1.0 if is_long else _SLIGHT_RATIO
        clear_ratio, slight_ratio = _CLEAR_RATIO * margin, _SLIGHT_RATIO * margin
        # In a short log a wrong reading can fit gravity by chance, so the field must confirm it.
        field_confirms_it = is_long or field[0] > _CLEAR_RATIO * field[best]
        is_sure = bool(explains[best] and field_confirms_it and ranks[second] > slight_ratio * ranks[best])
        # Gravity alone rules out the gyroscope as it stands.
        if gravity[0] > max(MAX_GRAVITY_RESIDUAL_RAD, clear_ratio * gravity[best]) and (explains[best] or is_long):
            is_refuted = bool(is_long and gravity[best] < MAX_GRAVITY_RESIDUAL_RAD)
            is_corrected = bool(gravity[best] < _HOPELESS_RESIDUAL_RAD)
            return Disagreement(
                "gyroscope", readings[best] if is_corrected else None, is_sure and is_corrected, is_refuted
            )
        field_fault = self._field_disagreement(Attitudes.of(self.excerpt, rates_radps[:, None]), clear_ratio)
        # The gyroscope and the field disagree, and gravity decides which of them is wrong.
        if explains[best] and total[0] > clear_ratio * _SLIGHT_RATIO * total[best]:
            if field_fault is None or gravity[0] > _CLEAR_RATIO * gravity[best]:
                return Disagreement("gyroscope", readings[best], is_sure)
            if gravity[0] > _SLIGHT_RATIO * gravity[best]:
                return Disagreement("gyroscope", readings[best])
        # No reading fits, and the gyroscope does much worse than none.
        if field_fault is None and is_long and gravity[0] > max(_HOPELESS_RESIDUAL_RAD, 2 * still_gravity):
            return Disagreement("gyroscope")
        return field_fault

    def _field_disagreement(self, attitudes: Attitudes, clear_ratio: float) -> Disagreement | None:
        if self.field_ut is None:
            return None
        field = attitudes.field_residual(_read_as(_FIELD_ARRANGEMENTS, self.field_ut))
        best = int(np.argmin(field))
        if field[0] < clear_ratio * field[best]:
            return None
        axes = _FIELD_ARRANGEMENTS[best]
        # Most walkers are north of the magnetic equator, where the field points down.
        if (np.tensordot(axes.matrix(), self.field_ut, 1) * self.acceleration_mps2).sum() > 0:
            axes = Axes(axes.order, tuple(-sign for sign in axes.signs))
        return Disagreement("magnetometer", axes, bool(np.partition(field, 1)[1] > _SLIGHT_RATIO * field[best]))


def _read_as(readings: list[Axes], values: Floats) -> Floats:
    return np.einsum("rij,j...->ir...", np.array([axes.matrix() for axes in readings]), values)


def _mean_size(rates: Floats) -> float:
    return float(lengths(rates).mean())
