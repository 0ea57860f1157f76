"""The steps that the rules describe, and a digest of all that goes into each.

The rules are read as they were declared, so a new rule needs nothing but its ``code`` param.
"""

import hashlib
import inspect
import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any, TypedDict

from hurricane_tpt.files import checksum, size_and_date

_WILDCARD = re.compile(r"\{(\w+)(?:,((?:[^{}]|\{[\d,]+\})*))?\}")  # {name} or {name,constraint}
Wildcards = dict[str, str]


class Recipe(TypedDict):
    """Digests of what a step is made from. Equal recipes give equal files."""

    code: str
    settings: str
    inputs: str  # the files that no step makes
    earlier: str  # the recipes of the steps that make its other inputs


@dataclass(frozen=True)
class RuleStep:
    """A rule, with a value for each of its wildcards."""

    name: str
    inputs: list[str]
    outputs: list[str]
    logs: list[str]
    params: dict[str, Any]
    dated_inputs: list[str]  # those whose dates Snakemake compares with the outputs'


def step_name(rule: str, wildcards: Mapping[str, str]) -> str:
    """Name a step, as in ``estimate_chain blt_ild``."""
    return " ".join([rule, *(wildcards[key] for key in sorted(wildcards))])


def steps_of(rules: Iterable[Any], present: Iterable[str]) -> list[RuleStep]:
    """Return the steps of Snakemake's rules, each after those that it depends on.

    A rule with wildcards has a step for each file that another step reads, or that is `present`.
    """
    makers = [(_pattern(str(path)), rule) for rule in rules for path in rule.output]
    plain = {path: rule for path, rule in makers if isinstance(path, str)}
    general = [(pattern, rule) for pattern, rule in makers if not isinstance(pattern, str)]
    steps: list[RuleStep] = []
    seen: set[str] = set()

    def visit(path: str) -> None:
        rule, wildcards = plain.get(path), {}
        for pattern, other in general:
            if rule is None and (match := pattern.fullmatch(path)):
                rule, wildcards = other, match.groupdict()
        if rule is not None and (name := step_name(rule.name, wildcards)) not in seen:
            seen.add(name)
            step = _step(name, rule, wildcards)
            for needed in step.inputs:
                visit(needed)
            steps.append(step)

    for path in [*plain, *present]:
        visit(path)
    return steps


def recipes_of(
    steps: list[RuleStep], places: Collection[str], by_date: Collection[str]
) -> dict[str, Recipe]:
    """Return each step's recipe, by its name.

    Parameters
    ----------
    steps : list of RuleStep
        As `steps_of` orders them.
    places : collection of str
        Folders whose own names do not count, so that a run can be copied to another machine.
    by_date : collection of str
        The inputs that are too large to read at every start. All others count by content.
    """
    recipes: dict[str, Recipe] = {}
    made: dict[str, Recipe] = {}

    def digest(content: object) -> str:
        text = json.dumps(content, default=str, ensure_ascii=False)
        for place in places:
            text = text.replace(f'"{place}/', '"')
        return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]

    def identity(path: str) -> str | None:
        if not Path(path).is_file():
            return None
        return size_and_date(path) if path in by_date else checksum(path)

    for step in steps:
        recipes[step.name] = Recipe(
            code=digest(step.params.get("code")),
            settings=digest({key: x for key, x in step.params.items() if key != "code"}),
            inputs=digest([(path, identity(path)) for path in step.inputs if path not in made]),
            earlier=digest([(path, made[path]) for path in step.inputs if path in made]),
        )
        made |= dict.fromkeys(step.outputs, recipes[step.name])
    return recipes


def _pattern(output: str) -> str | re.Pattern[str]:
    """Return an output's name, or if it has wildcards, the pattern of its names."""
    if not _WILDCARD.search(output):
        return output
    pattern, start = "", 0
    for match in _WILDCARD.finditer(output):
        group = f"(?P<{match[1]}>"
        own = f"(?P={match[1]})" if group in pattern else f"{group}{match[2] or '.+'})"
        pattern, start = pattern + re.escape(output[start : match.start()]) + own, match.end()
    return re.compile(pattern + re.escape(output[start:]))


def _step(name: str, rule: Any, wildcards: Wildcards) -> RuleStep:
    def paths(declared: Iterable[Any]) -> list[str]:
        return [path for item in declared for path in _paths(item, wildcards)]

    params = {key: _value(item, wildcards) for key, item in rule.params.items()}
    dated = paths(item for item in rule.input if not getattr(item, "flags", {}).get("ancient"))
    return RuleStep(name, paths(rule.input), paths(rule.output), paths(rule.log), params, dated)


def _paths(item: Any, wildcards: Wildcards) -> Iterator[str]:
    # unpack(function) and ancient(function) are declared as texts that hold their function.
    function = getattr(getattr(item, "_file", item), "callable", None)
    if function or callable(item):
        yield from _flattened(_value(function or item, wildcards))
    else:
        yield _WILDCARD.sub(lambda match: wildcards[match[1]], str(item))


def _flattened(files: Any) -> Iterator[str]:
    if isinstance(files, str | Path):
        yield str(files)
    elif files is not None:
        for item in files.values() if isinstance(files, Mapping) else files:
            yield from _flattened(item)


def _value(item: Any, wildcards: Wildcards) -> Any:
    """Call a function of the wildcards. As in Snakemake, one that takes more does not count."""
    if not callable(item):
        return item
    if len(inspect.signature(item).parameters) > 1:
        return None
    try:
        return item(_Values(**wildcards))
    except (Exception, SystemExit):  # it waits for a checkpoint, or Snakemake will report it
        return None


class _Values(SimpleNamespace):
    """Wildcards as a rule's functions take them."""

    def __getitem__(self, name: str) -> Any:
        return getattr(self, name)
