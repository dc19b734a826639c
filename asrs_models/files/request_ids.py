"""The id of each row of requests: its own, its document's with a count, or else its number."""

import warnings
from collections import Counter

from asrs_models.files.companions import first_headed
from asrs_models.files.vocabulary import REFERENCE_HEADINGS
from asrs_models.requests import RequestType
from petri.errors import brief
from petri.files.cells import Row
from petri.files.headers import Header, fold, fold_heading
from petri.files.tables import name_lines
from petri.files.text import FilePath


class RequestIds:
    """Gives the same ids whenever a file is read, so that a schedule can name them."""

    def __init__(self) -> None:
        self._rows = 0
        self._has_column = True
        self._is_declined = False
        self._may_repeat = False
        self._uses: Counter[tuple[RequestType, str]] = Counter()
        self._renamed: dict[int, str] = {}

    def examine(self, header: Header) -> None:
        if header.is_open("id"):
            reference = first_headed(header, REFERENCE_HEADINGS)
            if reference is not None:
                header.assign("id", reference)
        self._has_column = "id" in header.positions
        self._is_declined = header.is_declined("id")
        if self._has_column:
            heading = fold_heading(header.cells[header.positions["id"]])
            self._may_repeat = heading in map(fold, REFERENCE_HEADINGS)

    def skip(self) -> None:
        """Count a row that is no request."""
        self._rows += 1

    def read(self, row: Row, kind: RequestType) -> str:
        self._rows += 1
        if not self._has_column:
            return str(self._rows)
        name = row.text("id")
        while self._may_repeat:
            self._uses[kind, name] += 1
            if self._uses[kind, name] == 1:
                break
            name = f"{name}#{self._uses[kind, name]}"
            self._renamed[row.line] = name
        return name

    def note(self, path: FilePath) -> None:
        if not self._has_column and not self._is_declined:
            note = "there is no id column, so the rows under the header are numbered from 1."
            warnings.warn(f"{path}: {note}", stacklevel=2)
        if self._renamed:
            example = brief(next(iter(self._renamed.values())))
            warnings.warn(
                f"{path}: an id is repeated on {name_lines(list(self._renamed))}. Each row is a "
                f"request of its own, with a count in its id, as in {example}.",
                stacklevel=2,
            )
