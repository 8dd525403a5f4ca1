"""Suites that users write, in TOML or YAML."""

import glob
import tomllib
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
        content = tomllib.loads(text) if ending == ".toml" else yaml.safe_load(text)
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
            raise InputError(f"The key {key!r} takes a {_KEYS[key].__name__}, not {value!r}.")
    if not content.get("instances"):
        raise InputError("A suite needs the key 'instances', a list of files, globs or built-in names.")
    return content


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
