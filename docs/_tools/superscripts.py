"""A Sphinx extension that sets C^AB with a superscript, so that the pages can spell it plainly."""

from docutils import nodes
from sphinx.application import Sphinx

SYMBOL = "C^AB"
VERBATIM = (nodes.literal, nodes.math, nodes.FixedTextElement)


def raise_superscripts(_: Sphinx, page: nodes.document) -> None:
    """Replace the symbol in a page's prose."""
    for text in list(page.findall(nodes.Text)):
        if SYMBOL in text and not isinstance(text.parent, VERBATIM):
            first, *others = text.astext().split(SYMBOL)
            parts: list[nodes.Node] = [nodes.Text(first)]
            for rest in others:
                parts += [nodes.Text("C"), nodes.superscript(text="AB"), nodes.Text(rest)]
            text.parent.replace(text, parts)


def setup(app: Sphinx) -> None:
    """Run it on every page."""
    app.connect("doctree-read", raise_superscripts)
