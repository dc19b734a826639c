"""Scenarios: one net with several settings of its parameters, for `compare` and `markov`."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

from petri.errors import InputError, brief
from petri.net.model import Net

MOST_SCENARIOS = 10_000

Scenario = Mapping[str, Any]


def scenario_list(scenarios: Any) -> list[Scenario]:
    """The scenarios one by one. A grid gives every combination of its values."""
    if isinstance(scenarios, Mapping):
        for name, values in scenarios.items():
            if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
                raise InputError(f"give {name!r} a list of values, not {brief(values)}.")
        axes = [list(values) for values in scenarios.values()]
        if math.prod(map(len, axes)) > MOST_SCENARIOS:
            raise InputError(f"the grid has more than {MOST_SCENARIOS:,} scenarios.")
        scenarios = [dict(zip(scenarios, values, strict=True)) for values in product(*axes)]
    listed = list(scenarios) if isinstance(scenarios, Iterable) else []
    if not listed or not all(isinstance(scenario, Mapping) for scenario in listed):
        raise InputError("give at least one scenario, as in {'servers': [2, 3]}.")
    return listed


def net_of_scenario(net: Net, scenario: Scenario) -> Net:
    try:
        return net.with_parameters(scenario) if scenario else net
    except InputError as error:
        note = f" (in the scenario {', '.join(as_settings(scenario))})"
        raise InputError(*(replace(p, message=p.message + note) for p in error.problems)) from None


def as_settings(scenario: Scenario) -> list[str]:
    return [f"{name}={brief(value)}" for name, value in scenario.items()]
