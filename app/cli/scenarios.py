"""From the command line's words to the cases of a comparison, or the grid of a sweep."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

import runcard
from runcard import Plan, Progress
from runcard.cli.options import load_plan, load_problem
from runcard.jobs.changed_conditions import mean_handover
from runcard.models.checks.errors import InputError, within
from runcard.models.data.case import today
from runcard.models.data.problem import Problem
from runcard.reading.problems.overrides import parse_value

_MOST_STEPS = 10_000
_FACTORS = ("demand", "travel", "handover")


def named_plans(
    problem: Problem,
    sites: list[str],
    paths: list[Path],
    seed: int,
    time_limit: float | None,
    progress: Callable[[Progress], None],
) -> dict[str, tuple[Problem, Plan]]:
    cases: dict[str, tuple[Problem, Plan]] = {}

    def add(name: str, case: tuple[Problem, Plan]) -> None:
        cases[f"{name} ({len(cases) + 1})" if name in cases else name] = case

    for listed in sites or ["existing"] * (not paths and bool(problem.existing.any())):
        if listed == "existing" and listed not in problem.sites:
            add("today", today(problem))
        else:
            add(
                listed if len(listed) < 25 else "sites", (problem, load_plan(problem, None, listed))
            )
    for path in paths:
        name = path.absolute().parent.name if path.stem in ("plan", "run_cards") else path.stem
        add(name, (problem, load_plan(problem, path, None)))
    if not sites and not paths:
        best = runcard.solve(problem, seed=seed, time_limit=time_limit, progress=progress)
        add("best", (problem, best.plan))
    return cases


def under_scenarios(
    path: Path,
    settings: list[str],
    problem: Problem,
    plans: dict[str, tuple[Problem, Plan]],
    scenarios: list[str],
) -> dict[str, tuple[Problem, Plan]]:
    cases = dict(plans)
    for scenario in scenarios:
        with within(f"--scenario {scenario}"):
            changes, others = _parse_scenario(scenario, problem)
            changed = load_problem(path, settings + others) if others else problem
            for name, (own, plan) in plans.items():
                if own.units != changed.units and not plan.shifts:
                    start, plan = today(changed)
                else:
                    start = changed
                    length = None if plan.shifts else start.backup
                    plan = replace(plan, lists={z: c[:length] for z, c in plan.lists.items()})
                label = f"{name}, {scenario}" if len(plans) > 1 else scenario
                cases[label] = runcard.what_if(start, plan, **changes)
    return cases


def _parse_scenario(scenario: str, problem: Problem) -> tuple[dict[str, Any], list[str]]:
    """The arguments for `what_if`, and the settings for the problem file."""
    changes: dict[str, Any] = {}
    others = []
    for part in scenario.split(";"):
        key, _, value = (word.strip() for word in part.partition("="))
        if key in ("close", "add", "remove"):
            changes.setdefault(key, []).append(value)
        elif key == "move":
            if len(ends := [site.strip() for site in value.split(">")]) != 2:
                raise InputError("give a move as move=FROM>TO, with a site on each side.")
            changes.setdefault(key, []).append(tuple(ends))
        elif key == "units" and re.fullmatch(r"[+-]\d+", value):
            changes[key] = problem.units + int(value)
        elif key in _FACTORS:
            changes[key] = _factor(key, value, problem)
        elif key == "units":
            changes[key] = parse_value(value)
        else:
            others.append(part)
    return changes, others


def _factor(key: str, value: str, problem: Problem) -> float:
    if re.fullmatch(r"[+-]\d+(\.\d+)?%", value):
        return 1 + float(value[:-1]) / 100
    if key == "handover":
        if not re.fullmatch(r"[+-]\d+(\.\d+)?", value):
            raise InputError("give handover as a change, such as +15 for minutes, or +50%.")
        return 1 + float(value) / mean_handover(problem)
    if not re.fullmatch(r"\d*\.?\d+", value):
        raise InputError(f"give {key} as a factor such as 1.2, or a change such as +20%.")
    return float(value)


def parse_grid(axes: list[str]) -> dict[str, list[Any]]:
    grid = {}
    for axis in axes:
        key, _, values = (word.strip() for word in axis.partition("="))
        if not values or key in grid:
            raise InputError(f'--vary {axis}: name each key once, with values, as in "units=3,4".')
        parts = re.findall(r"\[[^\]]*\]|[^,]+", values)
        grid[key] = [value for part in parts for value in _values(part.strip())]
    return grid


def _values(text: str) -> list[Any]:
    """One value, or first:last or first:last:step with both ends included."""
    if not re.fullmatch(r"\d*\.?\d+(:\d*\.?\d+){1,2}", text):
        return [parse_value(text)]
    first, last, step = map(Decimal, f"{text}:1".split(":")[:3])
    if not step or not 0 <= (last - first) / step < _MOST_STEPS:
        raise InputError(
            f"--vary {text}: give first:last:step, rising in under {_MOST_STEPS} steps."
        )
    kind = float if "." in text else int
    return [kind(first + n * step) for n in range(int((last - first) / step) + 1)]
