"""A Sphinx directive, `settings`, that lists the settings from config.yaml and its schema."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

HOME = Path(__file__).parents[2]
CONFIG, SCHEMA = HOME / "config.yaml", HOME / "workflow/schemas/config.schema.yaml"
TYPES = {
    "boolean": "`true` or `false`",
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "array": "a list",
    "object": "a group",
}
BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
    "multipleOf": "a multiple of",
}


class Settings(SphinxDirective):
    """A section for each group of settings, with a definition for each setting."""

    def run(self) -> list[nodes.Node]:
        """Parse the list as Markdown."""
        for path in (CONFIG, SCHEMA):
            self.env.note_dependency(path)
        text, schema = CONFIG.read_text(), yaml.safe_load(SCHEMA.read_text())
        parts = describe_group(yaml.compose(text), schema, text.splitlines())
        return self.parse_text_to_nodes("\n\n".join(parts), allow_section_headings=True)


def describe_group(
    group: yaml.MappingNode, schema: dict[str, Any], lines: list[str], prefix: str = ""
) -> Iterator[str]:
    """Yield Markdown for a group's own settings, and then for the groups within it."""
    rules = schema["properties"]
    for key, value in sorted(group.value, key=lambda pair: "properties" in rules[pair[0].value]):
        name, rule, about = prefix + key.value, rules[key.value], comment(key, value, lines)
        if "properties" in rule:
            yield f"{'#' * (2 + name.count('.'))} {name}\n\n{about}"
            yield from describe_group(value, rule, lines, f"{name}.")
        else:
            meaning = f"{about} It must be {allowed(rule)}.\n\n{default(value, lines)}"
            yield f"`{name}`\n: " + meaning.strip().replace("\n", "\n  ")


def comment(key: yaml.Node, value: yaml.Node, lines: list[str]) -> str:
    """Return the comment above a key and that at the end of its line, as Markdown."""
    row = key.start_mark.line
    above = takewhile(lambda line: line.lstrip().startswith("#"), reversed(lines[:row]))
    end = value.end_mark if value.end_mark.line == row else key.end_mark
    parts = [*reversed(list(above)), lines[row][end.column :]]
    text = " ".join(part.partition("#")[2].strip() for part in parts).strip()
    return re.sub(r'([<*_\["])', r"\\\1", text)


def default(value: yaml.Node, lines: list[str]) -> str:
    """Quote a default as config.yaml spells it."""
    start, end = value.start_mark, value.end_mark
    if start.line == end.line:
        return f"The default is `{lines[start.line][start.column : end.column]}`."
    indent = " " * start.column
    block = takewhile(lambda line: line.startswith(indent), lines[start.line :])
    return "\n".join(["The default is:", "```yaml", *(x[start.column :] for x in block), "```"])


def allowed(rule: dict[str, Any]) -> str:
    """Say in words what a rule of the schema accepts."""
    if "description" in rule:
        return str(rule["description"])
    if "enum" in rule:
        return "one of " + ", ".join(f"`{x or 'null'}`" for x in rule["enum"])
    types = rule["type"] if isinstance(rule["type"], list) else [rule["type"]]
    words = [" or ".join(TYPES[name] for name in types if name != "null")]
    words += [f"{phrase} {rule[bound]:,}" for bound, phrase in BOUNDS.items() if bound in rule]
    return ", ".join([*words, "or `null`"] if "null" in types else words)


def setup(app: Sphinx) -> None:
    """Add the directive."""
    app.add_directive("settings", Settings)
