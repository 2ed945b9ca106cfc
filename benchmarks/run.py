"""Run every benchmark, or those named: python benchmarks/run.py ga"""

import importlib
import os
import platform
import sys
from pathlib import Path

from common import NoDataError


def main():
    known = sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py"))
    if set(sys.argv[1:]) - set(known):
        sys.exit(f"Choose from: {', '.join(known)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or known:
        print(f"\n## {name}")
        try:
            importlib.import_module(f"bench_{name}").main()
        except NoDataError as reason:
            print(f"Skipped: {reason}.")


if __name__ == "__main__":
    main()
