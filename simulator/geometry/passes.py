"""Passes of one spacecraft over many sites, followed from one stretch of its path to the next."""

import math

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.compiled import kernel, subkernel
from simulator.geometry.bracket import SAME_EDGE_S, with_room
from simulator.geometry.path import CELLS, END, FROM, START, TO, Path, Pieces, bounds_of, fill_grid
from simulator.geometry.sites import Sites
from simulator.geometry.visibility import MOST_MARKS, PEAK, RISE, Piece, azimuth_at, mark_piece, screen, sine_at

# Columns of a pass, in seconds and radians. The last two say that an end is no real crossing.
SITE, AOS, TCA, LOS, MAX_ELEVATION, AOS_AZIMUTH, LOS_AZIMUTH, CUT_AT_AOS, CUT_AT_LOS = range(9)
PASS_COLUMNS = 9


class PassTracker:
    """Give it a path in order of time. It keeps the passes under way, and returns those that end."""

    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        self._open = np.full((len(sites.rows), PASS_COLUMNS), math.nan)
        self._last: Pieces | None = None

    def follow(self, path: Path) -> Floats:
        if not len(path.pieces.spans) or not len(self._open):
            return np.empty((0, PASS_COLUMNS))
        ended = _follow(path.pieces, self._sites, self._open, self._last is None)
        self._last = Pieces(path.pieces.spans[-1:].copy(), path.pieces.series[-1:].copy())
        return ended

    def under_way(self) -> Floats:
        """The passes that have begun and not ended; only their beginnings are filled in."""
        return self._open.compress(~np.isnan(self._open[:, AOS]), axis=0)

    def finish(self, t_s: float) -> Floats:
        """Cut the passes under way at `t_s`, the end of the path."""
        rows = self.under_way()
        if self._last is not None:
            piece = self._last.series[0], self._last.spans[0, START], self._last.spans[0, END]
            for row in rows:
                site = self._sites.rows[int(row[SITE])]
                _close(row, float(t_s), sine_at(piece, site, float(t_s))[0], piece, site)
        rows[:, CUT_AT_LOS] = 1
        self._open[:] = math.nan
        return rows[rows[:, LOS] > rows[:, AOS]]


@kernel
def _follow(pieces: Pieces, sites: Sites, open_passes: Floats, is_first: bool) -> Floats:
    ended, count = np.empty((64, PASS_COLUMNS)), 0
    grid, clearances, marks = np.empty((6, CELLS + 1)), np.empty(CELLS + 1), np.empty((MOST_MARKS, 3))
    for index in range(len(pieces.spans)):
        span = pieces.spans[index]
        piece = pieces.series[index], span[START], span[END]
        fill_grid(piece[0], span[END] - span[START], grid)
        sag, least_radius = bounds_of(grid, span[END] - span[START])
        for k in range(len(sites.rows)):
            site, current = sites.rows[k], open_passes[k]
            if not screen(grid, sag, least_radius, site, clearances) and math.isnan(current[AOS]):
                continue
            knots = sites.knots[sites.first_knot[k] : sites.first_knot[k + 1]]
            marked = mark_piece(piece, grid, clearances, site, knots, marks)
            if marked > 1 or marks[0, 1] == RISE or not math.isnan(current[AOS]):
                current[SITE] = k
                ended = with_room(ended, count, marked + 1)
                count = _apply(marks[:marked], span, piece, site, current, is_first and index == 0, ended, count)
    return ended[:count]


@subkernel
def _apply(
    marks: Floats,
    span: Floats,
    piece: Piece,
    site: Floats,
    current: Floats,
    is_first: bool,
    ended: Floats,
    count: int,
) -> int:
    """Play the marks that fall in the path's part of the piece into the `current` pass."""
    first, in_view = 1, marks[0, 1] == RISE
    while first < len(marks) and marks[first, 0] < span[FROM]:
        in_view = in_view if marks[first, 1] == PEAK else marks[first, 1] == RISE
        first += 1
    crosses_soon = first < len(marks) and marks[first, 1] != PEAK and marks[first, 0] < span[FROM] + SAME_EDGE_S
    for index in range(first - 1, len(marks)):
        t, kind, sine = marks[index, 0], marks[index, 1], marks[index, 2]
        is_open = not math.isnan(current[AOS])
        if index < first:  # how the part begins, which differs from the pass only after a jump
            if in_view == is_open or (crosses_soon and not is_first):
                if is_open and span[FROM] == span[START]:  # a burn can put a corner at the peak
                    _raise_peak(current, t, sine)
                continue
            t, kind, sine = span[FROM], RISE if in_view else 0.0, sine_at(piece, site, span[FROM])[0]
        elif t >= span[TO]:
            break
        if kind == PEAK:
            _raise_peak(current, t, sine)
        elif kind == RISE and not is_open:
            current[AOS], current[TCA], current[MAX_ELEVATION] = t, t, sine
            current[AOS_AZIMUTH] = azimuth_at(piece, site, t)[0]
            current[CUT_AT_AOS], current[CUT_AT_LOS] = is_first and index < first, 0.0
        elif kind != RISE and is_open:
            _close(current, t, sine, piece, site)
            for column in range(PASS_COLUMNS):
                ended[count, column] = current[column]
            count += t > current[AOS]
            current[AOS] = math.nan
    return count


@subkernel
def _raise_peak(current: Floats, t: float, sine: float) -> None:
    """While a pass is under way, its MAX_ELEVATION column holds the sine."""
    if sine > current[MAX_ELEVATION]:
        current[TCA], current[MAX_ELEVATION] = t, sine


@subkernel
def _close(current: Floats, t: float, sine: float, piece: Piece, site: Floats) -> None:
    _raise_peak(current, t, sine)
    current[LOS], current[LOS_AZIMUTH] = t, azimuth_at(piece, site, t)[0]
    current[MAX_ELEVATION] = math.asin(min(current[MAX_ELEVATION], 1.0))
