"""Move-up in SimPy: a dispatcher who keeps the top of the list filled."""

from functools import lru_cache

from runcard.simulation.setup import INSTANT, ROUNDING, Setup
from runcard.simulation.simpy_engine import Ambulance, Call, Dispatcher

_NO_POST = -1


class PostDispatcher(Dispatcher):
    """Here a unit may set off from a site too. Sites are numbered after the other places."""

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        assert setup.plan.posts
        self.rule, self.ranked = setup.plan.posts, setup.plan.posts.ranked.tolist()
        self.first_site, self.may_answer = len(self.service.home), setup.plan.may_answer.tolist()
        self.changed: set[int] = set()  # The units that this instant has made free, or not free.
        self.moves, self.driving = 0, 0.0  # Since a unit was last sent to a call.
        self.mean_drive = lru_cache(4096)(self.mean_drive_from)
        self.step = self.step_and_review

    def stand_by(self, unit: Ambulance) -> None:
        unit.is_free = True
        self.free_count += 1
        self.changed ^= {unit.number}

    def stand_down(self, unit: Ambulance) -> None:
        if unit.is_free:
            self.changed ^= {unit.number}
        super().stand_down(unit)
        if not unit.is_out:
            self.send_to_post(unit, unit.site, self.env.now)

    def step_and_review(self) -> None:
        self.env.step()
        if self.changed and self.env.peek() > min(self.env.now + INSTANT, self.next_call):
            self.review()

    def review(self) -> None:
        """Act on this instant's clearings and changes of shift, now that all are known."""
        now, events = self.env.now, len(self.changed)
        while self.waiting and self.answer_one_waiting():
            self.waiting -= 1
        for unit in (self.fleet[number] for number in sorted(self.changed)):
            if unit.is_free:
                start, holes = self.position(unit, now), self.holes_and_extras()[0]
                nearest = min(holes, key=lambda hole: self.drive(start, hole), default=unit.site)
                self.send_to_post(unit, nearest, now)
            self.changed.remove(unit.number)
        self.make_idle_moves(events * self.rule.moves, now)

    def send_a_unit(self, call: Call, now: float, found_none_free: bool) -> bool:
        """Send the closest free unit. Others then move up, unless a review is under way."""
        if self.free_count <= self.reserves[call.priority]:
            return False
        service, allowed, offers = self.service, self.may_answer[call.priority], []
        for unit in self.fleet:
            if unit.is_free and allowed[unit.number]:
                start = self.position(unit, now)
                if start < self.first_site:
                    offers.append((service.onward.item(call.zone, start), unit.number))
                else:
                    minutes = service.table.item(call.zone, start - self.first_site)
                    offers.append((minutes, unit.number))
        if not offers:
            return False
        minutes, number = min(offers)
        unit = self.fleet[number]
        self.driving -= max(unit.home_at - now, 0.0)
        unit.is_out, unit.is_free, unit.post, unit.home_at = True, False, _NO_POST, now
        self.free_count -= 1
        if not self.changed:
            self.make_idle_moves(self.rule.moves, now)
        unit.orders.succeed((call, now, minutes, found_none_free, self.moves, self.driving))
        self.moves, self.driving = 0, 0.0
        return True

    def order_way_back(self, unit: Ambulance, now: float) -> float:
        return 0.0  # It is not told where to go until it clears.

    def make_idle_moves(self, most: int, now: float) -> None:
        for _ in range(most):
            if not (move := self.next_idle_move(now)):
                break
            self.send_to_post(*move, now)
            self.moves += 1

    def next_idle_move(self, now: float) -> tuple[Ambulance, int] | None:
        """Find the highest hole that a spare unit may fill, and the closest such unit."""
        holes, crowded = self.holes_and_extras()
        spare = [
            (unit.number, self.position(unit, now))
            for unit in self.fleet
            if unit.is_free and unit.post in crowded
        ]
        for hole in holes:
            for minutes, number in sorted((self.drive(at, hole), number) for number, at in spare):
                if minutes <= self.rule.longest and self.gains_enough(self.fleet[number], hole):
                    return self.fleet[number], hole
        return None

    def gains_enough(self, unit: Ambulance, hole: int) -> bool:
        if self.rule.least_gain < 0:
            return True
        others = frozenset(
            other.post for other in self.fleet if other.is_free and other is not unit
        )
        gain = self.mean_drive(others | {unit.post}) - self.mean_drive(others | {hole})
        return gain >= self.rule.least_gain - ROUNDING

    def mean_drive_from(self, posts: frozenset[int]) -> float:
        return float(self.rule.weights @ self.service.table[:, list(posts)].min(axis=1))

    def holes_and_extras(self) -> tuple[list[int], list[int]]:
        """List the posts of the holes, highest first, and those of the units beyond the wanted.

        A unit that has just become free fills no post yet.
        """
        holes, changed = [], self.changed
        extras = [unit.post for unit in self.fleet if unit.is_free and unit.number not in changed]
        for post in self.ranked[: self.free_count]:
            if post in extras:
                extras.remove(post)
            else:
                holes.append(post)
        return holes, extras

    def position(self, unit: Ambulance, now: float) -> int:
        if unit.post == _NO_POST:
            return unit.left_from
        return unit.place(now) if now < unit.home_at - INSTANT else self.first_site + unit.post

    def drive(self, start: int, post: int) -> float:
        """Give the minutes to a post. From another site, they are those from the zone it is in."""
        if (site := start - self.first_site) == post:
            return 0.0
        return self.service.home.item(start if site < 0 else self.service.site_zones[site], post)

    def send_to_post(self, unit: Ambulance, post: int, now: float) -> None:
        if post != unit.post:
            start = self.position(unit, now)
            minutes = self.drive(start, post)
            self.driving += minutes - max(unit.home_at - now, 0.0)
            unit.post, unit.left_from, unit.left_at, unit.home_at = post, start, now, now + minutes
