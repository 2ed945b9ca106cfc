"""The cache of compiled kernels, in a copy of the package that a test can change."""

import json
import os
import shutil
import subprocess
import sys

import pytest

import runcard
from runcard import Plan
from runcard.models.runtime.kernels import USES_INTERNALS

import cases
import reference

with_internals = pytest.mark.skipif(not USES_INTERNALS, reason="this Numba gets plain njit")
AS_A_LATER_NUMBA = 'import numba\nnumba.__version__ = "9.1.0"\n'

CALLER = """
from runcard.models.hypercube.subsets import busy_count
from runcard.models.hypercube.step import STEP
from runcard.models.runtime.kernels import NUMBER, kernel, late_kernel

@late_kernel(NUMBER)
def counted(state):
    return float(busy_count(state))

@kernel
def answer(state):
    return STEP * int(counted(state)) if state else 0
"""


@pytest.fixture
def copy(tmp_path):
    for name in ("", "models", "heuristics", "simulation", "validation"):
        source = __import__(f"runcard.{name}".strip("."), fromlist=["_"]).__path__[0]
        skipped = shutil.ignore_patterns("__pycache__", "examples")
        shutil.copytree(source, tmp_path / "runcard" / name, ignore=skipped, dirs_exist_ok=True)
    folder = tmp_path / "runcard" / "models" / "hypercube"
    (folder / "caller.py").write_text(CALLER)
    (folder / "step.py").write_text("STEP = 1\n")
    return folder


def in_copy(folder, code, *arguments):
    root = folder.parents[2]
    settings = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
    line = [sys.executable, "-Bc", code, *map(str, arguments)]
    done = subprocess.run(line, env=settings, capture_output=True, text=True)
    assert not done.stderr
    return done.stdout


def answer(folder, state=7, first=""):
    code = first + "from runcard.models.hypercube.caller import answer as a\n"
    code += f"print(a({state}), sum(a.stats.cache_hits.values()))"
    return tuple(map(int, in_copy(folder, code).split()))


@pytest.mark.parametrize("first", ["", AS_A_LATER_NUMBA])
def test_a_change_in_another_file_is_never_answered_from_the_cache(copy, first):
    assert [answer(copy, 7, first), answer(copy, 7, first)] == [(3, 0), (3, 1)]
    (copy / "step.py").write_text("STEP = 10\n")
    assert answer(copy, 7, first) == (30, 0)
    callee = copy / "subsets.py"
    callee.write_text(callee.read_text().replace("count += 1", "count += 2"))
    assert answer(copy, 7, first) == (60, 0)


def test_an_untested_numba_gives_the_same_figures_with_none_of_its_internals(copy):
    code = """
import sys, runcard
print(runcard.evaluate(runcard.read_problem(sys.argv[1]), list("123")).measures.mean_response)
print(any("numba_internals" in name for name in sys.modules))
"""
    mean, used_internals = in_copy(copy, AS_A_LATER_NUMBA + code, cases.TOY).split()
    expected = reference.measures(cases.toy(), Plan.closest_first(cases.toy(), list("123")))
    assert (float(mean), used_internals) == (pytest.approx(expected["mean_response"]), "False")


@with_internals
def test_a_late_kernel_is_compiled_only_when_it_is_reached(copy):
    def compiled():
        return {path.name.split("_")[0] for path in copy.parents[2].glob("cache/**/*.nbi")}

    assert (answer(copy, 0), compiled()) == ((0, 0), {"caller.answer"})
    assert (answer(copy, 7), compiled()) == ((3, 1), {"caller.answer", "caller.counted"})


@with_internals
def test_an_error_while_a_late_kernel_compiles_reaches_the_caller(copy):
    code = """
from runcard.models.hypercube.caller import answer
from runcard.models.runtime.progress import Clock
answer(0)
try:
    with Clock(progress=lambda _: 1 / 0).minding_compiles():
        answer(7)
except ZeroDivisionError:
    print("raised", answer(7))
"""
    assert in_copy(copy, code) == "raised 3\n"


@with_internals
def test_tiny_problems_compile_nothing_and_get_the_same_answers(copy):
    code = """
import json, sys, runcard
from runcard.models.runtime.numba_internals import dispatcher
dispatcher._plain.seconds = 1000  # However slow this machine is.
found = []
for keys, aim in json.loads(sys.argv[1]):
    problem = runcard.read_problem(sys.argv[2], keys)
    found.append(runcard.solve(problem, method="exact", objective=aim, gap=1e-9).value)
    short = problem.replace(backup=2, when_busy="lost")
    found.append(runcard.evaluate(short, list("135")).measures.lost)
print(json.dumps(found))
"""
    asked = [
        ({}, "response"),
        ({"utilisation": 0.9}, "coverage"),
        ({"when_busy": "queue", "travel.cv": 0.3}, "coverage"),
        ({"service_minutes": [30, 60, 60]}, "response-all"),
    ]
    found, expected = json.loads(in_copy(copy, code, json.dumps(asked), cases.TOY)), []
    assert not list(copy.parents[2].glob("cache/**/*.nbi"))
    for keys, aim in asked:
        problem = cases.toy(**keys)
        short = problem.replace(backup=2, when_busy="lost")
        expected.append(runcard.solve(problem, method="enumerate", objective=aim).value)
        expected.append(reference.measures(short, Plan.closest_first(short, list("135")))["lost"])
    assert found == pytest.approx(expected, abs=1e-8)


@with_internals
@pytest.mark.parametrize(("suffix", "kept"), [("nbi", 0), ("nbc", 50)])
def test_a_damaged_cache_is_rebuilt(copy, suffix, kept):
    answer(copy)
    damaged = list(copy.parents[2].glob(f"cache/**/*.{suffix}"))
    assert damaged
    for path in damaged:
        path.write_bytes(path.read_bytes()[:kept])
    assert [answer(copy), answer(copy)] == [(3, 0), (3, 1)]
