"""Checked options. Whatever Python is given for one becomes the text that a flag would take, and that a row keeps."""

import json
from typing import Any, ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from slackfree.basics.errors import InputError
from slackfree.basics.parts import GRADIENT_FREE, PARTS
from slackfree.basics.registry import unknown


class Options(BaseModel):
    """Frozen, validated options whose errors are one sentence."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)
    in_forms: ClassVar[tuple[str, ...]] = ()
    """The fields that a form shows, in their order, if not all."""

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        """A form draws a schema's `properties`. As patterns, the other fields are still allowed, and checked."""
        schema = handler(core_schema)
        if cls.in_forms:
            whole = handler.resolve_ref_schema(schema)
            fields = whole["properties"]
            whole["properties"] = {name: fields.pop(name) for name in cls.in_forms}
            whole["patternProperties"] = {f"^{name}$": field for name, field in fields.items()}
        return schema

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**self._as_text(values))
        except ValidationError as error:
            raise InputError(self._explain(error)) from None

    @classmethod
    def _as_text(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {name: as_text(name, value) for name, value in values.items()}

    @classmethod
    def _explain(cls, error: ValidationError) -> str:
        first = error.errors()[0]
        if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
            return str(cause)
        name = str(first["loc"][0])
        if first["type"] == "extra_forbidden":
            return unknown("setting", name, cls.model_fields)
        return f"{first['input']!r} is no value for {name}: {first['msg'].replace('Input', 'it', 1)}."


def as_text(name: str, value: Any) -> Any:
    """The same value must name the same run, however it is written. Anything wrong is left for its field to refuse."""
    if value is None:
        return None
    if name == "sampler_options":
        return _json_object(value)
    if name == "angles":
        return _numbers(value)
    if name == "optimizer" and isinstance(value, str) and value.lower() in GRADIENT_FREE:
        return value.lower()
    if name in PARTS and not isinstance(value, str | bytes | int | float | list | tuple | dict):
        return PARTS[name].name_of(value)
    return value


def _json_object(given: Any) -> str | None:
    try:
        options = json.loads(given) if isinstance(given, str) else given
        if isinstance(options, dict):
            return json.dumps(options, sort_keys=True, allow_nan=False) if options else None
    except (TypeError, ValueError):
        pass
    raise InputError(f'--sampler-options takes a JSON object, such as {{"twirling": {{}}}}, not {given!r}.')


def _numbers(given: Any) -> str:
    try:
        numbers = np.array(json.loads(f"[{given}]") if isinstance(given, str) else given, dtype=float).ravel()
        if len(numbers):
            return json.dumps(numbers.tolist(), allow_nan=False)
    except (TypeError, ValueError):
        pass
    raise InputError(f"--angles takes numbers, such as 0.4,-0.3, not {given!r}.")
