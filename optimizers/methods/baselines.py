"""The methods `fcfs` and `random`: the paper's two simple heuristics, to compare others with."""

from optimizers.search import Search


def first_come_first_served(search: Search) -> None:
    """The tokens in the order in which the net lists them."""
    search.evaluate(search.declared())


def random_search(search: Search) -> None:
    """One random ordering in each iteration: Table 1 gives RANDOM no population."""
    for _ in search.iterations():
        search.evaluate(search.shuffled(1))
