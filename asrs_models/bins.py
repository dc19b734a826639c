"""The address of a bin, which requests, loads and commands all use."""

from typing import NamedTuple


class Bin(NamedTuple):
    """Each coordinate counts from 1. The bins of one rack, column and tier form a lane."""

    rack: int
    column: int
    tier: int
    depth: int

    def __str__(self) -> str:
        return "-".join(map(str, self))

    @property
    def aisle(self) -> int:
        return (self.rack + 1) // 2

    @property
    def point(self) -> tuple[int, int]:
        """Where the crane stops for it: its column and its tier."""
        return self.column, self.tier

    def at_depth(self, depth: int) -> "Bin":
        return Bin(self.rack, self.column, self.tier, depth)
