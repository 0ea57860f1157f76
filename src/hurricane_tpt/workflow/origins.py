"""What a run was made from, in a form that holds on any machine, and how two such differ."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Self

from hurricane_tpt.settings.loading import stored_settings, workflow_home

FORMAT = {"format": "hurricane-tpt origin of a reference", "format_version": 1}
_PATHS = ("path", "local_files")
_OF_THE_MACHINE = ("run", "downloads", "url", "opendap_url", "cds_url")
_USERS_NAMES = ("labels", "questions", "rename", "sections", "boxes")
_WITHOUT_EFFECT = ("format_version", "statistics.null_shifts")
_MOST_FILES_NAMED = 4


@dataclass(frozen=True)
class Origin:
    """A run's settings, the checksums of its inputs by kind and name, and its versions."""

    settings: dict[str, Any]
    inputs: dict[str, dict[str, list[str]]]  # files of several folders may share a name
    versions: dict[str, str]

    @classmethod
    def of(cls, provenance: Mapping[str, Any]) -> Self:
        """Take it from a run's provenance, less all paths and addresses."""
        inputs: dict[str, dict[str, list[str]]] = {}
        for kind, files in provenance.get("inputs", {}).items():
            for file in files:
                inputs.setdefault(kind, {}).setdefault(file["file"], []).append(file["sha256"])
        return cls(_portable(provenance["settings"]), inputs, provenance.get("versions", {}))

    def other_settings(self, other: Self) -> dict[str, tuple[str, str]]:
        """Return each setting that differs, with its value here and in the other."""
        here, there = (dict(_leaves(_completed(x.settings))) for x in (self, other))
        return {
            key: (_spelt(here.get(key)), _spelt(there.get(key)))
            for key in {**here, **there}
            if here.get(key) != there.get(key) and key not in _WITHOUT_EFFECT
        }

    def other_inputs(self, other: Self, names: tuple[str, str]) -> list[str]:
        """Say which inputs differ. `names` are the words for this run and the other."""
        lines = []
        for kind in {**self.inputs, **other.inputs}:
            here, there = self.inputs.get(kind, {}), other.inputs.get(kind, {})
            ours, theirs = list(here.values()), list(there.values())  # a new name is no change
            found = {
                "differs in content": [x for x in here if x in there and here[x] != there[x]],
                f"is only in {names[0]}": [
                    x for x in here if x not in there and here[x] not in theirs
                ],
                f"is only in {names[1]}": [
                    x for x in there if x not in here and there[x] not in ours
                ],
            }
            for words, files in found.items():
                lines += [f"{file} {words}" for file in files[:_MOST_FILES_NAMED]]
                if more := files[_MOST_FILES_NAMED:]:
                    lines[-1] += f", and likewise {len(more):,} more of the {kind} files"
        return lines

    def other_versions(self, other: Self) -> dict[str, tuple[str, str]]:
        """Return each version that both state and that differs, here and in the other."""
        pairs = {x: (ours, other.versions.get(x, ours)) for x, ours in self.versions.items()}
        return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _portable(settings: Any) -> Any:
    if isinstance(settings, list):
        return list(map(_portable, settings))
    if not isinstance(settings, Mapping):
        return settings
    kept = {}
    for key, value in settings.items():
        if key in _PATHS and isinstance(value, str):
            kept[key] = PurePath(value).name or value
        elif key not in _OF_THE_MACHINE:
            kept[key] = value if key in _USERS_NAMES else _portable(value)
    return kept


def _completed(settings: Mapping[str, Any]) -> Any:
    """Give the settings that are newer than a run their defaults, which is how it behaved."""
    return _portable(stored_settings(workflow_home(), settings))


def _leaves(group: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in group.items():
        if isinstance(value, Mapping):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _spelt(value: Any) -> str:
    """Write a value as a config has it."""
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    if isinstance(value, Mapping):
        given = (f"{key}: {_spelt(item)}" for key, item in value.items() if item is not None)
        return f"{{{', '.join(given)}}}"
    return value if isinstance(value, str) else json.dumps(value)
