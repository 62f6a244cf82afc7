"""Eclipses of one spacecraft, followed from one stretch of its path to the next."""

import numpy as np

from simulator.astro.arrays import Floats
from simulator.geometry.levels import PENUMBRA, UMBRA, find_edges
from simulator.geometry.path import FROM, Path

# Columns of an eclipse, in seconds. The last two say that an end is no real crossing.
ENTRY, EXIT, UMBRA_DURATION, CUT_AT_ENTRY, CUT_AT_EXIT = range(5)
ECLIPSE_COLUMNS = 5


class EclipseTracker:
    """Give it a path in order of time. It keeps the eclipse under way, and returns those that end."""

    def __init__(self) -> None:
        self._first_s: float | None = None
        # The edges since the last eclipse ended, for the penumbra and the umbra: in, out, in, ...
        self._edges = [np.empty(0), np.empty(0)]

    def follow(self, path: Path) -> Floats:
        if len(path.pieces.spans):
            is_first = self._first_s is None
            if is_first:
                self._first_s = path.pieces.spans[0, FROM]
            for level in (PENUMBRA, UMBRA):
                before = self._edges[level]
                found = find_edges(path.pieces, path.sky, level, len(before) % 2 == 1, is_first)
                self._edges[level] = np.concatenate([before, found[:, 0]])
        return self._take_ended()

    def entered_s(self) -> float | None:
        """When the eclipse under way began, unless that was before the path."""
        edges = self._edges[PENUMBRA]
        return float(edges[0]) if len(edges) and edges[0] != self._first_s else None

    def finish(self, t_s: float) -> Floats:
        """Cut the eclipse under way at `t_s`, the end of the path."""
        self._edges = [np.append(edges, t_s) if len(edges) % 2 else edges for edges in self._edges]
        rows = self._take_ended()
        rows[:, CUT_AT_EXIT] = 1
        return rows

    def _take_ended(self) -> Floats:
        shadow, umbra = self._edges
        count = len(shadow) // 2
        rows = np.zeros((count, ECLIPSE_COLUMNS))
        if count:
            rows[:, :UMBRA_DURATION] = shadow[: 2 * count].reshape(-1, 2)
            rows[0, CUT_AT_ENTRY] = rows[0, ENTRY] == self._first_s
            dark = int(umbra.searchsorted(rows[-1, EXIT], side="right")) // 2 * 2
            owner = np.minimum(rows[:, EXIT].searchsorted(umbra[:dark:2]), count - 1)
            rows[:, UMBRA_DURATION] = np.bincount(owner, umbra[1:dark:2] - umbra[:dark:2], count)
            self._edges = [shadow[2 * count :].copy(), umbra[dark:].copy()]
        return rows[rows[:, EXIT] > rows[:, ENTRY]]
