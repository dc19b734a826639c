"""Runs, bindings and values in words, as replays, the token game and notebook cells show them."""

from collections.abc import Mapping

from petri.engine.run import ENDINGS, Firing, Run
from petri.errors import counted
from petri.net.values import Value

_LONGEST_TEXT = 500


def ending(run: Run) -> str:
    """When and why a run ended, with its seed if it has one."""
    return (
        f"Ended at time {run.end_time:.10g} after {counted(run.firings, 'firing')}: "
        f"{ENDINGS[run.stopped]}. {seed_note(run.seed)}"
    ).strip()


def seed_note(seed: int | None) -> str:
    return "" if seed is None else f"Seed {seed}."


def spelled(value: Value | None) -> str:
    """A value as text. Pages get no numbers, because JavaScript would round large integers."""
    if value is None:
        return "none"
    if isinstance(value, float):
        return f"{value:.7g}" if abs(value) < 1e5 else f"{value:.12g}"
    text = str(value)
    if len(text) > _LONGEST_TEXT:
        return f"{text[:_LONGEST_TEXT]}..."
    return text


def binding_text(tokens: Mapping[str, Mapping[str, Value]]) -> str:
    """The bound tokens by name, as in `job = {id: 1, work: 2.5}`."""
    return ", ".join(f"{name} = {_token_text(token)}" for name, token in tokens.items())


def firing_text(firing: Firing) -> str:
    """A firing's binding, followed by the values that it computed."""
    parts = [f"{name} = {spelled(value)}" for name, value in firing.values.items()]
    if firing.tokens:
        parts.insert(0, binding_text(firing.tokens))
    return ", ".join(parts)


def _token_text(token: Mapping[str, Value]) -> str:
    attributes = ", ".join(f"{name}: {spelled(value)}" for name, value in token.items())
    return f"{{{attributes}}}"
