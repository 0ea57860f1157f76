"""The report: one HTML file that needs nothing else."""

import base64
import csv
import gzip
import hashlib
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, get_args

import jinja2
import pandas as pd
import yaml
from markupsafe import Markup, escape

from hurricane_tpt.analysis.core.context import Context
from hurricane_tpt.files import StrPath
from hurricane_tpt.report import rounding, scorecard
from hurricane_tpt.report.answer import Answer
from hurricane_tpt.report.captions import read_caption
from hurricane_tpt.report.checks import Checks
from hurricane_tpt.report.explorer import packed
from hurricane_tpt.settings.types import Group
from hurricane_tpt.tables import read_table

ASSETS = Path(__file__).with_name("assets")
SHOWN_ROWS = 200
EMBEDDED_BYTES = 150_000  # a larger table is named, not embedded
_CAB = Markup('<span class="math">C<sup>AB</sup></span>')
_FRACTION = re.compile(r"-?\d+(\.\d+|(\.\d+)?e[-+]\d+)")
# The key under a table, for the columns whose names do not explain them.
_KEY = {
    "cdf": "C^AB, the share of the direct paths to RI that arrive within the row's hours",
    "low": "the lower end of the 95% interval",
    "high": "its upper end",
    "transitions": "the six-hour steps counted",
    "p_adjusted": "the p-value after Holm's correction",
}


@dataclass(frozen=True)
class Figure:
    """The files of a figure, its part of the report, and the section of a heatmap."""

    name: str
    image: StrPath
    caption: StrPath
    tables: Sequence[StrPath]
    group: Group
    section: str | None = None


def render(
    provenance: Mapping[str, Any],
    answer: Answer,
    picture: StrPath,
    claims: pd.DataFrame,
    figures: Sequence[Figure],
    explorer: Mapping[str, Any],
) -> str:
    """Return the page.

    Parameters
    ----------
    provenance : mapping
        The contents of ``provenance.json``.
    answer : Answer
    picture : path
        The PNG file that stands beside the answer.
    claims : DataFrame
        The rows of ``claims.csv``.
    figures : sequence of Figure
    explorer : mapping
        From `explorer.explorer_data`.
    """
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = partial(_typeset, figures=[x.name for x in figures])
    environment.filters["digest"] = _digest
    environment.globals["with_interval"] = rounding.with_interval
    notes = claims["note"].str.removesuffix(f"Data: {provenance['data']}")
    calibrated = scorecard.is_calibrated(claims)
    sections = provenance["settings"]["chains"]["sections"]
    checks = Checks(Context.from_json(provenance["context"]), sections)
    explorers = [Markup(_library()), _assets("storms.js", "explorer.js")]
    return environment.get_template("page.html").render(
        **provenance,
        answer=answer,
        picture=_image(picture, Path(picture).name),
        claims=claims.assign(note=notes, calibrated=calibrated).to_dict("records"),
        scorecard=scorecard.summary(claims),
        notices=_notices(provenance),
        figures={
            group: [_figure(x, checks) for x in figures if x.group == group]
            for group in get_args(Group)
        },
        explorer=explorer,
        shown_rows=SHOWN_ROWS,
        explorer_data=packed(explorer),
        style=_assets("page.css", "answer.css"),
        scripts=[_assets("page.js"), *(explorers if explorer["sections"] else [])],
        settings_text=yaml.safe_dump(
            provenance["settings"], sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )


def _notices(provenance: Mapping[str, Any]) -> list[str]:
    """Return the guard's cautions, and then the run's other warnings."""
    causes = [caution["cause"] for caution in provenance["context"].get("cautions", ())]
    warnings = [message for stage in provenance["warnings"].values() for message in stage]
    return list(dict.fromkeys([*causes, *warnings]))


def _assets(*names: str) -> Markup:
    return Markup("\n".join((ASSETS / name).read_text(encoding="utf-8") for name in names))


def _library() -> str:
    """Return D3, under the notice that its licence asks of every copy."""
    notice = (ASSETS / "d3/LICENSE").read_text(encoding="utf-8")
    return f"/*\n{notice}*/\n{gzip.decompress((ASSETS / 'd3/d3.min.js.gz').read_bytes()).decode()}"


def _digest(text: str) -> str:
    """Name a script or a style in the content security policy, which allows no others."""
    return f"sha256-{_encoded(hashlib.sha256(text.encode()).digest())}"


def _typeset(text: str, figures: Sequence[str]) -> Markup:
    """Escape a text, set C^AB as mathematics, and link the figures that it names."""
    words = [
        Markup('<a href="#{0}">{0}</a>').format(word) if word in figures else escape(word)
        for word in re.split(r"\b(fig_\w+)", text)
    ]
    return Markup().join(words).replace("C^AB", _CAB)


def _figure(figure: Figure, checks: Checks) -> dict[str, Any]:
    title, paragraphs = read_caption(figure.caption, figure.image)
    return vars(figure) | {
        "title": title,
        "paragraphs": paragraphs,
        "finding": checks.finding(figure.name, _parts(figure)) if figure.group == "check" else "",
        "image": _image(figure.image, f"figures/{figure.name}.png"),
        "tables": [_table(Path(path)) for path in figure.tables],
    }


def _parts(figure: Figure) -> dict[str, pd.DataFrame]:
    """Read a figure's tables, by the names of `FigureSpec.tables`."""
    return {
        Path(path).stem.removeprefix(figure.name).lstrip("_") or "table": read_table(path)
        for path in figure.tables
    }


def _image(path: StrPath, link: str) -> dict[str, Any]:
    """Embed a PNG file; `link` leads to it from the folder of the report."""
    content = Path(path).read_bytes()
    width, height = (int.from_bytes(content[at : at + 4]) for at in (16, 20))  # PNG's header
    return {"content": _encoded(content), "width": width, "height": height, "link": link}


def _table(path: Path) -> dict[str, Any]:
    content = path.read_bytes()
    reader = csv.reader(io.StringIO(content.decode(), newline=""))
    columns = next(reader)
    shown = [place for place, name in enumerate(columns) if name != "data"]
    rows = [row for _, row in zip(range(SHOWN_ROWS), reader, strict=False)]
    return {
        "name": path.name,
        "length": len(rows) + sum(1 for _ in reader),
        "columns": [columns[place] for place in shown],
        "key": {name: words for name, words in _KEY.items() if name in columns},
        "rows": [[_cell(row[place]) for place in shown] for row in rows],
        "content": _encoded(content) if len(content) <= EMBEDDED_BYTES else None,
    }


def _cell(text: str) -> str:
    if not _FRACTION.fullmatch(text):
        return text.removeprefix("'")
    value = float(text)
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def _encoded(content: bytes) -> str:
    return base64.b64encode(content).decode()
