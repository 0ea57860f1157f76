"""Make the figures' typeface from the DejaVu Sans that comes with Matplotlib.

To embed a font in a PDF, Matplotlib parses its tables for every script that it covers, which for
DejaVu Sans takes longer than drawing the figure. Hurricane Sans is its Latin and Greek letters and
common signs alone, with slanted letters for C^AB. Other characters fall back to DejaVu Sans.

Run ``python -m hurricane_tpt.plots.fonts.build`` after changing this file. LICENSE is DejaVu's.
"""

from pathlib import Path

import matplotlib
from fontTools import subset
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

DEJAVU = Path(matplotlib.get_data_path()) / "fonts/ttf"
FAMILY = "Hurricane Sans"
ASCII, LATIN_1, GREEK = range(0x20, 0x7F), range(0xA0, 0x100), range(0x391, 0x3CA)
SIGNS = "\u2013\u2014\u2018\u2019\u201c\u201d\u2212•…←↑→↓∞≈≠≤≥⁻"
# Each character of `canvas.CAB`, and the glyph of the oblique font that draws it.
SLANTED = {0x1D436: ord("C"), 0x1D2C: 0x1D2C, 0x1D2E: 0x1D2E}


def build(upright: str, oblique: str, style: str) -> None:
    """Write one weight beside this file."""
    font, slanted = (
        TTFont(DEJAVU / f"{name}.ttf", recalcTimestamp=False) for name in (upright, oblique)
    )
    options = subset.Options(hinting=False, legacy_kern=True, notdef_outline=True, name_IDs=[0])
    options.drop_tables += ["GDEF", "GPOS", "GSUB", "MATH", "FFTM"]
    # A letter beyond 16 bits needs the wide character map, which is kept only while it is in use.
    wide = font["cmap"].getcmap(3, 10)
    wide.cmap[0x1D436] = wide.cmap[ord("\N{DOUBLE-STRUCK CAPITAL C}")]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=[*ASCII, *LATIN_1, *GREEK, *SLANTED], text=SIGNS)
    subsetter.subset(font)

    outlines = slanted.getGlyphSet()
    for character, source in SLANTED.items():
        name, source_name = font.getBestCmap()[character], slanted.getBestCmap()[source]
        strokes, pen = DecomposingRecordingPen(outlines), TTGlyphPen(None)
        outlines[source_name].draw(strokes)
        strokes.replay(pen)
        font["glyf"][name], font["hmtx"][name] = pen.glyph(), slanted["hmtx"][source_name]

    file_name = f"{FAMILY.replace(' ', '')}-{style}"
    for number, text in {1: FAMILY, 2: style, 4: f"{FAMILY} {style}", 6: file_name}.items():
        font["name"].setName(text, number, platformID=3, platEncID=1, langID=0x409)
    font.save(Path(__file__).with_name(f"{file_name}.ttf"))


if __name__ == "__main__":
    build("DejaVuSans", "DejaVuSans-Oblique", "Regular")
    build("DejaVuSans-Bold", "DejaVuSans-BoldOblique", "Bold")
