"""The exact solver behind the state equation, against trying every assignment."""

from itertools import product
from random import Random

from petri.analysis.portfolio.equation.solver import Limit, Solver

SIZE, LARGEST = 5, 2


def random_problem(random):
    def literal():
        variable, least = 2 * random.randrange(SIZE), random.randint(1, LARGEST)
        return random.choice([(variable, least), (variable ^ 1, 1 - least)])

    def limit():
        terms = [(variable, random.randint(1, 3)) for variable in random.sample(range(2 * SIZE), 4)]
        return Limit(tuple(terms), random.randint(-1, 5))

    return [[literal() for _ in range(3)] for _ in range(18)], [limit() for _ in range(2)]


def is_solution(values, clauses, limits):
    signed = [value * sign for value in values for sign in (1, -1)]
    return all(any(signed[v] >= least for v, least in clause) for clause in clauses) and all(
        sum(weight * signed[v] for v, weight in terms) <= most for terms, most in limits
    )


def solve(random, clauses, limits):
    solver = Solver()
    variables = [solver.new_variable() for _ in range(SIZE)]
    for variable in variables:
        solver.add_clause([(variable, 0)])
        solver.add_clause([(variable ^ 1, -LARGEST)])
    for clause in clauses:
        solver.add_clause(clause)
    for limit in limits:
        solver.add_limit(limit)
    while not solver.is_refuted:
        if solver.propagate():
            free = [v for v in range(2 * SIZE) if solver.lower[v] < -solver.lower[v ^ 1]]
            if not free:
                return [solver.lower[variable] for variable in variables], solver.conflicts
            variable = random.choice(free)
            solver.guess((variable, solver.lower[variable] + 1))
    return None, solver.conflicts


def test_it_refutes_just_what_has_no_solution():
    learnt_before = {True: 0, False: 0}
    for seed in range(400):
        random = Random(seed)
        problem = random_problem(random)
        solution, conflicts = solve(random, *problem)
        if solution:
            assert is_solution(solution, *problem), seed
        else:
            every = product(range(LARGEST + 1), repeat=SIZE)
            assert not any(is_solution(values, *problem) for values in every), seed
        learnt_before[bool(solution)] += conflicts > 1
    assert min(learnt_before.values()) > 20
