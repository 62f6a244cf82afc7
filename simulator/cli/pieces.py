"""Text for many rows at once. A piece is the same bytes for every row, or an array with an entry for each.

Zero bytes pad the entries to one width, and are dropped last.
"""

import sys
from functools import cache
from itertools import accumulate

import numpy as np
import orjson
from numpy.typing import NDArray

from simulator.astro.arrays import Floats, Ints

Piece = NDArray[np.bytes_] | bytes

_GROUP = 1000  # digits are looked up three at a time
_LONGEST_FLOAT = len(repr(-sys.float_info.min))


def joined(pieces: list[Piece]) -> bytearray:
    """Row after row, each with all its pieces."""
    blank = [piece if isinstance(piece, bytes) else bytes(piece.itemsize) for piece in pieces]
    rows = max(len(piece) for piece in pieces if not isinstance(piece, bytes))
    text = bytearray().join(blank) * rows
    for piece, offset in zip(pieces, accumulate(map(len, blank), initial=0), strict=False):
        if not isinstance(piece, bytes):
            np.ndarray(rows, piece.dtype, text, offset, len(text) // rows)[:] = piece
    return text.translate(None, b"\0")


def decimals(values: Floats | Ints, places: int, width: int = 0) -> list[Piece]:
    """To 0, 3 or 6 places, with spaces in front up to `width`."""
    scaled = np.rint(np.abs(values) * 10**places).astype(np.int64)
    whole, is_negative = scaled // 10**places, (values < 0) & (scaled > 0)
    pieces: list[Piece] = [np.where(is_negative, b"-", b"") if is_negative.any() else b""]
    for power in reversed(range((len(str(whole.max())) + 2) // 3)):
        upper = whole // _GROUP**power
        pieces.append(_groups(b"" if power else b"0").take(np.minimum(upper, _GROUP + _last_group(upper))))
    if places:
        pieces.append(b".")
        pieces += [_groups(b"")[_GROUP:].take(_last_group(scaled // _GROUP**k)) for k in reversed(range(places // 3))]
    if width:
        lengths = 1 + (10 ** np.arange(1, 19)).searchsorted(whole, side="right") + is_negative + places + bool(places)
        pieces.insert(0, np.array([b" " * k for k in range(width)]).take((width - lengths).clip(0)))
    return pieces


def _last_group(numbers: Ints) -> Ints:
    return numbers - numbers // _GROUP * _GROUP  # numpy's % takes several times as long


@cache
def _groups(zero: bytes) -> NDArray[np.bytes_]:
    """As the first group of a number is written, and then as the later ones are."""
    return np.array([zero, *(b"%d" % k for k in range(1, _GROUP)), *(b"%03d" % k for k in range(_GROUP))])


def in_full(values: Floats) -> Piece:
    """Finite numbers, in the fewest digits that give them back. `repr` takes six times as long."""
    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    text += b"," * _LONGEST_FLOAT
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord(","))[: len(values)]
    lengths = np.diff(ends, prepend=-1) - 1
    width = lengths.max()
    from_each_byte = np.ndarray(len(text) - width, f"V{width}", text, strides=1)
    rows: NDArray[np.uint8] = from_each_byte[ends - lengths].view(np.uint8)
    rows *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0).ravel()
    return rows.view(f"S{width}")
