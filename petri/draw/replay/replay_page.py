"""A run as one HTML page that plays it back."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from petri.draw.html_pages import render_page
from petri.draw.replay.excerpts import RunExcerpt
from petri.draw.replay.net_view import WEB, NetView
from petri.draw.replay.recording import TokenGroup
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
    return write_replay(net, path, limits, seed, window, start, compact)[0]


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
    """The run, and what the page says of its window if that is not the whole run."""
    format_of(path, FORMATS)
    if not is_count(size, least=1):
        raise InputError(f"the window is a number of firings, 1 or more, not {brief(size)}.")
    try:
        start = None if start is None else to_time(start)
    except ValueError as error:
        raise InputError(f"the start of the window {error}") from None
    rules, seed, view = checked(net), resolve_seed(seed), NetView(net, compact)
    window = RunExcerpt(rules, limits, seed, size, start, progress)
    notice = _notice(window)
    is_over = not (window.is_endless or window.is_cut_short)
    if window.is_endless:
        window = RunExcerpt(rules, replace(limits, max_firings=size), seed, size)
    run = window.run
    page = render_page(
        WEB / "replay.html",
        name=net.name,
        summary=ending(run) if is_over else seed_note(run.seed),
        notice=notice,
        measures={n: spelled(v) for n, v in run.measures.items()},
        stage=view.data,
        replay=_replay_data(window, view),
    )
    write_text(path, page)
    return run, notice


def _notice(window: RunExcerpt) -> str | None:
    run, shown = window.run, window.firings
    if window.is_endless:
        return (
            f"The net was still alive after {run.firings - 1:,} firings, at time "
            f"{run.end_time:.6g}, so this replay shows only the first {window.size:,}. "
            "To see more, give --max-firings, or --until if its clock moves."
        )
    if shown == run.firings and not window.is_cut_short:
        return None
    span = f"from time {window.opens:.6g} to {run.end_time:.6g}"
    if window.is_cut_short:
        which = f"firings {run.firings - shown + 1:,} to {run.firings:,}"
    else:
        which = f"the last {shown:,} of {run.firings:,} firings"
    return f"This replay shows only {which}, {span}. Use --from and --window for others."


def _replay_data(window: RunExcerpt, view: NetView) -> dict[str, Any]:
    moved = dict.fromkeys(group for event in window.events for group, _ in event.changes)
    held: dict[TokenGroup, int] = {}
    unlisted = []
    for groups in window.before.places.values():
        idle = sorted((group for group in groups if group not in moved), key=TokenGroup.sort_key)
        omitted = set(idle[_MOST_IDLE_GROUPS:])
        held |= {group: count for group, count in groups.items() if group not in omitted}
        unlisted.append(sum(groups[group] for group in omitted))
    # The page lists the groups of a place by number.
    in_order = sorted({**moved, **held}, key=lambda group: (group.place.name, group.sort_key()))
    numbers = {group: number for number, group in enumerate(in_order)}
    firings = window.before.running | {e.number: e.firing for e in window.events if e.firing}
    return {
        "opens": window.opens,
        "closes": window.run.end_time,
        "lots": [view.group(group) for group in in_order],
        "held": [(numbers[group], count) for group, count in held.items()],
        "unlisted": unlisted,
        "firings": {number: view.firing(firing) for number, firing in firings.items()},
        "running": list(window.before.running),
        "events": [
            (e.time, e.number, int(e.starts), int(e.ends), [(numbers[c], n) for c, n in e.changes])
            for e in window.events
        ],
    }
