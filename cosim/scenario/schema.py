"""The base of every checked mapping, and pydantic's findings turned into plain messages."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from cosim.errors import InputError, listed, suggestion


class Also:
    """Tells the JSON Schema of the further JSON types that a value may be written as."""

    def __init__(self, *types: str) -> None:
        self.types = types

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(core), {"type": list(self.types)}]}


class Spec(BaseModel):
    """A mapping with known keys, checked once and then frozen."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )

    short_forms: ClassVar[tuple[str, ...]] = ()
    """The JSON types that may stand in place of the mapping."""
    further_keys: ClassVar[tuple[str, ...]] = ()
    """Those that are turned into others before the mapping is checked."""

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        keys = handler.resolve_ref_schema(schema := handler(core))
        if "properties" in keys:
            keys["properties"] |= {name: {} for name in cls.further_keys}
            if cls.short_forms:
                forms = [dict(keys), {"type": list(cls.short_forms)}]
                keys.clear()
                keys["anyOf"] = forms
        return schema

    @classmethod
    def checked(cls, data: Any) -> Self:
        """Validate, raising an `InputError` for the first fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _input_error(error.errors()[0]) from None

    @classmethod
    def long_form(cls, data: Any) -> Any:
        """The mapping that a short form stands for."""
        return data

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if isinstance(data, cls):
            return data
        data = cls.long_form(data)
        if not isinstance(data, Mapping):
            return data
        known = [field.alias or name for name, field in cls.model_fields.items()]
        if cls.model_config["extra"] == "forbid":
            for name in map(str, data):
                if name not in known:
                    raise InputError(f"unknown key '{name}'", suggestion(name, known), key=(name,))
        # A key with nothing after it means its default.
        return {name: value for name, value in data.items() if value is not None}

    def require_one_of(self, *names: str) -> None:
        """Refuse a mapping that has none or several of these keys."""
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1:
            cause = f"'{given[0]}' and '{given[1]}' exclude each other"
            raise InputError(cause, "Keep one of them.", key=(given[1],))
        if not given:
            raise InputError("a key is missing", f"Add one of: {listed(names)}.")

    def as_written(self) -> dict[str, Any]:
        """Plain data, with every default filled in, that reads back as this mapping."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True)


_EXPECTED = {
    "bool": "true or false",
    "dict": "a mapping of names to values",
    "finite": "a finite number",
    "float": "a number",
    "int": "a whole number",
    "list": "a list in square brackets",
    "model": "a mapping of keys to values",
    "string": "a name or text",
    "tuple": "a list in square brackets",
}
_BOUNDS = {"gt": "above", "ge": "of at least", "lt": "below", "le": "of at most"}


def _input_error(finding: ErrorDetails) -> InputError:
    key = tuple(part for part in finding["loc"] if part != "[key]")
    context, kind = finding.get("ctx", {}), finding["type"]
    if isinstance(inner := context.get("error"), InputError):
        return InputError(inner.cause, inner.mend, key=key + inner.key, place=inner.place)
    value = shown(finding["input"])
    if kind == "missing":
        return InputError(f"the key '{key[-1]}' is missing", "Add it.", key=key[:-1])
    if kind == "too_short":
        return InputError("this is empty", "Add at least one entry.", key=key)
    if kind == "literal_error":
        return InputError(f"{value} is not allowed", f"Use {context['expected']}.", key=key)
    for bound, words in _BOUNDS.items():
        if bound in context:
            mend = f"Give a value {words} {context[bound]:,.10g}."
            return InputError(f"{value} is out of range", mend, key=key)
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return InputError(f"{value} cannot be used here", f"Give {expected}.", key=key)
    return InputError(f"{value} cannot be used here", f"{finding['msg']}.", key=key)


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    if value is None:
        return "an empty value"
    text = f"'{value}'" if isinstance(value, str) else str(value).replace("'", "")
    return text if len(text) <= 60 else text[:57] + "..."
