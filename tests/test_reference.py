"""The API page describes every public name, and runs an example of it."""

import json
from pathlib import Path

import pytest

import gaimbook

PAGE = Path(__file__).parents[1] / "nbs/reference/api.ipynb"


@pytest.mark.parametrize("name", gaimbook.__all__)
def test_a_public_name_has_a_section_with_an_example(name):
    cells = json.loads(PAGE.read_text(encoding="utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells]
    [place] = [i for i, text in enumerate(sources) if text.endswith(f"## {name}")]
    assert cells[place + 1]["cell_type"] == "code"
    assert f"gaimbook.{name}" in sources[place + 1]
    assert f":: gaimbook.{name}" in sources[place + 2]
