"""Scenarios, each kept beside its problem as a problem file and a plan of its own."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from runcard.api.problem import read_problem
from runcard.api.simulating import compare
from runcard.jobs.search.options import Options
from runcard.jobs.search.steady_start import steady_plan
from runcard.models.checks.errors import InputError
from runcard.models.data.case import fleet_of, today, validated_case, with_own_shifts
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.fleet import own_fleet
from runcard.models.data.plan import Plan
from runcard.models.data.problem import (
    Problem,
    with_inputs,
)
from runcard.models.data.unit import is_own_name
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.exports.file_text import csv_text, json_text
from runcard.presenting.exports.folder import write_errors, write_files
from runcard.presenting.exports.problem_copy import problem_text
from runcard.presenting.summaries.change import change_sentence
from runcard.reading.plans.plan_file import FORMAT, read_plan
from runcard.reading.problems.saved_backtest import backtest_path
from runcard.results.evidence import Change
from runcard.web.folder import Folder, file_name

UNSAVED, TODAY, STARTING = "Unsaved", "Today", "Starting plan"
_SECONDS_TO_START = 15.0
_CALLS = 3000


@dataclass(frozen=True)
class Scenario:
    problem: Problem
    plan: Plan
    changes: tuple[str, ...] = ()  # In words.
    new_site: Mapping[str, Any] | None = None  # A row for the sites table, until it is saved.


class Scenarios:
    """What the page shows has been read back from the files, so the command line sees the same."""

    def __init__(self, folder: Folder, name: str, progress: Listener | None = None) -> None:
        self._folder, self.path = folder, folder.problem(name)
        self.base = read_problem(self.path, progress=progress)
        self.first_name = TODAY if self.base.existing.any() else STARTING
        stem = self.path.stem
        self._home = self.path.with_name("scenarios" if stem == "problem" else f"{stem}-scenarios")
        self._made_from = fingerprint(
            [self.base, self.base.inputs.sites.xy, self.base.inputs.sites.lonlat]
        )

    def first(self, progress: Listener | None = None) -> Scenario:
        """What every other is compared with. Where today's plan is not known, one is found."""
        if self.first_name == TODAY:
            problem, plan = today(self.base)
            return Scenario(problem, plan)
        if not self.is_current(STARTING):
            clock = Clock(_SECONDS_TO_START, progress)
            with clock.minding_compiles():
                self.start_from(steady_plan(self.base, None, Options(), clock))
        return self.load(STARTING)

    def effect(self, change: Change) -> str:
        """Of a change from the first scenario."""
        words = change_sentence(
            change, "today" if self.first_name == TODAY else "in the starting plan"
        )
        return words[0].upper() + words[1:]

    def start_from(self, plan: Plan) -> None:
        self.save(STARTING, Scenario(self.base, plan))

    def unsaved(self, first: Scenario) -> Scenario:
        """Where the user left off. Work on an earlier version of the problem is put aside."""
        place = self.place(UNSAVED)
        if self.is_current(UNSAVED):
            with suppress(InputError):
                return self.load(UNSAVED)
        if self._about(UNSAVED).get("changes"):
            with write_errors(place):
                place.rename(self._folder.new_place(f"{place} earlier"))
        return first

    def names(self) -> list[str]:
        found = (path.parent.name for path in self._home.glob("*/changes.json"))
        return sorted(name for name in found if name not in (UNSAVED, STARTING))

    def place(self, name: str) -> Path:
        return self._folder.inside(self._home / file_name(name))

    def changes(self, name: str) -> tuple[str, ...]:
        return tuple(map(str, self._about(name).get("changes", ())))

    def is_current(self, name: str) -> bool:
        """If the problem has changed since, a comparison with today would mislead."""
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
        if name == UNSAVED:  # Messages and reports call it by the name that the user knows.
            problem = with_inputs(problem, name=self.base.name)
        plan = read_plan(self._folder.inside(place / "plan.json"))
        return Scenario(*validated_case(problem, plan), self.changes(name))

    def keep(self, name: str, scenario: Scenario) -> None:
        """Under a name that the user chose. It replaces nothing."""
        taken = (UNSAVED, TODAY, STARTING, *self.names())
        if file_name(name).casefold() in (one.casefold() for one in taken):
            raise InputError(f'there is a scenario named "{name}" already. Choose another name.')
        self.save(name, scenario)

    def save(self, name: str, scenario: Scenario) -> Scenario:
        place, problem = self.place(name), scenario.problem
        if _brings_its_fleet(self.base, scenario):  # The file keeps today's, for reports.
            scenario = replace(scenario, plan=with_own_shifts(problem, scenario.plan))
        about = {"format": 1, "made_from": self._made_from, "changes": scenario.changes}
        keys = _changed_keys(self.base, scenario) | {"sites": _sites_keys(problem, place)}
        copy, tested = place / "problem.toml", self._folder.inside(backtest_path(self.path))
        files = {
            copy.name: problem_text(self.path, keys, place),
            backtest_path(copy).name: tested.read_bytes() if tested.is_file() else None,
            "sites.csv": csv_text(_site_rows(self.base, scenario)),
            "plan.json": json_text({"format": FORMAT, "plan": scenario.plan.to_dict()}, None),
            "changes.json": json_text(about),
        }
        write_files(place, files)
        return self.load(name)


def change_from(first: Scenario, scenario: Scenario, progress: Listener) -> Change:
    """By simulation, on the same calls."""
    cases = {"before": (first.problem, first.plan), "after": (scenario.problem, scenario.plan)}
    found = compare(cases, calls=_CALLS, progress=progress)
    return Change(found.results["before"], found.results["after"], found.differences["after"])


def _brings_its_fleet(base: Problem, scenario: Scenario) -> bool:
    """Whether the scenario's units differ from the problem's, and have hours or names to keep."""
    old, new = own_fleet(base), fleet_of(scenario.problem, scenario.plan)
    differs = [(unit.name, unit.role) for unit in old] != [(unit.name, unit.role) for unit in new]
    has_more = any(unit.shifts or is_own_name(unit.name) for unit in (*old, *new))
    return differs and (has_more or bool(base.inputs.roster))


def conditions_of(problem: Problem) -> dict[str, Any]:
    """Those that the page can change, by their keys in a problem file."""
    return {
        "calls_per_hour": problem.calls_per_hour,
        "threshold_minutes": problem.threshold_minutes,
        "simulation.handover_minutes": problem.simulation.handover_minutes,
    } | {
        f"simulation.priorities.{one.name}.threshold_minutes": one.threshold_minutes
        for one in problem.simulation.priorities
    }


def _changed_keys(base: Problem, scenario: Scenario) -> dict[str, Any]:
    def keys_of(problem: Problem, fleet: Problem) -> dict[str, Any]:
        minutes = fleet.service_minutes
        return conditions_of(problem) | {
            "units": fleet.units,
            "service_minutes": list(minutes) if len(set(minutes)) > 1 else minutes[0],
            "backup": fleet.inputs.settings.backup,
            "simulation.shifts": [one.model_dump() for one in fleet.simulation.shifts] or None,
        }

    old = keys_of(base, base)
    new = keys_of(scenario.problem, base if scenario.plan.shifts else scenario.problem)
    changed = {key: value for key, value in new.items() if value != old[key]}
    load = ("calls_per_hour", "service_minutes")
    if changed.keys() & {"units", *load}:  # The call rate must not follow the fleet.
        changed |= {key: new[key] for key in load} | {"utilisation": None}
    return changed


def _sites_keys(problem: Problem, place: Path) -> dict[str, str]:
    sites = problem.inputs.sites
    has_crs = sites.crs and sites.xy is not None and sites.lonlat is not None
    return {"file": str(place / "sites.csv")} | ({"crs": str(sites.crs)} if has_crs else {})


def _site_rows(base: Problem, scenario: Scenario) -> list[list[Any]]:
    sites = scenario.problem.inputs.sites
    required = np.append(base.required, [0] * (len(sites.ids) - len(base.sites))).astype(int)
    columns: dict[str, list[Any]] = {"site": list(sites.ids)}
    for names, points in ((("x", "y"), sites.xy), (("lon", "lat"), sites.lonlat)):
        if points is not None:
            columns |= zip(names, points.T.tolist(), strict=True)
    columns["capacity"], columns["existing"] = sites.capacity.tolist(), sites.existing.tolist()
    columns["required"] = np.minimum(required, sites.capacity).tolist()
    if sites.homes:
        columns["unit"] = [", ".join(home) for home in sites.homes]
    added = [[scenario.new_site.get(key, "") for key in columns]] if scenario.new_site else []
    return [list(columns), *map(list, zip(*columns.values(), strict=True)), *added]
