"""The page's work when a unit is moved: the edit, saving it, and its quick figures."""

import tempfile
from pathlib import Path
from shutil import copyfile, copytree

import numpy as np

from runcard.jobs.changes.units import Move
from runcard.jobs.quick_figures import quick_measures
from runcard.web.folder import Folder
from runcard.web.scenarios import UNSAVED, Scenarios

from common import header, public_path, row, timed


def moved(shelf, first, site):
    scenario = shelf.save(UNSAVED, first.changed(Move((("U1", site),))))
    return quick_measures(scenario.problem, scenario.plan, shelf.effort)


def main():
    header("Problem", "Quick figures after a move")
    with tempfile.TemporaryDirectory() as name:
        folder = Folder(Path(name))
        for city in ("austin", "auckland"):
            copytree(public_path(city).parent, folder.root / city, copy_function=copyfile)
        folder.copy_example("county")
        for problem in folder.problems():
            shelf = Scenarios(folder, problem)
            first = shelf.first()
            sites = [site for site in shelf.base.sites if site != first.plan.units["U1"]][:5]
            row(
                problem, f"{np.median([timed(moved, shelf, first, one)[1] for one in sites]):.2f} s"
            )
