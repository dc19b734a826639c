"""A game that follows its net file, and answers the requests of its page."""

import secrets
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from petri.draw.replay.token_game.game import MOST_LISTED, Game, GameMove
from petri.errors import InputError, PetriError, Problem
from petri.files.text import read_text
from petri.net.model import Net

Loader = Callable[[], tuple[Net, list[Path]]]
"""Reads the net, and names every file that it came from."""

_MOST_PROBLEMS = 10
_MOST_ASKED = 100_000


class PageRequest(BaseModel):
    """What the page has, what it wants to see, and the move that it wants to make."""

    model_config = ConfigDict(extra="forbid", strict=True)

    edition: str = ""
    version: str = ""
    selected: str = Field("", pattern=r"^([pt][0-9]{1,9})?$")
    most: int = Field(MOST_LISTED, ge=1, le=_MOST_ASKED)
    move: Literal["watch", "look", "fire", "advance", "step", "undo", "restart"] = "look"
    binding: int | None = Field(None, ge=0, le=_MOST_ASKED)


class LiveGame:
    """Its edition changes with the net, and its version with anything that the page shows."""

    def __init__(self, load: Loader, seed: int, compact: bool = False) -> None:
        self._load, self._seed, self._compact = load, seed, compact
        self._lock = threading.Lock()
        self._net, self._files = load()
        self._stamps = _stamps(self._files)
        self._game = Game(self._net, seed, compact)
        self._problems: list[dict[str, Any]] = []
        self._edition = self._version = secrets.token_hex(8)

    def answer(self, request: PageRequest) -> dict[str, Any]:
        with self._lock:
            if _stamps(self._stamps) != self._stamps:
                self._reload()
            is_current = request.version == self._version
            if is_current and request.move == "watch":
                return {}
            is_same_net = request.edition == self._edition
            kind, name = self._selected(request.selected if is_same_net else "")
            failure = None
            try:
                if is_current:  # a move in another marking would mean something else
                    self._move(request, name if kind == "t" else None)
            except PetriError as error:
                failure = str(error)
            details = {"p": self._game.place_detail, "t": self._game.transition_detail}
            return self._game.state() | {
                "edition": self._edition,
                "version": self._version,
                "stage": None if is_same_net else self._game.view.data,
                "detail": details[kind](name, request.most) | {"of": request.selected}
                if name is not None
                else None,
                "problems": self._problems,
                "failure": failure,
            }

    def _selected(self, node: str) -> tuple[str, str | None]:
        names = list(self._net.places if node.startswith("p") else self._net.transitions)
        return node[:1], names[int(node[1:])] if node and int(node[1:]) < len(names) else None

    def _move(self, request: PageRequest, transition: str | None) -> None:
        game, binding = self._game, request.binding
        match request.move:
            case "undo":
                game.undo()
            case "restart":
                game.restart()
            case "advance" | "step":
                game.make(GameMove(request.move))
            case "fire" if transition is not None and (
                binding is not None or game.has_one_binding(transition)
            ):
                game.make(GameMove("fire", transition, binding or 0))
            case _:
                return
        self._version = secrets.token_hex(8)

    def _reload(self) -> None:
        """A net with a mistake leaves the game as it is, and so does one that has not changed."""
        stamps = _stamps(self._stamps)  # first, so that a save during the reading is noticed
        self._version = secrets.token_hex(8)
        try:
            with warnings.catch_warnings(action="ignore"):
                net, self._files = self._load()
            if net != self._net:
                self._game = Game(net, self._seed, self._compact)
                self._net, self._edition = net, self._version
            self._problems, watched = [], self._files
        except InputError as error:
            self._problems = [_shown(problem) for problem in error.problems[:_MOST_PROBLEMS]]
            # The mend may be in a file that the net has only now named, or that is still missing.
            files = [*self._files, *(Path(p.file) for p in error.problems if p.file)]
            watched = [*files, *(file.parent for file in files)]
        self._stamps = {file: stamps.get(file, stamp) for file, stamp in _stamps(watched).items()}


def _stamps(files: Iterable[Path]) -> dict[Path, tuple[int, ...]]:
    def stamp(file: Path) -> tuple[int, ...]:
        try:
            status = file.stat()
        except (OSError, ValueError):
            return ()
        return status.st_mtime_ns, status.st_size, status.st_ino

    return {file: stamp(file) for file in files}


def _shown(problem: Problem) -> dict[str, Any]:
    source = None
    if problem.file and problem.line:
        with suppress(InputError, IndexError):
            source = read_text(problem.file).split("\n")[problem.line - 1][:200]
    return {"text": str(problem), "line": problem.line, "source": source}
