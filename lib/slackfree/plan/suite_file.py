"""Suites that users write, in TOML or YAML."""

import glob
import reprlib
import tomllib
from itertools import chain
from math import inf
from numbers import Real
from pathlib import Path
from typing import Any

import yaml

from slackfree.basics import InputError, unknown
from slackfree.formats import built_in, load
from slackfree.plan.grid import Grid
from slackfree.plan.suites import Part

ENDINGS = (".toml", ".yaml", ".yml")
_KEYS: dict[str, type] = {"name": str, "instances": list, "format": str, "complement": bool, "grid": dict}
_READING = {"sense": str, "text_encoding": str, "radius": Real}
_KEYS |= _READING
MAX_REPEATED = 100_000
"""The characters that YAML's aliases may add. Ten lines of aliases of aliases can stand for gigabytes."""


def read_suite(path: Path, data: Path | None) -> Part:
    """Paths and globs are relative to the file, or else to `data`."""
    source = load(path)
    try:
        content = _parse("\n".join(source.lines), path.suffix.lower())
        folders = [path.parent] if data is None else [path.parent, data]
        instances = [found for entry in content["instances"] for found in _matches(str(entry), folders)]
        grid = Grid(**{str(key).replace("-", "_"): value for key, value in content.get("grid", {}).items()})
        grid.variants()
    except InputError as error:
        raise source.error(None, str(error)[0].lower() + str(error)[1:]) from None
    return Part(
        instances,
        grid,
        content.get("name", path.stem),
        content.get("format"),
        content.get("complement", False),
        {key: content[key] for key in _READING if key in content},
    )


def _parse(text: str, ending: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text) if ending == ".toml" else _from_yaml(text)
    except InputError:
        raise
    except (ValueError, yaml.YAMLError, RecursionError) as error:
        raise InputError(f"This is not valid {ending[1:].upper()} ({' '.join(str(error).split())}).") from None
    if not isinstance(content, dict):
        raise InputError("A suite needs the key 'instances', a list of files, globs or built-in names.")
    if isinstance(content.get("instances"), str):
        content["instances"] = [content["instances"]]
    for key, value in content.items():
        if key in Grid.model_fields:
            raise InputError(f"The setting {key!r} belongs under 'grid'.")
        if key not in _KEYS:
            raise InputError(unknown("key", str(key), _KEYS))
        if not isinstance(value, _KEYS[key]):
            raise InputError(f"The key {key!r} takes a {_KEYS[key].__name__}, not {reprlib.repr(value)}.")
    if not content.get("instances"):
        raise InputError("A suite needs the key 'instances', a list of files, globs or built-in names.")
    for key, values in [("instances", content["instances"]), *content.get("grid", {}).items()]:
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, list | dict):
                raise InputError(f"The key {key!r} takes a list of single values, not {reprlib.repr(value)}.")
    return content


def _from_yaml(text: str) -> Any:
    """Its size is checked on the nodes, where an alias is still only a pointer."""
    sizes: dict[yaml.Node, float] = {}

    def size(node: yaml.Node) -> float:
        if isinstance(node, yaml.ScalarNode):
            return len(node.value) + 1
        if node not in sizes:
            # A node that is met again before it is measured holds itself.
            sizes[node] = inf
            children = chain.from_iterable(node.value) if isinstance(node, yaml.MappingNode) else node.value
            sizes[node] = 1 + sum(map(size, children))
        if sizes[node] > len(text) + MAX_REPEATED:
            raise InputError(
                f"The aliases in the value on line {node.start_mark.line + 1} repeat more than "
                f"{MAX_REPEATED:,} characters; write the values out."
            )
        return sizes[node]

    if root := yaml.compose(text, yaml.SafeLoader):
        size(root)
    return yaml.safe_load(text)


def _matches(entry: str, folders: list[Path]) -> list[str]:
    file, mark, number = entry.rpartition("#")
    pattern, choice = (file, mark + number) if mark and number.isdigit() else (entry, "")
    for folder in folders:
        if (exact := folder / Path(pattern).expanduser()).exists():
            return [f"{exact}{choice}"]
        # Path.glob takes no absolute pattern.
        if found := sorted(glob.glob(pattern, root_dir=folder, recursive=True)):  # noqa: PTH207
            return [f"{folder / name}{choice}" for name in found if not name.lower().endswith(ENDINGS)]
    if built_in(entry):
        return [entry]
    raise InputError(f"{entry!r} matches no file and is no built-in instance.")
