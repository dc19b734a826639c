"""What a user may say about a table, where the file leaves doubt. `read_table` takes it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from petri.errors import InputError, brief


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """A token file's options. A reader whose users give them in another way overrides `spell`."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The heading of each column that has an unusual one. An empty heading: there is none."""
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        if not _maps_text_to_text(self.columns):
            raise InputError(f"columns must map names to headings, not {brief(self.columns)}.")
        if not isinstance(self.sheet, str | None):
            raise InputError(f"sheet must be a name in quotes, not {brief(self.sheet)}.")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {brief(self.decimal)}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            hint = "Usual ones are cp1252, cp1250, cp1251, gbk, big5 and shift_jis."
            raise InputError(f"unknown encoding {brief(self.encoding)}. {hint}") from None

    def spell(self, option: str, value: str) -> str:
        """An option as a message recommends it."""
        if option == "columns":
            name, _, heading = value.partition("=")
            value = f'{{{name}: "{heading}"}}'
        return f"{option}: {value} beside 'file'"


def _maps_text_to_text(value: object) -> bool:
    if not isinstance(value, Mapping):
        return False
    return all(isinstance(key, str) and isinstance(item, str) for key, item in value.items())
