"""Small changes to a roster. Each gives new values for a few lines."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcard.heuristics.simulated.deployment import DAYS, HOURS, SITE, START, Geography, pick
from runcard.models.runtime.array_types import Ints

EVERY_DAY = 127  # A line's days are bits, from Monday.
_SPARE = (0, 0, 0, 0)

Changes = dict[int, Sequence[int]]


@dataclass(frozen=True)
class ShiftRules:
    weekly_hours: int  # The budget.
    lengths: tuple[int, ...]
    most_starts: int
    weekly: bool  # Whether days may differ.


def hours_used(lines: Ints) -> int:
    """Count the unit-hours that the roster's lines work in a week."""
    return int(lines[:, HOURS] @ np.bitwise_count(lines[:, DAYS]))


class Changer:
    """Proposes changes to one roster line, picked at random, and sometimes to others with it."""

    def __init__(
        self, lines: Ints, rules: ShiftRules, near: Geography, rng: np.random.Generator
    ) -> None:
        self.lines, self.rules, self.near, self.rng = lines, rules, near, rng
        self.used = np.flatnonzero(lines[:, DAYS])
        self.spare = np.flatnonzero(lines[:, DAYS] == 0).tolist()
        rng.shuffle(self.spare)  # So that two moves seldom want the same one.
        self.slack = rules.weekly_hours - hours_used(lines)
        self.one = pick(self.used, rng)
        self.site, self.start, self.hours, self.days = lines[self.one].tolist()

    def any(self) -> Changes:
        rules = self.rules
        has_room = self.slack >= min(rules.lengths) * (1 if rules.weekly else 7)
        weights = {
            self.move: 5,
            self.trade_sites: 3,
            self.retime: 4,
            self.move_and_retime: 2,
            self.retime_together: 3 if rules.most_starts < 24 else 1,
            self.recut: 5 if len(rules.lengths) > 1 else 0,
            self.pass_on_a_day: 8 if rules.weekly else 0,
            self.add: 30 if has_room else 0,
            self.drop: 30 if self.slack < 0 else 0,
        }
        edges = np.cumsum(list(weights.values()))
        return list(weights)[np.searchsorted(edges, self.rng.random() * edges[-1], "right")]()

    def move(self) -> Changes:
        site = self.near.another_site(self.site, self.rng)
        return {self.one: (site, self.start, self.hours, self.days)}

    def trade_sites(self) -> Changes:
        other = pick(self.used, self.rng)
        site, *rest = self.lines[other].tolist()
        return {self.one: (site, self.start, self.hours, self.days), other: (self.site, *rest)}

    def retime(self) -> Changes:
        return {self.one: (self.site, self._another_start(), self.hours, self.days)}

    def move_and_retime(self) -> Changes:
        return {self.one: (self.move()[self.one][0], self._another_start(), self.hours, self.days)}

    def retime_together(self) -> Changes:
        """Retime all of a site's lines or, if starts are limited, all that start at one hour."""
        column = START if self.rules.most_starts < 24 else SITE
        group = self.used[self.lines[self.used, column] == self.lines[self.one, column]]
        moved = self.lines[group]
        moved[:, START] = (moved[:, START] + pick((-2, -1, -1, 1, 1, 2), self.rng)) % 24
        return dict(zip(group.tolist(), moved.tolist(), strict=True))

    def recut(self) -> Changes:
        """Cut the hours of a few lines into shifts of other lengths, at about the same times."""
        alike = self.used[self.lines[self.used, DAYS] == self.days]
        beside = alike[self.lines[alike, SITE] == self.site]
        others = (pick(alike if self.rng.random() < 0.5 else beside, self.rng) for _ in range(3))
        old = list(dict.fromkeys([self.one, *others]))[: pick((1, 2, 2, 2, 3, 4), self.rng)]
        left = int(self.lines[old, HOURS].sum()) + max(self.slack, 0) // self.days.bit_count()
        changes: Changes = dict.fromkeys(old, _SPARE)
        for at, line in enumerate([*old, *self.spare[:3]]):
            if not (fitting := [hours for hours in self.rules.lengths if hours <= left]):
                break
            site, start, hours, _ = self.lines[old[at % len(old)]].tolist()
            left -= (length := pick(fitting, self.rng))
            if at >= len(old):
                site, start = self._new_place(site)
            elif self.rules.most_starts == 24 and self.rng.random() < 0.5:
                start = (start + hours - length) % 24
            changes[line] = (site, start, length, self.days)
        return changes

    def pass_on_a_day(self) -> Changes:
        """Move one of the week's shifts to another day, hour or site."""
        dropped = self.drop()
        return self.add(self.slack + self.hours) | dropped

    def add(self, room: int | None = None) -> Changes:
        room = self.slack if room is None else room
        days = 1 << pick(range(7), self.rng) if self.rules.weekly else EVERY_DAY
        lines = self.lines[self.used]
        lacking = self.used[(lines[:, DAYS] & days == 0) & (lines[:, HOURS] <= room)]
        if len(lacking) and self.rng.random() < 0.85:
            *rest, worked = self.lines[line := pick(lacking, self.rng)].tolist()
            return {line: (*rest, worked | days)}
        fitting = [hours for hours in self.rules.lengths if hours * days.bit_count() <= room]
        if not (fitting and self.spare):
            return self.move()
        return {self.spare[0]: (*self._new_place(self.site), pick(fitting, self.rng), days)}

    def drop(self) -> Changes:
        worked = [1 << day for day in range(7) if self.days >> day & 1]
        days = self.days - pick(worked, self.rng) if self.rules.weekly else 0
        return {self.one: (self.site, self.start, self.hours, days) if days else _SPARE}

    def _new_place(self, site: int) -> tuple[int, int]:
        start = self.lines[pick(self.used, self.rng), START]
        return self.near.another_site(site, self.rng), int(start)

    def _another_start(self) -> int:
        if self.rules.most_starts < 24 and self.rng.random() < 0.8:
            return int(self.lines[pick(self.used, self.rng), START])
        step = pick(
            (-3, -2, -1, -1, 1, 1, 2, 3) if self.rng.random() < 0.8 else range(24), self.rng
        )
        return (self.start + step) % 24
