"""First guesses at a post list, each entry being the site that adds most to those above it."""

from collections.abc import Sequence

import numpy as np

from runcard.models.data.calls import scored_classes
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints

_BUSY_SHARES = (0.05, 0.15, 0.3, 0.5)
_STEPS = 12
_MOST_PAIRS = 400_000  # Of zones and sites. Beyond this, the quietest zones are left out.


class GreedyPosts:
    """Daskin's expected coverage, added to greedily, for a standard or for the mean drive.

    A mean drive is a sum, over steps of time, of the chance that no free unit is that near.
    """

    def __init__(self, problem: Problem, room: Ints, length: int) -> None:
        """`room` is how often each site may be listed."""
        self._problem, self._room, self._length = problem, room, length
        zones = np.argsort(-problem.call_share, kind="stable")[: _MOST_PAIRS // len(room) + 1]
        travel = problem.travel_minutes[zones][:, room > 0]
        steps = np.quantile(travel, np.geomspace(0.5 / length, 1, _STEPS))
        widths = np.append(np.diff(steps), steps[-1] + 1)
        fixed = problem.inputs.settings.travel_fixed_minutes
        factor = problem.inputs.settings.travel_factor
        standards = np.unique(
            [
                fixed
                + (kind.threshold - kind.handling - problem.turnout_minutes - fixed)
                * factor
                / kind.slope
                for kind in scored_classes(problem)
            ]
        )
        self._is_near = (
            problem.travel_minutes[zones][:, None] <= np.append(steps, standards)[:, None]
        ).reshape(-1, len(room))
        # The mean alone, and then each standard, with a little of the mean to break ties.
        aims = [np.append(widths, 0 * standards)]
        aims += [np.append(0.01 * widths / widths.sum(), own) for own in np.eye(len(standards))]
        self._worth = [np.outer(problem.call_share[zones], aim).ravel() for aim in aims]

    def guesses(self) -> list[Ints]:
        """Make a list for each aim and each guess at how busy the units are."""
        found = [self._filled((), worth, busy) for worth in self._worth for busy in _BUSY_SHARES]
        return list(np.unique(found, axis=0))

    def continued(self, top: Sequence[int]) -> Ints:
        """Make a whole list that starts with these entries, and goes on by the mean drive."""
        return self._filled(top, self._worth[0], _BUSY_SHARES[2])

    def _filled(self, top: Sequence[int], worth: Floats, busy: float) -> Ints:
        posts, missed = np.zeros(self._length, np.int64), worth.copy()
        for rank in range(self._length):
            listed = np.bincount(posts[:rank], minlength=len(self._room))
            owed = np.maximum(self._problem.required - listed, 0)
            allowed = owed > 0 if owed.sum() >= self._length - rank else listed < self._room
            best = np.lexsort((missed @ self._is_near, allowed))[-1]
            posts[rank] = top[rank] if rank < len(top) else best
            missed[self._is_near[:, posts[rank]]] *= busy
        return posts
