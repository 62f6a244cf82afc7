"""Logs the maneuvers found in histories."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simulator.geometry.maneuvers import FEWEST_SETS, find_maneuvers
from simulator.operations.clock import Process
from simulator.operations.spacecraft import Spacecraft
from simulator.propagation.sgp4 import HistoryArc

if TYPE_CHECKING:
    from simulator.operations.world import World


def start_detection(world: World) -> None:
    for craft in world.fleet:
        arc = craft.trajectory.arc_at(0.0)
        if isinstance(arc, HistoryArc) and len(arc.history.sets) >= FEWEST_SETS:
            world.clock.start(_report(craft, arc))


def _report(craft: Spacecraft, arc: HistoryArc) -> Process[None]:
    """The whole history is searched, so a maneuver is found the same in any run that holds it."""
    world = craft.world
    for maneuver in find_maneuvers(arc.history.sets):
        t_s = maneuver.at.since(world.scenario.start)
        if t_s < 0:
            continue
        yield world.clock.until(t_s)
        if not isinstance(craft.trajectory.arc_at(craft.now_s), HistoryArc) or not craft.is_flying():
            return
        craft.record(
            "maneuver_detected",
            direction=maneuver.kind,
            dv_m_s=1000 * maneuver.dv_km_s,
            along_track_m_s=1000 * maneuver.along_km_s,
            out_of_plane_m_s=1000 * maneuver.across_km_s,
            earliest_utc=maneuver.earliest.utc,
            latest_utc=maneuver.latest.utc,
        )
