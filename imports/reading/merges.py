"""Merged cells. Only the first holds the value, and a person reads it in every row that it spans."""

from collections import defaultdict
from collections.abc import Sequence

from imports.reading.cells import Cell, Merge, cell_at


class MergedCells:
    """Takes a sheet's rows in order."""

    def __init__(self, merges: Sequence[Merge]) -> None:
        self._starting: dict[int, list[Merge]] = defaultdict(list)
        for merge in merges:
            if len(merge.rows) > 1:
                self._starting[merge.rows[0]].append(merge)
        self._open: list[tuple[Merge, Cell]] = []

    def inherited(self, number: int, cells: Sequence[Cell]) -> dict[int, Cell]:
        """What this row takes from rows above it, by position."""
        if not self._open and number not in self._starting:
            return {}
        self._open = [(merge, cell) for merge, cell in self._open if number in merge.rows]
        found = {merge.positions[0]: cell for merge, cell in self._open if cell}
        self._open += [(merge, cell_at(cells, merge.positions[0])) for merge in self._starting.get(number, ())]
        return found
