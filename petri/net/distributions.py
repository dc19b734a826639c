"""Random draws. Every back end runs this very code, so it keeps to what Numba compiles.

Each draw but gamma uses a fixed amount of its stream, whatever its arguments. Two scenarios
therefore stay in step.
"""

from collections.abc import Iterator, Sequence
from math import cos, exp, inf, log, pow, sqrt, tau
from typing import TypeVar

Item = TypeVar("Item")
Uniforms = Iterator[float]

_MOST_INTEGERS = 2.0**40  # 52 random bits are spread evenly enough over so many


def draw_exponential(stream: Uniforms, mean: float) -> float:
    if 0.0 <= mean < inf:
        return 0.0 - mean * log(next(stream))
    raise ValueError("exponential() needs a finite mean of 0 or more")


def draw_uniform(stream: Uniforms, low: float, high: float) -> float:
    if 0.0 <= high - low < inf:
        return low + (high - low) * next(stream)
    raise ValueError("uniform() needs finite bounds with low <= high")


def draw_normal(stream: Uniforms, mean: float, deviation: float) -> float:
    if -inf < mean < inf and 0.0 <= deviation < inf:
        return mean + deviation * _standard_normal(stream)
    raise ValueError("normal() needs a finite mean, and a finite deviation of 0 or more")


def draw_lognormal(stream: Uniforms, mu: float, sigma: float) -> float:
    if -inf < mu < inf and 0.0 <= sigma < inf:
        return exp(mu + sigma * _standard_normal(stream))
    raise ValueError("lognormal() needs a finite mu, and a finite sigma of 0 or more")


def draw_triangular(stream: Uniforms, low: float, mode: float, high: float) -> float:
    width = high - low
    if not (low <= mode <= high and width < inf):
        raise ValueError("triangular() needs finite values in the order low, mode, high")
    share = next(stream)
    if share * width < mode - low:
        return low + sqrt(share * width) * sqrt(mode - low)
    return high - sqrt((1.0 - share) * width) * sqrt(high - mode)


def draw_gamma(stream: Uniforms, shape: float, scale: float) -> float:
    """The method of Marsaglia and Tsang (2000)."""
    if not (0.0 < shape < inf and 0.0 <= scale < inf):
        raise ValueError("gamma() needs a finite shape above 0, and a finite scale of 0 or more")
    if shape < 1.0:
        scale *= pow(next(stream), 1.0 / shape)
        shape += 1.0
    d = shape - 1.0 / 3.0
    c = 1.0 / sqrt(9.0 * d)
    while True:
        x = _standard_normal(stream)
        root = 1.0 + c * x
        v = root * root * root
        if v > 0.0 and log(next(stream)) < 0.5 * x * x + d * (1.0 - v + log(v)):
            return scale * d * v


def draw_weibull(stream: Uniforms, shape: float, scale: float) -> float:
    if 0.0 < shape < inf and 0.0 < scale < inf:
        return scale * pow(-log(next(stream)), 1.0 / shape)
    raise ValueError("weibull() needs a finite shape and scale above 0")


def draw_bernoulli(stream: Uniforms, probability: float) -> bool:
    if 0.0 <= probability <= 1.0:
        return next(stream) < probability
    raise ValueError("bernoulli() needs a probability from 0 to 1")


def draw_randint(stream: Uniforms, low: int, high: int) -> int:
    if low <= high and float(high) - float(low) < _MOST_INTEGERS:
        return low + int(next(stream) * (high - low + 1))
    raise ValueError("randint() needs low <= high, less than 2**40 apart")


def draw_choice(stream: Uniforms, values: Sequence[Item]) -> Item:
    if len(values) == 0:
        raise ValueError("choice() needs at least one value")
    return values[int(next(stream) * len(values))]


def draw_weighted(stream: Uniforms, values: Sequence[Item], weights: Sequence[float]) -> Item:
    if len(values) != len(weights):
        raise ValueError("choice() needs one weight for each value")
    total = 0.0
    for weight in weights:
        if not weight >= 0:
            raise ValueError("choice() needs weights of 0 or more")
        total += weight
    if not 0.0 < total < inf:
        raise ValueError("choice() needs weights with a finite sum above 0")
    mark, passed = next(stream) * total, 0.0
    for position in range(len(values) - 1):
        passed += weights[position]
        if mark < passed:
            return values[position]
    return values[len(values) - 1]


def takes_over(stream: Uniforms, weight: float, total: float) -> bool:
    """Whether a transition replaces the pick so far, in a conflict whose weights add to `total`."""
    return next(stream) * total < weight


def _standard_normal(stream: Uniforms) -> float:
    """The method of Box and Muller (1958)."""
    return sqrt(-2.0 * log(next(stream))) * cos(tau * next(stream))
