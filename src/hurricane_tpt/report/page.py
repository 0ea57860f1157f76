"""The report: one HTML file that needs nothing else."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml

from hurricane_tpt.files import StrPath
from hurricane_tpt.tables import read_table

SHOWN_ROWS = 300
EMBEDDED_BYTES = 2_000_000  # a larger table is named, not embedded


def render(
    provenance: Mapping[str, Any], claims: StrPath, figures: Mapping[str, Mapping[str, Any]]
) -> str:
    """Return the page. Each figure has an ``image``, a ``caption`` file and ``tables``."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    findings = read_table(claims)
    findings["note"] = findings["note"].str.removesuffix(f"Data: {provenance['data']}")
    return environment.get_template("page.html").render(
        **provenance,
        claims=findings.to_dict("records"),
        verdicts=findings["verdict"].value_counts().to_dict(),
        figures={name: _figure(**parts) for name, parts in figures.items()},
        settings_text=yaml.safe_dump(
            provenance["settings"], sort_keys=False, default_flow_style=None, allow_unicode=True
        ),
    )


def _figure(image: StrPath, caption: StrPath, tables: list[StrPath]) -> dict[str, Any]:
    title, *paragraphs = Path(caption).read_text(encoding="utf-8").strip().split("\n\n")
    return {
        "title": title.rstrip("."),
        "paragraphs": paragraphs,
        "image": _encoded(Path(image)),
        "tables": [_table(Path(path)) for path in tables],
    }


def _table(path: Path) -> dict[str, Any]:
    table = read_table(path).drop(columns="data")
    return {
        "name": path.name,
        "length": len(table),
        "columns": list(table.columns),
        "rows": list(table.head(SHOWN_ROWS).itertuples(index=False)),
        "content": _encoded(path) if path.stat().st_size <= EMBEDDED_BYTES else None,
    }


def _encoded(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.3g}"
    return str(value)
