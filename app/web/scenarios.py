"""Scenarios, each kept beside its problem as a problem file and a plan of its own."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from runcard.api.problem import read_problem
from runcard.jobs.changes.change import Change
from runcard.jobs.changes.conditions import NewSite, SetKeys
from runcard.jobs.changes.scenario import changed_case
from runcard.jobs.search.steady_start import steady_plan
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.data.case import Case, fleet_of, today, validated_case, with_own_shifts
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.fleet import own_fleet, with_fleet
from runcard.models.data.geography import Locations, unbroken
from runcard.models.data.plan import Plan
from runcard.models.data.problem import (
    Problem,
    with_inputs,
    with_sites,
)
from runcard.models.data.shifts import rotas_of
from runcard.models.data.unit import is_own_name
from runcard.models.options import Effort, SearchOptions
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.charts.zone_shapes import layout_of
from runcard.presenting.exports.file_text import csv_text, json_text
from runcard.presenting.exports.folder import write_errors, write_files
from runcard.presenting.exports.problem_copy import problem_text
from runcard.reading.formats.text import read_text
from runcard.reading.formats.toml import parse_toml
from runcard.reading.plans.plan_file import FORMAT, read_plan
from runcard.reading.problems.changed_keys import needs_reading, stated_keys
from runcard.reading.problems.drives import DriveFinder
from runcard.reading.problems.new_site import in_terms_of, site_coordinates, why_no_new_site
from runcard.reading.problems.saved_backtest import backtest_path
from runcard.web.folder import Folder, file_name

UNSAVED, TODAY, STARTING = "Unsaved", "Today", "Starting plan"
_SECONDS_TO_START = 15.0
_CALLS = 10_000  # In each replication. The page's figures must come at once.


@dataclass(frozen=True)
class Scenario:
    problem: Problem
    plan: Plan
    changes: tuple[str, ...] = ()  # In words.

    def changed(self, *changes: Change) -> "Scenario":
        for change in changes:
            keys = change.values if isinstance(change, SetKeys) else ()
            for key in (key for key in keys if needs_reading(self.problem, key)):
                raise InputError(f"{key} changes which tables are read. Edit the problem file.")
        case, words = changed_case(self.problem, self.plan, changes)
        if case[0].simulation.call_log is not self.problem.simulation.call_log:
            raise InputError(
                "the page cannot change the steps of a replayed log. Edit the log itself."
            )
        return self.then(case, *words)

    def then(self, case: Case, *words: str) -> "Scenario":
        """Return the next scenario: this case, with these words added to the list of changes."""
        return Scenario(*case, (*self.changes, " ".join(words)))


class Scenarios:
    """A problem's saved scenarios. Each is read back from its files, as a command would read it."""

    def __init__(self, folder: Folder, name: str, progress: Listener | None = None) -> None:
        self.effort = Effort(calls=_CALLS, engine=folder.engine)
        self._folder, self.path = folder, folder.problem(name)
        self.base = read_problem(self.path, progress=progress)
        self.first_name = TODAY if self.base.existing.any() else STARTING
        self.working_name = UNSAVED  # Where this tab's latest changes are kept.
        self._last_seen: dict[str, Any] | None = None
        stem = self.path.stem
        self._home = self.path.with_name("scenarios" if stem == "problem" else f"{stem}-scenarios")
        self._made_from = fingerprint(
            [self.base, self.base.inputs.sites.xy, self.base.inputs.sites.lonlat]
        )

    def first(self, progress: Listener | None = None) -> Scenario:
        """Return the scenario to compare others with: today's plan, or one found in its place."""
        if self.first_name == TODAY:
            problem, plan = today(self.base)
            return Scenario(problem, plan)
        if not self.is_current(STARTING):
            clock = Clock(_SECONDS_TO_START, progress)
            with clock.minding_compiles():
                self.start_from(steady_plan(self.base, None, SearchOptions(), clock))
        return self.load(STARTING)

    def case(self, scenario: Scenario) -> Case:
        """The scenario as a comparison takes it: as changes to the problem that was back-tested."""
        # The copy reads the same tables by a longer path, and a note must not be told twice.
        own = {self._folder.shortened(repr(note)): note for note in self.base.inputs.notes}
        notes = tuple(
            own.get(self._folder.shortened(repr(note)), note)
            for note in scenario.problem.inputs.notes
        )
        return with_inputs(scenario.problem, unchanged=self.base, notes=notes), scenario.plan

    def start_from(self, plan: Plan) -> None:
        self.save(STARTING, Scenario(self.base, plan))

    def unsaved(self, first: Scenario) -> Scenario:
        """Return the scenario that the user left off at. One for an older problem is put aside."""
        if self.is_current(UNSAVED):
            with suppress(InputError):
                return self.load(UNSAVED)
        self.put_aside()
        return first

    def save_working(self, scenario: Scenario) -> Scenario:
        """Save this tab's latest changes. If another tab has saved its own since, both are kept."""
        there = self._about(self.working_name)
        if self._last_seen not in (None, there) and there.get("changes"):
            self.working_name = self._folder.new_place(str(self.place(UNSAVED))).name
        saved = self.save(self.working_name, scenario)
        self._last_seen = self._about(self.working_name)
        return saved

    def put_aside(self) -> None:
        """Keep any unsaved changes under a name, since another scenario is to take their place."""
        if self._about(UNSAVED).get("changes"):
            with write_errors(place := self.place(UNSAVED)):
                place.rename(self._folder.new_place(f"{place} earlier"))

    def names(self) -> list[str]:
        found = (path.parent.name for path in self._home.glob("*/changes.json"))
        return sorted(name for name in found if name not in (UNSAVED, STARTING))

    def place(self, name: str) -> Path:
        """Find a scenario's folder, which someone may have given any name outside the page."""
        is_there = name in (path.parent.name for path in self._home.glob("*/changes.json"))
        return self._folder.inside(self._home / (name if is_there else file_name(name)))

    def changes(self, name: str) -> tuple[str, ...]:
        return tuple(map(str, self._about(name).get("changes", ())))

    def is_current(self, name: str) -> bool:
        """Whether a scenario was made from the problem as it is now, so can be set beside today."""
        return self._about(name).get("made_from") == self._made_from

    def _about(self, name: str) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            about = json.loads(self._folder.inside(self.place(name) / "changes.json").read_bytes())
            if isinstance(about, dict) and isinstance(about.get("changes"), list):
                return about
        return {}

    def load(self, name: str) -> Scenario:
        place = self.place(name)
        problem = read_problem(self._folder.checked(place / "problem.toml"))
        if (
            name == self.working_name
        ):  # Messages and reports call it by the name that the user knows.
            problem = with_inputs(problem, name=self.base.name)
        if self.is_current(name):  # The back-test may have been run again since the copy was made.
            last = self.base.inputs.provenance.last_backtest
            provenance = replace(problem.inputs.provenance, last_backtest=last)
            keys = self._about(name).get("pinned")
            pinned = frozenset(map(str, keys if isinstance(keys, list) else ()))
            problem = with_inputs(problem, provenance=provenance, pinned=pinned)
        plan = read_plan(self._folder.inside(place / "plan.json"))
        return Scenario(*validated_case(problem, plan), self.changes(name))

    def keep(self, name: str, scenario: Scenario) -> None:
        """Save a scenario under a name that the user chose, unless that name is taken."""
        taken = (UNSAVED, TODAY, STARTING, *self.names())
        if file_name(name).casefold() in (other.casefold() for other in taken):
            raise InputError(f'there is a scenario named "{name}" already. Choose another name.')
        self.save(name, scenario)

    def save(self, name: str, scenario: Scenario) -> Scenario:
        place, problem = self.place(name), scenario.problem
        if _brings_its_fleet(self.base, scenario):  # The file keeps today's, for reports.
            scenario = replace(scenario, plan=with_own_shifts(problem, scenario.plan))
        about = {"format": 1, "made_from": self._made_from, "changes": scenario.changes}
        about["pinned"] = sorted(problem.inputs.pinned)
        keys = _changed_keys(self.base, scenario) | {"sites": _sites_keys(problem, place)}
        if factors := _demand_factors(self.path, self.base, problem):
            keys["zones.factors"] = factors
        if self.base.inputs.move_up and problem.simulation.dispatch_from != "road":
            keys["move_up"] = None
        if hospitals := _open_hospitals(problem):
            keys["hospitals"] = {"file": str(place / "hospitals.csv")} | _crs_of(hospitals[0])
        copy, tested = place / "problem.toml", self._folder.inside(backtest_path(self.path))
        files = {
            copy.name: problem_text(self.path, keys, place),
            backtest_path(copy).name: tested.read_bytes() if tested.is_file() else None,
            "sites.csv": csv_text(_site_rows(self.base, scenario)),
            "hospitals.csv": csv_text(hospitals[1]) if hospitals else None,
            "plan.json": json_text({"format": FORMAT, "plan": scenario.plan.to_dict()}, None),
            "changes.json": json_text(about),
        }
        write_files(place, files)
        saved = self.load(name)
        if not np.allclose(saved.problem.service_minutes, problem.service_minutes):
            raise InputError("the page cannot keep those service times. Edit the problem file.")
        return saved


def site_at(problem: Problem, name: str, point: Sequence[float]) -> NewSite:
    """A new site at a point on the plane that the page draws."""
    if fault := why_no_new_site(problem):
        raise InputError(fault)
    kind = site_coordinates(problem)
    given = np.concatenate(
        [getattr(places, kind) for places in (problem.inputs.zones, problem.inputs.sites)]
    )
    layout = layout_of(problem)
    assert layout.sites is not None
    drawn = np.concatenate([layout.zones, layout.sites])
    first, second = in_terms_of(
        drawn, unbroken(given) if kind == "lonlat" else given, np.array(point)
    )
    return NewSite(((name.strip(), f"{first:f} {second:f}"),))


def _brings_its_fleet(base: Problem, scenario: Scenario) -> bool:
    """Whether the scenario's units differ from the problem's, and have hours or names to keep."""
    old, new = own_fleet(base), fleet_of(scenario.problem, scenario.plan)
    differs = [(unit.name, unit.role) for unit in old] != [(unit.name, unit.role) for unit in new]
    has_more = any(unit.shifts or is_own_name(unit.name) for unit in (*old, *new))
    return differs and (has_more or bool(base.inputs.roster))


def _changed_keys(base: Problem, scenario: Scenario) -> dict[str, Any]:
    """The keys that a copy of the problem's file needs, to become the scenario's."""
    problem = scenario.problem
    if scenario.plan.shifts:  # The plan brings its fleet, so the file keeps today's.
        slower = np.mean(problem.service_minutes) / np.mean(
            [unit.service_minutes for unit in fleet_of(base, scenario.plan)]
        )
        fleet = [
            replace(u, service_minutes=float(slower * u.service_minutes)) for u in own_fleet(base)
        ]
        problem = with_fleet(
            with_sites(problem, capacity=problem.capacity + base.units), tuple(fleet)
        )
    old, new = stated_keys(base), stated_keys(problem)
    if rotas_of(problem.simulation.shifts) == rotas_of(base.simulation.shifts):
        del new["simulation.shifts"]
    changed = {key: value for key, value in new.items() if value != old[key]}
    load = ("calls_per_hour", "service_minutes", "utilisation")
    return changed | {key: new[key] for key in load if changed.keys() & {*load}}


def _demand_factors(path: Path, base: Problem, problem: Problem) -> dict[str, float]:
    """Give the factors on the zones' demand that a copy of the file needs, if it needs others."""
    old, new = base.inputs.zones.demand, problem.inputs.zones.demand
    changed = {base.zones[at]: float(new[at] / old[at]) for at in np.flatnonzero(new != old)}
    if not changed:
        return {}
    known = KnownIds("zone", base.zones)
    own = parse_toml(read_text(path))["zones"].get("factors", {})
    for zone, factor in own.items():
        name = base.zones[known.find(zone) or 0]
        changed[name] = changed.get(name, 1.0) * factor
    return changed


def _sites_keys(problem: Problem, place: Path) -> dict[str, str]:
    return {"file": str(place / "sites.csv")} | _crs_of(problem.inputs.sites)


def _crs_of(places: Locations) -> dict[str, str]:
    has_crs = places.crs and places.xy is not None and places.lonlat is not None
    return {"crs": str(places.crs)} if has_crs else {}


def _columns_of(places: Locations, noun: str) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {noun: list(places.ids)}
    for names, points in ((("x", "y"), places.xy), (("lon", "lat"), places.lonlat)):
        if points is not None:
            columns |= zip(names, points.T.tolist(), strict=True)
    return columns


def _site_rows(base: Problem, scenario: Scenario) -> list[Sequence[Any]]:
    sites = scenario.problem.inputs.sites
    columns = _columns_of(scenario.problem.inputs.sites, "site")
    required = np.append(base.required, [0] * (len(sites.ids) - len(base.sites))).astype(int)
    columns["capacity"], columns["existing"] = sites.capacity.tolist(), sites.existing.tolist()
    columns["required"] = np.minimum(required, sites.capacity).tolist()
    if sites.homes:
        columns["unit"] = [", ".join(home) for home in sites.homes]
    return [list(columns), *zip(*columns.values(), strict=True)]


def _open_hospitals(problem: Problem) -> tuple[Locations, list[Sequence[Any]]] | None:
    """The hospitals, and a table of those that the scenario has not closed."""
    finder, drives = problem.inputs.provenance.drives, problem.simulation.drives
    if not (drives and isinstance(finder, DriveFinder) and finder.hospitals):
        return None
    is_open, (places, zones) = np.isfinite(drives.to_hospital).sum(axis=0), finder.hospitals
    columns = _columns_of(places, "hospital")
    if zones is not None:
        columns["zone"] = [problem.zones[zone] for zone in zones]
    return places, [list(columns), *compress(zip(*columns.values(), strict=True), is_open.tolist())]
