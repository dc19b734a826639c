"""GreatSPN's own files, held to their published answers by a chain that is found by brute force."""

import pytest

import petri
from petri.formats.net_file import net_document
from tests.petri.formats.test_published_rates import ANSWERS, GSPN, Chain
from tests.support.exchange import load


def with_numbers(file, **parameters):
    """The net with each parameter's value in its place, as `Chain` needs it."""
    net, notes = load(GSPN / file, parameters=parameters)
    assert notes == []
    document = net_document(net)
    for section, key in (("places", "tokens"), ("transitions", "rate")):
        for node in document[section].values():
            if node.get(key) in net.parameters:
                node[key] = net.parameters[node[key]]
    return petri.Net.model_validate(document)


@pytest.mark.parametrize(
    ("cards", "states"), [(1, 160), pytest.param(2, 4600, marks=pytest.mark.wide)]
)
def test_kanban(cards, states):
    chain = Chain(with_numbers("kanban.pnpro", N=cards))
    expected = ANSWERS["kanban.pnpro", f"N={cards}", "throughput"]
    assert (len(chain.markings), chain.throughput("tin")) == (states, pytest.approx(expected))


def test_polling():
    chain = Chain(with_numbers("polling3.pnpro"))
    found = chain.steady_state() @ [marking["full1"] for marking in chain.markings]
    assert found == pytest.approx(ANSWERS["polling3.pnpro", "", "probability"])


def test_philosophers():
    found = Chain(with_numbers("philosophers.4.PNPRO")).time_to_end()
    assert found == pytest.approx(ANSWERS["philosophers.4.PNPRO", "", "time_to"])


@pytest.mark.wide
def test_readers_and_writers():
    def is_crowded(marking):
        return sum(marking[name] for name in ("p_r", "p_w", "p_lan_r", "p_lan_w")) > 4

    found = Chain(with_numbers("readers-writers.pnpro", K=5), is_crowded).time_to_end()
    assert found == pytest.approx(ANSWERS["readers-writers.pnpro", "K=5", "time_to"])


@pytest.mark.wide
@pytest.mark.parametrize("extension", ["yaml", "pnml"])
def test_a_converted_file_keeps_its_parameters(command, extension):
    converted = f"kanban.{extension}"
    assert command("petri", "convert", GSPN / "kanban.pnpro", converted).code == 0
    assert "4,600 states" in command("petri", "analyze", converted, "--set", "N=2").out
