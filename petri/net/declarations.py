"""Places, transitions, arcs, measures and parts as a user declares them, for a `Net` to hold.

Their keys are those of the net file. Each is checked alone here, and against the others in
`checks.py`.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, StrictInt, ValidationInfo, field_validator, model_validator

from petri.errors import suggest
from petri.files.records import FrozenDict, Record, invalid
from petri.net.fields import (
    ONE_SORT_KEY,
    TOKENS_SCHEMA,
    Amount,
    Identifier,
    Inscription,
    Keyed,
    Many,
    Name,
    Order,
    ParameterValue,
    Position,
    Share,
    Source,
    TypeName,
)
from petri.net.tokens import InitialTokens, TokenFolder, initial_tokens

ArcKind = Literal["take", "read", "unless", "reset", "put"]
Aggregate = Literal["sum", "mean", "min", "max", "count", "quantile"]


class _Node(Record):
    """What describes a place or a transition, and changes no run."""

    label: Name | None = Field(None, description="Text to show in place of the name.")
    position: Position | None = Field(None, description="[x, y] in points; y grows downwards.")
    unfolded_from: Name | None = Field(None, description="The coloured node that it is part of.")


class Place(_Node):
    """A place: what its tokens carry, which of them is tried first, and those it starts with."""

    other_words = FrozenDict(initial="tokens", marking="tokens", count="tokens")

    attributes: Keyed[Identifier, TypeName] = Field(
        FrozenDict(), description="The names and types that each token carries."
    )
    order: Order = Field("fifo", description="Which token is tried first.")
    capacity: Amount | None = Field(
        None, description="The most tokens held, counting those that running firings will put."
    )
    tokens: Annotated[InitialTokens, TOKENS_SCHEMA] = Field(
        0, description="A count, a list of tokens, or {file: NAME.csv}."
    )

    @field_validator("tokens", mode="plain")
    @classmethod
    def _check_tokens(cls, given: Any, info: ValidationInfo) -> InitialTokens:
        if "attributes" not in info.data:
            return 0  # the mistake in `attributes` is reported, and tokens depend on them
        folder = info.context if isinstance(info.context, TokenFolder) else TokenFolder(Path())
        return initial_tokens(given, info.data["attributes"], folder)

    @field_validator("attributes")
    @classmethod
    def _keep_at_free(cls, attributes: Mapping[str, str]) -> Mapping[str, str]:
        if "at" in attributes:
            raise invalid("'at' is reserved: it is the time from which a token is available.", "at")
        return attributes

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if isinstance(self.order, str) or self.order["by"] in self.attributes:
            return self
        by = self.order["by"]
        words = set(re.findall(r"\w+|-", by.lower()))
        hint = suggest(by, self.attributes)
        if words & {"-", "desc", "descending", "reverse", "reversed"}:
            hint = f" {ONE_SORT_KEY}"
        raise invalid(f"the place has no attribute {by!r}.{hint}", "order")


class _Arc(Record):
    @classmethod
    def from_shorthand(cls, data: Any) -> Any:
        """A bare name stands for an arc with just its `from` or its `to`."""
        if isinstance(data, str | int):
            return {cls.model_fields["place"].alias: data}
        return data


class InputArc(_Arc):
    """An arc that takes or reads one named token, or the first `count` tokens."""

    place: Name = Field(alias="from")
    name: Identifier | None = Field(None, alias="as", description="The name of the bound token.")
    count: Amount = Field(1, description="How many tokens, if none is named.")

    @model_validator(mode="after")
    def _name_or_count(self) -> Self:
        if self.name is not None and self.count != 1:
            raise invalid("'as' names one token. Give each token its own arc, or drop 'as'.")
        return self


class InhibitorArc(_Arc):
    """An arc that blocks while its place holds `count` or more available, matching tokens."""

    place: Name = Field(alias="from")
    name: Identifier | None = Field(None, alias="as", description="The token's name in `where`.")
    where: Source | None = Field(None, description="Only tokens that meet this condition count.")
    count: Amount = Field(1, description="How many tokens it takes to block.")

    @model_validator(mode="after")
    def _name_with_where(self) -> Self:
        if self.where is not None and self.name is None:
            raise invalid("'where' needs 'as', to name the token that it tests.")
        return self


class OutputArc(_Arc):
    """An arc that produces tokens when the firing ends."""

    place: Name = Field(alias="to")
    token: Inscription | None = Field(
        None, description="An expression for each attribute, or a bound token to pass on."
    )
    count: Amount = Field(1, description="How many copies of the token.")
    when: Source | None = Field(None, description="Put nothing unless this holds.")


class Transition(_Node):
    """A transition: what it needs, how long it takes, and what it produces."""

    other_words = FrozenDict(
        input="take",
        inputs="take",
        output="put",
        outputs="put",
        delay="duration",
        time="duration",
        condition="guard",
        when="guard",
        inhibitor="unless",
        probability="weight",
    )

    take: Many[InputArc] = Field((), description="Arcs that consume tokens.")
    read: Many[InputArc] = Field((), description="Arcs whose tokens stay.")
    unless: Many[InhibitorArc] = Field((), description="Inhibitor arcs.")
    reset: Many[Name] = Field((), description="Places whose available tokens are removed.")
    guard: Source | None = Field(None, description="A condition on bound tokens and parameters.")
    let: Keyed[Identifier, Source] = Field(
        FrozenDict(), description="Named values, computed in order and shown in the trace."
    )
    duration: Source = Field(0, description="The time from the inputs to the outputs.")
    put: Many[OutputArc] = Field((), description="Arcs that produce tokens.")
    priority: StrictInt = Field(0, description="Higher fires first.")
    weight: Source | None = Field(
        None, description="Its share in a random pick among enabled transitions of its priority."
    )


class Measure(Record):
    """A figure gathered over the firings of one transition, as each starts."""

    other_words = FrozenDict(average="mean", percentile="quantile", where="when")

    transition: Name
    sum: Source | None = None
    mean: Source | None = None
    min: Source | None = None
    max: Source | None = None
    count: Source | None = Field(None, description="Count the firings for which this holds.")
    quantile: Share | None = Field(None, description="From 0 to 1: 0.5 is the median of `of`.")
    of: Source | None = Field(None, description="The expression whose quantile is taken.")
    when: Source | None = Field(None, description="Only firings for which this holds count.")

    @model_validator(mode="after")
    def _one_aggregate(self) -> Self:
        if len(self._given()) != 1:
            raise invalid(
                "give exactly one of 'sum', 'mean', 'min', 'max', 'count' and 'quantile'."
            )
        if (self.quantile is None) != (self.of is None):
            raise invalid("'quantile' and 'of' go together, as in {quantile: 0.95, of: duration}.")
        return self

    @property
    def aggregate(self) -> Aggregate:
        return self._given()[0]

    def _given(self) -> list[Aggregate]:
        return [name for name in get_args(Aggregate) if getattr(self, name) is not None]


class Part(Record):
    """One use of a module."""

    other_words = FrozenDict(use="module", net="module", bind="ports", set="parameters")

    module: Name
    ports: Keyed[Name, Name] = Field(FrozenDict(), description="The place that each port becomes.")
    parameters: Keyed[Name, ParameterValue] = Field(
        FrozenDict(), description="Values, or expressions of the outer net's parameters."
    )
    position: Position | None = Field(None, description="Added to the positions of its nodes.")
