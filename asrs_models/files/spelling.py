"""The options with which a user says how their system spells a table.

They come as keywords of the `load_` functions, or from `cli.table_flags`. Each reader checks them
into a `Spelling`.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import cached_property
from itertools import chain
from typing import Literal, Self, TypedDict, get_args

from asrs_models.files.bin_codes import BinCodes
from asrs_models.files.vocabulary import COMPANIONS, HEADINGS, TYPE_WORDS
from asrs_models.requests import RequestType
from petri.errors import InputError, brief, require_known
from petri.files.headers import fold
from petri.files.stamps import DateOrder
from petri.files.table_options import TableOptions

Codes = str | int | Sequence[str | int]

MixedLoads = Literal["first", "unnamed"]

COLUMN_NAMES = tuple(dict.fromkeys(chain(*HEADINGS.values(), *COMPANIONS.values())))


class ReadOptions(TypedDict, total=False):
    """The keywords of `load_requests`, `load_stock` and `load_schedule`."""

    columns: Mapping[str, str]
    types: Mapping[str, Codes] | RequestType
    bin_pattern: str | None
    date_order: DateOrder | None
    day_start: str | None
    mixed_loads: MixedLoads | None
    decimal: str | None
    encoding: str | None
    sheet: str | None


@dataclass(frozen=True, kw_only=True)
class Spelling(TableOptions):
    """The options for one table, checked."""

    table: str
    types: Mapping[str, Codes] | RequestType = field(default_factory=dict)
    bin_pattern: str | None = None
    date_order: DateOrder | None = None
    day_start: str | None = None
    mixed_loads: MixedLoads | None = None

    @classmethod
    def of(cls, table: str, options: ReadOptions) -> Self:
        for name in options:
            require_known("option", name, tuple(ReadOptions.__annotations__))
        return cls(table=table, **options)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in self.columns:
            require_known("column", name, COLUMN_NAMES)
        if self.date_order is not None:
            require_known("date order", self.date_order, get_args(DateOrder))
        if self.mixed_loads is not None:
            require_known("rule for mixed loads", self.mixed_loads, get_args(MixedLoads))
        self.start_of_day()  # refuses a bad time
        BinCodes(self.bin_pattern)  # refuses a bad pattern
        self.type_of("")  # refuses bad types

    def spell(self, option: str, value: str) -> str:
        """The flag that gives this option, for a message's advice."""
        is_general = self.table == "requests" and not value.endswith("=")
        table = "" if is_general else f"{self.table}:"
        return f"--{option.removesuffix('s')} {table}{value}"

    def start_of_day(self) -> timedelta | None:
        if self.day_start is None:
            return None
        found = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])", str(self.day_start))
        if not found:
            raise InputError(
                f"the day starts at a time such as 22:00, not {brief(self.day_start)}."
            )
        return timedelta(hours=int(found[1]), minutes=int(found[2]))

    @property
    def only_type(self) -> RequestType | None:
        """The type of all rows, if the user gave one."""
        return self.types if isinstance(self.types, str) else None

    def type_of(self, word: str) -> RequestType | None:
        return self._stated_types.get(word.casefold()) or _TYPES.get(word) or _TYPES.get(fold(word))

    @cached_property
    def _stated_types(self) -> dict[str, RequestType]:
        if isinstance(self.types, str):
            require_known("request type", self.types, get_args(RequestType))
            return {}
        if not isinstance(self.types, Mapping):
            raise InputError(f"types must map each type to its codes, not {brief(self.types)}.")
        for name in self.types:
            require_known("request type", name, get_args(RequestType))
        stated: dict[str, RequestType] = {}
        for kind in TYPE_WORDS:
            codes = self.types.get(kind, ())
            all_codes = codes if isinstance(codes, list | tuple | set) else [codes]
            for code in all_codes:
                if stated.setdefault(str(code).strip().casefold(), kind) != kind:
                    raise InputError(f"the code {brief(code)} cannot mean both types.")
        return stated


_TYPES = {fold(word): kind for kind, words in TYPE_WORDS.items() for word in words}
