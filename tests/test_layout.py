import ast
import subprocess
import sys
from pathlib import Path

import pytest

import runcard

ROOT = Path(__file__).parent.parent
PLAIN_DATA = ("checks", "data", "runtime.array_types", "runtime.progress")
MAY_IMPORT = {
    "models": ["runcard.models"],
    "simulation": ["runcard.simulation", *(f"runcard.models.{name}" for name in PLAIN_DATA)],
    "heuristics": ["runcard.heuristics", "runcard.models"],
    "validation": [f"runcard.{n}" for n in ("validation", "heuristics", "simulation", "models")],
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_it_may(folder):
    allowed = tuple(f"{name}." for name in MAY_IMPORT[folder])
    paths = list((ROOT / folder).rglob("*.py"))
    assert paths
    for path in paths:
        ours = [name for name in imported_by(path) if name.split(".")[0] == "runcard"]
        assert [name for name in ours if not f"{name}.".startswith(allowed)] == [], path


def test_help_imports_nothing_heavy():
    code = (
        "import sys, runcard.cli\n"
        "try: runcard.cli.main(['solve', '--help'])\n"
        "finally: print({'numba', 'numpy', 'pandas', 'pyomo'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("set()\n")


def test_every_public_name_loads_and_is_documented():
    manual = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in runcard.__all__:
        assert getattr(runcard, name).__doc__
        assert name in manual
