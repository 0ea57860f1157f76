"""Checking settings against the schema, with messages in the user's terms."""

import contextlib
import datetime
import difflib
import math
from collections.abc import Iterator, Mapping
from typing import Any

from jsonschema import Draft202012Validator, ValidationError

from hurricane_tpt.errors import InputError

_TYPE_NAMES = {
    "integer": "a whole number",
    "number": "a number",
    "string": "text",
    "boolean": "true or false",
    "array": "a list in brackets",
    "object": "a group of settings",
    "null": "null",
}
_WORDS = {"true": True, "false": False, "null": None, "none": None}
_SPELLINGS = {"centered": "centred", "in-situ": "in_situ", "insitu": "in_situ", "knots": "kt"}


def normalised(value: Any, schema: Mapping[str, Any]) -> Any:
    """Read each value as the schema means it, where that is not in doubt.

    Nested ``--config`` values arrive as text, YAML turns dates and years into other things, and
    people vary the case of a choice.
    """
    types = schema.get("type", [])
    if isinstance(value, Mapping):
        known, other = schema.get("properties", {}), schema.get("additionalProperties") or {}
        return {str(key): normalised(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [normalised(item, schema.get("items", {})) for item in value]
    if isinstance(value, datetime.date) or (
        type(value) is int and types in ("string", ["string", "null"])
    ):
        return str(value)
    if isinstance(value, str):
        word = value.strip().lower()
        choices = {choice.lower(): choice for choice in schema.get("enum", []) if choice}
        if _SPELLINGS.get(word, word) in choices:
            return choices[_SPELLINGS.get(word, word)]
        if word in _WORDS and ("null" if _WORDS[word] is None else "boolean") in types:
            return _WORDS[word]
        if "number" in types or "integer" in types:
            with contextlib.suppress(ValueError):
                value = float(word)
    if isinstance(value, float) and math.isnan(value):
        return "NaN"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def check(settings: Mapping[str, Any], schema: Mapping[str, Any]) -> None:
    """Raise an `InputError` that names the first setting at fault."""
    errors = list(Draft202012Validator(schema).iter_errors(settings))
    if errors:
        first = min(errors, key=lambda error: error.validator != "additionalProperties")
        raise InputError(_explain(first, schema))


def _explain(error: ValidationError, root: Mapping[str, Any]) -> str:
    name = ".".join(part for part in error.absolute_path if isinstance(part, str))
    rule, wanted, found = error.validator, error.validator_value, error.instance
    schema: Any = error.schema
    if rule == "additionalProperties":
        key = next(key for key in found if key not in schema["properties"])
        near = difflib.get_close_matches(key.lower(), schema["properties"], 1)
        elsewhere = [path for path in _paths(root) if path.endswith(f".{key}") or path == key]
        beside = [f"{name}.{guess}".lstrip(".") for guess in near]
        guesses = " or ".join([*beside, *elsewhere] if name else elsewhere or beside)
        advice = f"did you mean {guesses}?" if guesses else f"use {', '.join(schema['properties'])}"
        if "." in key:
            advice = "write each part of the name on a line of its own, indented under the last"
        return f"unknown setting {f'{name}.{key}'.lstrip('.')}; {advice}"

    types = [wanted] if isinstance(wanted, str) else wanted
    if rule == "enum":
        need = "one of " + ", ".join("null" if choice is None else choice for choice in wanted)
    elif "description" in schema:
        need = schema["description"]
    elif rule == "type":
        need = " or ".join(_TYPE_NAMES[kind] for kind in types)
    elif rule in ("minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum", "multipleOf"):
        words = {"minimum": "at least", "exclusiveMinimum": "above", "maximum": "at most"}
        words |= {"exclusiveMaximum": "below", "multipleOf": "a multiple of"}
        need = f"{words[str(rule)]} {wanted:,}"
    else:
        return f"setting {name}: {error.message}"
    if name.endswith("url"):  # it may hold a password
        return f"setting {name} must be {need}"
    comma = " (decimals take a point)" if isinstance(found, str) and "," in found else ""
    return f"setting {name} must be {need}, not {str(found)[:80]!r}{comma}"


def _paths(schema: Mapping[str, Any]) -> Iterator[str]:
    for key, inner in schema.get("properties", {}).items():
        yield key
        yield from (f"{key}.{path}" for path in _paths(inner))
