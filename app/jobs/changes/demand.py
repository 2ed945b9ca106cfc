"""More calls or fewer, everywhere or in one area."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from runcard.jobs.changes.change import Change, Edit, as_percent, factor_of, only
from runcard.models.checks.errors import InputError
from runcard.models.data.areas import zones_in
from runcard.models.data.problem import settings_for, with_inputs


@dataclass(frozen=True)
class CallRate(Change):
    """Multiply the calls of each of these areas. The name "" stands for everywhere."""

    key = "demand"
    factors: tuple[tuple[str, float], ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        parts = [one.partition("@") if isinstance(one, str) else (one, "", "") for one in values]
        given: dict[str, list[Any]] = {}
        for value, _, area in parts:
            given.setdefault(area.strip(), []).append(
                value.strip() if isinstance(value, str) else value
            )
        return cls(
            tuple((area, factor_of(cls.key, only(cls.key, own))) for area, own in given.items())
        )

    def apply(self, edit: Edit) -> Iterator[str]:
        problem, zones = edit.problem, edit.problem.inputs.zones
        overall, by_zone = 1.0, np.ones(len(zones.ids))
        for area, factor in self.factors:
            if factor != 1 and problem.simulation.call_log:
                raise InputError(
                    "a replayed log has the calls that it has. To change demand, remove it."
                )
            change = f"{'rise' if factor > 1 else 'fall'} by {as_percent(factor)}"
            if not area:
                overall = factor
                yield from [f"Calls {change}."] if factor != 1 else []
                continue
            name, is_in = zones_in(problem, area)
            if not (share := problem.call_share @ is_in):
                raise InputError(f"{name} has no calls to multiply. Choose another area.")
            by_zone[is_in] *= factor
            yield f"Calls {change} in {name}, which has {share:.0%} of them."
        if (by_zone != 1).any():
            overall *= float(problem.call_share @ by_zone)
            zones = replace(zones, demand=zones.demand * by_zone)
        settings = settings_for(problem, list(problem.service_minutes), overall)
        edit.problem = with_inputs(problem, settings=settings, zones=zones)
