"""The net: frozen data that is checked once, when it is made."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, StrictInt, model_validator
from pydantic.json_schema import SkipJsonSchema

from petri.errors import InputError, Problem, counted, suggest
from petri.files.records import Document, FrozenDict, invalid
from petri.net.checked import CheckedNet
from petri.net.checks import check_net
from petri.net.fields import Identifier, Keyed, Many, Name, ParameterValue
from petri.net.parts import Measure, Place, Transition
from petri.net.values import to_parameter


class Net(Document):
    """A timed predicate/transition net. It holds the initial tokens, but no running marking."""

    format: Literal[1] = Field(1, description="The version of the file format.")
    name: Name = "net"
    parameters: Keyed[Identifier, ParameterValue] = Field(
        FrozenDict(), description="Numbers, text or tables that expressions may use."
    )
    places: Keyed[Name, Place]
    transitions: Keyed[Name, Transition] = FrozenDict()
    measures: Keyed[Name, Measure] = FrozenDict()
    final_markings: Many[Keyed[Name, Annotated[StrictInt, Field(ge=0)]]] = Field(
        (), description="Counts by place with which the net should end. Other places are empty."
    )
    functions: SkipJsonSchema[Keyed[Identifier, Callable[..., Any]]] = Field(
        FrozenDict(), exclude=True, repr=False
    )

    _checked: CheckedNet = PrivateAttr()

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._checked = check_net(
            self.parameters, self.functions, self.places, self.transitions, self.measures
        )
        for position, marking in enumerate(self.final_markings):
            for name in marking:
                if name not in self.places:
                    message = f"there is no place {name!r}.{suggest(name, self.places)}"
                    raise invalid(message, "final_markings", position, name)
        return self

    @property
    def is_random(self) -> bool:
        """Whether it has a random draw or a weight, so that a run depends on its seed."""
        return self._checked.is_random

    def with_parameters(self, values: Mapping[str, Any]) -> Self:
        """The same net with other parameter values. A number keeps its type where it can."""
        parameters = dict(self.parameters)
        for name, value in values.items():
            if name not in parameters:
                hint = suggest(str(name), parameters) or " The net has none."
                raise InputError(f"there is no parameter {name!r}.{hint}")
            try:
                parameters[name] = to_parameter(value, like=parameters[name])
            except ValueError as error:
                raise InputError(Problem(str(error), ("parameters", name))) from None
        return self.model_copy(update={"parameters": parameters})

    def __eq__(self, other: object) -> bool:
        # The order of transitions and of `let` values has meaning, but dicts compare without it.
        return (
            isinstance(other, Net)
            and dict(self) == dict(other)
            and self._orders() == other._orders()
        )

    def __hash__(self) -> int:
        return hash((self.name, self._orders()))

    def __reduce__(self) -> tuple[Any, ...]:
        return self.model_validate, (dict(self),)

    def __repr__(self) -> str:
        return (
            f"<Net {self.name!r}: {counted(len(self.places), 'place')}, "
            f"{counted(len(self.transitions), 'transition')}>"
        )

    __str__ = __repr__

    def _orders(self) -> tuple[Any, ...]:
        lets = ((name, *transition.let) for name, transition in self.transitions.items())
        return (*self.places, *lets)


def checked(net: Net) -> CheckedNet:
    """The form of a net that the engine runs."""
    if not isinstance(net, Net):
        raise InputError(
            f"expected a Net, not {type(net).__name__}. "
            "Get one from NetBuilder.build() or load_net()."
        )
    return net._checked
