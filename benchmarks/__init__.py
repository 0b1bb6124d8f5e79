"""Speed as ratios against peers in the same run. Run it with `python -m benchmarks`."""

from pathlib import Path

HERE = Path(__file__).parent
EXAMPLES = HERE.parent / "examples"
