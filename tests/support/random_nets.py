"""Seeded random nets that use every feature of the net format.

A structure seed fixes the arcs and expressions, and a data seed the tokens and parameter values,
so that one native compilation serves many runs. Values come from small sets, so that joins match.
"""

import random

import petri

ATTRIBUTES = {"k": "int", "n": "int", "w": "float", "s": "str", "b": "bool"}
TEXTS = ["", "a", "b", "it's", "é"]
COMPARISONS = ["==", "!=", "<", "<=", ">", ">="]


def random_net(structure_seed, data_seed=0):
    structure = _Structure(
        random.Random(structure_seed), random.Random(f"{structure_seed}")
    ).document()
    data = random.Random(f"{structure_seed}/{data_seed}")
    structure["parameters"] = {
        "one_or_two": data.choice([1, 1, 2]),
        "level": data.randint(0, 3),
        "rate": data.choice([0.5, 1.0, 2.5]),
        "word": data.choice(TEXTS),
        "flag": data.random() < 0.8,
        "grid": [[data.randint(0, 3) for _ in range(data.choice([4, 4, 3]))] for _ in range(4)],
        "sizes": [data.choice([0.0, 0.5, 2.0]) for _ in range(4)],
        "words": [data.choice(TEXTS) for _ in range(4)],
        "flags": [True, False, True],
    }
    for place in structure["places"].values():
        size = data.choice([0, 1, 2, 3, 5, 5, 8, 8, 12, 12])
        if not place["attributes"] and data.random() < 0.6:
            place["tokens"] = size
        else:
            place["tokens"] = [_token(data, place["attributes"]) for _ in range(size)]
        if "capacity" in place:
            place["capacity"] = size + data.randint(0, 4)
    net = petri.Net.model_validate(structure)
    return as_part(net) if structure_seed % 8 == 5 else net


def as_part(net):
    """The same net as the part `m` of another, which supplies one place and the parameters."""
    port = next(iter(net.places))
    defaults = {"level": 0, "rate": 9.0, "word": "?", "grid": [[0]]}
    return petri.Net.model_validate(
        {
            # `u` and `x0` are also names within the part, which must not see these.
            "parameters": {"u": 1, "x0": 2, **{f"my_{k}": net.parameters[k] for k in defaults}},
            "modules": {
                "inner": net.with_parameters(defaults).model_copy(update={"ports": [port]})
            },
            "places": {"shared": net.places[port]},
            "parts": {
                "m": {
                    "module": "inner",
                    "ports": {port: "shared"},
                    "parameters": {name: f"my_{name}" for name in defaults},
                }
            },
        }
    )


def _token(data, attributes):
    values = {
        "int": lambda: data.randint(0, 3) if data.random() < 0.995 else 2**63 - 1,
        "float": lambda: data.choice([0.0, -0.0, 0.5, 1.0, 2.0, -1.5, 3.25]),
        "str": lambda: data.choice(TEXTS),
        "bool": lambda: data.random() < 0.6,
    }
    token = {name: values[kind]() for name, kind in attributes.items()}
    return token | ({"at": data.choice([0, 0.5, 1, 2, 3, 7])} if data.random() < 0.35 else {})


class _Structure:
    def __init__(self, rng, luck):
        self.rng = rng
        # A second generator, so that a seed keeps its arcs and guards as features are added.
        self.luck = luck
        self.draws = luck.choice([0, 0.2, 0.5])
        self.weights = luck.choice([0, 0, 0.6, 1])
        self.risk = rng.choice([0, 0, 0.05, 0.2])  # how often an expression may fail
        # Busy nets pass tokens round between joins, so that set-aside tokens are woken often.
        self.is_busy = self.chance(0.5)
        self.places = {f"p{i}": self.place() for i in range(rng.randint(2, 4))}
        self.measures = {}
        self.may_draw = False

    def document(self):
        transitions = {f"t{i}": self.transition(f"t{i}") for i in range(self.rng.randint(2, 4))}
        return {"places": self.places, "transitions": transitions, "measures": self.measures}

    def chance(self, probability):
        return self.rng.random() < probability

    def place(self):
        rng = self.rng
        names = (
            []
            if self.chance(0.25) and not self.is_busy
            else ["k", *rng.sample("nwsb", rng.randint(0, 3))]
        )
        orders = ["fifo"] * 4 + ["lifo", "strict"] + ([{"by": rng.choice(names)}] if names else [])
        place = {
            "attributes": {name: ATTRIBUTES[name] for name in names},
            "order": rng.choice(orders),
        }
        return place | ({"capacity": 0} if self.chance(0.15) else {})

    def count(self):
        return self.rng.choice([1, 1, 1, 2, "one_or_two"])

    def transition(self, name):
        rng, tokens = self.rng, {}

        def arc():
            place = rng.choice(list(self.places))
            if self.chance(0.05 if self.is_busy else 0.25):
                return {"from": place, "count": self.count()}
            token = f"x{len(tokens)}"
            tokens[token] = self.places[place]["attributes"]
            return {"from": place, "as": token}

        transition = {
            "take": [arc() for _ in range(rng.choice([1, 1, 2, 2, 2, 2, 2, 3]))],
            "read": [arc() for _ in range(self.chance(0.2))],
            "unless": [self.inhibitor(tokens) for _ in range(rng.choice([0] * 6 + [1, 1, 2]))],
            "reset": rng.sample(list(self.places), self.chance(0.08)),
            "priority": rng.choice([0, 0, 1, -1]),
        }
        if self.chance(0.8):
            transition["guard"] = self.conjunction(tokens)
        if self.luck.random() < self.weights:
            transition["weight"] = self.luck.choice([1, 3, 0.5, "level", "rate"])
        self.may_draw = True
        known = {"start": "float"}
        transition["let"] = {}
        for let in ["u", "v"][: rng.randint(0, 2)]:
            kind = rng.choice(["int", "float", "str", "bool"])
            transition["let"][let] = self.value(kind, tokens, known)
            known[let] = kind
        length = self.value("float", tokens, known)
        timed = length if self.chance(self.risk) else f"min(abs({length}), 4)"
        transition["duration"] = rng.choice([1 if self.is_busy else 0, 1, 0.5, timed])
        known |= {"end": "float", "duration": "float"}
        returns = [
            arc["from"] for arc in transition["take"] if self.chance(0.5 + 0.3 * self.is_busy)
        ]
        targets = returns + rng.choices(list(self.places), k=rng.randint(0, 2))
        transition["put"] = [self.output(place, tokens, known) for place in targets]
        for aggregate in rng.sample(["sum", "mean", "min", "max"], rng.randint(0, 2)):
            value = self.value(rng.choice(["int", "float", "bool"]), tokens, known)
            self.measures[f"{name} {aggregate}"] = {"transition": name, aggregate: value}
        self.may_draw = False
        self.rng, main = self.luck, self.rng
        self.further_measures(name, tokens, known)
        self.rng = main
        return transition

    def further_measures(self, name, tokens, known):
        if self.chance(0.3):
            self.measures[f"{name} count"] = {
                "transition": name,
                "count": self.value("bool", tokens, known),
            }
        if self.chance(0.3):
            level, value = self.rng.choice([0, 0.3, 0.5, 1]), self.value("float", tokens, known)
            self.measures[f"{name} quantile"] = {"transition": name, "quantile": level, "of": value}
        for measure in self.measures.values():
            if measure["transition"] == name and self.chance(0.3):
                measure["when"] = self.value("bool", tokens, known)

    def inhibitor(self, tokens):
        place = self.rng.choice(list(self.places))
        attributes = self.places[place]["attributes"]
        if not attributes or self.chance(0.2):
            return {"from": place, "count": self.rng.choice([1, 3, 6, "one_or_two + 3"])}
        where = self.conjunction(tokens | {"y": attributes}, about="y")
        return {"from": place, "as": "y", "where": where, "count": self.count()}

    def output(self, place, tokens, known):
        attributes = self.places[place]["attributes"]
        arc = {"to": place}
        fitting = [name for name, own in tokens.items() if attributes.keys() <= own.keys()]
        if fitting and self.chance(0.5):
            arc["token"] = self.rng.choice(fitting)
        else:
            arc["token"] = {a: self.value(kind, tokens, known) for a, kind in attributes.items()}
        if self.chance(0.2):
            arc["when"] = self.value("bool", tokens, known)
        if self.chance(0.2):
            is_free = "capacity" not in self.places[place]
            below = "int(start > 1)" if self.chance(self.risk) else "int(start < 0)"
            varying = f"({self.value('int', tokens, known)}) % 3 - {below}"
            arc["count"] = self.rng.choice([0, 2, "one_or_two"] + [varying] * is_free)
        return arc

    def conjunction(self, tokens, about=None):
        """Conditions in the shapes that the planner treats apart: joins, filters and others."""
        rng, parts = self.rng, []
        usable = [name for name, attributes in tokens.items() if attributes]
        for _ in range(rng.choice([1, 1, 1, 2, 2, 3])):
            shape = rng.random()
            if not usable or shape < 0.1:
                parts.append(self.value("bool", tokens, {}))
                continue
            first = about if about and self.chance(0.8) else rng.choice(usable)
            others = [name for name in usable if name != first]
            if shape < 0.35 or not others:
                parts.append(self.value("bool", {first: tokens[first]}, {}))
                continue
            second = rng.choice(others)
            kind = rng.choice(["int", "int", "int", *tokens[first].values()])
            other_kind = "int" if kind == "float" and self.chance(0.3) else kind
            sides = [self.side(kind, first, tokens), self.side(other_kind, second, tokens)]
            rng.shuffle(sides)
            symbol = "==" if shape < 0.65 else rng.choice(COMPARISONS)
            if kind == "int" and self.chance(0.1):
                sides.append(self.side(kind, rng.choice(usable), tokens))
            parts.append(f" {symbol} ".join(sides))
        return " and ".join(parts)

    def side(self, kind, token, tokens):
        return self.value(kind, {token: tokens[token]}, {}, depth=int(self.chance(0.25)))

    def value(self, kind, tokens, known, depth=2):
        plain = self.plain_value(kind, tokens, known, depth)
        if not self.may_draw or depth < 2 or self.luck.random() >= self.draws:
            return plain
        forms = RISKY_DRAWS if self.luck.random() < 2 * self.risk else SAFE_DRAWS
        return f"({self.luck.choice(forms[kind]).replace('X', plain)})"

    def plain_value(self, kind, tokens, known, depth):
        rng = self.rng
        if depth == 0 or self.chance(0.3 if kind != "bool" else 0.1):
            own = [f"{t}.{a}" for t, types in tokens.items() for a in types if types[a] == kind]
            own += [name for name in known if known[name] == kind]
            constants = {
                "int": ["0", "1", "2", "level"],
                "float": ["0.5", "2.0", "rate", "pi"],
                "str": ["word", "'a'", "'zz'"],
                "bool": ["flag", "True"],
            }
            return rng.choice(own if own and self.chance(0.9) else constants[kind])
        forms = (RISKY_FORMS if self.chance(self.risk) else SAFE_FORMS)[kind]
        form = rng.choice(forms).replace("CMP", rng.choice(COMPARISONS))
        kinds = {"I": "int", "F": "float", "S": "str", "B": "bool"}
        return "({})".format(
            "".join(
                self.value(kinds[c], tokens, known, depth - 1) if c in kinds else c for c in form
            )
        )


SAFE_FORMS = {
    "int": [
        *("I % 2", "I % 4", "I // 2", "(I % 4 + 1) % 4", "abs(I % 4 - I % 4)", "min(I, I, 3)"),
        *("max(I, B)", "I if B else I", "grid[I % 4][I % 3]", "len(grid[I % 4])", "B + B"),
        *("round(sin(F) * 2)", "floor(cos(F))", "ceil(tanh(F))", "int(atan(F))", "-(I % 2)"),
    ],
    "float": [
        *("F + I % 4", "F - F", "F * 0.5", "F / 2", "I % 4 / 2", "-F", "max(F, I % 4)"),
        *("min(F, F)", "F if B else I % 4", "sizes[I % 4]", "sqrt(abs(F))", "F % 2", "F // 1"),
        *("hypot(F, 1)", "atan2(F, F)", "log(abs(F) + 1, 2)", "sin(F) ** 2", "float(B)"),
    ],
    "str": ["S if B else S", "words[I % 4]", "min(S, S)", "max(S, S)"],
    "bool": [
        *("I CMP I", "I CMP I", "F CMP F", "F CMP I", "S CMP S", "B CMP B", "not B", "B or B"),
        *("B and B", "I <= I < 3", "I in (0, 2, level)", "S not in ['a', word]", "I != 1"),
    ],
}
RISKY_FORMS = {
    "int": [
        "I + I",
        "I - 1",
        "I * I",
        "6 // I",
        "I % I",
        "I ** I",
        "grid[I][I]",
        "round(F * 4e18)",
    ],
    "float": [
        "F / F",
        "1 / I",
        "sqrt(F)",
        "log(F)",
        "F ** F",
        "sizes[I - 1]",
        "F * inf",
        "exp(F * 400)",
    ],
    "str": ["words[I + 1]"],
    "bool": ["3 / I > 1", "I + I > 2", "grid[I][I] > 0", "F // F < 2"],
}
SAFE_DRAWS = {
    "int": [
        *("randint(0, 3)", "choice([X, 2, level])", "choice(grid[randint(0, 3)])"),
        *("choice([0, X], [rate, 1])", "X if bernoulli(0.5) else randint(1, 2)"),
    ],
    "float": [
        *("exponential(rate)", "uniform(0, level)", "normal(1, rate)", "lognormal(0, 0.5)"),
        *("triangular(0, rate, 3)", "gamma(rate, 1)", "weibull(rate, 2)", "choice(sizes)"),
        *("choice([X, 1])", "min(X, exponential(uniform(1, 2)))", "choice(sizes, [1, 0, 2, 3])"),
    ],
    "str": ["choice(words)", "choice([X, 'q'], [1, 2])", "choice(['a'])"],
    "bool": [
        *("bernoulli(0.6)", "X and bernoulli(0.8)", "0.2 < uniform(0, 1) < 0.9"),
        *("choice([X, True])", "choice(flags)", "1 in (randint(0, 1), randint(0, 2))"),
    ],
}
RISKY_DRAWS = {
    "int": ["randint(1, X)", "6 // randint(0, 8)", "choice(grid[0], grid[1])"],
    "float": [
        *("exponential(X)", "uniform(X, 1)", "normal(1, X)", "lognormal(X * 400, 1)"),
        *("triangular(0, X, 2)", "gamma(X, 1)", "weibull(X, 1)", "sqrt(normal(1, 1))"),
    ],
    "str": ["choice(words, sizes)", "words[randint(0, 4)]"],
    "bool": ["bernoulli(normal(0.5, 0.3))"],
}


def outcome(net, backend, seed=1, **limits):
    """All that a run shows a user, in a form in which 1, 1.0 and True differ."""
    trace = []
    try:
        run = petri.simulate(net, backend=backend, seed=seed, trace=trace.append, **limits)
    except petri.RunError as error:
        return {"trace": [*map(repr, trace)], "error": str(error)}
    return {
        "trace": [*map(repr, trace)],
        "end": repr((run.end_time, run.firings, run.stopped)),
        "marking": run.marking,
        "tokens": {place: repr(run.tokens(place)) for place in net.places},
        "measures": repr(run.measures),
        "statistics": repr((run.places, run.transitions, run.seed)),
    }


def limits_for(data_seed):
    choices = [{"max_firings": 60}] * 3 + [{"max_firings": 60, "until": 2}, {"max_firings": 7}]
    warmup = [0, 1, 0, 1.75][data_seed % 4]
    return choices[data_seed % len(choices)] | {"warmup": warmup, "seed": 2**64 - 1 - data_seed}
