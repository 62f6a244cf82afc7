"""How much of a run fits on the page, how the rest is left out, and the notes that say so."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simulator.astro.arrays import Floats

Json = dict[str, Any]
Item = TypeVar("Item")


@dataclass(frozen=True)
class Limits:
    """With plotly's 5 MB, these fill about 14 MB if a run reaches them all."""

    listed: int = 2000  # spacecraft on the map, and rows in a table
    detailed: int = 24  # spacecraft with a timeline, curves and sky tracks
    orbit_knots: int = 50_000
    spans: int = 60_000  # passes, eclipses and contacts on the timeline
    burns: int = 6000
    mean_points: int = 8000  # each costs two averages over a revolution
    curve_points: int = 40_000
    places: int = 500  # stations on the map, and targets
    sky_plots: int = 12
    sky_tracks: int = 80  # at one station
    events: int = 15_000
    characters: int = 100_000  # of the scenario's text

    def halved(self) -> "Limits":
        return replace(self, **{field.name: max(getattr(self, field.name) // 2, 1) for field in fields(self)})


class Notes(dict[str, list[str]]):
    """What was thinned out, by the id of the panel that says so."""

    def add(self, panel: str, note: str) -> None:
        if note not in self.setdefault(panel, []):
            self[panel].append(note)


def evenly(items: Sequence[Item], most: int) -> list[Item]:
    if len(items) <= most:
        return list(items)
    return [items[k] for k in np.linspace(0, len(items) - 1, max(most, 0)).round().astype(int)]


def with_extremes(t_s: Floats, values: Floats, most: int) -> tuple[Floats, Floats]:
    """About `most` points: both ends, and the lowest and highest of each stretch, so that no excursion is lost."""
    if len(t_s) <= most:
        return t_s, values
    kept = {0, len(t_s) - 1}
    for stretch in np.array_split(np.arange(len(t_s)), max(most // 2, 1)):
        kept.update(stretch[[values[stretch].argmin(), values[stretch].argmax()]].tolist())
    return t_s[sorted(kept)], values[sorted(kept)]


def packed(values: ArrayLike, kind: str = "f8") -> Json:
    """An array as base64, which the page's script turns into a typed array. `kind` is f8, f4 or i4."""
    return {"packed": kind, "bytes": base64.b64encode(np.asarray(values, float).astype(f"<{kind}").tobytes()).decode()}
