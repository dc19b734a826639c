"""The base of the frozen models that documents are read into, such as `Net` and `Warehouse`.

Pydantic checks them. Its errors become the toolkit's `Problem`s here, in the user's terms.
"""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, NoReturn, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from petri.errors import InputError, KeyPath, Problem, brief, suggest

Key = TypeVar("Key")
Item = TypeVar("Item")

_EXPECTED = {
    "model_type": "keys and values",
    "dict_type": "keys and values",
    "tuple_type": "a list",
    "string_type": "text",
    "int_type": "a whole number",
    "float_type": "a number",
}


class FrozenDict(dict[Key, Item]):
    """A dict that refuses change, so that what was checked stays as it was checked."""

    __slots__ = ()

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this mapping is frozen")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def invalid(message: str, *path: str | int) -> PydanticCustomError:
    """An error for a validator to raise. `path` leads on from the value being validated."""
    return PydanticCustomError("invalid", "{message}", {"path": path, "message": message})


class Record(BaseModel):
    """Frozen data, in which an unknown key is an error that suggests the nearest known one."""

    model_config = ConfigDict(frozen=True, extra="forbid", serialize_by_alias=True)

    other_words: ClassVar[Mapping[str, str]] = {}
    """What other tools call our keys, so that the suggestion is the right one."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        """Expand whatever a file may write in place of the full mapping."""
        return {} if data is None else data

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        data = cls.from_shorthand(data)
        if isinstance(data, Mapping):
            known = _keys_of(cls)
            for key in data:
                if key not in known:
                    meant = cls.other_words.get(key, str(key))
                    raise invalid(f"unknown key.{unknown_key_hint(meant, known)}", str(key))
        return data


@cache
def _keys_of(record: type[Record]) -> list[str]:
    return [field.alias or name for name, field in record.model_fields.items()]


class Document(Record):
    """A record that is a whole file. Building a wrong one raises `InputError`."""

    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        version = data.get("format", 1) if isinstance(data, Mapping) else 1
        if type(version) is not int or version != 1:
            message = f"this version reads format 1, not {brief(version)}."
            if isinstance(version, int) and version > 1:
                message += " Upgrade petri-toolkit."
            raise invalid(message, "format")
        return data

    @model_validator(mode="wrap")
    @classmethod
    def _raise_input_errors(cls, data: Any, validate: Any) -> Any:
        try:
            return validate(data)
        except ValidationError as error:
            raise InputError(*map(_to_problem, error.errors())) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some fields changed. Unlike pydantic's own, it is checked again."""
        return self.model_validate({**dict(self), **(update or {})})


def unknown_key_hint(key: str, known: list[str]) -> str:
    """A sentence on how to mend a key, which may be a piece of a value that YAML split."""
    if key.count(")") > key.count("("):
        return " Inside { }, put quotes around an expression that holds a comma."
    if ":" in key:
        return " Put a space after the colon."
    if key[:1].isdigit():
        return " Write numbers with a decimal point, and with no comma in them."
    return suggest(key, known)


def _to_problem(error: ErrorDetails) -> Problem:
    path: KeyPath = tuple(key for key in error["loc"] if key != "[key]")
    kind, context = error["type"], error.get("ctx", {})
    if kind == "invalid":
        return Problem(context["message"], (*path, *context["path"]))
    if kind == "missing":
        return Problem(f"the key {path[-1]!r} is missing.", path[:-1])
    expected = _EXPECTED.get(kind) or error["msg"].removeprefix("Input should be ")
    return Problem(f"must be {expected}, not {brief(error['input'])}.", path)
