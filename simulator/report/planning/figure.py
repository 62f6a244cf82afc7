"""A plot as the plain values that plotly.js reads, and the pieces of a scene in three dimensions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np

from simulator.astro.arrays import Floats
from simulator.astro.constants import DAY, TAU, YEAR
from simulator.report.palette import COLORS

Trace = dict[str, Any]

FIRST, TRANSFER, FINAL, SECOND_TRANSFER = COLORS[:4]
INK, GRID = "#1d2733", "#dfe4ea"
_PLANET = "#b4c8dc"
_FLATTEST = 0.3  # of the longest side: a flat scene keeps room for its third axis
_CALLOUT_PIXELS = ((60, -35), (-60, -35), (60, 35), (-60, 35))
_SPAN_UNITS = ((2 * YEAR, YEAR, "years"), (2 * DAY, DAY, "days"), (7200, 3600, "h"), (0, 60, "min"))


@dataclass(frozen=True)
class Figure:
    title: str
    caption: str
    traces: list[Trace]
    layout: dict[str, Any]


def spoken(seconds: float) -> str:
    size, unit = next((size, unit) for least, size, unit in _SPAN_UNITS if seconds >= least)
    return f"{seconds / size:,.1f} {unit}"


def _xyz(points: Floats) -> Trace:
    return dict(zip("xyz", np.moveaxis(points, -1, 0).round(6).tolist(), strict=True))


def line(name: str, points: Floats, color: str, width: int = 4) -> Trace:
    return {
        "type": "scatter3d",
        "mode": "lines",
        "name": name,
        "line": {"color": color, "width": width},
        **_xyz(points),
    }


def marks(name: str, points: Floats, labels: Sequence[str], color: str = INK) -> Trace:
    style = {"mode": "markers", "marker": {"color": color, "size": 5}, "showlegend": False}
    return {"type": "scatter3d", "name": name, "text": list(labels), **style, **_xyz(points)}


def _callouts(traces: list[Trace]) -> list[dict[str, Any]]:
    """The labels of the marks, in front of the scene and each to a side of its own, as two may share a place."""
    labeled = [
        point
        for trace in traces
        if "text" in trace
        for point in zip(*(trace[key] for key in ("x", "y", "z", "text")), strict=True)
    ]
    style = {"arrowhead": 0, "arrowwidth": 1, "arrowcolor": INK, "bgcolor": "rgba(255,255,255,0.85)"}
    return [
        {"x": x, "y": y, "z": z, "text": text, "ax": across, "ay": down, **style}
        for (x, y, z, text), (across, down) in zip(labeled, cycle(_CALLOUT_PIXELS))
    ]


def globe(name: str, radius: float) -> Trace:
    longitude, latitude = np.meshgrid(np.linspace(0, TAU, 49), np.linspace(-math.pi / 2, math.pi / 2, 25))
    points = np.stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)], -1
    )
    paint = {"colorscale": [[0, _PLANET], [1, _PLANET]], "showscale": False, "hoverinfo": "name"}
    return {
        "type": "surface",
        "name": name,
        "lighting": {"ambient": 0.93, "diffuse": 0.25},
        **paint,
        **_xyz(radius * points),
    }


def scene(title: str, caption: str, traces: list[Trace], axes: Sequence[str] = ("x, km", "y, km", "z, km")) -> Figure:
    """All three axes have one scale."""
    values = [np.concatenate([np.ravel(trace[axis]) for trace in traces]) for axis in "xyz"]
    longest = max(float(np.ptp(each)) for each in values) or 1.0
    view: dict[str, Any] = {
        "aspectmode": "manual",
        "aspectratio": {},
        "camera": {"eye": {"x": 0.6, "y": -1.8, "z": 1.25}, "center": {"x": 0, "y": 0, "z": -0.25}},
        "annotations": _callouts(traces),
    }
    for axis, label, each in zip("xyz", axes, values, strict=True):
        middle, half = (each.min() + each.max()) / 2, 0.55 * max(float(np.ptp(each)), _FLATTEST * longest)
        view[f"{axis}axis"] = {
            "title": {"text": label},
            "range": [middle - half, middle + half],
            "gridcolor": GRID,
            "zerolinecolor": GRID,
            "nticks": 6,
        }
        view["aspectratio"][axis] = 2.6 * half / longest
    layout = {"scene": view, "margin": {"l": 0, "r": 0, "t": 10, "b": 0}, "legend": {"x": 0.02, "y": 0.98}}
    return Figure(title, caption, traces, layout)
