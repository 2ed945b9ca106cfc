"""From the command line's words to the cases of a comparison, or the grid of a sweep."""

import re
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

import runcard
from runcard.cli.inputs import load_plan
from runcard.jobs.changes.scenario import KINDS
from runcard.models.checks.errors import InputError, within
from runcard.models.data.case import Case, today
from runcard.models.data.problem import Problem
from runcard.reading.problems.overrides import parse_value

_MOST_STEPS = 10_000


def named_plans(problem: Problem, sites: list[str], paths: list[Path]) -> dict[str, Case]:
    """The plans that --sites and --plan give. With neither, that is today's, if it is known."""
    cases: dict[str, Case] = {}

    def add(name: str, case: Case) -> None:
        cases[f"{name} ({len(cases) + 1})" if name in cases else name] = case

    for listed in sites or (["existing"] if problem.existing.any() and not paths else []):
        if listed == "existing" and listed not in problem.sites:
            add("today", today(problem))
        else:
            add(
                listed if len(listed) < 25 else "sites", (problem, load_plan(problem, None, listed))
            )
    for path in paths:
        is_saved = path.stem in ("plan", "run_cards")
        name = path.absolute().parent.name if is_saved else path.stem
        add(name, (problem, load_plan(problem, path, None)))
    return cases


def under_scenarios(plans: dict[str, Case], scenarios: list[str]) -> dict[str, Case]:
    """Each plan as it is, and again under each scenario."""
    cases = dict(plans)
    for scenario, (name, case) in product(scenarios, plans.items()):
        with within(f"--scenario {scenario}"):
            label = f"{name}, {scenario}" if len(plans) > 1 else scenario
            cases[label] = runcard.what_if(*case, scenario=scenario)
    return cases


def parse_grid(axes: list[str]) -> dict[str, list[Any]]:
    grid = {}
    for axis in axes:
        key, _, values = (word.strip() for word in axis.partition("="))
        if not values or key in grid:
            raise InputError(f'--vary {axis}: name each key once, with values, as in "units=3,4".')
        parts = re.findall(r"\[[^\]]*\]|[^,]+", values)
        grid[key] = [value for part in parts for value in _values(key, part.strip())]
    return grid


def _values(key: str, text: str) -> list[Any]:
    """Read one value of --vary, or a range first:last[:step] with both ends included."""
    is_a_value = key in ("demand", "travel", "units", "move_up") and not text.startswith(("+", "-"))
    if key in KINDS and not is_a_value:
        return [text]  # A site may be named 007, and +1 is not 1.
    if not re.fullmatch(r"\d*\.?\d+(:\d*\.?\d+){1,2}", text):
        return [parse_value(text)]
    first, last, step = map(Decimal, f"{text}:1".split(":")[:3])
    if not step or not 0 <= (last - first) / step < _MOST_STEPS:
        raise InputError(
            f"--vary {text}: give first:last:step, rising in under {_MOST_STEPS} steps."
        )
    kind = float if "." in text else int
    return [kind(first + n * step) for n in range(int((last - first) / step) + 1)]
