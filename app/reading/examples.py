"""Where the bundled examples are."""

from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"
