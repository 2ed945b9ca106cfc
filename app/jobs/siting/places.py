"""The places at which a site could go, and the plan that each would give."""

from collections.abc import Sequence

import numpy as np

from runcard.jobs.changes.change import Change
from runcard.jobs.changes.posts import SetPosts
from runcard.jobs.changes.scenario import changed_case
from runcard.jobs.changes.units import Add, Move
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.sizes import MOST_PAIRS
from runcard.models.data.case import Case
from runcard.models.data.plan import plan_arrays, post_positions, waiting_sites
from runcard.models.data.problem import Problem, with_inputs
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.problems.new_site import can_take_any_zone, with_only_sites, with_sites_in

_MOST_PLACES = 1500
_SHARED_GAIN = 1 / 3


class Places:
    """A site in each zone, and then the problem's own sites that have room. Each is a row.

    Where travel is known only from the problem's own sites, those are the candidates.
    """

    def __init__(self, base: Case, relocate: str | None) -> None:
        (problem, plan), self.base = base, base
        self.relocated = None if relocate is None else _staffed_site(base, relocate)
        self._leaving = -1 if self.relocated is None else problem.sites.index(self.relocated)
        self._homes, waiting = plan_arrays(*base)[0], waiting_sites(*base)
        self._staying, needed = (
            waiting[waiting != self._leaving],
            max((waiting == self._leaving).sum(), 1),
        )
        self.has_zones, own = can_take_any_zone(problem), len(problem.sites)
        self.problem, zones, new = problem, np.zeros(0, np.int64), np.zeros(0, np.int64)
        if self.has_zones:
            zones = _zones_to_try(problem)
            self.problem, new = with_sites_in(problem, zones.tolist(), int(needed))
        self.is_sampled = 0 < len(zones) < len(problem.zones)
        old = np.setdiff1d(
            np.flatnonzero(np.bincount(waiting, minlength=own) + needed <= problem.capacity), new
        )
        sites = np.append(new, old)
        zones = np.append(zones, problem.travel_minutes[:, old].argmin(axis=0))
        is_candidate = (np.arange(len(sites)) < len(new)) | (not self.has_zones)
        is_usable = (self.problem.capacity[sites] > 0) & (sites != self._leaving)
        reached = np.isfinite(self.problem.travel_minutes)
        if plan.move_up:
            is_usable &= reached[:, sites].all(axis=0)
        is_usable &= reached[~reached[:, self._staying].any(axis=1)][:, sites].all(axis=0)
        self.sites, self.zones, self.is_candidate = (
            one[is_usable] for one in (sites, zones, is_candidate)
        )
        self.is_own = self.sites < own
        if not self.is_candidate.any():
            raise InputError(
                f"{problem.name}: no site has room, and the travel table has no times for a new "
                "place. Add sites to it, or use roads."
            )

    def homes_with(self, site: int) -> Ints:
        """Give each unit's site, with this one in use."""
        if self.relocated is None:
            return np.append(self._homes, site)
        return np.where(self._homes == self._leaving, site, self._homes)

    def posts_with(self, site: int) -> Ints:
        """Put the site on the list, above the first entry that does less for the mean drive."""
        assert self.base[1].move_up
        old, problem = post_positions(self.problem, self.base[1].move_up), self.problem
        posts = old[old != self._leaving].tolist()
        for _ in range(max(len(old) - len(posts), 1)):
            nearest, rank = np.full(len(problem.zones), np.inf), 0
            for post in posts:
                ours, theirs = (
                    np.minimum(nearest, problem.travel_minutes[:, at]) for at in (site, post)
                )
                if problem.call_share @ ours < problem.call_share @ theirs - 1e-9:
                    break
                nearest, rank = theirs, rank + 1
            posts.insert(rank, site)
        return np.array(posts, np.int64)

    def case(self, row: int, *, alone: bool = True) -> Case:
        """Make the plan with this place. If `alone`, its problem has no other new site."""
        (old, plan), site = self.base, self.sites[row]
        problem, name = self.problem, self.problem.sites[site]
        if alone and self.has_zones:
            problem = with_only_sites(problem, np.union1d(np.arange(len(old.sites)), site))
        movers = tuple((unit, name) for unit, home in plan.units.items() if home == self.relocated)
        changes: list[Change] = [Move(movers) if movers else Add((name,))]
        if plan.move_up:
            posts = [self.problem.sites[at] for at in self.posts_with(site)]
            # The old site is off the new list already, so a move has no post to carry with it.
            changes.append(SetPosts({"move_up.posts": posts}))
        return changed_case(
            with_inputs(problem, unchanged=old.inputs.unchanged or old), plan, changes
        )[0]

    def different(self, rows: Sequence[int] | Ints, most: int) -> list[int]:
        """Pick the first of these rows that are truly different places.

        A place is much like a better one if it is within two usual drives of it, so that their
        own ground would overlap, or if it would shorten the drives to the same zones.
        """
        travel, share = self.problem.travel_minutes, self.problem.call_share
        others = self._staying if len(self._staying) else [self._leaving]
        nearest, picked = np.minimum(travel[:, others].min(axis=1), 1e3), dict[int, Floats]()
        for row in map(int, rows):
            saved = share * np.maximum(nearest - travel[:, self.sites[row]], 0)
            is_alike = (
                travel[self.zones[row], self.sites[other]] < 2 * share @ nearest
                or np.minimum(saved, theirs).sum() > _SHARED_GAIN * saved.sum()
                for other, theirs in picked.items()
            )
            if len(picked) < most and not any(is_alike):
                picked[row] = saved
        return list(picked)

    def finalists(self, order: Ints, most: int, extra: int) -> list[int]:
        """Pick the best different places, the `extra` best of all, and the best own site."""
        new = order[self.is_candidate[order]]
        rows = [*self.different(new, most), *new[:extra], *order[self.is_own[order]][:1]]
        return list(dict.fromkeys(map(int, rows)))


def _staffed_site(base: Case, text: str) -> str:
    staffed = KnownIds("unit at", list(dict.fromkeys(base[1].units.values())))
    if (at := staffed.find(text)) is None:
        raise InputError(staffed.unknown(text))
    return staffed.ids[at]


def _zones_to_try(problem: Problem) -> Ints:
    """Take every zone, or if there are too many, a sample that leans to where the calls are."""
    count = len(problem.zones)
    most = min(_MOST_PLACES, MOST_PAIRS // count - len(problem.sites))
    if count <= most:
        return np.arange(count)
    odds = problem.call_share + 1 / count
    return np.sort(
        np.random.default_rng(0).choice(count, max(most, 1), replace=False, p=odds / odds.sum())
    )
