"""Config files as people save them."""

from itertools import chain
from typing import Any

import yaml

from hurricane_tpt import text
from hurricane_tpt.errors import InputError, TooLargeError
from hurricane_tpt.files import StrPath

MAX_FILE_MB = 1
MAX_VALUES = 200_000  # with every alias written out


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last, and endless aliases."""

    def construct_document(self, node: Any) -> Any:
        # An alias is the very node that it names, so walking the nodes writes the aliases out.
        values, waiting = 1, [node]
        while waiting:
            if isinstance(inner := waiting.pop(), yaml.ScalarNode):
                continue
            is_group = isinstance(inner, yaml.MappingNode)
            waiting += chain.from_iterable(inner.value) if is_group else inner.value
            if (values := values + len(inner.value)) > MAX_VALUES:
                raise TooLargeError(
                    f"the settings hold more than the limit of {MAX_VALUES:,} values, counting "
                    "each alias (*name) in full; remove any that holds itself or many others"
                )
        return super().construct_document(node)

    def construct_mapping(self, node: Any, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if (name := str(key.value)) in seen:
                problem = f"{name} is given twice; put all its settings in one place"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(name)
        return super().construct_mapping(node, deep)


def read_config(path: StrPath) -> dict[str, Any]:
    """Read a YAML or JSON file of settings, in any common encoding. An empty one has none."""
    return _parse(text.decode(text.read_bytes(path, MAX_FILE_MB), path).replace("\xa0", " "), path)


def read_assignment(word: str) -> dict[str, Any]:
    """Read one ``--config`` option, such as ``tracks={wind_units: m/s}``."""
    key, equals, value = word.partition("=")
    if not equals:
        raise InputError(f"--config {word} sets nothing; write it as 'tracks={{wind_units: m/s}}'")
    return _parse(f"{key}: {value}", f"--config {word}")


def _parse(content: str, path: StrPath) -> dict[str, Any]:
    try:
        settings = yaml.load(content, _Loader)
    except TooLargeError as error:
        raise InputError(f"{path}: {error}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{path} line {mark.line + 1}" if mark else path
        raise InputError(
            f"{where}: {getattr(error, 'problem', error)}. Write settings as 'key: value', indent "
            "with spaces and not tabs, and begin any title with #"
        ) from None
    if not isinstance(settings, dict | None):
        raise InputError(f"{path} holds no settings; write them as 'key: value', a line each")
    return settings or {}
