"""Whether the sensors describe the same motion, and else which unit, axis order and signs would make them.

The accelerometer's axes are taken as the phone's. The margins leave a clear gap above what real walks reach.
"""

import math
from dataclasses import dataclass
from itertools import permutations, product
from typing import Literal

import numpy as np

from pdrstudio.common.arrays import Floats
from pdrstudio.recording.physics.excerpt import Excerpt, lengths
from pdrstudio.recording.physics.screen import is_plainly_consistent
from pdrstudio.recording.physics.turning import MOST_GRAVITY_MISFIT_RAD, Turning

DEGREE_RAD = math.pi / 180
_CARRIED_RADPS = (0.03, 12.0)
_CLEARLY = 1.6  # how many times smaller a misfit must be to count against what the file says
_SLIGHTLY = 1.15
_GRAVITY_LOST_RAD = 0.3
_ENOUGH_TO_CONDEMN_S = 6.0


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
        """As a column flag takes them."""
        picked = ((columns[at], sign < 0) for at, sign in zip(self.order, self.signs, strict=True))
        return ",".join(
            "-" * (column.startswith("-") != negate) + column.removeprefix("-") for column, negate in picked
        )


_ARRANGEMENTS = [Axes(order, signs) for order in permutations(range(3)) for signs in product((1, -1), repeat=3)]
# Turning cannot tell a field from its opposite, so one of each pair is enough.
_FIELD_ARRANGEMENTS = [axes for axes in _ARRANGEMENTS if np.linalg.det(axes.matrix()) > 0]


@dataclass(frozen=True)
class Disagreement:
    """`axes` would correct it, if any would.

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
    """Acceleration with gravity and perhaps a magnetic field, against which a gyroscope is judged."""

    excerpt: Excerpt
    acceleration_mps2: Floats
    field_ut: Floats | None = None

    def misfits(self, turning: Turning) -> tuple[Floats, Floats]:
        gravity = turning.gravity_misfit(self.acceleration_mps2)
        return gravity, np.ones_like(gravity) if self.field_ut is None else turning.field_misfit(self.field_ut)

    def looks_consistent(self, rates_radps: Floats) -> bool:
        """A quick test. A wrong gyroscope does worse than none at all, unless it reads next to nothing."""
        if is_plainly_consistent(self.excerpt, self.acceleration_mps2, rates_radps, self.field_ut):
            return True
        turned, still = Turning.of(self.excerpt, rates_radps[:, None]), Turning.none(self.excerpt)
        (gravity,), (field,) = self.misfits(turned)
        if gravity > MOST_GRAVITY_MISFIT_RAD and gravity > still.gravity_misfit(self.acceleration_mps2)[0]:
            return False
        if self.field_ut is None:
            return _typical(rates_radps) > _CARRIED_RADPS[0]
        left = field / still.field_misfit(self.field_ut)[0]
        return bool(left < 0.55 or (left < 0.9 and not self._field_disagreement(turned, _CLEARLY)))

    def explained_by(self, rates_radps: Floats) -> float:
        """How many times better these rates account for the motion than no turning does."""
        turned, still = Turning.of(self.excerpt, rates_radps[:, None]), Turning.none(self.excerpt)
        return float(np.prod(self.misfits(still)) / np.prod(self.misfits(turned)))

    def confirms(self, rates_radps: Floats) -> bool:
        """Whether no other order or sign of the axes does as well. Level turns alone leave their direction open."""
        totals = np.prod(self.misfits(Turning.of(self.excerpt, _read_as(_ARRANGEMENTS, rates_radps))), axis=0)
        return bool(totals[0] < totals[1:].min())

    def best_axes(self, rates: Floats) -> Axes:
        """For three columns that may be a gyroscope in rad/s or deg/s. As they stand, unless another way is clear."""
        found = self.disagreement(rates)
        if found and found.sensor == "gyroscope" and found.axes:
            return found.axes if found.is_sure or found.is_refuted else Axes(scale=found.axes.scale)
        return Axes(scale=DEGREE_RAD if _typical(rates) > _CARRIED_RADPS[1] else 1.0)

    def disagreement(self, rates_radps: Floats) -> Disagreement | None:
        """Tries every axis order and sign, in radians and in degrees."""
        typical = _typical(rates_radps)
        scales = [s for s in (DEGREE_RAD, 1 / DEGREE_RAD) if _CARRIED_RADPS[0] < typical * s < _CARRIED_RADPS[1]]
        readings = [Axes(axes.order, axes.signs, scale) for scale in (1.0, *scales) for axes in _ARRANGEMENTS]
        gravity, field = self.misfits(Turning.of(self.excerpt, _read_as(readings, rates_radps)))
        (still_gravity,), (still_field,) = self.misfits(Turning.none(self.excerpt))
        total = gravity * field
        # A reading that hardly turns the phone spoils nothing, so another unit must fit clearly better.
        explains = _SLIGHTLY * total < still_gravity * still_field
        is_possible = explains | [axes.scale == 1 or typical > _CARRIED_RADPS[1] for axes in readings]
        ranks = np.where(is_possible, total, np.inf)
        best, second = np.argsort(ranks, kind="stable")[:2]
        is_long = self.excerpt.duration_s > _ENOUGH_TO_CONDEMN_S
        clearly, slightly = (_CLEARLY, _SLIGHTLY) if is_long else (_CLEARLY * _SLIGHTLY, _SLIGHTLY**2)
        # In a few violent seconds some wrong reading fits gravity by chance, so the field has to bear it out.
        is_borne_out = is_long or field[0] > _CLEARLY * field[best]
        is_sure = bool(explains[best] and is_borne_out and ranks[second] > slightly * ranks[best])
        if gravity[0] > max(MOST_GRAVITY_MISFIT_RAD, clearly * gravity[best]) and (explains[best] or is_long):
            is_refuted = bool(is_long and gravity[best] < MOST_GRAVITY_MISFIT_RAD)
            is_corrected = bool(gravity[best] < _GRAVITY_LOST_RAD)
            return Disagreement(
                "gyroscope", readings[best] if is_corrected else None, is_sure and is_corrected, is_refuted
            )
        blamed_on_field = self._field_disagreement(Turning.of(self.excerpt, rates_radps[:, None]), clearly)
        if explains[best] and total[0] > clearly * _SLIGHTLY * total[best]:
            if blamed_on_field is None or gravity[0] > _CLEARLY * gravity[best]:
                return Disagreement("gyroscope", readings[best], is_sure)
            if gravity[0] > _SLIGHTLY * gravity[best]:
                return Disagreement("gyroscope", readings[best])
        if blamed_on_field is None and is_long and gravity[0] > max(_GRAVITY_LOST_RAD, 2 * still_gravity):
            return Disagreement("gyroscope")
        return blamed_on_field

    def _field_disagreement(self, turning: Turning, clearly: float) -> Disagreement | None:
        if self.field_ut is None:
            return None
        field = turning.field_misfit(_read_as(_FIELD_ARRANGEMENTS, self.field_ut))
        best = int(np.argmin(field))
        if field[0] < clearly * field[best]:
            return None
        axes = _FIELD_ARRANGEMENTS[best]
        # Most walkers are north of the magnetic equator, where the field points down.
        if (np.tensordot(axes.matrix(), self.field_ut, 1) * self.acceleration_mps2).sum() > 0:
            axes = Axes(axes.order, tuple(-sign for sign in axes.signs))
        return Disagreement("magnetometer", axes, bool(np.partition(field, 1)[1] > _SLIGHTLY * field[best]))


def _read_as(readings: list[Axes], values: Floats) -> Floats:
    return np.einsum("rij,j...->ir...", np.array([axes.matrix() for axes in readings]), values)


def _typical(rates: Floats) -> float:
    return float(lengths(rates).mean())
