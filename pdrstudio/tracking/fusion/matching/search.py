"""The search for the route on the map that is most like the walk."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pdrstudio.common.arrays import Complexes, Ints
from pdrstudio.tracking.fusion.matching.network import Network
from pdrstudio.tracking.fusion.matching.similarity import angle_difference_rad, edge_difference, shape_difference
from pdrstudio.tracking.fusion.matching.turns import Turn

REMEMBERED_EDGES = 6  # older edges are left out of the comparison, so that slow drift does not spoil a long walk
SHORTEST_EDGE_M = 1.5
U_TURN_RAD = np.radians(150)
FIRST_DIRECTION_WORTH_M = 30.0  # a known first direction counts as much as a corridor this long


@dataclass(frozen=True)
class Limits:
    """What the filters let through. `rotation_rad` and `scale` are infinite where direction or scale is unknown."""

    shape: float
    shape_gap_rad: float
    angle_rad: float
    edge: float
    rotation_rad: float
    scale: float
    landmark_m: float
    candidates: int


@dataclass(frozen=True, eq=False)
class Route:
    """One candidate: which steps ended at which places on the map.

    Attributes:
        steps: Indices into the walked path. The first is where the search began; the rest are corners.
        ahead: The nodes that the next corner may be.
        transform: Turns and scales a walked move into a move on the map.
    """

    steps: tuple[int, ...]
    places: tuple[complex, ...]
    ahead: Ints
    transform: complex
    false_turns: int = 0
    unlikeness: float = 0.0

    @property
    def corners(self) -> int:
        return len(self.steps) - 1

    def onward(self, walked: Complexes, steps: slice | int) -> Complexes:
        """Where dead reckoning leads from the last corner."""
        return self.places[-1] + self.transform * (walked[steps] - walked[self.steps[-1]])

    def through(self, walked: Complexes, steps: Ints) -> Complexes:
        """The walked path bent to pass through every corner, and onward from the last."""
        turned = self.transform * walked[steps]
        shifts = np.array(self.places) - self.transform * walked[list(self.steps)]
        return turned + np.interp(steps, self.steps, shifts)


class RouteSearch:
    """Keeps the candidate routes up to date, turn by turn.

    `walked` is the dead-reckoned path, with the start at index 0. `sightings` pairs an index into it with the place
    of the Wi-Fi landmark that was heard there.
    """

    def __init__(
        self, network: Network, walked: Complexes, sightings: list[tuple[int, complex]], limits: Limits
    ) -> None:
        self._network, self._walked, self._sightings, self._limits = network, walked, sightings, limits
        self._routes: list[Route] = []

    def begin(self, step: int, place: complex, transform: complex) -> Route:
        self._routes = [Route((step,), (place,), self._network.ahead_of_point(place), transform)]
        return self._routes[0]

    def take(self, turn: Turn) -> Route:
        """The best route once each candidate has taken the turn as a corner, or else as a false turn."""
        routes = [longer for route in self._routes for longer in self._with_corner(route, turn)]
        routes += [replace(route, false_turns=route.false_turns + 1) for route in self._routes]
        routes.sort(key=lambda route: self._rank(route, turn.last_step + 1))
        self._routes = routes[: self._limits.candidates]
        return self._routes[0]

    def best(self, now: int) -> Route:
        """The best route, given the landmarks heard by a later step."""
        return min(self._routes, key=lambda route: self._rank(route, now))

    def _rank(self, route: Route, now: int) -> tuple[int, int, float]:
        heard = [(step, place) for step, place in self._sightings if route.steps[0] <= step <= now]
        missed = 0
        if heard:
            steps, places = (np.array(column) for column in zip(*heard, strict=True))
            away_m = np.abs(route.through(self._walked, steps) - places) / abs(route.transform)
            missed = int(np.count_nonzero(away_m > self._limits.landmark_m))
        return route.false_turns, missed, route.unlikeness

    def _with_corner(self, route: Route, turn: Turn) -> Iterator[Route]:
        limits, step = self._limits, turn.corner_step + 1
        edge = self._walked[step] - self._walked[route.steps[-1]]
        if abs(edge) < SHORTEST_EDGE_M or abs(turn.angle_rad) < limits.angle_rad:
            return
        # A cheap look at the new edge alone, which drops most nodes before the filters compare whole routes.
        ratios = (self._network.nodes[route.ahead] - route.places[-1]) / (edge * route.transform)
        tolerance_rad = 2 * limits.angle_rad if route.corners else limits.rotation_rad
        for node in route.ahead[(np.abs(np.angle(ratios)) <= tolerance_rad) & (ratios != 0)]:
            if abs(turn.angle_rad) < U_TURN_RAD or self._network.is_dead_end(node):
                longer = self._filtered(route, turn, int(node))
                if longer is not None:
                    yield longer

    def _filtered(self, route: Route, turn: Turn, node: int) -> Route | None:
        limits, nodes = self._limits, self._network.nodes
        steps, places = (*route.steps, turn.corner_step + 1), (*route.places, complex(nodes[node]))
        walked, mapped = self._walked[list(steps[-REMEMBERED_EDGES - 1 :])], np.array(places[-REMEMBERED_EDGES - 1 :])
        walked_edges, mapped_edges = walked[1:] - walked[:-1], mapped[1:] - mapped[:-1]
        scale = np.abs(mapped_edges).sum() / np.abs(walked_edges).sum()
        off_scale = abs(np.log(scale))
        if off_scale > limits.scale or (off_edge := edge_difference(walked_edges, mapped_edges)) > limits.edge:
            return None

        agreement = np.vdot(walked_edges, mapped_edges) / scale
        rotation = agreement / abs(agreement) if agreement else 1.0
        ahead = self._network.ahead_of(node)
        leaving = 1j * np.exp(-1j * turn.after_rad) * rotation
        off_exit_rad = np.abs(np.angle((nodes[ahead] - nodes[node]) / leaving)).min(initial=np.pi)
        off_angle_rad = max(off_exit_rad, angle_difference_rad(walked_edges * rotation, mapped_edges))
        if off_angle_rad > limits.angle_rad:
            return None
        off_shape = shape_difference(walked * rotation, mapped, limits.shape_gap_rad)
        if off_shape > limits.shape:
            return None

        shares = [off_edge / limits.edge, off_angle_rad / limits.angle_rad, off_shape / limits.shape]
        shares += [off_scale / limits.scale, np.angle(rotation) / limits.rotation_rad]
        if np.isfinite(limits.rotation_rad):
            agreement += FIRST_DIRECTION_WORTH_M**2
        transform = np.exp(1j * np.angle(agreement)) * (1.0 if np.isfinite(limits.scale) else scale)
        unlikeness = route.unlikeness + float(np.sum(np.square(shares)))
        return Route(steps, places, ahead, complex(transform), route.false_turns, unlikeness)
