"""First runs, proofs and `evaluate`, beside the release of commit 558ef38. It needs git."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import runcard

from common import header, public_path, row, timed

HERE = Path(__file__).parent
EVALUATE = """
problem = scattered(100, 200, units=12, utilisation=0.4)
plan = runcard.Plan.closest_first(problem, problem.sites[:12])
print(min(timed(runcard.evaluate, problem.replace(), plan)[1] for _ in range(300)))
"""
PROVE = """
problem = public("paper30", units={}, utilisation=0.5)
runcard.solve(problem, method="exact", time_limit=3)  # Compile first.
result, seconds = timed(runcard.solve, problem, method="exact", time_limit=180)
print(seconds if result.status == "optimal" else "nan")
"""


def unpack_release(folder):
    archive = subprocess.check_output(["git", "archive", "558ef38"], cwd=HERE.parent)
    (folder / "source.tar").write_bytes(archive)
    shutil.unpack_archive(folder / "source.tar", folder / "source")
    shutil.move(folder / "source" / "app", folder / "runcard")
    for name in ("models", "simulation", "heuristics", "validation"):
        shutil.move(folder / "source" / name, folder / "runcard" / name)


def python(library, cache, *arguments):
    settings = {"PYTHONPATH": os.pathsep.join([*library, str(HERE)]), "NUMBA_CACHE_DIR": str(cache)}
    line = [sys.executable, *map(str, arguments)]
    return subprocess.check_output(line, env=os.environ | settings, stderr=subprocess.DEVNULL)


def show(name, old, new, unit="s"):
    row(name, f"{old:.3g} {unit}", f"{new:.3g} {unit}", f"{new / old:.2f}")


def main():
    header("Task", "Release", "Now", "Ratio")
    with tempfile.TemporaryDirectory() as name:
        unpack_release(folder := Path(name))
        libraries = {"old": [name], "new": []}
        for example in ("toy", "county"):
            solve = (
                "-m",
                "runcard",
                "solve",
                f"{runcard.__path__[0]}/examples/{example}/problem.toml",
            )
            seconds = [
                [
                    [
                        timed(python, library, folder / f"{key}-{example}-{n}", *solve)[1]
                        for _ in range(2)
                    ]
                    for key, library in libraries.items()
                ]
                for n in range(3)
            ]
            for run, pair in zip(("first", "second"), np.median(seconds, axis=0).T, strict=True):
                show(f"The {run} `runcard solve` of the {example}", *pair)

        def figure(key, code):
            code = "import runcard\nfrom common import *\n" + code
            return float(python(libraries[key], folder / f"{key}-county-0", "-c", code))

        show(
            "`evaluate`, 12 units and 100 zones",
            *(1e3 * figure(k, EVALUATE) for k in libraries),
            "ms",
        )
        public_path("paper30")
        seven = figure("old", PROVE.format(7))
        show("Proving `paper30` with 7 units", seven, figure("new", PROVE.format(7)))
        show("With 8 now, against 7 in the release", seven, figure("new", PROVE.format(8)))
