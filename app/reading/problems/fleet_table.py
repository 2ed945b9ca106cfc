"""The [fleet] table, and the keys that call units by name."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.data.conditions import Conditions
from runcard.models.data.geography import Sites
from runcard.models.data.plan import Plan, keyed_by_name
from runcard.models.data.shifts import Shift, most_at_once, rotas_of
from runcard.models.data.unit import unit_ids
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.plans.roster import read_roster
from runcard.reading.tables.table import Table


class TodaysRoster:
    """Today's units as a table gives them. What the problem also states of them must agree."""

    def __init__(self, given: Any) -> None:
        if not isinstance(given, Table) and not hasattr(given, "columns"):
            raise InputError("fleet: give a data frame with the columns unit and site.")
        self.table = given if isinstance(given, Table) else frame_table("fleet", given)
        self.plan: Plan = keyed_by_name(read_roster(self.table))
        self.names = list(self.plan.units)
        self.shifts = tuple(
            Shift(units=[self.names.index(unit) + 1], **hours)
            for unit, own in (self.plan.shifts or {}).items()
            for hours in own
        )

    def size(self, stated: Any, source: str) -> int:
        if stated not in (None, len(self.names)):
            raise InputError(
                f"{source}: units is {stated}, but {self.table.source} lists {len(self.names)}. "
                "Remove units. To try another number, use a scenario such as units=+1."
            )
        return len(self.names)

    def placed(self, sites: Sites) -> tuple[tuple[str, str], ...]:
        """Each unit's name, with its site as the sites table spells it."""
        known, placed = KnownIds("site", sites.ids), []
        for unit, site in self.plan.units.items():
            if (at := known.find(site)) is None:
                raise InputError(f'{self.table.source}, unit "{unit}": {known.unknown(site)}')
            placed.append((unit, sites.ids[at]))
        return tuple(placed)

    def staffed(self, sites: Sites, stated: Sequence[str]) -> Sites:
        """The sites with these units. `stated` names the columns that their own table has."""
        homes = [site for _, site in self.placed(sites)]
        counts = Counter(homes)
        existing = np.array([counts[site] for site in sites.ids], np.int64)
        for at in np.flatnonzero(existing != sites.existing) if "existing" in stated else ():
            raise InputError(
                f'{sites.source}: site "{sites.ids[at]}" has {sites.existing[at]} existing, but '
                f"{existing[at]} in {self.table.source}. Make them agree, or remove the column."
            )
        capacity = sites.capacity.copy()
        for site in () if "capacity" in stated else counts:
            there = [unit for unit, home in enumerate(homes) if home == site]
            capacity[sites.ids.index(site)] = most_at_once(self.shifts, there)
        return replace(sites, existing=existing, capacity=capacity)

    def on_duty(self, conditions: Conditions, source: str) -> Conditions:
        if conditions.shifts and rotas_of(conditions.shifts) != rotas_of(self.shifts):
            raise InputError(
                f"{source}: the shifts under [simulation] are not those in {self.table.source}. "
                "Keep the hours in that table, and remove the shifts."
            )
        return replace(conditions, shifts=self.shifts)


def with_unit_numbers(simulation: Any, names: Sequence[str], source: str) -> Any:
    """The [simulation] table with a number for each unit that a shift or a priority names."""
    known, ids = KnownIds("unit", names), KnownIds("unit", unit_ids(len(names)))

    def number(unit: Any) -> Any:
        if not isinstance(unit, str):
            return unit
        for among in (known, ids):
            if (at := among.find(unit)) is not None:
                return at + 1
        raise InputError(f"{source}: in [simulation], {known.unknown(unit)}")

    def numbered(group: Any) -> Any:
        units = group.get("units") if isinstance(group, Mapping) else None
        units = [units] if isinstance(units, str) else units
        return (
            {**group, "units": [*map(number, units)]} if isinstance(units, list | tuple) else group
        )

    if not isinstance(simulation, Mapping):
        return simulation
    lists = {key: simulation.get(key) for key in ("shifts", "priorities")}
    return {**simulation} | {
        key: list(map(numbered, groups))
        for key, groups in lists.items()
        if isinstance(groups, list | tuple)
    }
