import subprocess
import sys
from pathlib import Path

import runcard

ROOT = Path(__file__).parents[3]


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
