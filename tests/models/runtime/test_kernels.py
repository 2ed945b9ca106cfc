"""The cache of compiled kernels, in a copy of the package that a test can change."""

import os
import shutil
import subprocess
import sys

import pytest

CALLER = """
from runcard.models.hypercube.subsets import busy_count
from runcard.models.hypercube.step import STEP
from runcard.models.runtime.kernels import kernel

@kernel
def answer(state):
    return STEP * busy_count(state)
"""


@pytest.fixture
def copy(tmp_path):
    for name in ("", "models", "heuristics"):
        source = __import__(f"runcard.{name}".strip("."), fromlist=["_"]).__path__[0]
        skipped = shutil.ignore_patterns("__pycache__", "examples")
        shutil.copytree(source, tmp_path / "runcard" / name, ignore=skipped, dirs_exist_ok=True)
    folder = tmp_path / "runcard" / "models" / "hypercube"
    (folder / "caller.py").write_text(CALLER)
    (folder / "step.py").write_text("STEP = 1\n")
    return folder


def answer(folder):
    code = "from runcard.models.hypercube.caller import answer as a\n"
    code += "print(a(7), sum(a.stats.cache_hits.values()))"
    root = folder.parents[2]
    settings = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
    done = subprocess.run(
        [sys.executable, "-Bc", code], env=settings, capture_output=True, text=True
    )
    assert not done.stderr
    return tuple(map(int, done.stdout.split()))


def test_a_change_in_another_file_is_never_answered_from_the_cache(copy):
    assert [answer(copy), answer(copy)] == [(3, 0), (3, 1)]
    (copy / "step.py").write_text("STEP = 10\n")
    assert answer(copy) == (30, 0)
    callee = copy / "subsets.py"
    callee.write_text(callee.read_text().replace("count += 1", "count += 2"))
    assert answer(copy) == (60, 0)


@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 50)])
def test_a_damaged_cache_is_rebuilt(copy, suffix, kept):
    answer(copy)
    damaged = list(copy.parents[2].glob(f"cache/**/*.{suffix}"))
    assert damaged
    for path in damaged:
        path.write_bytes(path.read_bytes()[:kept])
    assert [answer(copy), answer(copy)] == [(3, 0), (3, 1)]
