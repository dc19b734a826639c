"""A given sequence of firings as a replay page, such as the witness of a verdict."""

from collections.abc import Callable

from petri.draw.html_pages import render_page
from petri.draw.replay.events import Event
from petri.draw.replay.net_view import WEB, NetView
from petri.draw.replay.recording import Recorder
from petri.draw.replay.replay_page import FORMATS, replay_data
from petri.engine.simulation import Simulation
from petri.errors import RunError, counted
from petri.files.text import FilePath, format_of, write_text
from petri.net.model import Net


def write_sequence(
    net: Net,
    path: FilePath,
    simulation: Simulation,
    fire_all: Callable[[Simulation], object],
    title: str,
    loop_from: int | None,
) -> None:
    """Record what `fire_all` does to a fresh simulation. It may give up with a `RunError`.

    If the sequence ends in a loop, `loop_from` is the number of firings before that.
    """
    format_of(path, FORMATS)
    view = NetView(net)
    events: list[Event] = []

    def keep(event: Event) -> None:
        if not (events and events[-1].absorb(event)):
            events.append(event)

    before = Recorder(simulation, keep).held.copy()
    try:
        fire_all(simulation)
    except RunError as error:
        notice = f"This replay stops early: {error}"
    else:
        notice = _ending(simulation.firings, loop_from)
        if loop_from is not None:
            firings = [event for event in events if event.starts]
            for event in firings[loop_from : loop_from + 1]:
                event.remarks.append("the loop begins")
            events[-1].remarks.append("the loop can begin again")
    page = render_page(
        WEB / "replay.html",
        name=net.name,
        summary=title,
        notice=notice,
        measures={},
        net_view=view.data,
        replay=replay_data(events, before, (0.0, simulation.time), view),
    )
    write_text(path, page)


def _ending(firings: int, loop_from: int | None) -> str:
    if loop_from is None:
        return f"The witness has {counted(firings, 'firing')}, and ends in the marking to look at."
    if firings - loop_from == 1:
        return f"Firing {firings:,} is a loop, which repeats for ever."
    return f"Firings {loop_from + 1:,} to {firings:,} are a loop, which repeats for ever."
