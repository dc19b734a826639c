"""Particle swarm optimisation, with one global best. The paper omits c1 and c2: 2 is usual."""

from dataclasses import dataclass

import numpy as np

from optimizers.checks import require_count, require_number
from optimizers.methods.keys import fitness, random_keys
from optimizers.search import Search


@dataclass(frozen=True, kw_only=True)
class PSO:
    """Each particle is drawn to its own best position (c1) and to the swarm's (c2)."""

    population: int = 60
    inertia: float = 0.5
    velocity_limit: float = 2.0
    c1: float = 2.0
    c2: float = 2.0

    def __post_init__(self) -> None:
        require_count("population", self.population)
        for name in ("inertia", "velocity_limit", "c1", "c2"):
            require_number(name, getattr(self, name))

    def __call__(self, search: Search) -> None:
        rng, limit = search.rng, self.velocity_limit
        positions = random_keys(search, self.population)
        velocities = rng.uniform(-limit, limit, positions.shape)
        own_best, own_costs = positions.copy(), fitness(search, positions)
        for _ in search.iterations():
            swarm_best = own_best[own_costs.argmin()]
            r1, r2 = rng.random((2, *positions.shape))
            pull = self.c1 * r1 * (own_best - positions) + self.c2 * r2 * (swarm_best - positions)
            velocities = np.clip(self.inertia * velocities + pull, -limit, limit)
            positions += velocities
            costs = fitness(search, positions)
            better = costs < own_costs
            own_best[better], own_costs[better] = positions[better], costs[better]
