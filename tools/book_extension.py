"""A Sphinx extension that keeps nbdev's directives, and hidden cells, off the page."""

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


def setup(app: Sphinx) -> dict:
    app.connect("doctree-read", remove_directives)
    return {"parallel_read_safe": True}
