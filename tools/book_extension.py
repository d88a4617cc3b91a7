"""A Sphinx extension: it builds in parallel, and keeps nbdev's directives off the page."""

import os
import re

from docutils import nodes
from sphinx.application import Sphinx

DIRECTIVE = re.compile(r"^# ?\|.*\n?", re.M)
HIDDEN = re.compile(r"^# ?\| *(hide|default_exp)\b", re.M)


def remove_directives(app: Sphinx, doctree: nodes.document) -> None:
    for cell in list(doctree.findall(nodes.container)):
        if cell.get("nb_element") != "cell_code":
            continue
        source = next(cell.findall(nodes.literal_block), None)
        if source is None:
            continue
        if HIDDEN.search(source.astext()):
            cell.parent.remove(cell)
        else:
            source.rawsource = DIRECTIVE.sub("", source.astext())
            source[:] = [nodes.Text(source.rawsource)]


def declare_safe(app: Sphinx, *_: object) -> None:
    """A few of Jupyter Book's extensions do not tell Sphinx that they can read in parallel."""
    for extension in app.extensions.values():
        if extension.parallel_read_safe is None:
            extension.parallel_read_safe = True


def setup(app: Sphinx) -> dict:
    # Jupyter Book has no option for this. It lets each core execute its own notebooks.
    app.parallel = os.cpu_count() or 1
    app.connect("env-before-read-docs", declare_safe)
    app.connect("doctree-read", remove_directives)
    return {"parallel_read_safe": True}
