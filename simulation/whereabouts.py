"""Where the free units are, and so which one goes: from its site, or from its way home."""

import numpy as np

from runcard.simulation.scenario import Scenario

# The unit to send, and the table's minutes from where it is.
Choice = tuple[int, float]

_INSTANT = 1e-7


class AtSites:
    """A free unit is always at its site."""

    def __init__(self, scenario: Scenario, free: list[bool]) -> None:
        self._free, self._table = free, scenario.table.tolist()
        back = scenario.home if scenario.busy_until_home else np.zeros(scenario.home.shape)
        self._home = back.tolist()

    def choose(self, card: list[int], zone: int, now: float) -> Choice | None:
        free = self._free
        for unit in card:
            if free[unit]:
                return unit, self._table[zone][unit]
        return None

    def head_home(self, unit: int, place: int, minute: float) -> float:
        """The unit will clear at this place and time. For how much longer is it then busy?"""
        return self._home[place][unit]


class OnTheRoad(AtSites):
    """A unit is free once it clears, and can be sent while it drives home."""

    def __init__(self, scenario: Scenario, free: list[bool]) -> None:
        super().__init__(scenario, free)
        assert scenario.onward is not None
        assert scenario.points is not None
        self._onward, self._home = scenario.onward, scenario.home.tolist()
        self._points = scenario.points.tolist()
        self._east, self._north = scenario.points[: len(scenario.zones)].T.copy()
        self._left = [(0, -np.inf)] * len(free)  # Where and when each unit last cleared.
        self._home_at = [-np.inf] * len(free)

    def choose(self, card: list[int], zone: int, now: float) -> Choice | None:
        """The first on the card that waits at its site, unless one on the road is closer."""
        offers, has_one_at_home = [], False
        for unit in card:
            if not self._free[unit]:
                continue
            if now < self._home_at[unit] - _INSTANT:
                offers.append((self._onward.item(self._place(unit, now), zone), unit))
            elif not has_one_at_home:
                has_one_at_home = True
                offers.append((self._table[zone][unit], unit))
        return min(offers)[::-1] if offers else None

    def head_home(self, unit: int, place: int, minute: float) -> float:
        self._left[unit], self._home_at[unit] = (place, minute), minute + self._home[place][unit]
        return 0.0

    def _place(self, unit: int, now: float) -> int:
        """The zone nearest to the point that far along the straight line home."""
        place, left = self._left[unit]
        if now - left < _INSTANT:
            return place
        along = (now - left) / (self._home_at[unit] - left)
        (x, y), (home_x, home_y) = self._points[place], self._points[len(self._onward) + unit]
        east = self._east - (x + along * (home_x - x))
        north = self._north - (y + along * (home_y - y))
        return int((east * east + north * north).argmin())


def whereabouts(scenario: Scenario, free: list[bool]) -> AtSites:
    return (AtSites if scenario.onward is None else OnTheRoad)(scenario, free)
