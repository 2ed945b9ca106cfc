"""A whole `runcard solve` with nothing compiled, and then again."""

import os
import subprocess
import sys
import tempfile

import numpy as np

import runcard

from common import header, row, timed


def first_and_second(example):
    path = f"{runcard.__path__[0]}/examples/{example}/problem.toml"
    with tempfile.TemporaryDirectory() as cache:
        line, settings = (
            [sys.executable, "-Pm", "runcard", "solve", path],
            {"NUMBA_CACHE_DIR": cache},
        )
        quiet = {"env": os.environ | settings, "capture_output": True, "check": True}
        return [timed(subprocess.run, line, **quiet)[1] for _ in range(2)]


def main():
    header("Example", "First run", "Second")
    for example in ("toy", "county"):
        seconds = np.median([first_and_second(example) for _ in range(3)], axis=0)
        row(example, *(f"{one:.1f} s" for one in seconds))
