"""The page's work after a unit is moved: its quick figures, and those that are confirmed."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from shutil import copyfile, copytree

import numpy as np
from bench_what_if import HERE, RELEASE, unpack_release

from runcard.web.folder import Folder

from common import header, public_path, row

TODAY = """
from runcard.jobs.changes.units import Move
from runcard.web.scenario_figures import ScenarioFigures

start_from = ScenarioFigures
move = lambda site: first.changed(Move((("U1", site),)))
quick = lambda new: page.quick(new)
confirm = lambda new: page.confirmed(new)
"""
RELEASED = """
from runcard.jobs.quick_figures import quick_measures
from runcard.web.edits import move_unit
from runcard.web.scenarios import change_from

start_from = lambda *_: None
move = lambda site: move_unit(first, "U1", site)
quick = lambda new: quick_measures(new.problem, new.plan)
confirm = lambda new: change_from(first, new, None)
"""
# The first move compiles, and the median of four leaves that out.
MOVES = """
import sys
from pathlib import Path
from time import perf_counter
from runcard.web.folder import Folder
from runcard.web.scenarios import UNSAVED, Scenarios

if __name__ == "__main__":
    shelf = Scenarios(Folder(Path(sys.argv[1])), sys.argv[2])
    page = start_from(shelf, first := shelf.first())
    for site in [site for site in shelf.base.sites if site != first.plan.units["U1"]][:4]:
        start = perf_counter()
        quick(new := shelf.save(UNSAVED, move(site)))
        shown = perf_counter() - start
        change = confirm(new).differences["mean_response"]["change"]
        print(shown, perf_counter() - start, change)
"""


def seconds(calls, root, problem, *library):
    settings = os.environ | {"PYTHONPATH": os.pathsep.join([*library, str(HERE)])}
    line = [sys.executable, "-Pc", calls + MOVES, root, problem]
    rows = np.loadtxt(subprocess.check_output(line, env=settings).splitlines())
    return *np.median(rows[:, :2], axis=0), rows[-1, 2]


def main():
    header("Problem", "Run by", "Quick figures", "Confirmed", "Share", "The last move's change")
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryDirectory() as release:
        unpack_release(Path(release))
        copytree(public_path("auckland").parent, Path(name, "auckland"), copy_function=copyfile)
        Folder(Path(name)).copy_example("county")
        for problem in ("auckland", "county"):
            file = f"{problem}/problem.toml"
            then, now = seconds(RELEASED, name, file, release), seconds(TODAY, name, file)
            for label, (quick, confirmed, change) in ((RELEASE, then), ("Runcard today", now)):
                times = f"{quick:.2f} s", f"{confirmed:.2f} s", f"{confirmed / then[1]:.2f}"
                row(problem, label, *times, f"{change:+.2f} minutes")
