"""A Sphinx extension that lets a reader enlarge each figure, and save it as PNG or PDF."""

from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri


def offer_files(app: Sphinx, page: nodes.document) -> None:
    """Under each figure, link its file and the PDF of the same name, if it has one."""
    folder = Path(app.env.doc2path(app.env.docname)).parent
    for image in _figures(page):
        links = nodes.paragraph(classes=["figure-files"])
        for kind in ("png", "pdf"):
            file = Path(image["uri"]).with_suffix(f".{kind}")
            if (folder / file).is_file():
                text = nodes.inline(text=kind.upper())
                links += addnodes.download_reference("", "", text, reftarget=file.as_posix())
        paragraph = image.parent
        paragraph.parent.insert(paragraph.parent.index(paragraph) + 1, links)


def link_to_full_size(app: Sphinx, page: nodes.document, name: str) -> None:
    """Make each figure a link to itself, which a browser shows at any size."""
    for image in _figures(page):
        copy = f"{app.builder.imagedir}/{app.env.images[image['uri']][1]}"
        link = nodes.reference(
            refuri=relative_uri(app.builder.get_target_uri(name), copy), internal=True
        )
        image.parent.replace(image, link)
        link += image


def _figures(page: nodes.document) -> list[nodes.image]:
    """Return the pictures from the manual's folder of images that stand in a paragraph."""
    return [
        image
        for image in page.findall(nodes.image)
        if Path(image["uri"]).parent.name == "images" and isinstance(image.parent, nodes.paragraph)
    ]


def setup(app: Sphinx) -> None:
    """Run on every page, before Sphinx collects its images and downloads, and after."""
    app.connect("doctree-read", offer_files, priority=400)
    app.connect("doctree-resolved", link_to_full_size)
