"""`compare` on Auckland, beside a release in which SimPy ran every case. It needs git."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from common import header, public_path, row

HERE, RELEASE = Path(__file__).parent, "413df6e"
COMPARE = """
import numpy as np, runcard
from common import public, timed

problem = public("auckland")
sites = list(np.repeat(problem.sites, problem.existing))
plan = runcard.Plan.closest_first(problem, sites)
cases = {"today": (problem, plan), "busier": runcard.what_if(problem, plan, demand=1.2)}
runcard.compare(cases, calls=2000)  # Compile first.
found, seconds = timed(runcard.compare, cases)
print(seconds, found.differences["busier"]["mean_response"]["change"])
"""


def unpack_release(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=HERE.parent)
    (folder / "source.tar").write_bytes(archive)
    shutil.unpack_archive(folder / "source.tar", folder / "source")
    shutil.move(folder / "source" / "app", folder / "runcard")
    for name in ("models", "simulation", "heuristics", "validation"):
        shutil.move(folder / "source" / name, folder / "runcard" / name)


def compared(*library):
    settings = os.environ | {"PYTHONPATH": os.pathsep.join([*library, str(HERE)])}
    printed = subprocess.check_output([sys.executable, "-Pc", COMPARE], env=settings)
    return [float(figure) for figure in printed.split()]


def main():
    public_path("auckland")
    with tempfile.TemporaryDirectory() as name:
        unpack_release(Path(name))
        simpy, now = np.median([(compared(name), compared()) for _ in range(3)], axis=0)
    header("Run by", "Time", "Speed", "20% more calls cost")
    for label, (seconds, change) in ((f"SimPy, in {RELEASE}", simpy), ("Runcard today", now)):
        row(label, f"{seconds:.2f} s", f"{simpy[0] / seconds:.1f}", f"{change:.6f} minutes")
