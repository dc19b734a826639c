"""Seeded random nets whose times are all exponential, and whose places all have a bound."""

import random

import petri

ORDERS = ["fifo", "lifo", "random", {"by": "kind"}, {"by": "-kind"}, "strict"]


def random_stochastic_net(seed, with_attributes=False):
    """Tokens go round a ring of places, so that there is always something to see. Further
    transitions draw on every feature that a Markov chain can have."""
    return petri.Net.model_validate(_Maker(random.Random(seed), with_attributes).document())


class _Maker:
    def __init__(self, rng, with_attributes):
        self.rng, self.with_attributes = rng, with_attributes
        self.names = [f"p{number}" for number in range(rng.randint(2, 3 if with_attributes else 4))]
        self.places = {name: self.place() for name in self.names}
        self.transitions, self.measures = {}, {}
        self.timed = []
        self.is_simple = not with_attributes and self.chance(0.5)  # so that native code can take it

    def chance(self, probability):
        return self.rng.random() < probability

    def choose(self, simple, others):
        return self.rng.choice(simple if self.is_simple else simple + others)

    def number(self):
        return round(self.rng.uniform(0.4, 2.5), 2)

    def place(self):
        capacity = self.rng.randint(1, 3)
        tokens = self.rng.randint(0, capacity)
        if not (self.with_attributes and self.chance(0.7)):
            return {"capacity": capacity, "tokens": tokens}
        return {
            "capacity": capacity,
            "attributes": {"kind": "int", "since": "float"},
            "tokens": [{"kind": self.rng.randint(0, 1), "since": 0.0} for _ in range(tokens)],
            "order": self.rng.choice(ORDERS),
        }

    def document(self):
        self.add(None, self.names[0], "rate")
        for source, target in zip(self.names, [*self.names[1:], None], strict=True):
            self.add(source, target, self.rng.choice(["rate", "duration", "duration", "delay"]))
        for _ in range(self.rng.randint(1, 3)):
            position = self.rng.randrange(len(self.names))
            # Instant transitions only lead onwards, so that time always passes.
            target = self.rng.choice([*self.names[position + 1 :], None])
            kind = self.rng.choice(["instant", "instant", "rate", "duration", "delay"])
            self.add(self.names[position], target, kind, is_extra=True)
        if self.timed and self.chance(0.5):
            self.add_interruption()
        self.transitions["tick"] = {"rate": 0.5}  # the means of a run would end at its death
        self.measures["busy"] = {"time_mean": f"count({self.names[0]}) > count({self.names[-1]})"}
        return {"places": self.places, "transitions": self.transitions, "measures": self.measures}

    def add(self, source, target, kind, is_extra=False):
        name, transition = f"t{len(self.transitions)}", {}
        has_kind = bool(source and "attributes" in self.places[source])
        is_batch = has_kind and self.places[source]["order"] != "random" and self.chance(0.15)
        if is_batch:
            transition["take"] = {"from": source, "up_to": 2, "as": "load"}
        elif has_kind:
            transition["take"] = {"from": source, "as": "job"}
        elif source:
            transition["take"] = {"from": source, "count": 1 + (is_extra and self.chance(0.3))}
        has_job = has_kind and not is_batch
        if target:
            transition["put"] = self.output(target, has_job, is_batch)
        self.add_time(name, transition, kind, source, has_job, is_extra)
        if is_extra:
            self.add_conditions(transition, has_job)
        if has_job and self.chance(0.5):
            at = self.rng.choice(["start", "end"])
            self.measures[f"kind of {name}"] = {"transition": name, "sum": "job.kind", "at": at}
        self.transitions[name] = transition

    def output(self, target, has_job, is_batch):
        arc = {"to": target}
        if "attributes" in self.places[target]:
            if is_batch:
                return {**arc, "each": "load"}
            kinds = ["randint(0, 1)", "choice([0, 1], [1, 3])", "binomial(1, 0.3)"]
            kind = "job.kind" if has_job and self.chance(0.7) else self.rng.choice(kinds)
            arc["token"] = {"kind": kind, "since": "end"}
        if self.chance(0.25):
            arc["when"] = "bernoulli(0.7)"
        return arc

    def add_time(self, name, transition, kind, source, has_job, may_pause):
        size, other = str(self.number()), self.rng.choice(self.names)
        if has_job and self.chance(0.7):
            size += " * (1 + 3 * job.kind)"
        of_counts = self.choose([f"(1 + count({other}))"], [f"min(1, count({other}))"] * may_pause)
        if kind == "rate":
            transition["rate"] = f"{size} * {of_counts}" if source and self.chance(0.3) else size
        elif kind != "instant":
            mean = self.choose([size] * 7, [f"{size} / (1 + count({other}))"])
            transition[kind] = f"exponential({mean})"
        if kind == "duration":
            self.timed.append((name, source if has_job else None))
            transition["servers"] = self.choose([1, 2], [f"min(2, 1 + count({other}))"])
            if self.chance(0.25):
                transition["speed"] = self.rng.choice([2, f"1 / running({name})", of_counts])
        elif kind != "instant" and source and self.places[source].get("order") != "random":
            transition["servers"] = self.choose([1, 2, "inf"], [f"1 + count({other})"])
        if kind in ("instant", "duration"):
            transition["priority"] = int(self.chance(0.2))
            if self.chance(0.7):
                transition["weight"] = self.rng.choice([self.number(), f"1 + count({other})"])

    def add_conditions(self, transition, has_job):
        first, second = self.rng.choice(self.names), self.rng.choice(self.names)
        others = [f"count({first}) + count({second}) < 4", *["job.kind == 1"] * 3 * has_job]
        if self.chance(0.5):
            transition["guard"] = self.choose([f"count({first}) >= 2"], others)
        if self.chance(0.25):
            transition["unless"] = {"from": second, "count": 2}
        if self.chance(0.15):
            transition["reset"] = second

    def add_interruption(self):
        victim, source = self.rng.choice(self.timed)
        transition = {
            "interrupt": {"transition": victim, "as": "cut"},
            "rate": self.number(),
            "servers": self.rng.choice([1, "inf"]),
        }
        if source:
            transition["put"] = {"to": source, "token": "cut.job"}
            if self.chance(0.4):
                transition["interrupt"]["where"] = "cut.job.kind == 0"
        self.transitions["fail"] = transition
