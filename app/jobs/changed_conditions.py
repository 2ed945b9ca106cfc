"""What-ifs that leave the units where they are: traffic, handover and hospitals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.data.problem import (
    Problem,
    with_conditions,
)


def with_travel(problem: Problem, factor: float) -> Problem:
    if factor == 1:
        return problem
    settings = problem.inputs.settings
    return problem.replace(
        travel_factor=factor * settings.travel_factor,
        travel_fixed_minutes=factor * settings.travel_fixed_minutes,
    )


def mean_handover(problem: Problem) -> float:
    conditions, log = problem.simulation, problem.simulation.call_log
    logged = log.given.get("handover_minutes", np.zeros(0)) if log else np.zeros(0)
    minutes = np.nanmean(logged) if np.isfinite(logged).any() else conditions.handover_minutes
    if not (minutes and conditions.drives and conditions.drives.hospitals):
        raise InputError(
            f"{problem.name} has no handover to change. Give it [hospitals], transport_share and "
            "handover_minutes."
        )
    return float(minutes)


def with_handover(problem: Problem, factor: float) -> Problem:
    """A replayed log's own times change too."""
    if factor == 1 or not mean_handover(problem):
        return problem
    conditions, log = problem.simulation, problem.simulation.call_log
    if log and "handover_minutes" in log.given:
        log = replace(
            log, given={**log.given, "handover_minutes": factor * log.given["handover_minutes"]}
        )
    minutes = factor * conditions.handover_minutes
    return with_conditions(problem, handover_minutes=minutes, call_log=log)


def hospitals_among(problem: Problem, names: Sequence[str]) -> dict[str, int]:
    """Those that are a hospital's and no site's, each with its position."""
    drives, sites = problem.simulation.drives, KnownIds("site", problem.sites)
    hospitals = KnownIds("hospital", drives.hospitals if drives else ())
    others = [name for name in names if hospitals.ids and sites.find(name) is None]
    found = {name: at for name in others if (at := hospitals.find(name)) is not None}
    for name in (name for name in others if name not in found):
        raise InputError(KnownIds("site or hospital", (*sites.ids, *hospitals.ids)).unknown(name))
    return found


def without_hospitals(problem: Problem, closed: Mapping[str, int]) -> Problem:
    if not closed or (drives := problem.simulation.drives) is None:
        return problem
    minutes = drives.to_hospital.copy()
    minutes[:, list(closed.values())] = np.inf
    if np.isinf(minutes).all():
        raise InputError("that would close every hospital. Keep one open.")
    return with_conditions(problem, drives=replace(drives, to_hospital=minutes))
