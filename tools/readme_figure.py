"""Redraw the README's figure by running the README's example."""

import re
from pathlib import Path

import matplotlib.pyplot as plt

from gaimbook.figures import use_style

ROOT = Path(__file__).resolve().parents[1]

use_style()
readme = (ROOT / "README.md").read_text(encoding="utf-8")
exec(re.search(r"```python\n(.*?)```", readme, re.S)[1])
plt.savefig(ROOT / "tools/readme.png", dpi=90)
