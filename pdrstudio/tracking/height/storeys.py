"""Which floor each level stretch is on: by a building's heights, or by the storeys that fit the climbs best."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from pdrstudio.common.arrays import Bools, Floats, Ints
from pdrstudio.floorplan.building.model import USUAL_STOREY_M, Building
from pdrstudio.tracking.height.climbs import LOWEST_STOREY_M, Climb

_SAME_LEVEL_M = 1.1
_NEAR_A_FLOOR = 0.35  # of the storey
_WEATHER_SHARE = 0.05  # air that is 15 degrees colder than assumed is this much denser
_STOREYS_M = np.geomspace(2.4, 8.0, 60)
_SPREAD_BETWEEN_BUILDINGS = 0.22  # of the storey's logarithm: 19 in 20 are from 2.3 to 5.4 m
_SPREAD_IN_A_BUILDING = 0.12
_CHANCE_OF_PASSING = {"stairs": 0.7, "lift": 0.7, "escalator": 0.05}  # a floor, without a stop
_CHANCE_OF_PASSING_STRAIGHT = 0.15  # stairs that go on past a floor nearly always wind
_CHANCE_OF_NO_PLAN = 0.02
_MOST_STOREYS = 200


@dataclass(frozen=True, eq=False)
class Storeys:
    """
    Attributes:
        numbers, heights_m: Each floor in rising order, and its height above the start.
        levels_m: The height of each level stretch, with the climbs' errors taken out where it is on a floor.
        on_floor: Which of the stretches are on a floor, rather than a landing.
        miscount_chance: That the floors are miscounted. `rival` has the stretches' floors by the next best count.
    """

    numbers: Ints
    heights_m: Floats
    levels_m: Floats
    on_floor: Bools
    miscount_chance: float = 0.0
    rival: Ints | None = None

    def floor_at(self, height_m: Floats) -> Ints:
        return self.numbers[np.searchsorted((self.heights_m[1:] + self.heights_m[:-1]) / 2, height_m)]


def storeys_of(climbs: list[Climb], is_stay: Bools, start_floor: int, building: Building | None) -> Storeys:
    """There is a level stretch before each climb, and one after the last. `is_stay` marks those that last a while."""
    numbers = start_floor + np.arange(-_MOST_STOREYS, _MOST_STOREYS + 1)
    if building is not None:
        numbers = numbers[building.has_room_for(numbers) | (numbers == start_floor)]
        if building.has_heights:
            heights_m = building.heights_m(numbers)
            return _by_heights(climbs, numbers, heights_m - heights_m[numbers == start_floor])
    return _by_counting(climbs, is_stay, numbers, start_floor, building)


def _by_heights(climbs: list[Climb], numbers: Ints, heights_m: Floats) -> Storeys:
    levels_m, on_floor, level_m = [0.0], [True], 0.0
    for climb in climbs:
        level_m += climb.rise_m
        above = np.clip(np.searchsorted(heights_m, level_m), 1, len(heights_m) - 1)
        nearest, second = sorted(heights_m[above - 1 : above + 1], key=lambda height_m: abs(height_m - level_m))
        allowed_m = max(_NEAR_A_FLOOR * abs(nearest - second), (climb.error_share + _WEATHER_SHARE) * abs(climb.rise_m))
        on_floor.append(abs(level_m - nearest) < allowed_m)
        levels_m.append(nearest if on_floor[-1] else level_m)
        # The climb may be mismeasured, or the floor's height misstated, so half of the difference is carried on.
        level_m = (level_m + levels_m[-1]) / 2
    return Storeys(numbers, heights_m, np.array(levels_m), np.array(on_floor))


def _by_counting(
    climbs: list[Climb], is_stay: Bools, numbers: Ints, start_floor: int, building: Building | None
) -> Storeys:
    levels_m = _with_returns_closed(climbs)
    floors_m = [0.0]
    for level_m in levels_m[is_stay]:
        if np.abs(np.subtract(floors_m, level_m)).min() >= LOWEST_STOREY_M:
            floors_m.append(level_m)
    visited_m = np.sort(floors_m)
    start, places = (
        int(np.searchsorted(visited_m, 0.0)),
        np.arange(len(numbers)) - np.searchsorted(numbers, start_floor),
    )

    def table(counts: tuple[int, ...]) -> tuple[Ints, Floats]:
        """The visited floors' places among `numbers`, from the start's, and the height of every floor."""
        visited = np.cumsum([0, *counts]) - sum(counts[:start])
        storey_m = np.ptp(visited_m) / sum(counts) if counts else 2 * LOWEST_STOREY_M
        beyond = places - np.clip(places, visited[0], visited[-1])
        return visited, np.interp(places, visited, visited_m) + beyond * storey_m

    chances = _chances_of_counts(visited_m, levels_m, climbs)
    if building is not None:
        for counts in chances:
            unplanned = ~np.isin(numbers[np.isin(places, table(counts)[0])], building.numbers)
            chances[counts] *= _CHANCE_OF_NO_PLAN ** unplanned.sum()
    ranked = sorted(chances, key=chances.__getitem__, reverse=True)
    on_floor = np.isin(levels_m, visited_m)
    best, *rivals = (Storeys(numbers, table(counts)[1], levels_m, on_floor) for counts in ranked[:2])
    if not rivals:
        return best
    miscount_chance = 1 - chances[ranked[0]] / sum(chances.values())
    return Storeys(numbers, best.heights_m, levels_m, on_floor, miscount_chance, rivals[0].floor_at(levels_m))


def _with_returns_closed(climbs: list[Climb]) -> Floats:
    """A stretch at nearly the height of an earlier one is at that height, so that errors do not add up."""
    levels_m = [0.0]
    for climb in climbs:
        level_m = levels_m[-1] + climb.rise_m
        nearest_m = min(levels_m, key=lambda earlier_m: abs(earlier_m - level_m))
        allowed_m = max(_SAME_LEVEL_M, climb.error_share * abs(climb.rise_m))
        levels_m.append(nearest_m if abs(nearest_m - level_m) < allowed_m else level_m)
    return np.array(levels_m)


def _chances_of_counts(visited_m: Floats, levels_m: Floats, climbs: list[Climb]) -> dict[tuple[int, ...], float]:
    """How many storeys may lie between each visited floor and the next, since a building's storeys are much alike."""
    if len(visited_m) == 1:
        return {(): 1.0}
    gaps_m, middles_m = np.diff(visited_m), (visited_m[1:] + visited_m[:-1]) / 2
    crossed = np.diff(levels_m[:, None] > middles_m, axis=0)
    passing = np.array(
        [_CHANCE_OF_PASSING_STRAIGHT if each.is_straight else _CHANCE_OF_PASSING[each.kind] for each in climbs]
    )
    chance_of_passing = np.max(crossed * passing[:, None], axis=0, initial=0.0)
    chances: dict[tuple[int, ...], float] = defaultdict(float)
    for storey_m in _STOREYS_M:
        options = np.maximum(1, np.floor(gaps_m / storey_m) + np.array([[0], [1]]))
        misfits = np.log(gaps_m / options / storey_m) / _SPREAD_IN_A_BUILDING
        # Heavy tails, as a ground floor or a basement is often unlike the rest.
        likelihoods = (1 + misfits**2 / 5) ** -3 * np.where(options > 1, chance_of_passing, 1.0)
        counts = np.take_along_axis(options, likelihoods.argmax(axis=0)[None], axis=0)[0]
        prior = np.exp(-0.5 * (np.log(storey_m / USUAL_STOREY_M) / _SPREAD_BETWEEN_BUILDINGS) ** 2)
        chances[tuple(int(count) for count in counts)] += prior * likelihoods.max(axis=0).prod()
    return chances
