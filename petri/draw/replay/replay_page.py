"""A run as one HTML page that plays it back: `save_replay`, and `petri replay`.

It fills `web/replay.html` with a `NetView` and the events of a `RunExcerpt`. The number of firings
that the page holds is its window.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from petri.draw.html_pages import render_page
from petri.draw.replay.events import Event, NetState, TokenGroup
from petri.draw.replay.excerpts import RunExcerpt
from petri.draw.replay.net_view import WEB, NetView
from petri.draw.run_text import ending, seed_note, spelled
from petri.engine.limits import Limits
from petri.engine.run import Run
from petri.errors import InputError, brief, is_count
from petri.files.text import FilePath, format_of, write_text
from petri.net.model import Net, checked
from petri.net.streams import resolve_seed
from petri.net.tokens import to_time

FORMATS = ("html", "htm")
WINDOW = 5_000

_MOST_IDLE_GROUPS = 500  # in a place: those that no firing of the window touches


def save_replay(
    net: Net,
    path: FilePath,
    *,
    until: float | None = None,
    max_firings: int | None = None,
    seed: int | None = None,
    window: int = WINDOW,
    start: float | None = None,
    compact: bool = False,
) -> Run:
    """Run a net and write a page that replays it. Returns the run, up to the end of the page.

    The page holds the last `window` firings, or the first ones from the time `start`.
    Of a net that seems never to die, and has no limit, it holds the first ones.
    """
    limits = Limits.checked(until, max_firings)
    run, _ = write_replay(net, path, limits, seed, window, start, compact)
    return run


def write_replay(
    net: Net,
    path: FilePath,
    limits: Limits,
    seed: int | None,
    size: int,
    start: float | None,
    compact: bool,
    progress: Callable[[float, float | None], object] | None = None,
) -> tuple[Run, str | None]:
    """Write the page. Returns the run, and the page's notice if it shows only a part of that."""
    format_of(path, FORMATS)
    if not is_count(size, least=1):
        raise InputError(f"the window is a number of firings, 1 or more, not {brief(size)}.")
    try:
        start = None if start is None else to_time(start)
    except ValueError as error:
        raise InputError(f"the start of the window {error}") from None
    rules, seed, view = checked(net), resolve_seed(seed), NetView(net, compact)
    excerpt = RunExcerpt(rules, limits, seed, size, start, progress)
    notice = _notice(excerpt)
    is_over = not (excerpt.is_endless or excerpt.is_cut_short)
    if excerpt.is_endless:
        excerpt = RunExcerpt(rules, replace(limits, max_firings=size), seed, size)
    run = excerpt.run
    page = render_page(
        WEB / "replay.html",
        name=net.name,
        summary=ending(run) if is_over else seed_note(run.seed),
        notice=notice,
        measures={name: spelled(value) for name, value in run.measures.items()},
        net_view=view.data,
        replay=replay_data(excerpt.events, excerpt.before, (excerpt.opens, run.end_time), view),
    )
    write_text(path, page)
    return run, notice


def _notice(excerpt: RunExcerpt) -> str | None:
    run, shown = excerpt.run, excerpt.firings
    if excerpt.is_endless:
        return (
            f"The net was still alive after {run.firings - 1:,} firings, at time "
            f"{run.end_time:.6g}, so this replay shows only the first {excerpt.size:,}. "
            "To see more, give --max-firings, or --until if its clock moves."
        )
    if shown == run.firings and not excerpt.is_cut_short:
        return None
    span = f"from time {excerpt.opens:.6g} to {run.end_time:.6g}"
    if excerpt.is_cut_short:
        which = f"firings {run.firings - shown + 1:,} to {run.firings:,}"
    else:
        which = f"the last {shown:,} of {run.firings:,} firings"
    return f"This replay shows only {which}, {span}. Use --from and --window for others."


def replay_data(
    events: Sequence[Event], before: NetState, times: tuple[float, float], view: NetView
) -> dict[str, Any]:
    """What `web/timeline.js` plays: the state at the start, and each event between the `times`."""
    moved = dict.fromkeys(group for event in events for group, _ in event.changes)
    held: dict[TokenGroup, int] = {}
    unlisted = []
    for groups in before.places.values():
        idle = sorted((group for group in groups if group not in moved), key=TokenGroup.sort_key)
        omitted = set(idle[_MOST_IDLE_GROUPS:])
        held |= {group: count for group, count in groups.items() if group not in omitted}
        unlisted.append(sum(groups[group] for group in omitted))
    # The page lists the groups of a place by number.
    in_order = sorted({**moved, **held}, key=lambda group: (group.place.name, group.sort_key()))
    numbers = {group: number for number, group in enumerate(in_order)}
    starts, timers = dict(before.running), dict(before.timers)
    rows = []
    for event in events:
        if event.starts:
            starts[event.number] = event
        timers |= {timer.number: timer for timer in event.timers}
        changes = [(numbers[group], change) for group, change in event.changes]
        row = [event.time, event.number, int(event.starts), int(event.ends), changes]
        if rest := _beyond_tokens(event, view):
            row.append(rest)
        rows.append(row)
    return {
        "opens": times[0],
        "closes": times[1],
        "lots": [view.group(group) for group in in_order],
        "held": [(numbers[group], count) for group, count in held.items()],
        "unlisted": unlisted,
        "firings": {number: view.firing(event) for number, event in starts.items()},
        "running": list(before.running),
        "timers": {number: view.timer(timer) for number, timer in timers.items()},
        "waiting": list(before.timers),
        "clocks": view.clocks(before.clocks),
        "profiles": view.profiles(before.profiles),
        "events": rows,
    }


def _beyond_tokens(event: Event, view: NetView) -> dict[str, Any]:
    """What else an event changes. Most change nothing else, and then take no room for it."""
    changes = {
        "interrupted": list(event.interrupted),
        "timers": [(timer.number, timer.kind == "started") for timer in event.timers],
        "clocks": view.clocks(event.clocks),
        "profiles": view.profiles(event.profiles),
    }
    return {key: value for key, value in changes.items() if value} | view.effects(event)
