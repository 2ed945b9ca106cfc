import inspect
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import runcard

import cases

ROOT = Path(__file__).parents[3]


def test_help_imports_nothing_heavy():
    code = (
        "import sys, runcard.cli\n"
        "try: runcard.cli.main(['solve', '--help'])\n"
        "finally: print({'numba', 'numpy', 'pandas', 'pyomo'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("set()\n")


def test_one_job_does_not_load_the_slow_libraries_of_the_others():
    slow = {"matplotlib", "pandas", "pyomo", "scipy.stats"}
    code = f"import sys, runcard; runcard.solve; print({slow} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "set()\n"


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in runcard.__all__:
        assert getattr(runcard, name).__doc__
        assert name in manual


def test_help_explains_every_argument_of_every_public_function():
    named = [getattr(runcard, name) for name in runcard.__all__]
    for thing in (*filter(inspect.isfunction, named), runcard.Problem, runcard.Plan):
        explained = re.findall(r"(?m)^    (\w+): \S", inspect.getdoc(thing))
        assert sorted(explained) == sorted(inspect.signature(thing).parameters), thing


def test_a_public_function_refuses_an_option_of_another_job_and_can_be_pickled():
    with pytest.raises(TypeError, match="verify"):
        runcard.frontier(cases.toy(), verify=True)
    assert pickle.loads(pickle.dumps(runcard.solve)) is runcard.solve


@pytest.mark.parametrize(
    ("line", "engine"),
    [
        ("simulate --sites 1,2,3 --calls 3000", "simpy"),
        ("simulate --sites 1,2,3 --calls 10 --engine compiled", "compiled"),
        ("compare --sites 1,2,3 --scenario demand=1.1", "compiled"),
        ("compare --sites 1,2,3 --scenario demand=1.1 --calls 2000 --engine simpy", "simpy"),
        ("solve --model simulated --work-limit 0.5", "compiled"),
        ("solve --model simulated --work-limit 0.5 --engine simpy", "simpy"),
    ],
)
def test_a_check_takes_simpy_and_a_long_run_the_compiled_engine_unless_told(line, engine, command):
    found = command(*line.split(), cases.TOY, "--json").json
    assert found.get("cases", [found])[0]["engine"] == engine
