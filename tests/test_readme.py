"""The README's example runs, and finds what it should."""

import re
from pathlib import Path


def test_the_example_finds_its_two_indices():
    readme = (Path(__file__).parents[1] / "README.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", readme, re.S)[1], names)
    assert names["model"].n_indices_ == 2
